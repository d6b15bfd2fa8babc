/* Looks in a rehearsal for values that a run could not use, and for data that it could not pass. */
#include "model/check/checks.h"
#include "model/check/law.h"
#include <inttypes.h>
#include <shoal/detail/model_loops.h>
#include <stdio.h>
#include <string.h>

/* At a row where every lane has weight zero, so many more are drawn. */
#define SECOND_CHANCES (100 * (int64_t)LANES)

static finding bad_value(const rehearsal *self, int64_t t, const char *function, const char *what,
                         double value) {
  char name[32];
  char label[32];
  return finding_of(SHOAL_CHECK_FAILED, "%s gave %s = %s at %s (time %s)", function, what,
                    isnan(value) ? "NaN" : (value > 0 ? "infinity" : "-infinity"),
                    problem_step_name(&self->problem, t, name),
                    problem_label(&self->problem, t, label));
}

static finding check_derived(const rehearsal *self, const shoal_step *step, const double *x) {
  const model_interface *model = &self->problem.model;
  if (!model->derive || step->index < self->problem.hidden)
    return (finding){SHOAL_CHECK_PASSED};
  single_derive(model, self->workspace, step, x, self->spare);
  for (int k = 0; k < model->derived.count; k++)
    if (!isfinite(self->spare[k]))
      return bad_value(self, step->index, "the equations", model->derived.names[k], self->spare[k]);
  return (finding){SHOAL_CHECK_PASSED};
}

static const char *sampler_at(const rehearsal *self, const shoal_step *step) {
  if (step->index == 0)
    return "initial";
  if (!self->model)
    return "step";
  return self->model->propose && step->observed ? "propose" : "move";
}

static finding check_weights(const rehearsal *self, const shoal_step *step, int lane) {
  const shoal_definition *model = self->model;
  int64_t t = step->index;
  const double *previous = rehearsal_previous(self, t, lane);
  const double *x = rehearsal_state(self, t, lane);
  /* Minus infinity is a weight of zero, which is allowed. */
  double potential = model && step->observed ? model->log_potential(step, previous, x) : 0;
  if (!(potential < INFINITY))
    return bad_value(self, t, "log_potential", "a log-weight", potential);
  if (!(rehearsal_weight(self, t, lane) < INFINITY))
    return bad_value(self, t, model ? "log_transition - log_proposal" : "observe", "a log-weight",
                     rehearsal_weight(self, t, lane));
  if (!model)
    return check_derived(self, step, x);
  double ahead =
      t && step->observed && model->log_look_ahead ? model->log_look_ahead(step, previous) : 0;
  if (!(ahead < INFINITY))
    return bad_value(self, t, "log_look_ahead", "a log-weight", ahead);
  return (finding){SHOAL_CHECK_PASSED};
}

/* Draws the lane and then judges it, as equations remember only their latest fault. */
static finding check_lane(rehearsal *self, const shoal_step *step, int lane) {
  const model_interface *model = &self->problem.model;
  rehearsal_draw(self, step, lane);
  bool spoilt = isnan(rehearsal_weight(self, step->index, lane));
  const char *fault = spoilt && model->fault ? model->fault(self->workspace) : NULL;
  if (fault)
    return finding_of(SHOAL_CHECK_FAILED, "%s", fault);
  const double *x = rehearsal_state(self, step->index, lane);
  char name[SHOAL_TEXT_SIZE];
  for (int k = 0; k < step->dimension; k++)
    if (!isfinite(x[k]))
      return bad_value(self, step->index, sampler_at(self, step),
                       shoal_model_state_name(model->handle, step->dimension, k, name), x[k]);
  return check_weights(self, step, lane);
}

static bool is_hopeless(const rehearsal *self, int64_t t) {
  for (int lane = 0; lane < self->lanes; lane++)
    if (rehearsal_weight(self, t, lane) > -INFINITY)
      return false;
  return true;
}

/* A few particles often miss a row by chance. A value that is at fault suits neither the states of
 * any other step nor many more children of this one's parents. */
static bool can_explain(const rehearsal *self, int64_t t) {
  for (int64_t other = 0; other < self->steps; other++)
    for (int lane = 0; lane < self->lanes; lane++) {
      law there = law_at(self, t ? TRANSITION : INITIAL, t, rehearsal_previous(self, other, lane));
      if (law_allows(&there, rehearsal_state(self, other, lane)))
        return true;
    }
  double x[SHOAL_MAX_DIMENSION];
  for (int64_t slot = 0; slot < SECOND_CHANCES; slot++) {
    law next = law_of_run(self, t, rehearsal_previous(self, t, (int)(slot % self->lanes)));
    law_sample(&next, rehearsal_stream(self, FOR_CHECK, t), slot, x);
    if (law_allows(&next, x))
      return true;
  }
  return false;
}

static finding check_rows(const rehearsal *self) {
  char row[ROW_TEXT_SIZE];
  int64_t observed = 0;
  int64_t hopeless = 0;
  int64_t first = 0;
  for (int64_t t = 0; t < self->steps; t++) {
    observed += rehearsal_step(self, t).observed > 0;
    if (!is_hopeless(self, t))
      continue;
    if (!can_explain(self, t))
      return finding_of(SHOAL_CHECK_FAILED,
                        "no particle can explain %s; correct that row, or --set parameters that "
                        "allow it",
                        problem_row_text(&self->problem, t, row));
    first = hopeless++ ? first : t;
  }
  if (observed > 0 && hopeless == observed)
    return finding_of(SHOAL_CHECK_FAILED, "every particle had weight zero at every observation");
  return finding_of(SHOAL_CHECK_PASSED, "%d particles over %" PRId64 " steps%s%s", self->lanes,
                    self->steps - self->problem.hidden, hopeless ? "; all had weight zero at " : "",
                    hopeless ? problem_row_text(&self->problem, first, row) : "");
}

finding check_finite(rehearsal *self) {
  for (int64_t t = 0; t < self->steps; t++) {
    shoal_step step = rehearsal_step(self, t);
    for (int lane = 0; lane < self->lanes; lane++) {
      finding found = check_lane(self, &step, lane);
      if (found.verdict != SHOAL_CHECK_PASSED)
        return found;
    }
    rehearsal_resample(self, t);
  }
  return check_rows(self);
}

/* Whether the weight is still a number when one observation of a row is taken away. */
static bool survives_without(const rehearsal *self, shoal_step step, int column) {
  double y[SHOAL_MAX_DIMENSION];
  double x[SHOAL_MAX_DIMENSION];
  memcpy(y, step.y, (size_t)step.columns * sizeof *y);
  y[column] = NAN;
  step.y = y;
  step.observed--;
  const double *previous = rehearsal_previous(self, step.index, 0);
  memcpy(x, rehearsal_state(self, step.index, 0), (size_t)step.dimension * sizeof *x);
  shoal_random random = shoal_random_at(rehearsal_stream(self, FOR_CHECK, 0), 0);
  if (self->model->propose)
    self->model->propose(&step, &random, previous, x);
  double ahead = self->model->log_look_ahead ? self->model->log_look_ahead(&step, previous) : 0;
  return !isnan(ahead + shoal_evaluate(self->model, SHOAL_JOB_WEIGH, &step, previous, x));
}

finding check_missing_cells(const rehearsal *self) {
  int columns = self->problem.series->columns;
  if (!self->model && columns > 1)
    return finding_of(SHOAL_CHECK_SKIPPED,
                      "in equations, a missing cell always drops its own term");
  if (columns == 1)
    return finding_of(SHOAL_CHECK_SKIPPED, "there is only one column");
  for (int64_t t = 1; t < self->steps && columns <= SHOAL_MAX_DIMENSION; t++) {
    shoal_step step = rehearsal_step(self, t);
    if (step.observed < columns)
      continue;
    /* Not a failure: the rehearsal shows that these data do not need it. */
    for (int column = 0; column < columns; column++)
      if (!survives_without(self, step, column))
        return finding_of(SHOAL_CHECK_SKIPPED,
                          "not handled: a row that lacks %s alone would stop a run; test "
                          "isnan(step->y[%d])",
                          self->problem.series->column_names[column], column);
    return finding_of(SHOAL_CHECK_PASSED, "any one of the %d columns may be missing", columns);
  }
  return finding_of(SHOAL_CHECK_SKIPPED, "there is no whole row to take a value from");
}
