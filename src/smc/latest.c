/* What a method may read of the latest particles. */
#include "smc/system.h"

#include "shard/collective.h"
#include <shoal/vector_math.h>
#include <string.h>

static const double *latest(const sweep *self, int component) {
  return generation_at(self, self->summary.steps_done - 1).state + (size_t)component * self->stride;
}

double sweep_ess(const sweep *self) {
  return self->weights.ess;
}

double sweep_mean(sweep *self, int component) {
  const double *values = latest(self, component);
  exact_sum sums[2] = {{0}};
  for (int64_t start = 0; start < self->weights.part.count; start += BLOCK)
    self->context->kernels->moments(self->mass + start, values + start, 0,
                                    block_length(self->weights.part.count - start), sums);
  collective_add_sums(self->context, sums, 1);
  return sum_value(sums) / (double)self->weights.total;
}

void sweep_copy_component(const sweep *self, int component, double *values) {
  memcpy(values, latest(self, component), (size_t)self->weights.part.count * sizeof *values);
}

void sweep_copy_log_weights(const sweep *self, double *values) {
  const weights *by = &self->weights;
  double log_count = shoal_log((double)by->part.total);
  for (int64_t i = 0; i < by->part.count; i++)
    values[i] = by->log_weight[i] - by->log_total + log_count;
}
