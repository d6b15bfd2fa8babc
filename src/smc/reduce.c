/* Turns a generation's log-weights into masses and, in the same pass, its states into moments. */
#include "smc/system.h"

#include "shard/collective.h"
#include <math.h>
#include <string.h>

static void point_weights_at(sweep *self, generation particles) {
  self->weights =
      (weights){.part = particles.part, .log_weight = particles.log_weight, .mass = self->mass};
}

shoal_status recall_weights(sweep *self, int64_t t) {
  point_weights_at(self, generation_at(self, t));
  return weights_reduce(self->context, &self->weights);
}

static size_t derived_count(const sweep *self) {
  return (size_t)(plan_width(&self->plan) - self->dimension);
}

/* Works out the derived quantities of `count` local children from `start` on. */
static void derive(sweep *self, const transition *now, int64_t start, int count, double *rows,
                   size_t stride) {
  model_block block = {{&now->step, count, now->children.part.first + start,
                        now->children.state + start, self->stride, rows, stride}};
  self->plan.problem.model.derive(self->workspace, &block);
}

static void add_derived_moments(sweep *self, const transition *now, int64_t start, int count) {
  double *rows = self->derived + (self->quantiles ? start : 0);
  derive(self, now, start, count, rows, self->derived_stride);
  for (size_t j = 0, k = (size_t)self->dimension; j < derived_count(self); j++, k++)
    self->context->kernels->moments(self->mass + start, rows + j * self->derived_stride,
                                    self->centre[k], count, self->sums + 2 * k);
}

/* Moments are taken about the first of the heaviest particles, which lies within sqrt(N) standard
 * deviations of the mean. So a small variance about a large mean loses little to cancellation. */
static void propose_centre(sweep *self, const transition *now, peak local) {
  generation particles = now->children;
  if (!isfinite(local.top))
    return;
  size_t i = (size_t)local.start;
  while (particles.log_weight[i] != local.top)
    i++;
  for (size_t k = 0; k < (size_t)self->dimension; k++)
    self->centre[k] = particles.state[k * self->stride + i];
  if (derived_count(self) > 0)
    derive(self, now, (int64_t)i, 1, self->centre + self->dimension, 1);
}

/* Every local value of a component of the summary. */
static const double *column_of(const sweep *self, generation particles, size_t k) {
  size_t dimension = (size_t)self->dimension;
  return k < dimension ? particles.state + k * self->stride
                       : self->derived + (k - dimension) * self->derived_stride;
}

static void record_summary(sweep *self, int64_t row, generation particles) {
  sweep_summary *summary = &self->summary;
  size_t width = (size_t)plan_width(&self->plan);
  collective_add_sums(self->context, self->sums, 2 * (int)width);
  summary->ess[row] = self->weights.ess;
  double total = (double)self->weights.total;
  for (size_t k = 0; k < width; k++) {
    size_t cell = (size_t)row * width + k;
    double offset = sum_value(&self->sums[2 * k]) / total;
    double spread = sum_value(&self->sums[2 * k + 1]) / total - offset * offset;
    /* Arithmetic on a NaN may keep its sign or not, as the code path has it. */
    summary->mean[cell] = isnan(offset) ? NAN : self->centre[k] + offset;
    summary->variance[cell] = isnan(spread) ? NAN : fmax(spread, 0);
    if (self->quantiles)
      quantile_finder_run(self->quantiles, &self->weights, column_of(self, particles, k),
                          summary->mean[cell], summary->variance[cell],
                          summary->quantile + (cell - k) * (size_t)self->plan.probability_count + k,
                          width);
  }
}

/* A reference of weight zero rides on the maximum as a NaN, and is named once that has failed. */
static shoal_status explain_bad_weight(const sweep *self, generation particles,
                                       bool reference_lost) {
  shoal_context *context = self->context;
  shoal_status lost = SHOAL_OK;
  if (reference_lost)
    lost = context_fail(context, SHOAL_ZERO_WEIGHT,
                        "the reference path has weight zero, so the model's functions disagree");
  lost = context_agree(context, lost);
  if (lost == SHOAL_OK && !(isnan(self->weights.top) && tell_fault(self, particles.part)))
    tell_flaw(self, particles);
  return lost == SHOAL_OK ? SHOAL_BAD_WEIGHT : lost;
}

shoal_status reduce_children(sweep *self, const transition *now, peak local, bool summarise) {
  shoal_context *context = self->context;
  generation particles = now->children;
  context_enter(context, SHOAL_PHASE_REDUCE);
  local.top = local.reference_lost ? NAN : local.top;
  point_weights_at(self, particles);
  size_t components = summarise ? (size_t)self->dimension : 0;
  size_t width = summarise ? (size_t)plan_width(&self->plan) : 0;
  if (summarise) {
    propose_centre(self, now, local);
    memset(self->sums, 0, 2 * width * sizeof *self->sums);
  }
  shoal_status status = weights_top(context, &self->weights, local.top, self->centre, (int)width);
  if (status == SHOAL_BAD_WEIGHT)
    return explain_bad_weight(self, particles, local.reference_lost);
  if (status != SHOAL_OK) {
    tell_flaw(self, particles);
    return status;
  }
  wide squares = 0;
  for (int64_t start = 0; start < particles.part.count; start += BLOCK) {
    int count = block_length(particles.part.count - start);
    weights_block(context, &self->weights, start, count, &squares);
    for (size_t k = 0; k < components; k++)
      context->kernels->moments(self->mass + start, particles.state + k * self->stride + start,
                                self->centre[k], count, self->sums + 2 * k);
    if (width > components)
      add_derived_moments(self, now, start, count);
  }
  weights_total(context, &self->weights, squares);
  if (summarise)
    record_summary(self, now->step.index - self->plan.problem.hidden, particles);
  return SHOAL_OK;
}
