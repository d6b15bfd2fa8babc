/* Holds a conjugate update against the model's densities, by the test of calibration.h.
 *
 * Two short paths share a stem, and the update draws parameters for each. A coin decides whether
 * the two draws change places. The odds of that follow from the densities of the two branches
 * alone: the prior, which only the update knows, cancels, and so does the stem. */
#include "model/check/checks.h"
#include "model/check/trial.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LEAST_TRIALS 200
#define NORMALISATION_TRIALS 3000
#define LONGEST_PATH 24
#define MOST_ROUNDS 12
#define SECOND_LOOK 16 /* times the trials */

typedef struct {
  const rehearsal *source;
  int64_t trials;
  int count;
  int index[SHOAL_MAX_NAMES]; /* of the parameters that it redraws */
  int rounds;                 /* of the update, after which it has forgotten its start */
  tally tally;
  int64_t stem;
  int64_t length[2];
  double *path[2];
} updates;

typedef struct {
  double value[SHOAL_MAX_NAMES];
} parameter_set;

static double *state_at(const updates *self, int branch, int64_t t) {
  return self->path[branch] + t * self->source->problem.dimension;
}

static void extend(updates *self, int branch, int64_t from, int64_t to) {
  for (int64_t t = from; t < to; t++) {
    law move = law_at(self->source, TRANSITION, t, state_at(self, branch, t - 1));
    law_sample(&move, self->tally.stream, self->tally.slots++, state_at(self, branch, t));
  }
}

static void clear_after(updates *self, int branch, int64_t steps) {
  for (double *x = state_at(self, branch, self->length[branch]); x < state_at(self, branch, steps);
       x++)
    *x = NAN;
}

/* The stem is long enough for a regression, as the prior may be flat. */
static void grow_paths(updates *self, bool equally_long) {
  const rehearsal *source = self->source;
  size_t state_size = (size_t)source->problem.dimension * sizeof(double);
  int64_t most = smaller(source->steps, LONGEST_PATH);
  int64_t least = smaller(3 + 2 * (int64_t)self->count, most - 1);
  self->stem = least + tally_pick(&self->tally, larger(most / 2 - least, 1));
  self->length[0] = smaller(self->stem + 1 + tally_pick(&self->tally, self->stem), most);
  self->length[1] = equally_long ? self->length[0] : self->stem;
  memcpy(self->path[0], rehearsal_previous(source, 1, (int)tally_pick(&self->tally, source->lanes)),
         state_size);
  extend(self, 0, 1, self->length[0]);
  memcpy(self->path[1], self->path[0], (size_t)self->stem * state_size);
  extend(self, 1, self->stem, self->length[1]);
  clear_after(self, 0, most);
  clear_after(self, 1, most);
}

static parameter_set redraw(const updates *self, int branch, int64_t slot, const double *start) {
  const problem *bound = &self->source->problem;
  shoal_series rows = *bound->series;
  rows.steps = self->length[branch];
  problem shortened = *bound;
  shortened.series = &rows;
  parameter_set drawn = {{0}};
  memcpy(drawn.value, start, (size_t)bound->model.parameter_count * sizeof(double));
  for (int round = 0; round < self->rounds; round++) {
    parameter_set next = drawn;
    uint64_t number = (uint64_t)(slot * MOST_ROUNDS + self->rounds - 1 - round);
    problem_update(&shortened, self->path[branch], stream_fork(self->tally.stream, number),
                   next.value);
    for (int i = 0; i < self->count; i++)
      drawn.value[self->index[i]] = next.value[self->index[i]];
  }
  return drawn;
}

/* Whether two starts end at nearly the same values, given the same noise. */
static bool forgets_start(updates *self) {
  const double *start = self->source->parameters;
  grow_paths(self, true);
  parameter_set far = redraw(self, 0, self->tally.slots++, start);
  int64_t slot = self->tally.slots++;
  parameter_set ends[] = {redraw(self, 0, slot, start), redraw(self, 0, slot, far.value)};
  for (int i = 0; i < self->count; i++) {
    int k = self->index[i];
    if (!(fabs(ends[0].value[k] - ends[1].value[k]) < 1e-3 * fabs(far.value[k] - start[k])))
      return false;
  }
  return true;
}

/* An update may draw each parameter given the others, and so need repeating. */
static bool choose_rounds(updates *self) {
  enum { TRIES = 40, ENOUGH = 36 };
  for (self->rounds = 1; self->rounds <= MOST_ROUNDS; self->rounds += (self->rounds + 1) / 2) {
    int forgotten = 0;
    for (int tries = 0; tries < TRIES; tries++)
      forgotten += forgets_start(self);
    if (forgotten >= ENOUGH)
      return true;
  }
  return false;
}

/* A short path can push a draw to a limit that the whole path never would, such as 0.999. */
static bool is_clamped(double value) {
  char text[32];
  snprintf(text, sizeof text, "%.9g", value);
  return strtod(text, NULL) == value || is_squeezed(value);
}

static double branch_density(const updates *self, int branch, const parameter_set *at) {
  const model_interface *model = &self->source->problem.model;
  for (int i = 0; i < self->count; i++) {
    double value = at->value[self->index[i]];
    if (!parameter_allows(&model->parameters[self->index[i]], value))
      return NAN;
  }
  double sum = 0;
  for (int64_t t = self->stem; t < self->length[branch]; t++) {
    law move = law_at(self->source, TRANSITION, t, state_at(self, branch, t - 1));
    move.step.parameter = at->value;
    const double *x = state_at(self, branch, t);
    sum += law_log_density_at(&move, x) + law_log_potential(&move, x);
  }
  return sum;
}

/* Whether the paths are ones that a run could meet. */
static bool paths_are_possible(const updates *self) {
  for (int branch = 0; branch < 2; branch++)
    for (int64_t t = branch ? self->stem : 1; t < self->length[branch]; t++) {
      law move = law_at(self->source, TRANSITION, t, state_at(self, branch, t - 1));
      const double *x = state_at(self, branch, t);
      if (!rehearsal_is_tame(self->source, x) || !law_allows(&move, x))
        return false;
    }
  return true;
}

static void hold_update_trial(updates *self, bool equally_long) {
  const double *start = self->source->parameters;
  grow_paths(self, equally_long);
  if (!paths_are_possible(self))
    return;
  int picked = (int)tally_pick(&self->tally, 2);
  int64_t shared = self->tally.slots++;
  parameter_set drawn[2];
  parameter_set landmark[2];
  for (int branch = 0; branch < 2; branch++) {
    drawn[branch ^ picked] = redraw(self, branch, self->tally.slots++, start);
    landmark[branch] = redraw(self, branch, shared, start);
  }
  double log_odds = branch_density(self, 0, &drawn[0]) - branch_density(self, 0, &drawn[1]) +
                    branch_density(self, 1, &drawn[1]) - branch_density(self, 1, &drawn[0]);
  double signs[3 * SHOAL_MAX_NAMES];
  int count = 0;
  for (int i = 0; i < self->count; i++) {
    int k = self->index[i];
    if (is_clamped(drawn[0].value[k]) || is_clamped(drawn[1].value[k]))
      return;
    double order = sign_of(drawn[0].value[k] - drawn[1].value[k]);
    signs[count++] = order;
    double guess = order * sign_of(landmark[0].value[k] - landmark[1].value[k]);
    signs[count++] = guess;
    signs[count++] = dissent(guess, log_odds);
  }
  if (isfinite(log_odds))
    tally_add(&self->tally, self->source, 0, picked, log_odds, signs, count);
}

static bool potential_depends_on(const rehearsal *source, int parameter) {
  double change = 1e-3 * (fabs(source->parameters[parameter]) + 1e-3);
  if (!change_parameter(source, parameter, change, ANY_VALUE))
    change_parameter(source, parameter, -change, ANY_VALUE);
  for (int64_t t = 1; t < smaller(source->steps, LONGEST_PATH); t++) {
    law own = law_at(source, TRANSITION, t, rehearsal_previous(source, t, 0));
    law rival = own;
    rival.step.parameter = source->changed;
    const double *x = rehearsal_state(source, t, 0);
    if (!law_allows(&own, x) || law_log_potential(&own, x) != law_log_potential(&rival, x))
      return true;
  }
  return false;
}

/* A run does not need the densities to have their terms in these parameters alone. Only if they do
 * can paths of two lengths be compared, which shows an update that counts its rows wrongly. */
static bool densities_are_whole(const updates *self) {
  const rehearsal *source = self->source;
  int64_t judged = 0;
  for (int i = 0; i < self->count; i++) {
    density_test test = {TRANSITION, self->index[i], ANY_VALUE, NORMALISATION_TRIALS};
    if (test_density(source, test, &judged).verdict != SHOAL_CHECK_PASSED)
      return false;
    test.kind = OBSERVATION;
    bool testable =
        source->model->observe && source->problem.series->columns <= SHOAL_MAX_DIMENSION;
    if (potential_depends_on(source, self->index[i]) &&
        (!testable || test_density(source, test, &judged).verdict != SHOAL_CHECK_PASSED))
      return false;
  }
  return true;
}

static bool update_fails(updates *self, bool equally_long) {
  int64_t cost = larger((int64_t)self->source->problem.dimension * self->rounds / 2, 1);
  self->tally.overall = (calibration){0};
  for (int64_t trial = 0; trial < larger(self->trials / cost, LEAST_TRIALS); trial++) {
    self->tally.random = shoal_random_at(self->tally.stream, self->tally.slots++);
    hold_update_trial(self, equally_long);
  }
  return calibration_fails(&self->tally.overall);
}

static finding judge_update(updates *self) {
  if (!choose_rounds(self))
    return finding_of(SHOAL_CHECK_SKIPPED, "what it draws depends on the values that it is given");
  bool by_states = update_fails(self, true);
  bool by_length = !by_states && update_fails(self, false) && densities_are_whole(self);
  /* Lengths show a mistake soonest, but only states can prove it. */
  self->trials *= SECOND_LOOK;
  by_states = by_states || (by_length && update_fails(self, true));
  int64_t judged = self->tally.judged[0] + self->tally.judged[1];
  if (by_states || by_length) {
    finding found =
        finding_of(SHOAL_CHECK_FAILED,
                   "update does not draw from the law that log_transition and log_potential "
                   "give, under any prior: %" PRId64 " trials show it wrong in how it depends "
                   "on the %s of the path",
                   judged, by_states ? "states" : "length");
    found.may_be_meant = !by_states; /* a run has paths of one length alone */
    return found;
  }
  if (judged == 0)
    return finding_of(SHOAL_CHECK_SKIPPED, "it drew nothing that could be judged");
  return finding_of(SHOAL_CHECK_PASSED, "update agrees with the densities in %" PRId64 " trials",
                    judged);
}

finding check_update(const rehearsal *source, int64_t trials) {
  const model_interface *model = &source->problem.model;
  if (!model->has_transition_density || source->steps < 3)
    return finding_of(SHOAL_CHECK_SKIPPED, "that needs log_transition and three rows");
  shoal_stream stream = stream_fork(rehearsal_stream(source, FOR_CHECK, 0), OBSERVATION + 1);
  updates self = {source, trials, .tally = {.stream = stream, .slots = 1}};
  self.tally.random = shoal_random_at(stream, 0);
  for (int k = 0; k < model->parameter_count; k++)
    if (model_redraws(model, k))
      self.index[self.count++] = k;
  /* An update that takes the length of the path for granted then reads NaN, and is passed over. */
  pool memory = {source->context};
  int64_t cells = source->problem.series->steps * source->problem.dimension;
  for (int branch = 0; branch < 2; branch++) {
    self.path[branch] = pool_take(&memory, cells, sizeof(double));
    for (int64_t i = 0; self.path[branch] && i < cells; i++)
      self.path[branch][i] = NAN;
  }
  finding found = memory.status == SHOAL_OK ? judge_update(&self)
                                            : finding_of(SHOAL_CHECK_FAILED, "out of memory");
  pool_empty(&memory);
  return found;
}
