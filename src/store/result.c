#include "store/result.h"

#include "run/draws.h"
#include "store/netcdf.h"
#include "store/replacement.h"
#include "table/time/date.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BATCH_DRAWS 1024

/* ArviZ takes `chain` and `draw` for its dimensions in any group. */
static const char *const reserved_for_data[] = {"time", "chain", "draw", NULL};
static const char *const reserved_for_draws[] = {"time", "chain", "draw", "state", "x", NULL};

/* The groups of draws and of the user's data are ArviZ's, and say who made them. */
static netcdf_group arviz_group(outline *draft, const char *name, const netcdf_times *times) {
  netcdf_group group = netcdf_group_create(draft, name, times);
  outline_text(draft, group.id, "inference_library", "shoal");
  outline_text(draft, group.id, "inference_library_version", shoal_version());
  return group;
}

static void outline_columns(outline *draft, const shoal_dimension *time, const netcdf_times *times,
                            const char *name, int count, const char *const *names,
                            const double *rows) {
  if (count == 0)
    return;
  netcdf_group group = arviz_group(draft, name, times);
  double *values = malloc((size_t)time->length * sizeof *values);
  if (!values)
    draft->error = ENOMEM;
  for (int k = 0; values && k < count; k++) {
    for (int64_t t = 0; t < time->length; t++)
      values[t] = rows[t * count + k];
    shoal_array array = {name, names[k], SHOAL_TYPE_DOUBLE, 1, &time, values};
    netcdf_user_variable(&group, &array, reserved_for_data);
  }
  free(values);
}

static void outline_scalar(outline *draft, const shoal_array *array) {
  if (array->type == SHOAL_TYPE_DOUBLE)
    outline_number(draft, draft->hdf5.file, array->name, *(const double *)array->values);
  else
    outline_count(draft, draft->hdf5.file, array->name, *(const int64_t *)array->values);
}

static bool holds_draws(const shoal_array *array) {
  return !array->values || (array->axes > 1 && strcmp(array->along[1]->name, "draw") == 0);
}

/* Leaves a gap for each array of draws, in their order. */
static void outline_report(outline *draft, const shoal_report *results, const netcdf_times *times) {
  netcdf_group group = {0};
  const char *open = NULL;
  for (int i = 0; i < results->array_count; i++) {
    const shoal_array *array = results->arrays[i];
    if (array->in_file && array->axes == 0)
      outline_scalar(draft, array);
    if (!array->in_file || array->axes == 0)
      continue;
    if (!open || strcmp(open, array->group) != 0)
      group = (holds_draws(array) ? arviz_group : netcdf_group_create)(draft, array->group, times);
    open = array->group;
    if (source_of(array)->named_by_user)
      netcdf_user_variable(&group, array, reserved_for_draws);
    else
      netcdf_variable(&group, array);
  }
  for (int i = 0; i < results->warning_count; i++) {
    char name[32];
    (void)snprintf(name, sizeof name, "warning_%d", i + 1);
    outline_text(draft, draft->hdf5.file, name, results->warnings[i]);
  }
}

static bool is_listed(const char *name, int count, const char *const *names) {
  for (int k = 0; k < count; k++)
    if (strcmp(names[k], name) == 0)
      return true;
  return false;
}

static bool is_users(const char *name, const shoal_report *results, const shoal_series *data) {
  for (int i = 0; i < results->array_count; i++)
    if (strcmp(results->arrays[i]->name, name) == 0)
      return true;
  return is_listed(name, data->columns, data->column_names) ||
         is_listed(name, data->covariates, data->covariate_names);
}

/* A checkpoint of release 1.0 does not say that its times are dates. Its result is left as that
 * release would have written it, and not given their day numbers. */
static bool labels_hide_times(const shoal_run *run, const shoal_series *data) {
  if (!run->report.time.texts || date_scan(data->labels[0], &(written_date){0}))
    return false;
  for (int64_t t = 0; t < data->steps; t++)
    if (data->times[t] != (double)(t + 1))
      return true;
  return false;
}

/* They give way to a column or a parameter of their name. */
static netcdf_times times_of(pool *memory, const shoal_run *run, const shoal_report *results,
                             const shoal_series *data) {
  const time_unit *calendar = run->problem.model.timeline->calendar;
  if (!calendar && !labels_hide_times(run, data))
    return (netcdf_times){""};
  double *seconds = calendar ? pool_take(memory, data->steps, sizeof *seconds) : NULL;
  for (int64_t t = 0; seconds && t < data->steps; t++)
    seconds[t] = calendar_seconds(calendar, data->times[t]);
  netcdf_times times = {"", calendar ? seconds : data->times, calendar};
  const char *stem = calendar ? "date" : "time_value";
  (void)snprintf(times.name, sizeof times.name, "%s", stem);
  for (int attempt = 2; is_users(times.name, results, data); attempt++)
    (void)snprintf(times.name, sizeof times.name, "%s_%d", stem, attempt);
  return times;
}

static void outline_groups(outline *draft, const shoal_run *run, const shoal_report *results) {
  pool memory = {run->world};
  shoal_series data = problem_data(&run->problem);
  netcdf_times times = times_of(&memory, run, results, &data);
  if (memory.status != SHOAL_OK)
    draft->error = ENOMEM;
  outline_report(draft, results, &times);
  outline_columns(draft, &run->report.time, &times, "observed_data", data.columns,
                  data.column_names, data.values);
  outline_columns(draft, &run->report.time, &times, "constant_data", data.covariates,
                  data.covariate_names, data.covariate_values);
  pool_empty(&memory);
}

/* Where one gap's values are in a record. */
typedef struct {
  int64_t offset;
  int64_t width;
  int64_t file_offset;
  double batch[BATCH_DRAWS]; /* if the width is 1 */
} column;

/* Draws are logged by draw and stored by chain, so they are copied over a batch at a time. */
typedef struct {
  const shoal_run *run;
  replacement *file;
  column *columns;
  int64_t count;
  double *record;
  int64_t wanted; /* of a record's values, from its start */
} copier;

static void put(copier *self, const column *to, int64_t draw, const double *values, int64_t draws) {
  int64_t size = to->width * (int64_t)sizeof *values;
  replacement_write(self->file, to->file_offset + draw * size, values, draws * size);
}

static shoal_status copy_batch(copier *self, int chain, int64_t first, int64_t count) {
  const shoal_run *run = self->run;
  int64_t position = chain * run->progress.draws + first;
  column *end = self->columns + self->count;
  for (int64_t i = 0; i < count && !self->file->error; i++) {
    shoal_status status = draws_read(run, chain, first + i, 0, self->wanted, self->record);
    if (status != SHOAL_OK)
      return status;
    for (column *to = self->columns; to < end; to++)
      if (to->width == 1)
        to->batch[i] = self->record[to->offset];
      else
        put(self, to, position + i, self->record + to->offset, 1);
  }
  for (const column *to = self->columns; to < end; to++)
    if (to->width == 1)
      put(self, to, position, to->batch, count);
  return SHOAL_OK;
}

static shoal_status copy_draws(const shoal_run *run, const shoal_report *results,
                               const outline *draft, replacement *file) {
  pool memory = {run->world};
  copier self = {run, file, pool_take(&memory, draft->gap_count, sizeof(column)),
                 .record = pool_take(&memory, run->shape.logged_width, sizeof(double))};
  for (int i = 0; self.columns && i < results->array_count; i++) {
    const shoal_array *array = results->arrays[i];
    if (array->values || !array->in_file)
      continue;
    column *to = &self.columns[self.count];
    *to = (column){source_of(array)->offset, draw_width(array), draft->gaps[self.count++].offset};
    self.wanted = larger(self.wanted, to->offset + to->width);
  }
  shoal_status status = memory.status;
  int64_t draws = run->progress.draws;
  for (int chain = 0; self.columns && self.record && chain < run->shape.units; chain++)
    for (int64_t first = 0; first < draws && status == SHOAL_OK; first += BATCH_DRAWS)
      status = copy_batch(&self, chain, first, smaller(BATCH_DRAWS, draws - first));
  pool_empty(&memory);
  return status;
}

shoal_status result_write(shoal_run *run, const shoal_report *results, const destination *target,
                          const provenance *origin) {
  outline draft;
  outline_begin(&draft);
  provenance_outline(&draft, origin, SHOAL_RESULT_FILE, run);
  outline_groups(&draft, run, results);
  outline_end(&draft);

  replacement file;
  replacement_start(&file, run->world, target, &draft);
  shoal_status status = SHOAL_OK;
  if (draft.gap_count > 0 && !file.error)
    status = copy_draws(run, results, &draft, &file);
  outline_release(&draft);
  if (status == SHOAL_OK)
    return replacement_finish(&file);
  replacement_discard(&file);
  return status;
}
