/* Finds what went wrong in a pass, and words it: a state that is not finite, or a row of the data
 * that no particle can explain. */
#include "smc/system.h"

#include "base/number.h"
#include "base/text.h"
#include "shard/collective.h"
#include <math.h>
#include <stdio.h>

#define VALUES_NAMED 16

/* A flaw is a component that is not finite, and how. The least of them is the one to name. */
#define NO_FLAW INT64_MAX

static int64_t flaw_of(int component, double value) {
  return isfinite(value) ? NO_FLAW : 2 * (int64_t)component + !isnan(value);
}

/* Writes `before` and then, for example, "the state S is NaN". */
static shoal_status name_flaw(const sweep *self, shoal_status status, const char *before,
                              int64_t flaw) {
  char name[SHOAL_TEXT_SIZE];
  shoal_model_state_name(self->plan.problem.model.handle, self->dimension, (int)(flaw / 2), name);
  return context_fail(self->context, status, "%s%sthe state %s is %s", before,
                      *before ? ", and " : "", name, flaw % 2 ? "infinite" : "NaN");
}

/* Whether it matters that particle i has this value, which is not finite. */
typedef bool flaw_test(const weights *of, int64_t i, double value);

/* An infinite state can be meant, as the log of a count of zero is. */
static bool is_nan_with_mass(const weights *of, int64_t i, double value) {
  return isnan(value) && of->mass[i] > 0;
}

static bool has_top_weight(const weights *of, int64_t i, double value) {
  (void)value;
  return isnan(of->top) ? isnan(of->log_weight[i]) : of->log_weight[i] == of->top;
}

/* Collective. Looks among the latest particles. */
static int64_t find_flaw(const sweep *self, generation particles, flaw_test *counts) {
  int64_t least = NO_FLAW;
  for (int k = 0; k < self->dimension && least == NO_FLAW; k++) {
    const double *column = particles.state + (size_t)k * self->stride;
    for (int64_t i = 0; i < particles.part.count; i++)
      if (!isfinite(column[i]) && counts(&self->weights, i, column[i]))
        least = smaller(least, flaw_of(k, column[i]));
  }
  int64_t negated = -least;
  collective_max_counts(self->context, &negated, 1);
  return -negated;
}

void tell_flaw(const sweep *self, generation particles) {
  int64_t flaw = find_flaw(self, particles, has_top_weight);
  if (flaw != NO_FLAW)
    name_flaw(self, SHOAL_BAD_WEIGHT, self->context->message, flaw);
}

/* The moments have seen every state that has mass, so a finite mean saves the search. */
static bool means_are_finite(const sweep *self, int64_t row) {
  const double *mean = self->summary.mean + row * plan_width(&self->plan);
  for (int k = 0; k < self->dimension; k++)
    if (!isfinite(mean[k]))
      return false;
  return true;
}

shoal_status check_states(const sweep *self, int64_t t, bool summarised) {
  const problem *bound = &self->plan.problem;
  if (summarised && means_are_finite(self, t - bound->hidden))
    return SHOAL_OK;
  /* A state that is spoilt in a gap is harmless if the next observation rules it out, unless the
   * gap's moments are to be shown. */
  bool shown = summarised && !self->plan.states_only;
  if (!shown && !problem_step(bound, self->parameters, t).observed)
    return SHOAL_OK;
  int64_t flaw = find_flaw(self, generation_at(self, t), is_nan_with_mass);
  return flaw == NO_FLAW ? SHOAL_OK : fail_at(self, t, name_flaw(self, SHOAL_BAD_WEIGHT, "", flaw));
}

shoal_status sweep_check_path(const sweep *self, const double *path) {
  for (int64_t i = 0; i < self->steps * self->dimension; i++)
    if (isnan(path[i]))
      return fail_at(
          self, i / self->dimension,
          name_flaw(self, SHOAL_BAD_WEIGHT, "", flaw_of((int)(i % self->dimension), path[i])));
  return SHOAL_OK;
}

static void list_observed(const shoal_series *series, int64_t t, char *list, size_t size) {
  int named = 0;
  for (int k = 0; k < series->columns && named <= VALUES_NAMED; k++) {
    double value = series->values[t * series->columns + k];
    if (isnan(value))
      continue;
    char item[SHOAL_TEXT_SIZE + 32];
    snprintf(item, sizeof item, "%s=%s", series->column_names[k], number_spell(value).text);
    text_join(list, size, named++ < VALUES_NAMED ? item : "...");
  }
}

shoal_status sweep_blame_data(const sweep *self, int64_t t) {
  if (t != self->summary.steps_done)
    fail_at(self, t, context_fail(self->context, SHOAL_ZERO_WEIGHT, "all weights are zero"));
  char list[MESSAGE_SIZE / 4] = "";
  list_observed(self->plan.problem.series, t, list, sizeof list);
  return context_fail(self->context, SHOAL_ZERO_WEIGHT, "%s%s%s", self->context->message,
                      *list ? ": no particle can explain the observed " : "", list);
}
