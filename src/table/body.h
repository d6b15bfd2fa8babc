/* The rows of a sheet that are data, and the names of their columns. */
#ifndef SHOAL_TABLE_BODY_H
#define SHOAL_TABLE_BODY_H

#include "table/codes.h"
#include "table/sheet.h"

typedef struct {
  sheet cells; /* its rows are the data alone; some may be wholly empty */
  int width;
  const char **names; /* NULL without a header; the texts belong to `cells` */
  char delimiter;     /* 0 for an HDF5 file */
  bool *selects;      /* for each column, whether --where chose the rows by it; or NULL */
  code_list declared; /* the codes for missing values that the text around the data gives */
  int seam;           /* the first line among the data that is a rule or the header again, or 0 */
} table_body;

/* Line numbers for a note, as "3, 7-9". Zero it to start. */
typedef struct {
  listing ranges;
  int first, last; /* the range still growing */
  int64_t count;
} line_set;

void add_line(line_set *lines, int line);
void note_lines(const table_reader *reader, line_set *lines, const char *action,
                const char *reason);

/* Drops the wholly empty rows, or keeps them as steps with nothing observed. */
shoal_status body_settle_blanks(const table_reader *reader, table_body *body, bool has_time);

static inline const char *body_cell(const table_body *body, size_t row, int column) {
  return sheet_cell(&body->cells, &body->cells.rows[row], column);
}

/* "" for a column without one. */
static inline const char *body_name(const table_body *body, int column) {
  return body->names ? body->names[column] : "";
}

static inline bool body_selects(const table_body *body, int column) {
  return body->selects && body->selects[column];
}

/* Puts the first two columns called `name` in `found`, and returns how many there are. */
int body_match(const table_body *body, const char *name, bool exactly, int found[2]);

/* The same for those called exactly so or, if there are none, alike. */
int body_find(const table_body *body, const char *name, int found[2]);

/* "2 (flow)", or "2" for a column without a name. */
typedef struct {
  char text[sizeof(excerpt) + 16];
} column_title;

column_title body_title(const table_body *body, int column);

/* Fails with a message that gives the cell's line, column and text, and then `cause`. */
shoal_status body_refuse_cell(const table_reader *reader, const table_body *body, size_t row,
                              int column, const char *cause, ...)
    __attribute__((format(printf, 5, 6)));

void body_free(table_body *body);

#endif
