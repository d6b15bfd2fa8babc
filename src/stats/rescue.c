#include "stats/rescue.h"

#include "stats/diagnostics.h"
#include <math.h>

#define SHORTEST_BURN_IN 100

/* When things happen, in tenths of the burn-in. */
enum { WATCH_FROM = 1, WATCH_TO = 2, GROWTH_AT = 4, DECIDE_AT = 9 };
#define FILTERS_PER_SWEEP 2

/* Filters are dear, so a search needs grounds: few acceptances, or steps that have grown. */
#define DOUBTFUL_ACCEPTANCE 0.15
#define DOUBTFUL_GROWTH 10

/* A walk does well enough unless its steps are this many times too short, or else too long and
 * seldom accepted. */
#define TOO_SHORT 10
#define TOO_LONG 4
#define FAIR_ACCEPTANCE 0.1
#define ACCEPTANCE_MEMORY 50

/* The widths that a search finds are noise if a filter's log-likelihood varies more than this. */
#define USABLE_VARIANCE 4
#define NOISE_FILTERS 12

enum { IDLE, WATCHING, SEARCHING };

static int64_t sweep_at(int64_t burn_in, int tenths) {
  return burn_in / 10 * tenths;
}

static int64_t budget_of(int64_t burn_in) {
  return FILTERS_PER_SWEEP * sweep_at(burn_in, DECIDE_AT - WATCH_TO);
}

static peak_search *search_of(const rescue *self) {
  return (peak_search *)(self->state + 1);
}

int64_t rescue_words(int size, int64_t burn_in) {
  bool possible = burn_in >= SHORTEST_BURN_IN && peak_search_affordable(size, budget_of(burn_in));
  return possible ? (int64_t)(sizeof(rescue_state) / sizeof(double)) + peak_search_words(size) : 0;
}

bool rescue_sound(const rescue *self, int64_t sweep) {
  if (!rescue_under_way(self))
    return true;
  if (self->state->stage == WATCHING)
    return sweep <= sweep_at(self->burn_in, WATCH_TO);
  return self->state->stage == SEARCHING && sweep <= sweep_at(self->burn_in, DECIDE_AT) &&
         peak_search_sound(search_of(self), self->moves->walk.size);
}

static void start_search(rescue *self) {
  const metropolis *moves = self->moves;
  double sd[MOST_PRIORS];
  for (int i = 0; i < moves->walk.size; i++)
    sd[i] = 2 * proposal_sd(&moves->walk, i);
  peak_search_start(search_of(self), moves->walk.size, budget_of(self->burn_in),
                    moves->current.position, point_log_target(&moves->current), sd);
}

/* Makes `position` the proposal, with its likelihood. */
static double visit(metropolis *moves, const double *position, int64_t round,
                    likelihood_function *likelihood, void *subject) {
  point *at = &moves->proposed;
  metropolis_propose_at(moves, position);
  bool possible = point_possible(moves->fitted, at, moves->fitted->problem->series->steps);
  at->log_likelihood = possible ? likelihood(subject, at->parameters, round) : -INFINITY;
  return point_log_target(at);
}

static void go_on_searching(rescue *self, int64_t values, likelihood_function *likelihood,
                            void *subject) {
  peak_search *found = search_of(self);
  double position[MOST_PRIORS];
  for (int64_t i = 0; i < values && !peak_search_finished(found); i++) {
    peak_search_ask(found, position);
    peak_search_tell(found, position,
                     visit(self->moves, position, found->round, likelihood, subject));
  }
}

/* A draw lies about size / 2 below the peak, and this leaves ample room for noise. */
static bool near_peak(const rescue *self) {
  const peak_search *found = search_of(self);
  return found->level - point_log_target(&self->moves->current) < 20 + 2 * (double)found->size;
}

static bool does_well(const rescue *self, double acceptance) {
  proposal_misfit misfit = proposal_compare(&self->moves->walk, peak_search_shape(search_of(self)));
  return near_peak(self) && misfit.too_short < TOO_SHORT &&
         (misfit.too_long < TOO_LONG || acceptance > FAIR_ACCEPTANCE);
}

static void move_to_peak(rescue *self, likelihood_function *likelihood, void *subject) {
  const peak_search *found = search_of(self);
  metropolis *moves = self->moves;
  if (!isfinite(visit(moves, peak_search_position(found), found->best_round, likelihood, subject)))
    return;
  point_copy(moves->fitted, &moves->current, &moves->proposed);
  proposal_reshape(&moves->walk, moves->current.position, peak_search_shape(found));
  self->moved = true;
}

static bool steps_have_grown(const metropolis *moves) {
  for (int i = 0; i < moves->walk.size; i++)
    if (proposal_sd(&moves->walk, i) > DOUBTFUL_GROWTH * moves->first_sd[i])
      return true;
  return false;
}

static void look_for_grounds(rescue *self, int64_t sweep) {
  rescue_state *state = self->state;
  int64_t first = sweep_at(self->burn_in, WATCH_FROM);
  int64_t last = sweep_at(self->burn_in, WATCH_TO);
  if (state->stage == WATCHING) {
    state->acceptance += self->moves->accepted_in_sweep / (double)(last - first);
    if (sweep == last)
      state->stage = state->acceptance < DOUBTFUL_ACCEPTANCE ? SEARCHING : IDLE;
  } else if (sweep == first) {
    state->stage = WATCHING;
  } else if (sweep == sweep_at(self->burn_in, GROWTH_AT) && steps_have_grown(self->moves)) {
    *state = (rescue_state){SEARCHING};
  }
  if (state->stage == SEARCHING)
    start_search(self);
}

/* Filters that come to zero are left out, as they make no false slope. */
static bool too_noisy(rescue *self, likelihood_function *estimate, void *subject) {
  const peak_search *found = search_of(self);
  double values[NOISE_FILTERS];
  int count = 0;
  for (int i = 1; i <= NOISE_FILTERS; i++) {
    values[count] =
        visit(self->moves, peak_search_position(found), found->round + i, estimate, subject);
    count += isfinite(values[count]) != 0;
  }
  return count < NOISE_FILTERS / 2 || sample_variance(values, count) > USABLE_VARIANCE;
}

static void search_and_decide(rescue *self, int64_t sweep, likelihood_function *estimate,
                              void *subject) {
  rescue_state *state = self->state;
  const peak_search *found = search_of(self);
  state->acceptance += (self->moves->accepted_in_sweep - state->acceptance) / ACCEPTANCE_MEMORY;
  go_on_searching(self, FILTERS_PER_SWEEP, estimate, subject);
  bool due = sweep == sweep_at(self->burn_in, DECIDE_AT);
  if (!due && !peak_search_finished(found))
    return;
  bool needed = found->shaped && !does_well(self, state->acceptance);
  if (needed && due && !(near_peak(self) && too_noisy(self, estimate, subject)))
    move_to_peak(self, estimate, subject);
  if (!needed || due)
    state->stage = IDLE;
}

bool rescue_by_filter(rescue *self, int64_t sweep, likelihood_function *estimate, void *subject) {
  if (!self->state || self->moved)
    return false;
  if (self->state->stage == SEARCHING)
    search_and_decide(self, sweep, estimate, subject);
  else
    look_for_grounds(self, sweep);
  return self->moved;
}

/* The density changes with the path, so the whole search is made at once. A walk that learns from
 * its acceptances is never left with steps that are too long. */
void rescue_by_density(rescue *self, int64_t sweep, likelihood_function *density, void *subject) {
  if (!self->state || sweep != sweep_at(self->burn_in, DECIDE_AT))
    return;
  start_search(self);
  go_on_searching(self, 4 * budget_of(self->burn_in), density, subject);
  if (search_of(self)->shaped && !does_well(self, 1))
    move_to_peak(self, density, subject);
}
