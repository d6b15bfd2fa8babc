/* A column of text that stands where the time would, and cannot be read as one. */
#ifndef SHOAL_TABLE_TIME_LABELS_H
#define SHOAL_TABLE_TIME_LABELS_H

#include "table/time/parts.h"

/* Looks for repeats, and refuses labels to a model that uses time. A column that is not `named` as
 * the time may be one that names the series. */
shoal_status labels_check(const selection *table, const time_columns *time, bool named);

/* Says that the model uses time, and that `column` gives none. */
shoal_status labels_refuse(const selection *table, int column);

#endif
