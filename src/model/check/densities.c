/* Holds each of a model's densities against its sampler, with rivals that differ from it in one
 * respect. Ratios of this kind are what backward sampling, guided weights and particle Gibbs
 * compute, so a term that cancels in them cancels here too. */
#include "model/check/checks.h"
#include "model/check/rows.h"
#include "model/check/trial.h"
#include <inttypes.h>
#include <shoal/vector_math.h>
#include <stdio.h>
#include <string.h>

#define LEAST_TRIALS 160
#define SMALL_STATE 8     /* beyond this many components or draws, trials are cut in proportion */
#define MANY_PARAMETERS 8 /* likewise */
#define SILENT_TRIALS 320 /* if so many tell nothing, the law does not depend on the parameter */
#define PILOT_DRAWS 16
#define LANE_TRIES 8
#define MOST_SHARED_DRAWS SHOAL_MAX_DIMENSION

/* Before a run, a density may be zero at one in this many of its own draws, for rounding. */
#define TOLERATED_IMPOSSIBLE 200

typedef struct {
  const rehearsal *source;
  density_test test;
  tally tally;
  double reach; /* of the changes to a parameter */
  double room[4][SHOAL_MAX_DIMENSION];
} contest;

bool change_parameter(const rehearsal *source, int parameter, double change, interval within) {
  const model_interface *model = &source->problem.model;
  memcpy(source->changed, source->parameters, (size_t)model->parameter_count * sizeof(double));
  double value = source->changed[parameter] += change;
  return within.low < value && value < within.high &&
         parameter_allows(&model->parameters[parameter], value);
}

/* Returns -1 if a few tries find none. */
static int pick_living(contest *self, int64_t t) {
  for (int tries = 0; tries < LANE_TRIES; tries++) {
    int lane = (int)tally_pick(&self->tally, self->source->lanes);
    if (rehearsal_is_alive(self->source, t, lane))
      return lane;
  }
  return -1;
}

/* Two states of a law in C whose random numbers are the same but for one. */
static void draw_twins(contest *self, const law *from, double *first, double *second) {
  tally *count = &self->tally;
  shoal_random random = shoal_random_at(count->stream, count->slots++);
  law_sample_from(from, &random, first);
  int64_t normals = smaller(random.normal.taken, MOST_SHARED_DRAWS);
  int64_t uniforms = smaller(random.uniform.taken, MOST_SHARED_DRAWS);
  int64_t changed = tally_pick(count, larger(normals + uniforms, 1));
  bool normal = changed < normals;
  int last = (int)(normal ? changed : changed - normals);
  double noise[MOST_SHARED_DRAWS];
  for (int draw = 0; draw <= last; draw++)
    noise[draw] = (normal ? shoal_normal_at : shoal_uniform_at)(
        count->stream, draw < last ? random.slot : count->slots++, (uint32_t)draw);
  random = shoal_random_at(count->stream, random.slot);
  *(normal ? &random.normal : &random.uniform) = (shoal_draws){noise, 1, 0, last + 1, 0};
  law_sample_from(from, &random, second);
}

/* Large states would be told apart at a glance, which tests nothing, so these two are made to
 * differ little. An author's density need be right only at states that the model can reach;
 * equations' must be at any. */
static bool make_twins(contest *self, int64_t t, int lane, double *states[2]) {
  const rehearsal *source = self->source;
  law from = law_of_run(source, t, rehearsal_previous(source, t, lane));
  states[1] = self->room[1];
  if (!source->model) {
    int64_t k = tally_pick(&self->tally, from.step.dimension);
    memcpy(states[1], states[0], (size_t)from.step.dimension * sizeof(double));
    states[1][k] = rehearsal_state(source, t, lane ^ 1)[k];
    return true;
  }
  states[0] = self->room[0];
  draw_twins(self, &from, states[0], states[1]);
  return rehearsal_is_tame(source, states[0]) && rehearsal_is_tame(source, states[1]) &&
         law_allows(&from, states[0]) && law_allows(&from, states[1]);
}

/* Whether the pair's states are those of its own step, and not of the one before. */
static bool observes_in_c(const contest *self) {
  return self->test.kind == OBSERVATION && self->source->model;
}

/* Siblings are about one step's noise apart: near enough to be confused. Strangers differ also in
 * what a state carries over from its parent. */
static bool vary_state(contest *self, int64_t t, int lane, law_pair *pair) {
  enum { SIBLING, STRANGER, TWIN };
  const rehearsal *source = self->source;
  int64_t relation = tally_pick(&self->tally, source->problem.dimension > 2 ? TWIN + 2 : TWIN);
  int other = relation == STRANGER ? pick_living(self, t) : relation == SIBLING ? lane ^ 1 : lane;
  if (other < 0 || !rehearsal_is_alive(source, t, other))
    return false;
  double *states[] = {rehearsal_state(source, t, lane), rehearsal_state(source, t, other)};
  if (relation >= TWIN && !make_twins(self, t, lane, states))
    return false;
  for (int k = 0; k < 2; k++) {
    pair->side[k].previous =
        observes_in_c(self) ? rehearsal_previous(source, t, k ? other : lane) : states[k];
    pair->side[k].x = observes_in_c(self) ? states[k] : pair->side[k].x;
  }
  return true;
}

/* Whether the lane could have been reached with the changed parameters. */
static bool still_reaches(const rehearsal *source, int64_t t, int lane) {
  const model_interface *model = &source->problem.model;
  law before = law_at(source, t ? TRANSITION : INITIAL, t, rehearsal_previous(source, t, lane));
  before.step.parameter = source->changed;
  const double *x = rehearsal_state(source, t, lane);
  bool has_density = model->has_transition_density && (t || model->has_initial_density);
  return law_is_accepted(&before) && law_allows(&before, x) &&
         (!has_density || law_log_density_at(&before, x) > -INFINITY);
}

/* The change goes up wherever it can: errors would cancel between the two directions. */
static bool vary_parameter(contest *self, law_pair *pair) {
  const density_test *test = &self->test;
  double change = self->reach * shoal_exp2(-2 * shoal_uniform(&self->tally.random));
  double direction =
      change_parameter(self->source, test->rival, self->reach, test->within) ? 1 : -1;
  pair->side[1].step.parameter = self->source->changed;
  return change_parameter(self->source, test->rival, direction * change, test->within) &&
         law_is_accepted(&pair->side[1]);
}

/* What change is telling but not obvious depends on the model, so it is learnt from the odds. */
static void adapt_reach(contest *self, double log_odds) {
  double size = fabs(self->source->parameters[self->test.rival]);
  if (fabs(log_odds) > 1.5)
    self->reach = fmax(0.9 * self->reach, 1e-9 * size);
  else if (!isnan(log_odds))
    self->reach = fmin(1.05 * self->reach, fmax(3 * size, 1));
}

/* Ratios within a model cannot show a missing constant. For a single number, a flat law can: over
 * the pilot draws if they are whole, or else between the first two. A law with other atoms has no
 * such rival. */
static void try_flat_law(tally *self, const law *own) {
  double pilot[PILOT_DRAWS];
  int whole = 0;
  int repeats = 0;
  for (int k = 0; k < PILOT_DRAWS; k++) {
    law_sample_from(own, &self->random, &pilot[k]);
    whole += pilot[k] == floor(pilot[k]);
    for (int earlier = 0; earlier < k; earlier++)
      repeats += pilot[earlier] == pilot[k];
  }
  bool counts = whole == PILOT_DRAWS;
  if (!counts && (whole || repeats))
    return;
  double low = fmin(pilot[0], pilot[1]);
  double high = fmax(pilot[0], pilot[1]);
  int picked = (int)tally_pick(self, 2);
  double value = counts ? pilot[tally_pick(self, PILOT_DRAWS)]
                        : low + (high - low) * shoal_uniform(&self->random);
  if (picked == 0)
    law_sample_from(own, &self->random, &value);
  int matches = 0;
  for (int k = 0; k < PILOT_DRAWS; k++)
    matches += pilot[k] == value;
  /* An atom that the pilot missed, or a continuous part, has no mass under the flat law. */
  bool inside = low <= value && value <= high && value != floor(value);
  double flat = counts ? (double)matches / PILOT_DRAWS : inside / (high - low);
  double log_odds = law_log_density_at(own, &value) - shoal_log(flat);
  double side = sign_of(value - (low + high) / 2);
  if (flat > 0 && !isnan(log_odds) && !is_squeezed(value))
    tally_add(self, own->source, own->step.index, picked, log_odds, &side, 1);
}

static law transition_of(law proposal) {
  proposal.kind = TRANSITION;
  return proposal;
}

/* A proposal may set a continuous component to what was observed exactly. It then has a mass where
 * the transition has a density, and the two cannot be compared. */
static bool sets_component(contest *self, const law *proposal) {
  law move = transition_of(*proposal);
  double(*x)[SHOAL_MAX_DIMENSION] = self->room;
  const law *laws[] = {proposal, &move};
  for (int k = 0; k < 4; k++)
    law_sample(laws[k / 2], self->tally.stream, self->tally.slots++, x[k]);
  for (int k = 0; k < move.step.dimension; k++)
    if (x[0][k] == x[1][k] && x[2][k] != x[3][k] && x[2][k] != floor(x[2][k]))
      return true;
  return false;
}

/* One side draws from the proposal of the first law and the transition of the second, and the other
 * side the other way about. The odds are then a ratio of two particles' weights. */
static double hold_ratio_trial(contest *self, const law_pair *pair) {
  const law *side = pair->side;
  const law_pair crossed[] = {{{side[0], transition_of(side[0])}},
                              {{transition_of(side[1]), side[1]}}};
  return hold_trial(&self->tally, crossed, self->test.rival == RIVAL_TRANSITION ? 1 : 2);
}

static void run_trial(contest *self, int64_t trial) {
  const rehearsal *source = self->source;
  const density_test *test = &self->test;
  bool first = test->kind == INITIAL;
  int64_t t =
      first ? 0
            : row_in_group(source, (int)(trial % ROW_GROUPS), shoal_uniform(&self->tally.random));
  int64_t given = first || observes_in_c(self) ? t : t - 1;
  int lane = first ? 0 : pick_living(self, given);
  if (lane < 0)
    return;
  law own = law_at(source, test->kind, t,
                   (given == t ? rehearsal_previous : rehearsal_state)(source, given, lane));
  own.x = source->model ? rehearsal_state(source, t, lane) : self->room[2];
  law_pair pair = {{own, own}};
  pair.side[1].x = source->model ? own.x : self->room[3];
  bool ratio = test->as_ratio || test->rival == RIVAL_TRANSITION;
  if ((test->kind == PROPOSAL && !own.step.observed) || (ratio && sets_component(self, &own)))
    return;
  if (test->rival == RIVAL_STATE && !vary_state(self, given, lane, &pair))
    return;
  if (test->rival >= 0 && !vary_parameter(self, &pair))
    adapt_reach(self, INFINITY);
  else if (test->rival >= 0 && !first && !still_reaches(source, t - 1, lane))
    adapt_reach(self, trial % 4 ? NAN : INFINITY);
  else if (test->rival == RIVAL_FLAT)
    try_flat_law(&self->tally, &own);
  else if (ratio)
    hold_ratio_trial(self, &pair);
  else if (test->rival >= 0)
    adapt_reach(self, hold_trial(&self->tally, &pair, 1));
  else
    hold_trial(&self->tally, &pair, 1);
}

/* A measure of a trial's cost that does not depend on the machine. */
static int64_t size_of_step(contest *self) {
  const rehearsal *source = self->source;
  const problem *bound = &source->problem;
  int64_t size = bound->dimension;
  if (self->test.kind == OBSERVATION)
    size = larger(size, bound->series->columns);
  if (self->test.kind == OBSERVATION && !bound->model.has_transition_density && !source->model)
    return 32 * size; /* it takes a whole step, with its sub-steps */
  if (!source->model || self->test.kind == OBSERVATION || self->test.kind == INITIAL)
    return size;
  shoal_random random = shoal_random_at(self->tally.stream, self->tally.slots++);
  law move = law_at(source, TRANSITION, 1, rehearsal_previous(source, 1, 0));
  law_sample_from(&move, &random, self->room[0]);
  return larger(size, random.normal.taken + random.uniform.taken);
}

typedef struct {
  const char *sampler;
  const char *density;
} law_names;

static law_names names_of(const rehearsal *source, law_kind kind) {
  static const law_names in_c[] = {{"initial", "log_initial"},
                                   {"move", "log_transition"},
                                   {"propose", "log_proposal"},
                                   {"observe", "log_potential"}};
  static const law_names written[] = {[INITIAL] = {"initial", "the density of initial"},
                                      [TRANSITION] = {"step", "the density of step"},
                                      [OBSERVATION] = {"observe", "the density of observe"}};
  return (source->model ? in_c : written)[kind];
}

static finding disagreement(const contest *self, const char *where) {
  const rehearsal *source = self->source;
  int rival = self->test.rival;
  char how[2 * SHOAL_TEXT_SIZE];
  if (rival == RIVAL_FLAT)
    snprintf(how, sizeof how, "in its shape or its normalising constant");
  else if (rival == RIVAL_TRANSITION)
    snprintf(how, sizeof how, "in its ratio to log_transition, where constants count");
  else
    snprintf(how, sizeof how, "in how it depends on %s",
             rival == RIVAL_STATE ? "the state" : source->problem.model.parameters[rival].name);
  law_names names = names_of(source, self->test.kind);
  if (self->test.as_ratio)
    names = (law_names){"move or propose", "log_transition or log_proposal"};
  bool tolerant = !source->model && self->test.kind == OBSERVATION;
  return finding_of(SHOAL_CHECK_FAILED,
                    "%s does not match what %s draws: %" PRId64 " trials show it wrong %s%s%s%s",
                    names.density, names.sampler, self->tally.judged[0] + self->tally.judged[1],
                    how, where ? ", most plainly " : "", where ? where : "",
                    tolerant ? "; a large tolerance would do that" : "");
}

static finding judge_values(const contest *self, int64_t trials) {
  const tally *count = &self->tally;
  const density_test *test = &self->test;
  bool in_c = self->source->model;
  law_names names = names_of(self->source, test->kind);
  bool ratio = test->as_ratio || test->rival == RIVAL_TRANSITION;
  int64_t bad = count->impossible + (test->for_run ? 0 : count->undefined);
  /* Of two laws in a ratio, either could be the one; and a run's weights would show it. */
  if (!ratio && !test->may_be_impossible &&
      bad > (test->for_run ? trials / TOLERATED_IMPOSSIBLE : 0))
    return finding_of(SHOAL_CHECK_FAILED, "%s is not finite at a value drawn by %s%s",
                      names.density, names.sampler,
                      in_c ? ""
                           : "; look for a law with no spread, or with draws too small to "
                             "tell from 0");
  if (!ratio && !test->for_run && in_c && count->not_number)
    return finding_of(SHOAL_CHECK_FAILED,
                      "%s must be a number or -INFINITY, but is neither at a value drawn by %s",
                      names.density, names.sampler);
  return (finding){SHOAL_CHECK_PASSED};
}

static finding judge_forecasts(const contest *self) {
  const tally *count = &self->tally;
  /* If no draw of `move` has weight, the proposal lives on a set that it cannot hit. */
  if (self->test.rival == RIVAL_TRANSITION && !count->judged[1])
    return (finding){SHOAL_CHECK_PASSED};
  int failures = 0;
  int failed = 0;
  for (int group = 0; group < ROW_GROUPS; group++)
    if (calibration_fails(&count->by_group[group]) && !failures++)
      failed = group;
  if (failures || calibration_fails(&count->overall))
    return disagreement(self, failures == 1 ? group_name(failed) : NULL);
  return (finding){SHOAL_CHECK_PASSED};
}

finding test_density(const rehearsal *source, density_test test, int64_t *judged) {
  if (test.kind != INITIAL && source->steps < 2)
    return (finding){SHOAL_CHECK_PASSED};
  shoal_stream stream = stream_fork(stream_fork(rehearsal_stream(source, FOR_CHECK, 0), test.kind),
                                    (uint64_t)(test.rival - RIVAL_FLAT));
  contest self = {source, test, {test.for_run, stream}};
  double value = test.rival >= 0 ? source->parameters[test.rival] : 0;
  /* The odds of a ratio say little about the change, which therefore keeps its first size. */
  self.reach = (test.as_ratio ? 3 : 0.5) * (value != 0 ? fabs(value) : 1);
  int64_t trials =
      larger(test.trials * SMALL_STATE / larger(size_of_step(&self), SMALL_STATE), LEAST_TRIALS);
  const int64_t *sides = self.tally.judged;
  int64_t trial = 0;
  for (; trial < trials && (test.rival < 0 || trial < SILENT_TRIALS || sides[0] + sides[1]);
       trial++) {
    self.tally.random = shoal_random_at(stream, self.tally.slots++);
    run_trial(&self, trial);
  }
  *judged += sides[0] + sides[1];
  finding found = judge_values(&self, trial);
  return found.verdict == SHOAL_CHECK_PASSED ? judge_forecasts(&self) : found;
}

static bool has_rival(const rehearsal *source, law_kind kind, int rival) {
  const problem *bound = &source->problem;
  if (rival == RIVAL_FLAT)
    return source->model && (kind == OBSERVATION ? bound->series->columns : bound->dimension) == 1;
  if (rival == RIVAL_TRANSITION)
    return kind == PROPOSAL;
  if (rival == RIVAL_STATE)
    return kind != INITIAL;
  return !(bound->model.parameters[rival].flags & (SHOAL_WHOLE | SHOAL_CONSTANT));
}

static finding find_lack_in_equations(const model_interface *model, law_kind kind) {
  if (kind == PROPOSAL)
    return finding_of(SHOAL_CHECK_SKIPPED, "equations have no proposal");
  if (kind == INITIAL && !model->has_transition_density)
    return finding_of(SHOAL_CHECK_SKIPPED, "it is of no use without a transition density");
  if (kind != OBSERVATION &&
      !(kind == INITIAL ? model->has_initial_density : model->has_transition_density))
    return finding_of(SHOAL_CHECK_SKIPPED, "there is none, as %s", model->no_density);
  return (finding){SHOAL_CHECK_PASSED};
}

/* Passes if the density can be checked. */
static finding find_obstacle(const rehearsal *source, law_kind kind) {
  const shoal_definition *model = source->model;
  finding found =
      model ? (finding){SHOAL_CHECK_PASSED} : find_lack_in_equations(&source->problem.model, kind);
  if (model && !(bool[]){model->log_initial, model->log_transition, model->log_proposal,
                         model->observe}[kind])
    return finding_of(SHOAL_CHECK_SKIPPED, "the model has no %s",
                      kind == OBSERVATION ? "observe" : names_of(source, kind).density);
  if (found.verdict == SHOAL_CHECK_PASSED &&
      ((kind != INITIAL && source->steps < 2) ||
       (kind == OBSERVATION && source->problem.series->columns > SHOAL_MAX_DIMENSION)))
    return finding_of(SHOAL_CHECK_SKIPPED, "the data have a single step or too many columns");
  return found;
}

finding check_density(const rehearsal *source, law_kind kind) {
  int parameters = source->problem.model.parameter_count;
  finding found = find_obstacle(source, kind);
  int64_t judged = 0;
  for (int rival = RIVAL_FLAT; rival < parameters && found.verdict == SHOAL_CHECK_PASSED; rival++) {
    int64_t share = rival < 0 ? MANY_PARAMETERS : larger(parameters, MANY_PARAMETERS);
    density_test test = {kind, rival, ANY_VALUE,
                         (int64_t)THOROUGH_TRIALS * MANY_PARAMETERS / share};
    if (has_rival(source, kind, rival))
      found = test_density(source, test, &judged);
  }
  if (found.verdict != SHOAL_CHECK_PASSED)
    return found;
  if (judged == 0)
    return finding_of(SHOAL_CHECK_SKIPPED, "it depends on nothing that can be varied");
  law_names names = names_of(source, kind);
  return finding_of(SHOAL_CHECK_PASSED, "%s agrees with %s in %" PRId64 " trials", names.density,
                    source->model ? names.sampler : "its draws", judged);
}
