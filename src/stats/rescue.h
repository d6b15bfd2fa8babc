/* Rescues a random walk whose own learning fails, as it does when the widths of the posterior are
 * orders of magnitude from the first steps.
 *
 * A search for the target's peak runs beside the chain and leaves it alone. Only if the chain is
 * still at odds with the search late in burn-in is it moved to the peak, and given the shape found
 * there. So a chain that tunes itself makes the draws that it would have made anyway. */
#ifndef SHOAL_STATS_RESCUE_H
#define SHOAL_STATS_RESCUE_H

#include "stats/metropolis.h"
#include "stats/peak_search.h"

/* The log-likelihood at these parameters. Calls with one `round` share their random numbers. */
typedef double likelihood_function(void *subject, const double *parameters, int64_t round);

/* What a checkpoint must hold while `stage` is not 0. The search's words follow. */
typedef struct {
  int64_t stage;
  double acceptance; /* of recent proposals */
} rescue_state;

typedef struct {
  metropolis *moves;
  int64_t burn_in;
  rescue_state *state; /* zeros at first; NULL if rescue_words is 0 */
  bool moved;          /* the chain; a checkpoint must hold this too */
} rescue;

/* The eight-byte words of the state. 0 if the burn-in is too short for a rescue. */
int64_t rescue_words(int size, int64_t burn_in);

static inline bool rescue_under_way(const rescue *self) {
  return self->state && self->state->stage != 0;
}

/* Whether a loaded state is possible, with this sweep under way. */
bool rescue_sound(const rescue *self, int64_t sweep);

/* Call one of these after every sweep's moves. The first is for a likelihood that is a filter's
 * estimate, and runs at most two filters, or 15 in the sweep that decides. It returns true if it
 * has moved the chain, in which case the last of them was at the new point. The second is for the
 * density of a path. */
bool rescue_by_filter(rescue *self, int64_t sweep, likelihood_function *estimate, void *subject);
void rescue_by_density(rescue *self, int64_t sweep, likelihood_function *density, void *subject);

#endif
