/* Where the table starts in a sheet that may also hold titles, comments and rows of units. */
#ifndef SHOAL_TABLE_LAYOUT_H
#define SHOAL_TABLE_LAYOUT_H

#include "table/survey.h"

/* Of names, in a header that pandas wrote. */
enum { MOST_LEVELS = 8 };

typedef struct {
  int width;
  const sheet_row *header;     /* or NULL */
  const sheet_row *levels_end; /* past the last of pandas' several lines of names, or NULL */
  const sheet_row *index;      /* the line under those that names the index, or NULL */
  const sheet_row *start;      /* the first row below all of the header */
  const sheet_row *data;       /* the first clean row of data */
  const sheet_row *guess;      /* a row that is skipped, though it could be data */
  const sheet_row *doubt;      /* a row that is neither clearly a title, the header nor data */
  int seam;       /* the line of a skipped row of dashes, which may be units or a step */
  bool row_names; /* the header has no cell for the first column, as R writes it */
  bool labelled;  /* the first column holds text */
} table_layout;

/* Fails only for want of memory. `width` is 0 if no row holds a value. */
shoal_status layout_find(const table_reader *reader, const sheet *cells, table_layout *layout);

#endif
