#include "table/convert.h"

#include "base/number.h"
#include "table/survey.h"
#include <math.h>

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

typedef struct {
  const table_reader *reader;
  const table_body *body;
  int column;
  char mark;
  code_list codes; /* of --missing */
} converter;

static shoal_status start(const table_reader *reader, const table_body *body, int column,
                          converter *from) {
  mark_evidence evidence = settle_mark(reader, body, column);
  *from = (converter){reader, body, column, evidence.mark == ',' ? ',' : '.',
                      codes_given(reader->options.missing)};
  /* Semicolons come from places where a point groups thousands. */
  if (evidence.mark || !evidence.doubtful || (evidence.doubtful == '.' && body->delimiter != ';'))
    return SHOAL_OK;
  return body_refuse_cell(reader, body, evidence.doubt_row, column,
                          "may have a decimal mark or a thousands separator; give --decimal comma "
                          "or --decimal point");
}

/* Whether the text is a number and then a sign or a letter or two, as in "12.3*" and "4.5 p". */
static bool is_flagged(const char *text, char mark) {
  excerpt number = excerpt_of(text);
  size_t length = strlen(number.text);
  while (length > 0 && !is_digit(number.text[length - 1]))
    length--;
  number.text[length] = '\0';
  return strlen(text) <= length + 4 && text[length] != '-' && cell_number(number.text, mark, NULL);
}

static const char *fault_of(const char *text, char mark) {
  if (cell_is_infinite(text))
    return "is infinite; a cell must be a finite number, or empty, NA or NaN";
  if (cell_number(text, mark, NULL))
    return "is too large for double precision";
  if (cell_number(text, mark == '.' ? ',' : '.', NULL))
    return mark == '.' ? "is not a number with a decimal point, which this column is read with"
                       : "is not a number with a decimal comma, which this column is read with";
  if (is_flagged(text, mark))
    return "is not a number, as a flag or a unit follows it; remove that to use the value, or "
           "write NA to leave it out";
  return "is not a number; a cell must be a number, or empty, NA or NaN if it is missing (see "
         "--missing, --columns and --header)";
}

static shoal_status convert_cell(const converter *from, size_t row, double *value) {
  const char *text = body_cell(from->body, row, from->column);
  bool missing = cell_is_missing(text, from->reader->options.missing);
  if (!missing && cell_number(text, from->mark, value) && !isinf(*value)) {
    missing = codes_include(&from->codes, *value);
  } else if (!missing && !cell_logical(text, value)) {
    /* A code may keep its decimal point among commas. */
    missing = cell_is_mark(text) || (cell_number(text, from->mark == '.' ? ',' : '.', value) &&
                                     codes_include(&from->codes, *value));
    if (!missing)
      return body_refuse_cell(from->reader, from->body, row, from->column, "%s",
                              fault_of(text, from->mark));
  }
  if (missing)
    *value = NAN;
  return SHOAL_OK;
}

shoal_status convert_number(const table_reader *reader, const table_body *body, size_t row,
                            int column, double *value) {
  converter from;
  shoal_status status = start(reader, body, column, &from);
  return status == SHOAL_OK ? convert_cell(&from, row, value) : status;
}

/* The advice keeps what --missing already lists, as a second --missing would replace it. */
static void warn_of_cell(const converter *from, size_t row, const char *doubt, const char *code) {
  const char *given = from->reader->options.missing;
  reader_warn(from->reader, "%s %d, column %s: '%s' %s --missing=%s%s%s", from->reader->unit,
              from->body->cells.rows[row].line, body_title(from->body, from->column).text,
              excerpt_of(body_cell(from->body, row, from->column)).text, doubt,
              excerpt_of(given ? given : "").text, given ? "," : "", code);
}

static void warn_of_codes(const converter *from, const double *values, size_t stride) {
  code_list codes =
      codes_suspect(&from->body->declared, values, from->body->cells.row_count, stride);
  for (int i = 0; i < codes.count; i++) {
    size_t row = 0;
    while (values[row * stride] != codes.values[i])
      row++;
    warn_of_cell(from, row, "is read as data; if it marks a missing value, give",
                 number_spell(codes.values[i]).text);
  }
}

static void report_missing(const converter *from, const double *values, size_t stride) {
  const char *mark = NULL;
  bool warned = false;
  bool any = false;
  for (size_t row = 0; row < from->body->cells.row_count; row++) {
    any = any || !isnan(values[row * stride]);
    const char *text = isnan(values[row * stride]) ? body_cell(from->body, row, from->column) : "";
    if (warned || !cell_is_mark(text) || cell_is_missing(text, from->reader->options.missing))
      continue;
    mark = text;
    warned = cell_may_mean_zero(mark);
    if (warned)
      warn_of_cell(from, row,
                   "is read as missing, but often means zero; write 0 for it, or confirm with",
                   mark);
  }
  column_title title = body_title(from->body, from->column);
  if (mark && !warned)
    reader_note(from->reader, "read '%s' as missing in column %s", mark, title.text);
  if (!any)
    reader_note(from->reader, "every value in column %s is missing", title.text);
}

/* Times may run through a code such as 0 or 9999. A true code there would break their order. */
static bool passes_code(const converter *from, size_t row, double *time) {
  return row + 1 < from->body->cells.row_count &&
         cell_number(body_cell(from->body, row, from->column), from->mark, time) && *time >= 0;
}

shoal_status convert_numbers(const table_reader *reader, const table_body *body, int column,
                             const char *role, double *values, size_t stride) {
  converter from;
  shoal_status status = start(reader, body, column, &from);
  bool times = role && !strstr(role, "covariate");
  for (size_t row = 0; row < body->cells.row_count && status == SHOAL_OK; row++) {
    double *value = &values[row * stride];
    status = convert_cell(&from, row, value);
    if (status == SHOAL_OK && role && isnan(*value) && !(times && passes_code(&from, row, value)))
      status = body_refuse_cell(reader, body, row, column,
                                "is a missing value, but every step needs %s", role);
  }
  if (status != SHOAL_OK)
    return status;
  if (!role)
    report_missing(&from, values, stride);
  if (!times)
    warn_of_codes(&from, values, stride);
  if (from.mark == ',' && body->width == 1 && !reader->options.decimal)
    reader_warn(reader, "read one column with decimal commas; give --decimal comma if that is "
                        "right, or --delimiter comma if it is two");
  return SHOAL_OK;
}
