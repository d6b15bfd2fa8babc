#include "table/packed.h"

#include "table/choose.h"
#include "table/convert.h"
#include "table/time/column.h"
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

static const char *time_name(const table_body *body, const time_columns *time) {
  if (has_part(time, PART_YEAR))
    return "date";
  return has_part(time, PART_WHOLE) && *body_name(body, time->main) ? body_name(body, time->main)
                                                                    : "time";
}

/* Returns the size. With `text` NULL, only counts. */
static size_t pack_text(const table_body *body, const column_choice *choice,
                        const packed_shape *shape, const double *times, char *text) {
  size_t size = append(text, 0, time_name(body, &choice->time));
  size = append_names(body, choice->observed, choice->observed_count, text, size);
  size = append_names(body, choice->covariates, choice->covariate_count, text, size);
  label_room room;
  for (size_t row = 0; shape->has_labels && row < shape->steps; row++)
    size = append(
        text, size,
        column_label(body, &choice->time, &shape->spelling, row, times ? times[row] : 0, &room));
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
  shoal_status status =
      convert_columns(reader, body, choice->observed, shape->columns, NULL, series->numbers);
  if (status == SHOAL_OK)
    status = convert_columns(reader, body, choice->covariates, shape->covariates,
                             reader->options.covariate_data ? NULL : "its covariates", covariates);
  return status;
}

/* The times come first, as they may turn the rows round. */
static shoal_status fill(const table_reader *reader, table_body *body, const column_choice *choice,
                         packed_series *series) {
  packed_shape *shape = &series->shape;
  series->numbers = calloc(packed_number_count(shape) + 1, sizeof(double));
  if (!series->numbers)
    return reader_no_memory(reader);
  double *times =
      shape->has_times ? series->numbers + packed_number_count(shape) - shape->steps : NULL;
  spelling_begin(reader, choice->time.format, &shape->spelling);
  shoal_status status =
      times ? column_read(reader, body, &choice->time, &shape->spelling, times) : SHOAL_OK;
  if (status != SHOAL_OK)
    return status;
  if (choice->time.labels != ABSENT && is_dated(&shape->spelling) && !reader->options.time_unit &&
      !option_is(shape->spelling.unit, "days"))
    reader_note(reader, "the times are dates in %s, as they were written (see --time-unit)",
                shape->spelling.unit);
  shape->text_size = pack_text(body, choice, shape, times, NULL);
  series->text = malloc(shape->text_size + 1);
  if (!series->text)
    return reader_no_memory(reader);
  pack_text(body, choice, shape, times, series->text);
  return convert_all(reader, body, choice, series);
}

static shoal_status pack(const table_reader *reader, table_body *body, const column_choice *choice,
                         packed_series *series) {
  const time_columns *time = &choice->time;
  shoal_status status = body_settle_blanks(reader, body, time->main != ABSENT);
  if (status == SHOAL_OK && body->names)
    status = check_names(reader, body, choice);
  bool has_labels = status == SHOAL_OK && column_has_labels(body, time);
  if (has_labels)
    status = check_labels(reader, body, time->labels != ABSENT ? time->labels : time->main);
  series->shape = (packed_shape){.steps = body->cells.row_count,
                                 .columns = choice->observed_count,
                                 .covariates = choice->covariate_count,
                                 .has_names = choice->observed[0] != ABSENT &&
                                              *body_name(body, choice->observed[0]),
                                 .has_times = time->format != FORMAT_LABEL,
                                 .has_labels = has_labels,
                                 .frame = time->frame};
  return status == SHOAL_OK ? fill(reader, body, choice, series) : status;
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
