/* One of a model's laws with all that it is conditional on, for a model in C or equations alike. */
#ifndef SHOAL_MODEL_CHECK_LAW_H
#define SHOAL_MODEL_CHECK_LAW_H

#include "model/check/rehearsal.h"

typedef enum { INITIAL, TRANSITION, PROPOSAL, OBSERVATION } law_kind;

typedef struct {
  const rehearsal *source;
  law_kind kind;
  shoal_step step;
  const double *previous;
  /* The state that is observed. Equations draw an observation only together with a state, so for
   * them this is room, which each draw fills. */
  double *x;
} law;

law law_at(const rehearsal *source, law_kind kind, int64_t t, const double *previous);

/* The one that a run draws from at step t. */
law law_of_run(const rehearsal *source, int64_t t, const double *previous);

static inline int law_size(const law *self) {
  return self->kind == OBSERVATION ? self->step.columns : self->step.dimension;
}

void law_sample(const law *self, shoal_stream stream, int64_t slot, double *value);

/* For a model in C. */
void law_sample_from(const law *self, shoal_random *random, double *value);

double law_log_density_at(const law *self, const double *value);

/* Of the step's observations, given a state drawn from this law. */
double law_log_potential(const law *self, const double *x);

static inline bool law_allows(const law *self, const double *x) {
  return isfinite(law_log_potential(self, x));
}

/* Whether the model accepts the law's parameters at its step. */
bool law_is_accepted(const law *self);

/* Whether `draws` draws of a state all have the same value of a component, which is left in x. */
bool law_fixes(const law *self, int component, int draws, double *x);

/* Whether a sampler may have had to round a value into its range, so that it stands for a mass and
 * not a density. */
static inline bool is_squeezed(double value) {
  return (value != 0 && fabs(value) < 1e-290) || (value < 1 && value > 1 - 1e-13);
}

#endif
