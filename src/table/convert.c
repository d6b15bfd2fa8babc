#include "table/convert.h"

#include "table/cell.h"
#include "table/layout.h"
#include <math.h>
#include <string.h>

/* What the cells of a column say about the decimal mark. */
typedef struct {
  char mark;        /* from the first cell that is a number with one mark only; else 0 */
  char doubtful;    /* the mark in the first cell like "1,234", which is a number with either */
  size_t doubt_row; /* that cell's row */
} mark_evidence;

static mark_evidence weigh_marks(const table_body *body, int column, size_t rows) {
  mark_evidence evidence = {0};
  for (size_t row = 0; row < rows && row < body->cells.row_count && !evidence.mark; row++) {
    const char *text = body_cell(body, row, column);
    const char *mark = strpbrk(text, ".,");
    bool with_point = mark && cell_number(text, '.', NULL);
    bool with_comma = mark && cell_number(text, ',', NULL);
    if (with_point != with_comma)
      evidence.mark = with_point ? '.' : ',';
    else if (with_point && !evidence.doubtful)
      evidence = (mark_evidence){.doubtful = *mark, .doubt_row = row};
  }
  return evidence;
}

/* The mark that the first columns agree on, or 0. */
static char shared_mark(const table_body *body) {
  enum { COLUMNS_ASKED = 16 };
  char shared = 0;
  for (int column = 0; column < body->width && column < COLUMNS_ASKED; column++) {
    char mark = weigh_marks(body, column, SAMPLE_ROWS).mark;
    if (mark && shared && mark != shared)
      return 0;
    if (mark)
      shared = mark;
  }
  return shared;
}

static mark_evidence settle_mark(const table_reader *reader, const table_body *body, int column) {
  if (reader->options.decimal || !body->delimiter)
    return (mark_evidence){option_is(reader->options.decimal, "comma") && body->delimiter ? ','
                                                                                          : '.'};
  mark_evidence evidence = weigh_marks(body, column, SIZE_MAX);
  if (!evidence.mark && evidence.doubtful)
    evidence.mark = shared_mark(body);
  return evidence;
}

char convert_mark(const table_reader *reader, const table_body *body, int column) {
  return settle_mark(reader, body, column).mark == ',' ? ',' : '.';
}

static shoal_status find_mark(const table_reader *reader, const table_body *body, int column,
                              char *mark) {
  mark_evidence evidence = settle_mark(reader, body, column);
  *mark = evidence.mark == ',' ? ',' : '.';
  if (evidence.mark)
    return SHOAL_OK;
  /* Semicolons come from places where a point groups thousands. */
  if (!evidence.doubtful || (evidence.doubtful == '.' && body->delimiter != ';'))
    return SHOAL_OK;
  return body_refuse_cell(reader, body, evidence.doubt_row, column,
                          "may have a decimal mark or a thousands separator; give --decimal comma "
                          "or --decimal point");
}

static shoal_status refuse_number(const table_reader *reader, const table_body *body, size_t row,
                                  int column, char mark) {
  const char *text = body_cell(body, row, column);
  if (cell_is_infinite(text))
    return body_refuse_cell(reader, body, row, column,
                            "is infinite; a cell must be a finite number, or empty, NA or NaN");
  if (cell_number(text, mark, NULL))
    return body_refuse_cell(reader, body, row, column, "is too large for double precision");
  if (cell_number(text, mark == '.' ? ',' : '.', NULL))
    return body_refuse_cell(reader, body, row, column,
                            "is not a number with a decimal %s, which this column is read with",
                            mark == '.' ? "point" : "comma");
  return body_refuse_cell(reader, body, row, column,
                          "is not a number; a cell must be a number, or empty, NA or NaN if it is "
                          "missing (see --missing, --columns and --header)");
}

shoal_status convert_number(const table_reader *reader, const table_body *body, size_t row,
                            int column, double *value) {
  char mark = '.';
  shoal_status status = find_mark(reader, body, column, &mark);
  if (status == SHOAL_OK &&
      (!cell_number(body_cell(body, row, column), mark, value) || isinf(*value)))
    return refuse_number(reader, body, row, column, mark);
  return status;
}

static bool is_common_code_for_missing(double value) {
  return value == -999 || value == -9999 || value == -999.9 || value == -99.99 || value == -99999;
}

shoal_status convert_numbers(const table_reader *reader, const table_body *body, int column,
                             const char *role, double *values, size_t stride) {
  char mark = '.';
  shoal_status status = find_mark(reader, body, column, &mark);
  if (status != SHOAL_OK)
    return status;
  bool warned = role || reader->options.missing;
  bool any = false;
  for (size_t row = 0; row < body->cells.row_count; row++) {
    const char *text = body_cell(body, row, column);
    double value = NAN;
    bool missing = cell_is_missing(text, reader->options.missing);
    if (missing && role)
      return body_refuse_cell(reader, body, row, column,
                              "is a missing value, but every step needs %s", role);
    if (!missing && (!cell_number(text, mark, &value) || isinf(value)))
      return refuse_number(reader, body, row, column, mark);
    if (!warned && is_common_code_for_missing(value)) {
      warned = true;
      reader_note(reader, "%s %d has %s; if that marks a missing value, give --missing=%s",
                  reader->unit, body->cells.rows[row].line, text, text);
    }
    any = any || !missing;
    values[row * stride] = value;
  }
  if (!any)
    reader_note(reader, "every value in column %s is missing", body_title(body, column).text);
  if (mark == ',' && body->width == 1 && !reader->options.decimal)
    reader_note(reader, "read one column with decimal commas; give --delimiter comma if it is two");
  return SHOAL_OK;
}
