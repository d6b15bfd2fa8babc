/* What the top of a sheet shows: how wide the table is, and which of its rows look like data. */
#ifndef SHOAL_TABLE_SURVEY_H
#define SHOAL_TABLE_SURVEY_H

#include "table/cell.h"
#include "table/sheet.h"

/* Rows from the top that decide the layout. */
enum { SAMPLE_ROWS = 2000 };

typedef struct {
  const table_reader *reader;
  const sheet *cells;
  const sheet_row *begin, *end; /* the rows that may be data */
  int width;                    /* 0 if no row holds a value */
  int *balance; /* for each column, its values less its texts; negative in a column of text */
  int value_columns;
} survey;

/* Fails only for want of memory. Either way, free() `balance`. */
shoal_status survey_take(const table_reader *reader, const sheet *cells, survey *table);

/* The cells of a row that stand in columns of values. */
typedef struct {
  int values; /* numbers and dates */
  int missing;
  int texts;
} tally;

tally survey_tally(const survey *table, const sheet_row *row);

/* The line that --header gives, or 0. */
int header_line_given(const table_reader *reader);

/* Whether the row is a line drawn with dashes or the like. */
bool row_is_rule(const sheet *cells, const sheet_row *row);

/* Whether the row is none of a comment, a rule and a blank line. */
bool row_has_content(const sheet *cells, const sheet_row *row);

/* Whether the row is no comment, and has a number, a date or a missing value. */
bool row_holds_value(const table_reader *reader, const sheet *cells, const sheet_row *row);

#endif
