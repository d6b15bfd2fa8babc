/* The PMMH steps of a population, scaled from the population itself. Not collective. */
#ifndef SHOAL_METHODS_TEMPERING_MOVES_H
#define SHOAL_METHODS_TEMPERING_MOVES_H

#include "methods/tempering/members.h"

/* The doubles of the kit's scratch that these use. */
static inline int64_t moves_room(int parameters) {
  return proposal_room(parameters) + 2 * parameters;
}

/* Lists a candidate for each member. */
void propose_moves(population *self);

/* Accepts or rejects each. */
void settle_moves(population *self, const outcome *outcomes);

/* Whether the members have moved far enough since they were resampled. */
bool has_moved(const population *self);

/* The most rounds at one temperature. A walk's steps shorten with each further parameter. */
static inline int64_t most_moves(const sampler_kit *kit) {
  return 40 + 15 * (int64_t)kit->fitted.count;
}

#endif
