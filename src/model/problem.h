/* A model joined to its data. */
#ifndef SHOAL_MODEL_PROBLEM_H
#define SHOAL_MODEL_PROBLEM_H

#include "model/model.h"
#include <shoal/data.h>

typedef struct {
  model_interface model;
  const shoal_series *series; /* the timeline's: a step for the start, if any, and for each row */
  int dimension;
  int hidden;   /* row r of the data is step r + hidden */
  int64_t rows; /* which are all that users see */
} problem;

/* A problem that is still to be bound, and so has no dimension. */
problem problem_of(const model_interface *model, const timeline *times);

/* The series without its start. */
shoal_series problem_data(const problem *self);

/* The length of the dimension `state` in results: the state, and then the derived quantities. */
static inline int problem_width(const problem *self) {
  return self->dimension + self->model.derived.count;
}

/* Checks that the model, the parameter values and the series fit one another, and finds the
 * state's dimension. Not collective, but every rank comes to the same answer. */
shoal_status problem_bind(shoal_context *context, const model_interface *model,
                          const timeline *times, const double *parameters, problem *bound);

/* Whether other parameters, which are in their ranges, keep the dimension and are accepted at the
 * first `steps` steps. */
bool problem_admits(const problem *self, const double *parameters, int64_t steps);

/* Likewise for one step, with its parameters. */
bool problem_admits_step(const problem *self, const shoal_step *step);

shoal_step problem_step(const problem *self, const double *parameters, int64_t t);

/* The time label of step t, written into `buffer` if it has to be made. */
const char *problem_label(const problem *self, int64_t t, char buffer[32]);

/* Step t as users count: "step 3" or "the start". */
const char *problem_step_name(const problem *self, int64_t t, char buffer[32]);

/* The same with its time and values: "step 3 (day 21, observed -2)". */
#define ROW_TEXT_SIZE 320
const char *problem_row_text(const problem *self, int64_t t, char buffer[ROW_TEXT_SIZE]);

/* Whether the model's own update draws this parameter. */
bool model_redraws(const model_interface *model, int parameter);

/* Redraws the conjugate parameters given a path, by the model's own update. */
void problem_update(const problem *self, const double *path, shoal_stream stream,
                    double *parameters);

#endif
