#include "model/check/before_run.h"

#include "base/text.h"
#include "model/check/checks.h"
#include "model/check/rows.h"
#include "model/origin.h"
#include <stdio.h>

/* A rehearsal has fewer lanes for a long series or a large state, and at last fewer steps. */
#define MOST_LANES 32
#define LEAST_LANES 8
#define USUAL_COMPONENTS 32768
#define MOST_COMPONENTS 524288

/* The first two are halved for a fit, which is checked at two points. */
#define STATE_TRIALS 16000
#define PARAMETER_TRIALS 8000
#define MANY_PARAMETERS 4 /* more than this many share their trials */

#define UPDATE_TRIALS 3000

#define SHIFT 0.618 /* of a parameter's size, from the first point to the second */

typedef struct {
  const reliance *run;
  rehearsal stage;
  int fitted;
  char *doubt;
} inspection;

shoal_status refuse_pinned(shoal_context *context, const char *parameter, const char *state) {
  return context_fail(context, SHOAL_BAD_INPUT,
                      "particle Gibbs cannot move %s: the state %s depends on it and is not "
                      "drawn, so a path allows only one value; use --method pmmh",
                      parameter, state);
}

static interval range_of(const parameter_use *use) {
  return (interval){use->low, use->high};
}

static bool any_moves(const reliance *run, unsigned how) {
  for (int k = 0; k < run->problem->model.parameter_count; k++)
    if (run->uses[k].how == how)
      return true;
  return false;
}

static bool is_gibbs(const reliance *run) {
  return any_moves(run, MOVES_BY_DENSITY) || any_moves(run, MOVES_BY_UPDATE);
}

static bool at_start(const inspection *self) {
  return self->stage.parameters == self->run->start;
}

/* Says where a fit was checked, since that need not be a point that the user gave. */
static const char *spell_point(const inspection *self, char *text, size_t size) {
  const model_interface *model = &self->stage.problem.model;
  char values[MESSAGE_SIZE / 8] = "";
  for (int k = 0; k < model->parameter_count; k++) {
    char one[2 * SHOAL_TEXT_SIZE];
    snprintf(one, sizeof one, "%s=%.4g", model->parameters[k].name, self->stage.parameters[k]);
    if (self->run->uses[k].how != STAYS_FIXED)
      text_join(values, sizeof values, one);
  }
  snprintf(text, size, values[0] ? " (near %s)" : "%s", values);
  return text;
}

static shoal_status refuse(const inspection *self, finding found, const char *user,
                           const char *way_out) {
  char point[MESSAGE_SIZE / 4];
  if (found.verdict != SHOAL_CHECK_FAILED)
    return SHOAL_OK;
  return context_fail(self->stage.context, SHOAL_BAD_INPUT,
                      "in model %s, %s%s. That would bias %s. Correct it, with the help of 'shoal "
                      "check-model', or %s",
                      self->stage.problem.model.name, found.detail,
                      spell_point(self, point, sizeof point), user, way_out);
}

static finding test(const inspection *self, law_kind kind, int rival) {
  density_test made = {kind,
                       rival,
                       ANY_VALUE,
                       STATE_TRIALS,
                       .as_ratio = kind == PROPOSAL,
                       .for_run = true,
                       .may_be_impossible = !at_start(self)};
  if (rival >= 0) {
    made.within = range_of(&self->run->uses[rival]);
    made.trials =
        (int64_t)PARAMETER_TRIALS * MANY_PARAMETERS / larger(self->fitted, MANY_PARAMETERS);
  }
  if (rival < 0 && kind == PROPOSAL) /* whose trials cost twice as much */
    made.trials /= 2;
  made.trials /= self->fitted ? 2 : 1;
  int64_t judged = 0;
  return test_density(&self->stage, made, &judged);
}

static shoal_status check_pins(const inspection *self) {
  const problem *bound = &self->stage.problem;
  for (int k = 0; k < bound->model.parameter_count; k++) {
    const parameter_use *use = &self->run->uses[k];
    int component = use->how >= MOVES_BY_DENSITY ? find_pin(&self->stage, k, range_of(use)) : -1;
    char name[SHOAL_TEXT_SIZE];
    if (component >= 0)
      return refuse_pinned(
          self->stage.context, bound->model.parameters[k].name,
          shoal_model_state_name(bound->model.handle, bound->dimension, component, name));
  }
  return SHOAL_OK;
}

/* A component that the next state takes from its parent without a draw, and by which the density
 * should therefore have known that parent from another; or -1. */
static int find_carried(const rehearsal *stage) {
  enum { REPEATS = 32, STEPS = 8 };
  double x[SHOAL_MAX_DIMENSION];
  double y[SHOAL_MAX_DIMENSION];
  for (int64_t t = 1; t < smaller(stage->steps, STEPS); t++) {
    law own = law_at(stage, TRANSITION, t, rehearsal_previous(stage, t, 0));
    law other = law_at(stage, TRANSITION, t, rehearsal_previous(stage, t, 2));
    for (int k = 0; k < smaller(own.step.dimension, SHOAL_MAX_NAMES); k++)
      if (law_fixes(&own, k, REPEATS, x) && law_fixes(&other, k, REPEATS, y) && x[k] != y[k] &&
          law_log_density_at(&other, x) > -INFINITY)
        return k;
  }
  return -1;
}

static shoal_status check_parents(const inspection *self) {
  const problem *bound = &self->stage.problem;
  finding found = test(self, TRANSITION, RIVAL_STATE);
  int carried = found.verdict == SHOAL_CHECK_FAILED ? find_carried(&self->stage) : -1;
  char name[SHOAL_TEXT_SIZE];
  if (carried >= 0)
    found =
        finding_of(SHOAL_CHECK_FAILED,
                   "move does not draw the state %s, and log_transition is not -INFINITY for a "
                   "previous state that would have given it another value",
                   shoal_model_state_name(bound->model.handle, bound->dimension, carried, name));
  return refuse(self, found, "ancestor and backward sampling",
                any_moves(self->run, MOVES_BY_DENSITY)
                    ? "use --method pmmh with --path trace, which need no density"
                    : "use --path trace, which needs no density");
}

static shoal_status check_path_density(const inspection *self) {
  finding found = {SHOAL_CHECK_PASSED};
  for (int k = 0; k < self->stage.problem.model.parameter_count; k++)
    for (law_kind kind = INITIAL; kind <= TRANSITION; kind++)
      if (self->run->uses[k].how == MOVES_BY_DENSITY && found.verdict != SHOAL_CHECK_FAILED)
        found = test(self, kind, k);
  return refuse(self, found, "particle Gibbs", "use --method pmmh, which needs no density");
}

/* An author who puts the whole weight in log_potential makes both densities 0. */
static bool weighs_by_potential(const rehearsal *stage) {
  for (int64_t t = 1; t < stage->steps; t++) {
    law proposal = law_of_run(stage, t, rehearsal_previous(stage, t, 0));
    law move = law_at(stage, TRANSITION, t, proposal.previous);
    const double *x = rehearsal_state(stage, t, 0);
    if (proposal.kind == PROPOSAL &&
        (law_log_density_at(&proposal, x) != 0 || law_log_density_at(&move, x) != 0))
      return false;
  }
  return true;
}

static shoal_status check_proposal(const inspection *self) {
  if (weighs_by_potential(&self->stage))
    return SHOAL_OK;
  finding found = test(self, PROPOSAL, RIVAL_STATE);
  if (self->run->gives_likelihood && found.verdict != SHOAL_CHECK_FAILED)
    found = test(self, PROPOSAL, RIVAL_TRANSITION);
  for (int k = 0; k < self->stage.problem.model.parameter_count; k++)
    if (self->run->uses[k].how == MOVES_BY_LIKELIHOOD && found.verdict != SHOAL_CHECK_FAILED)
      found = test(self, PROPOSAL, k);
  return refuse(self, found, "the weights of a guided filter",
                "leave .propose and .log_proposal out of the model");
}

static shoal_status check_own_update(const inspection *self) {
  finding found = check_update(&self->stage, UPDATE_TRIALS);
  if (!found.may_be_meant)
    return refuse(self, found, "particle Gibbs",
                  "give its parameters a --prior, so that it is not used");
  snprintf(self->doubt, MESSAGE_SIZE,
           "in model %s, %s. Check how it counts the rows: the draws are biased unless it is "
           "written for these data alone, or its prior depends on them",
           self->stage.problem.model.name, found.detail);
  return SHOAL_OK;
}

/* The densities of equations are derived from their draws, so only their pins are in doubt. */
static shoal_status inspect(const inspection *self) {
  const reliance *run = self->run;
  const shoal_definition *model = self->stage.model;
  shoal_status status = check_pins(self);
  if (status == SHOAL_OK && model && run->samples_parents)
    status = check_parents(self);
  if (status == SHOAL_OK && model)
    status = check_path_density(self);
  if (status == SHOAL_OK && model && model->propose)
    status = check_proposal(self);
  if (status == SHOAL_OK && any_moves(run, MOVES_BY_UPDATE))
    status = check_own_update(self);
  return status;
}

static shoal_status inspect_at(shoal_context *context, const reliance *run,
                               const double *parameters, char *doubt) {
  const problem *bound = run->problem;
  int64_t steps = smaller(bound->series->steps, MOST_COMPONENTS / LEAST_LANES / bound->dimension);
  int64_t lanes = smaller(USUAL_COMPONENTS / (steps * bound->dimension),
                          model_written(bound->model.handle) ? LEAST_LANES : MOST_LANES);
  inspection self = {
      run,
      {context, *bound, parameters, 0, steps, (int)larger(lanes / 4 * 4, LEAST_LANES)},
      .doubt = doubt};
  for (int k = 0; k < bound->model.parameter_count; k++)
    self.fitted += run->uses[k].how != STAYS_FIXED;
  shoal_status status = rehearsal_open(&self.stage);
  if (status == SHOAL_OK) {
    rehearsal_play(&self.stage);
    group_rows(&self.stage);
    status = inspect(&self);
  }
  rehearsal_close(&self.stage);
  return status;
}

/* A start of 0 or 1 hides many mistakes, so each fitted parameter is moved as far as the model
 * allows, up to SHIFT. Returns whether any was. */
static bool shift_fitted(const reliance *run, double *shifted) {
  const problem *bound = run->problem;
  bool any = false;
  for (int k = 0; k < bound->model.parameter_count; k++) {
    const parameter_use *use = &run->uses[k];
    double start = run->start[k];
    double change = SHIFT * (start != 0 ? fabs(start) : 1);
    bool moved = false;
    for (int tries = 0; use->how != STAYS_FIXED && !moved && tries < 12; tries++) {
      shifted[k] = start - ldexp(tries % 2 ? -change : change, -(tries / 2));
      moved = use->low < shifted[k] && shifted[k] < use->high &&
              parameter_allows(&bound->model.parameters[k], shifted[k]) &&
              problem_admits(bound, shifted, bound->series->steps);
    }
    shifted[k] = moved ? shifted[k] : start;
    any |= moved;
  }
  return any;
}

shoal_status check_before_run(shoal_context *context, const reliance *run,
                              char doubt[MESSAGE_SIZE]) {
  const model_interface *model = &run->problem->model;
  bool in_c = !model_written(model->handle);
  if (!is_gibbs(run) && !(in_c && (run->samples_parents || model->handle->definition->propose)))
    return SHOAL_OK;
  pool memory = {context};
  double *shifted = pool_copy(&memory, run->start, model->parameter_count, sizeof *shifted);
  shoal_status status = shifted ? inspect_at(context, run, run->start, doubt) : SHOAL_NO_MEMORY;
  if (status == SHOAL_OK && shifted && shift_fitted(run, shifted))
    status = inspect_at(context, run, shifted, doubt);
  pool_empty(&memory);
  return status;
}
