/* One run of an SMC sampler over the parameters (Del Moral, Doucet and Jasra, 2006), on the prior
 * times a power of a filter's likelihood estimate (Duan and Fulop, 2015). A member keeps its
 * estimate until it moves, which is what makes the last target the posterior.
 *
 * A run goes in rounds: it lists candidates, and is then given the outcome of a filter at each.
 * Every rank holds every run and does the same with it, so nothing here is collective. */
#ifndef SHOAL_METHODS_TEMPERING_POPULATION_H
#define SHOAL_METHODS_TEMPERING_POPULATION_H

#include "methods/tempering/members.h"

/* Lists the round's candidates, which are none once the run has finished. */
void population_list(population *self);

/* Ends the round. False if so little of the prior has any likelihood that the run cannot start. */
bool population_learn(population *self, const outcome *outcomes);

/* Whether a run could have had these counts, figures and members. */
bool population_is_sound(const population *self);

/* Guesses at what is still to come, this round included. */
double temperatures_to_come(const population *self);
double filters_to_come(const population *self);

#endif
