#include "methods/tempering/members.h"

double position_density(const unknowns *fitted, const double *position) {
  double sum = 0;
  for (int k = 0; k < fitted->count; k++)
    sum += prior_position_density(&fitted->priors[k], position[k]);
  return sum;
}

void position_values(const unknowns *fitted, const double *position, double *values) {
  for (int k = 0; k < fitted->count; k++)
    values[k] = prior_inner_value(&fitted->priors[k], position[k]);
}

/* Probes count from sweep 0, in which a filter also looks for states that are NaN. */
sweep_address candidate_address(const population *self, int64_t i) {
  sweep_address address = self->address;
  uint64_t round = self->count.phase == PROBING ? 0 : (uint64_t)self->count.rounds + 1;
  address.sweep = round << 32 | (uint64_t)i;
  return address;
}
