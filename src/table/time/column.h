/* From the cells of the time's columns to times and labels. */
#ifndef SHOAL_TABLE_TIME_COLUMN_H
#define SHOAL_TABLE_TIME_COLUMN_H

#include "table/time/parts.h"

/* Fills `times`, and leaves them and the rows of `body` in rising order. */
shoal_status column_read(const table_reader *reader, table_body *body, const time_columns *time,
                         time_spelling *spelling, double *times);

/* Whether the times have text of their own, which the numbers would lose. */
bool column_has_labels(const table_body *body, const time_columns *time);

typedef struct {
  char text[MAX_LABEL_BYTES + 1];
} label_room;

/* The label of a row whose time is `value`: its cells, or else its date. It may be in `room`. */
const char *column_label(const table_body *body, const time_columns *time,
                         const time_spelling *spelling, size_t row, double value, label_room *room);

#endif
