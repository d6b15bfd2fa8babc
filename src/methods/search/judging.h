/* What a search decides at its meetings, from the records alone. Nothing here is collective. */
#ifndef SHOAL_METHODS_SEARCH_JUDGING_H
#define SHOAL_METHODS_SEARCH_JUDGING_H

#include "methods/search/search.h"

/* Sets up the phase after `ended`. The meetings before it must have been held. */
void search_decide(search *self, const phase *ended);

/* The rest are for after the phase of the end points. */

/* A fall in the log-likelihood that the data cannot be said to show. */
#define SLIGHT_FALL 0.5

/* Of one filter's log-likelihood. Above this, the mean of a few is well below the truth. */
#define NOISY_SD 2

/* The most that chance makes of the difference between two scores. */
static inline double search_chance(const search *self) {
  return 3 * self->noise;
}

/* How far apart two scores can be, and yet belong to one maximum. */
double search_tolerance(const search *self);

/* Whether a unit's score is within that of the best of its group. */
bool search_unit_is_good(const search *self, int unit);

/* Where the play-off and the probes keep their points. */
static inline int centre_index(int group) {
  return 2 * group;
}

static inline int best_index(int group) {
  return 2 * group + 1;
}

static inline int probe_index(int estimand_number, bool upwards) {
  return 2 * estimand_number + upwards;
}

#endif
