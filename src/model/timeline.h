/* The times at which a model is run, and its covariates in between. Nothing here is collective. */
#ifndef SHOAL_MODEL_TIMELINE_H
#define SHOAL_MODEL_TIMELINE_H

#include "base/calendar.h"
#include <math.h>
#include <shoal/data.h>
#include <shoal/model_abi.h>

typedef struct {
  /* The steps that the engine takes. If there is a start, it is the first, with nothing observed;
   * the data's rows follow. */
  const shoal_series *series;
  int hidden; /* the steps before the data's first row, which no result shows: 0 or 1 */
  const shoal_series *inputs; /* its times and covariates are the table of covariates */
  bool stepwise;              /* a covariate keeps its value until the table's next time */
  const shoal_series *rows;   /* the data as they were given */
  const time_unit *calendar;  /* NULL unless the times are dates */
} timeline;

/* What was given to shoal_data_set_covariates, with its gaps filled; or NULL. */
static inline const shoal_series *timeline_table(const timeline *self) {
  return self->inputs == self->rows ? NULL : self->inputs;
}

/* Inline, as the density of a path makes one for each term. */
static inline shoal_step timeline_step(const timeline *self, const double *parameters,
                                       int dimension, int64_t t) {
  const shoal_series *series = self->series;
  shoal_step step = {.parameter = parameters,
                     .y = series->values + t * series->columns,
                     .covariate = series->covariate_values + t * series->covariates,
                     .index = t,
                     .time = series->times[t],
                     .gap = t > 0 ? series->times[t] - series->times[t - 1] : 0,
                     .dimension = dimension,
                     .columns = series->columns,
                     .covariates = series->covariates};
  for (int k = 0; k < step.columns; k++)
    step.observed += !isnan(step.y[k]);
  return step;
}

typedef struct {
  char text[80];
} time_text;

/* For a message. A model sees a date as a number, so this gives both. */
time_text timeline_spell(const timeline *self, double time);

/* NaN at a time outside the table. */
double timeline_covariate(const timeline *self, int covariate, double time);

/* Fails with a message that names `time`, at which timeline_covariate gives NaN, and the times at
 * which the covariate is known. */
shoal_status timeline_refuse_time(shoal_context *context, const timeline *self, int covariate,
                                  double time);

/* Fails in that way unless every step has all its covariates. */
shoal_status timeline_check_covariates(shoal_context *context, const timeline *self);

#endif
