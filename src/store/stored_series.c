/* Lists of names are stored as bytes, each name ending in a zero, so that any rank can read them
 * without HDF5. */
#include "store/stored_series.h"

#include "shard/pool.h"
#include "store/file.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void outline_names(outline *draft, const char *path, int64_t count,
                          const char *const *names) {
  size_t bytes = 0;
  for (int64_t i = 0; i < count; i++)
    bytes += strlen(names[i]) + 1;
  char *joined = malloc(bytes + 1);
  if (!joined) {
    draft->error = ENOMEM;
    return;
  }
  char *end = joined;
  for (int64_t i = 0; i < count; i++)
    end = stpcpy(end, names[i]) + 1;
  outline_array(draft, draft->hdf5.file, path, ELEMENT_BYTE, shape_of_list((int64_t)bytes), joined);
  free(joined);
}

static void outline_table(outline *draft, const char *path, int64_t rows, int columns,
                          const double *values) {
  static const double none = 0; /* NULL would ask for a gap */
  outline_array(draft, draft->hdf5.file, path, ELEMENT_DOUBLE, (shape){2, {rows, columns}},
                columns > 0 ? values : &none);
}

typedef struct {
  char text[64];
} stored_path;

static stored_path within(const char *group, const char *name) {
  stored_path path;
  (void)snprintf(path.text, sizeof path.text, "%s/%s", group, name);
  return path;
}

static void outline_series(outline *draft, const char *group, const shoal_series *series) {
  outline_names(draft, within(group, "time_name").text, 1, &series->time_name);
  outline_names(draft, within(group, "labels").text, series->labels ? series->steps : 0,
                series->labels);
  outline_names(draft, within(group, "column_names").text, series->columns, series->column_names);
  outline_names(draft, within(group, "covariate_names").text, series->covariates,
                series->covariate_names);
  outline_array(draft, draft->hdf5.file, within(group, "times").text, ELEMENT_DOUBLE,
                shape_of_list(series->steps), series->times);
  outline_table(draft, within(group, "values").text, series->steps, series->columns,
                series->values);
  outline_table(draft, within(group, "covariates").text, series->steps, series->covariates,
                series->covariate_values);
}

void series_outline(outline *draft, const timeline *times) {
  outline_series(draft, "data", times->rows);
  if (times->hidden)
    outline_array(draft, draft->hdf5.file, "data/start", ELEMENT_DOUBLE, shape_of_list(1),
                  times->series->times);
  if (timeline_table(times)) {
    shoal_series table = *timeline_table(times);
    table.covariates = 0; /* they are its columns */
    outline_series(draft, "covariate_data", &table);
  }
}

void timeline_outline(outline *draft, const timeline *times) {
  if (times->stepwise)
    outline_text(draft, draft->hdf5.file, "interpolation", "step");
  if (times->calendar)
    outline_text(draft, draft->hdf5.file, "time_unit", times->calendar->name);
}

/* Keeps its first failure as the pool's status, after which every load gives NULL. */
typedef struct {
  const shoal_file *file;
  pool memory;
} loader;

/* *length is the length to insist on, or negative, and is set to the length found. */
static void *load_array(loader *self, const char *path, element_type type, int64_t *length) {
  const stored_array *array = NULL;
  if (self->memory.status == SHOAL_OK)
    self->memory.status = file_find(self->file, path, type, *length, &array);
  *length = self->memory.status == SHOAL_OK && array ? array->length : 0;
  void *data = self->memory.status == SHOAL_OK
                   ? pool_take(&self->memory, *length, element_bytes(type))
                   : NULL;
  if (data)
    self->memory.status = file_read(self->file, array, 0, *length, data);
  return self->memory.status == SHOAL_OK ? data : NULL;
}

static const char **load_names(loader *self, const char *path, int64_t *count) {
  int64_t bytes = -1;
  const char *text = load_array(self, path, ELEMENT_BYTE, &bytes);
  *count = 0;
  for (int64_t i = 0; text && i < bytes; i++)
    *count += text[i] == '\0';
  const char **names = *count > 0 ? pool_take(&self->memory, *count, sizeof *names) : NULL;
  for (int64_t i = 0; names && i < *count; i++, text += strlen(text) + 1)
    names[i] = text;
  return names;
}

static const double *load_table(loader *self, const char *path, int64_t rows, int64_t columns) {
  int64_t length = 0;
  if (columns > INT_MAX || __builtin_mul_overflow(rows, columns, &length))
    length = INT64_MAX;
  return load_array(self, path, ELEMENT_DOUBLE, &length);
}

static shoal_series load_series(loader *self, const char *group) {
  shoal_series series = {.size = sizeof series, .steps = -1};
  int64_t count = 0;
  series.times = load_array(self, within(group, "times").text, ELEMENT_DOUBLE, &series.steps);
  series.column_names = load_names(self, within(group, "column_names").text, &count);
  series.values = load_table(self, within(group, "values").text, series.steps, count);
  series.columns = (int)count;
  series.covariate_names = load_names(self, within(group, "covariate_names").text, &count);
  series.covariate_values = load_table(self, within(group, "covariates").text, series.steps, count);
  series.covariates = (int)count;
  const char **time_name = load_names(self, within(group, "time_name").text, &count);
  series.time_name = time_name ? *time_name : NULL;
  series.labels = load_names(self, within(group, "labels").text, &count);
  if (self->memory.status == SHOAL_OK && count != 0 && count != series.steps)
    self->memory.status = context_fail(self->file->context, SHOAL_BAD_INPUT,
                                       "'%s' is damaged: /%s/labels does not fit /%s/times",
                                       self->file->name, group, group);
  return series;
}

shoal_status series_load(const shoal_file *file, shoal_data **data) {
  shoal_context *context = file->context;
  loader self = {file, {context}};
  shoal_series series = load_series(&self, "data");
  bool has_table = contents_find(&file->contents, "covariate_data/times");
  shoal_series table = has_table ? load_series(&self, "covariate_data") : series;
  const double *start =
      contents_find(&file->contents, "data/start") ? load_table(&self, "data/start", 1, 1) : NULL;
  bool stepwise = strcmp(file_text(file, "interpolation"), "step") == 0;
  shoal_status status = context_agree(context, self.memory.status);
  if (status == SHOAL_OK)
    status = shoal_data_create(context, &series, data);
  if (status == SHOAL_OK)
    status = shoal_data_set_covariates(context, *data, has_table ? &table : NULL,
                                       stepwise ? SHOAL_STEPWISE : SHOAL_LINEAR);
  if (status == SHOAL_OK && *file_text(file, "time_unit"))
    status = shoal_data_set_calendar(context, *data, file_text(file, "time_unit"));
  if (status == SHOAL_OK && start)
    status = shoal_data_set_start(context, *data, *start);
  pool_empty(&self.memory);
  return status;
}
