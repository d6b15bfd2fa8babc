/* The column that tells apart the series of a long table. */
#ifndef SHOAL_TABLE_TIME_SERIES_H
#define SHOAL_TABLE_TIME_SERIES_H

#include "table/time/parts.h"

typedef struct {
  int column; /* or ABSENT */
  bool sure;  /* each of its two values marks a series that is in order */
} separator;

/* What differs between `row` and the one `before`, where `times` go out of order. A column of text
 * counts even if it does not separate the series alone. Rows whose time is NaN are passed over. */
separator series_separator(const table_body *body, const time_columns *time, const double *times,
                           size_t row, size_t before);

/* Refuses the table at `row`, naming `column` and --where. */
shoal_status series_refuse(const table_reader *reader, const table_body *body, size_t row,
                           int column);

#endif
