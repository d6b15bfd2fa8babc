/* From a column's cells to times. */
#ifndef SHOAL_TABLE_TIME_COLUMN_H
#define SHOAL_TABLE_TIME_COLUMN_H

#include "table/body.h"

/* Whether the labels of `series` are the dates of its times. */
bool convert_is_dated(const shoal_series *series);

/* Reads `text` as a date in the order of the labels of `series`, which may be NULL. Returns how
 * many different days it may be: 0, 1 or more. */
int convert_date(const table_reader *reader, const shoal_series *series, const char *text,
                 double *days);

/* Days since 1970-01-01. `clock` is a column of times of day, or -1. */
shoal_status convert_dates(const table_reader *reader, const table_body *body, int column,
                           int clock, double *days);

#endif
