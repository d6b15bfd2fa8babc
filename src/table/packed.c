#include "table/packed.h"

#include "table/cell.h"
#include "table/choose.h"
#include "table/convert.h"
#include "table/time/column.h"
#include "table/where.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t packed_number_count(const packed_shape *shape) {
  return shape->steps * (size_t)(shape->columns + shape->covariates + shape->has_times);
}

shoal_status packed_allocate(const table_reader *reader, packed_series *series) {
  series->numbers = calloc(packed_number_count(&series->shape) + 1, sizeof(double));
  series->text = malloc(series->shape.text_size + 1);
  return series->numbers && series->text ? SHOAL_OK : reader_no_memory(reader);
}

void packed_free(packed_series *series) {
  free(series->numbers);
  free(series->text);
}

/* Returns the size so far. With `text` NULL, only counts. */
static size_t append(char *text, size_t size, const char *item) {
  size_t length = strlen(item) + 1;
  if (text)
    memcpy(text + size, item, length);
  return size + length;
}

static size_t append_names(const table_body *body, const int *columns, int count, char *text,
                           size_t size) {
  for (int i = 0; i < count; i++) {
    char unnamed[32];
    (void)snprintf(unnamed, sizeof unnamed, "column%d", columns[i] + 1);
    const char *name = columns[i] == ABSENT ? "" : body_name(body, columns[i]);
    size = append(text, size, *name || columns[i] == ABSENT ? name : unnamed);
  }
  return size;
}

static size_t pack_text(const table_body *body, const column_choice *choice, char *text) {
  bool named = choice->time >= 0 && body->names && *body->names[choice->time];
  size_t size = append(text, 0, named ? body->names[choice->time] : "time");
  size = append_names(body, choice->observed, choice->observed_count, text, size);
  size = append_names(body, choice->covariates, choice->covariate_count, text, size);
  for (size_t row = 0; choice->labels >= 0 && row < body->cells.row_count; row++) {
    size = append(text, size, body_cell(body, row, choice->labels));
    if (choice->clock >= 0 && text)
      text[size - 1] = ' ';
    if (choice->clock >= 0)
      size = append(text, size, body_cell(body, row, choice->clock));
  }
  return size;
}

static int compare_names(const void *left, const void *right, void *body) {
  const char *const *names = ((const table_body *)body)->names;
  return strcmp(names[*(const int *)left], names[*(const int *)right]);
}

static shoal_status check_names(const table_reader *reader, table_body *body,
                                const column_choice *choice) {
  for (int column = 0; column < body->width; column++)
    if (strlen(body->names[column]) > MAX_LABEL_BYTES)
      return reader_refuse(reader, 0, "the name of column %d is longer than the limit of %d bytes",
                           column + 1, MAX_LABEL_BYTES);
  size_t count = (size_t)choice->observed_count;
  int *sorted = malloc(count * sizeof *sorted);
  if (!sorted)
    return reader_no_memory(reader);
  memcpy(sorted, choice->observed, count * sizeof *sorted);
  qsort_r(sorted, count, sizeof *sorted, compare_names, body);
  shoal_status status = SHOAL_OK;
  for (size_t i = 1; i < count && status == SHOAL_OK; i++)
    if (*body->names[sorted[i]] && compare_names(&sorted[i - 1], &sorted[i], body) == 0)
      status = reader_refuse(
          reader, 0, "columns %d and %d are both called '%s'; rename one, or give --columns",
          sorted[i - 1] + 1, sorted[i] + 1, excerpt_of(body->names[sorted[i]]).text);
  free(sorted);
  return status;
}

static shoal_status check_labels(const table_reader *reader, const table_body *body, int column) {
  for (size_t row = 0; row < body->cells.row_count; row++)
    if (strlen(body_cell(body, row, column)) > MAX_LABEL_BYTES)
      return body_refuse_cell(reader, body, row, column,
                              "is longer than the limit of %d bytes for a label", MAX_LABEL_BYTES);
  return SHOAL_OK;
}

/* Times like 007 are also kept as they were written. */
static bool has_leading_zeros(const table_body *body, int column) {
  for (size_t row = 0; row < body->cells.row_count; row++) {
    const char *text = body_cell(body, row, column);
    if (text[0] == '0' && is_digit(text[1]))
      return true;
  }
  return false;
}

/* Whether the rows that agree with `example` in `column` are a series: several, in order. */
static bool marks_series(const table_body *body, int column, size_t example, const double *times) {
  const char *mark = body_cell(body, example, column);
  size_t count = 0;
  double last = -INFINITY;
  for (size_t row = 0; row < body->cells.row_count; row++) {
    if (strcmp(body_cell(body, row, column), mark) != 0)
      continue;
    if (times[row] <= last)
      return false;
    last = times[row];
    count++;
  }
  return count > 1;
}

/* The column that most likely tells apart the series of `row` and of the row before, or ABSENT.
 * One of text counts even if it does not do so alone. */
static int grouping_column(const table_body *body, const column_choice *choice, size_t row,
                           const double *times) {
  enum { COLUMNS_ASKED = 64 };
  int worded = ABSENT;
  for (int column = 0; column < body->width && column < COLUMNS_ASKED; column++) {
    const char *text = body_cell(body, row, column);
    if (column == choice->time || column == choice->clock || column == choice->labels ||
        strcmp(text, body_cell(body, row - 1, column)) == 0)
      continue;
    if (marks_series(body, column, row, times) && marks_series(body, column, row - 1, times))
      return column;
    if (worded == ABSENT && cell_classify(text, NULL) == CELL_TEXT)
      worded = column;
  }
  return worded;
}

static shoal_status refuse_order(const table_reader *reader, const table_body *body,
                                 const column_choice *choice, size_t row, const double *times) {
  int group = grouping_column(body, choice, row, times);
  return body_refuse_cell(
      reader, body, row, choice->time,
      "is not later than '%s' on %s %d; times must increase, so sort the rows%s%s%s",
      excerpt_of(body_cell(body, row - 1, choice->time)).text, reader->unit,
      body->cells.rows[row - 1].line,
      reader->role == DATA_TABLE ? ", or give --time none to take them as they come" : "",
      group == ABSENT ? "" : ". If the table holds several series, choose one, as with ",
      group == ABSENT ? "" : where_suggest(reader, body, group).text);
}

static shoal_status convert_times(const table_reader *reader, const table_body *body,
                                  const column_choice *choice, double *times) {
  shoal_status status = choice->time_kind == TIME_DATES
                            ? convert_dates(reader, body, choice->time, choice->clock, times)
                            : convert_numbers(reader, body, choice->time, "a time", times, 1);
  for (size_t row = 1; status == SHOAL_OK && row < body->cells.row_count; row++)
    if (times[row] <= times[row - 1])
      status = refuse_order(reader, body, choice, row, times);
  return status;
}

static shoal_status convert_columns(const table_reader *reader, const table_body *body,
                                    const int *columns, int count, const char *role,
                                    double *values) {
  shoal_status status = SHOAL_OK;
  for (int i = 0; i < count && status == SHOAL_OK; i++) {
    if (columns[i] != ABSENT)
      status = convert_numbers(reader, body, columns[i], role, values + i, (size_t)count);
    for (size_t row = 0; columns[i] == ABSENT && row < body->cells.row_count; row++)
      values[row * (size_t)count + (size_t)i] = NAN;
  }
  return status;
}

static shoal_status convert_all(const table_reader *reader, const table_body *body,
                                const column_choice *choice, packed_series *series) {
  const packed_shape *shape = &series->shape;
  double *covariates = series->numbers + shape->steps * (size_t)shape->columns;
  double *times = covariates + shape->steps * (size_t)shape->covariates;
  shoal_status status =
      convert_columns(reader, body, choice->observed, shape->columns, NULL, series->numbers);
  if (status == SHOAL_OK)
    status = convert_columns(reader, body, choice->covariates, shape->covariates,
                             reader->options.covariate_data ? NULL : "its covariates", covariates);
  if (status == SHOAL_OK && shape->has_times)
    status = convert_times(reader, body, choice, times);
  return status;
}

static shoal_status pack(const table_reader *reader, table_body *body, column_choice *choice,
                         packed_series *series) {
  if (choice->time >= 0 && choice->labels < 0 && has_leading_zeros(body, choice->time))
    choice->labels = choice->time;
  shoal_status status = body_settle_blanks(reader, body, choice->time >= 0);
  if (status == SHOAL_OK && body->names)
    status = check_names(reader, body, choice);
  if (status == SHOAL_OK && choice->labels >= 0)
    status = check_labels(reader, body, choice->labels);
  if (status != SHOAL_OK)
    return status;
  series->shape = (packed_shape){.steps = body->cells.row_count,
                                 .text_size = pack_text(body, choice, NULL),
                                 .columns = choice->observed_count,
                                 .covariates = choice->covariate_count,
                                 .has_names = choice->observed[0] != ABSENT &&
                                              *body_name(body, choice->observed[0]),
                                 .has_times = choice->time >= 0 && choice->time_kind != TIME_LABELS,
                                 .has_labels = choice->labels >= 0};
  status = packed_allocate(reader, series);
  if (status != SHOAL_OK)
    return status;
  pack_text(body, choice, series->text);
  return convert_all(reader, body, choice, series);
}

shoal_status packed_from_body(const table_reader *reader, table_body *body, packed_series *series) {
  column_choice choice;
  shoal_status status = choose_columns(reader, body, &choice);
  if (status == SHOAL_OK)
    status = pack(reader, body, &choice, series);
  free(choice.observed);
  free(choice.covariates);
  return status;
}
