#include "store/difference.h"

#include "base/number.h"
#include "model/data.h"
#include "run/run.h"
#include "store/file.h"
#include <inttypes.h>
#include <math.h>
#include <shoal/catalog.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DETAIL_ROOM 1024

__attribute__((format(printf, 3, 4))) static shoal_status
differs(const shoal_file *file, const char *what, const char *format, ...) {
  char detail[DETAIL_ROOM];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(detail, sizeof detail, format, arguments);
  va_end(arguments);
  return context_fail(file->context, SHOAL_BAD_INPUT,
                      "the checkpoint '%s' is of a run with %s: %s; to start afresh, remove it or "
                      "choose another name",
                      file->name, what, detail);
}

static shoal_status compare_models(const shoal_file *file, const model_interface *model) {
  const char *source = shoal_model_source(model->handle);
  if (strcmp(file->info.model_digest, shoal_model_digest(model->handle)) == 0 &&
      strcmp(file_text(file, "model"), model->name) == 0)
    return SHOAL_OK;
  if (strcmp(file->info.model_source, source) == 0)
    return differs(file, "a different model", "'%s' has changed since", source);
  return differs(file, "a different model", "it is '%s' there and '%s' here",
                 file->info.model_source, source);
}

static shoal_status compare_setting(const shoal_file *file, const shoal_run *run,
                                    const char *name) {
  const char *there = shoal_entries_find(&file->info.settings, name);
  const char *here = shoal_entries_find(&run->stored, name);
  const shoal_value *value = shoal_request_find(run->request, name);
  bool grows = value && value->setting->extends && there && here;
  if (grows ? value->count >= strtoll(there, NULL, 10) : there && here && strcmp(there, here) == 0)
    return SHOAL_OK;
  return differs(file, "different settings", "%s is %s there and %s here%s", name,
                 there ? there : "not set", here ? here : "not set",
                 grows ? ", and can only grow" : "");
}

/* Spares a search for each of thousands of parameters. */
static bool same_at(const shoal_entries *one, const shoal_entries *other, int i) {
  return i < one->count && i < other->count &&
         strcmp(one->entries[i].name, other->entries[i].name) == 0 &&
         strcmp(one->entries[i].value, other->entries[i].value) == 0;
}

static shoal_status compare_settings(const shoal_file *file, const shoal_run *run) {
  shoal_status status = SHOAL_OK;
  for (int i = 0; i < run->stored.count && status == SHOAL_OK; i++)
    if (!same_at(&run->stored, &file->info.settings, i))
      status = compare_setting(file, run, run->stored.entries[i].name);
  for (int i = 0; i < file->info.settings.count && status == SHOAL_OK; i++)
    if (!same_at(&run->stored, &file->info.settings, i))
      status = compare_setting(file, run, file->info.settings.entries[i].name);
  /* Both have the same names now. Those that are not a setting's own are in lists. */
  for (int i = 0; i < run->stored.count && i < file->info.settings.count && status == SHOAL_OK;
       i++) {
    const char *there = file->info.settings.entries[i].name;
    const char *here = run->stored.entries[i].name;
    if (strcmp(there, here) != 0 && !shoal_request_find(run->request, here))
      status =
          differs(file, "different settings", "%s comes there where %s does here", there, here);
  }
  return status;
}

typedef struct {
  const shoal_file *file;
  const char *what; /* such as "different data" */
} comparison;

static shoal_status compare_counts(comparison of, const char *things, int64_t there, int64_t here) {
  if (there == here)
    return SHOAL_OK;
  return differs(of.file, of.what, "the number of %s is %" PRId64 " there and %" PRId64 " here",
                 things, there, here);
}

static shoal_status compare_names(comparison of, const char *thing, int64_t count,
                                  const char *const *there, const char *const *here) {
  for (int64_t i = 0; i < count; i++)
    if (strcmp(there[i], here[i]) != 0)
      return differs(of.file, of.what, "%s is '%s' there and '%s' here", thing, there[i], here[i]);
  return SHOAL_OK;
}

static number_text cell_text(double value, double other) {
  bool alike =
      strcmp(number_spell_rounded(value, 15).text, number_spell_rounded(other, 15).text) == 0;
  return isnan(value) ? (number_text){"missing"} : number_spell_rounded(value, alike ? 17 : 15);
}

static shoal_status compare_cells(comparison of, int64_t steps, int columns,
                                  const char *const *names, const double *there,
                                  const double *here) {
  for (int64_t i = 0; i < steps * columns; i++)
    if (memcmp(&there[i], &here[i], sizeof *here) != 0 && !(isnan(there[i]) && isnan(here[i])))
      return differs(of.file, of.what, "'%s' at step %" PRId64 " is %s there and %s here",
                     names[i % columns], i / columns + 1, cell_text(there[i], here[i]).text,
                     cell_text(here[i], there[i]).text);
  return SHOAL_OK;
}

static shoal_status compare_headings(comparison of, const shoal_series *there,
                                     const shoal_series *here) {
  shoal_status status = compare_counts(of, "time steps", there->steps, here->steps);
  if (status == SHOAL_OK)
    status = compare_counts(of, "columns", there->columns, here->columns);
  if (status == SHOAL_OK)
    status = compare_counts(of, "covariates", there->covariates, here->covariates);
  if (status == SHOAL_OK)
    status = compare_names(of, "a column", here->columns, there->column_names, here->column_names);
  if (status == SHOAL_OK)
    status = compare_names(of, "a covariate", here->covariates, there->covariate_names,
                           here->covariate_names);
  if (status == SHOAL_OK)
    status = compare_names(of, "the time column", 1, &there->time_name, &here->time_name);
  if (status == SHOAL_OK)
    status = compare_counts(of, "time labels", there->labels ? there->steps : 0,
                            here->labels ? here->steps : 0);
  return status;
}

static shoal_status compare_series(comparison of, const shoal_series *there,
                                   const shoal_series *here) {
  shoal_status status = compare_headings(of, there, here);
  if (status == SHOAL_OK && there->labels && here->labels)
    status = compare_names(of, "a time label", here->steps, there->labels, here->labels);
  if (status == SHOAL_OK)
    status = compare_cells(of, here->steps, 1, &here->time_name, there->times, here->times);
  if (status == SHOAL_OK)
    status = compare_cells(of, here->steps, here->columns, here->column_names, there->values,
                           here->values);
  if (status == SHOAL_OK)
    status = compare_cells(of, here->steps, here->covariates, here->covariate_names,
                           there->covariate_values, here->covariate_values);
  return status;
}

static time_text start_text(const timeline *times) {
  return times->hidden ? timeline_spell(times, times->series->times[0]) : (time_text){"not set"};
}

static shoal_status compare_timelines(const shoal_file *file, const timeline *there,
                                      const timeline *here) {
  const shoal_series *theirs = timeline_table(there);
  const shoal_series *ours = timeline_table(here);
  if (!theirs != !ours)
    return differs(file, "different data", "--covariate-data is given %s but not %s",
                   theirs ? "there" : "here", theirs ? "here" : "there");
  if (there->calendar && here->calendar && there->calendar != here->calendar)
    return differs(file, "different data", "--time-unit is %s there and %s here",
                   there->calendar->name, here->calendar->name);
  shoal_status status =
      compare_series((comparison){file, "different data"}, there->rows, here->rows);
  if (status != SHOAL_OK)
    return status;
  if (there->series->times[0] != here->series->times[0])
    return differs(file, "a different start", "--start is %s there and %s here",
                   start_text(there).text, start_text(here).text);
  if (there->stepwise != here->stepwise)
    return differs(file, "different covariates", "--interpolation is %s there and %s here",
                   there->stepwise ? "step" : "linear", here->stepwise ? "step" : "linear");
  return theirs && ours
             ? compare_series((comparison){file, "different --covariate-data"}, theirs, ours)
             : SHOAL_OK;
}

shoal_status refuse_differences(shoal_file *checkpoint, const shoal_run *run) {
  const problem *ours = &run->problem;
  shoal_data *data = checkpoint->data;
  if (!data)
    return context_fail(checkpoint->context, SHOAL_BAD_INPUT, "'%s' is a result, not a checkpoint",
                        checkpoint->name);
  shoal_status status = compare_models(checkpoint, &ours->model);
  if (status == SHOAL_OK)
    status = compare_timelines(checkpoint, data_timeline(data), ours->model.timeline);
  if (status == SHOAL_OK)
    status = compare_settings(checkpoint, run);
  return context_agree(checkpoint->context, status);
}
