/* --start, which is spelled as the times are. Both calls are collective. */
#ifndef SHOAL_TABLE_TIME_START_H
#define SHOAL_TABLE_TIME_START_H

#include "table/reader.h"

shoal_status start_apply(const table_reader *reader, shoal_data *data);

/* The options' `steps` rows with nothing observed, a unit of time apart. They follow the start;
 * without one they count from 1, or from the first time of `covariates` if that table lacks 1. */
shoal_status start_make_rows(const table_reader *reader, const shoal_series *covariates,
                             shoal_data **data);

#endif
