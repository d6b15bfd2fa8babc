/* What can be known to go wrong before a run starts. */
#include "model/equations/data_check.h"

#include "base/number.h"
#include "model/equations/machine.h"
#include "model/equations/program.h"
#include <stdio.h>

typedef struct {
  shoal_context *context;
  const equations *model;
  const timeline *times;
} inspection;

/* Fails with a message about step t of the timeline, which points at the statement it concerns. */
static shoal_status refuse_row(const inspection *self, int64_t t, int offset, const char *words) {
  const shoal_series *series = self->times->series;
  char cited[MESSAGE_SIZE];
  listing_cite(&self->model->source, offset, words, cited, sizeof cited);
  return context_fail(self->context, SHOAL_BAD_INPUT, "at row %lld of the data (%s %s): %s",
                      (long long)(t + 1 - self->times->hidden), series->time_name,
                      series->labels ? series->labels[t] : number_spell(series->times[t]).text,
                      cited);
}

static shoal_status check_observations(const inspection *self, int64_t t) {
  const shoal_series *series = self->times->series;
  for (int k = 0; k < series->columns; k++) {
    const column_support *support = &self->model->columns[k];
    double value = series->values[t * series->columns + k];
    if (isnan(value) || interval_holds(support->allowed, value))
      continue;
    char words[MESSAGE_SIZE / 2];
    (void)snprintf(words, sizeof words, "%.200s is %s, and for the law %s it must be %s",
                   series->column_names[k], number_spell(value).text, support->law, support->words);
    return refuse_row(self, t, support->offset, words);
  }
  return SHOAL_OK;
}

static shoal_status check_covariates(const inspection *self, block_kind block, double time) {
  const bool *read = self->model->covariates_read[block];
  for (int k = 0; read && k < self->model->interface.covariates.count; k++)
    if (read[k] && isnan(timeline_covariate(self->times, k, time)))
      return timeline_refuse_time(self->context, self->times, k, time);
  return SHOAL_OK;
}

static shoal_status check_gap(const inspection *self, int64_t t) {
  double start = self->times->series->times[t - 1];
  double gap = self->times->series->times[t] - start;
  double count = substeps_in(self->model, gap);
  if (count > MOST_SUBSTEPS) {
    char words[MESSAGE_SIZE / 2];
    (void)snprintf(words, sizeof words,
                   "the gap of %s needs %s sub-steps, and the most is %d; are the data's times in "
                   "the model's unit?",
                   number_spell_rounded(gap, 10).text, number_spell_rounded(count, 10).text,
                   MOST_SUBSTEPS);
    return refuse_row(self, t, self->model->step_offset, words);
  }
  shoal_status status = check_covariates(self, BLOCK_STEP, start);
  return status == SHOAL_OK ? check_covariates(self, BLOCK_STEP,
                                               substep_time(start, gap, (int)count, (int)count - 1))
                            : status;
}

static shoal_status check_row(const inspection *self, int64_t t) {
  double time = self->times->series->times[t];
  shoal_status status = t > 0 ? check_gap(self, t) : check_covariates(self, BLOCK_INITIAL, time);
  if (status != SHOAL_OK || t < self->times->hidden)
    return status;
  status = check_observations(self, t);
  if (status == SHOAL_OK)
    status = check_covariates(self, BLOCK_OBSERVE, time);
  return status == SHOAL_OK ? check_covariates(self, BLOCK_REPORT, time) : status;
}

/* A date in the text is a number of days. */
static shoal_status check_unit(const inspection *self) {
  const time_unit *unit = self->times->calendar;
  if (!self->model->date_offset || !unit || unit == time_unit_named("days"))
    return SHOAL_OK;
  char words[MESSAGE_SIZE / 2];
  char cited[MESSAGE_SIZE];
  (void)snprintf(words, sizeof words,
                 "a date in equations counts days, but the data's times are in %s; use "
                 "days, or make the date a covariate that goes from 0 to 1",
                 unit->name);
  listing_cite(&self->model->source, self->model->date_offset, words, cited, sizeof cited);
  return context_fail(self->context, SHOAL_BAD_INPUT, "%s", cited);
}

shoal_status equations_check_data(shoal_context *context, const model_interface *interface) {
  inspection self = {context, interface->own, interface->timeline};
  if (self.model->accumulator && !self.times->hidden)
    return context_fail(
        context, SHOAL_BAD_INPUT,
        "model %s has the accumulator %s, so it needs --start with a time earlier than the "
        "first row: otherwise that row would be an observation of nothing",
        interface->name, self.model->accumulator);
  shoal_status status = check_unit(&self);
  for (int64_t t = 0; status == SHOAL_OK && t < self.times->series->steps; t++)
    status = check_row(&self, t);
  return status;
}
