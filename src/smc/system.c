/* The memory of a sweep, and where things are in it. */
#include "smc/system.h"

#include <shoal/vector_math.h>

/* Columns are whole cache lines. Long ones are set apart by an odd number of lines, so that the
 * columns of one particle do not all compete for one set of the cache. */
static size_t stride_for(int64_t capacity) {
  return (size_t)(capacity < 4096 ? (capacity + 7) / 8 * 8 : (capacity + 511) / 512 * 512 + 72);
}

static bool finds_quantiles(const sweep_plan *plan) {
  return plan->summarise && plan->probability_count > 0;
}

static size_t derived_stride(const sweep_plan *plan, int64_t capacity) {
  return stride_for(finds_quantiles(plan) ? capacity : smaller(capacity, BLOCK));
}

double sweep_bytes(const sweep_plan *plan, int ranks) {
  int64_t capacity = plan_capacity(plan, ranks);
  int dimension = plan->problem.dimension;
  int lanes = plan_lanes(dimension, capacity);
  const model_interface *model = &plan->problem.model;
  double columns = (double)plan_buffers(plan) * (dimension + 1) + 1 + (model->look_ahead != NULL);
  int derived = plan->summarise ? plan_width(plan) - dimension : 0;
  double per_step = (plan->summarise ? 3 + (2.0 + plan->probability_count) * plan_width(plan) : 0) +
                    (plan->path == PATH_NONE ? 0 : 2);
  return 8 * (columns * (double)stride_for(capacity) + dimension * (double)block_stride(lanes) +
              derived * (double)derived_stride(plan, capacity) +
              per_step * (double)plan->problem.series->steps) +
         model->workspace_bytes(model, dimension, lanes) +
         resampler_bytes(plan->scheme, capacity, dimension) +
         migration_bytes(ranks, capacity, dimension + 1) +
         (keeps_ancestry(plan) ? ancestry_bytes(plan, ranks) : 0) +
         (finds_quantiles(plan) ? quantile_finder_bytes(plan->probability_count, capacity) : 0);
}

/* Room for doubles or counts. */
static void *own_table(sweep *self, int64_t rows, size_t width) {
  return pool_take(&self->memory, rows, width * sizeof(double));
}

static void allocate_summary(sweep *self, int64_t capacity) {
  const sweep_plan *plan = &self->plan;
  size_t width = (size_t)plan_width(plan);
  int64_t rows = plan->problem.rows;
  self->centre = own_table(self, 1, width);
  self->sums = pool_take(&self->memory, 2 * (int64_t)width, sizeof *self->sums);
  self->derived_stride = derived_stride(plan, capacity);
  self->derived = own_table(self, (int64_t)width - self->dimension, self->derived_stride);
  self->summary.increment = own_table(self, rows, 1);
  self->summary.ess = own_table(self, rows, 1);
  self->summary.resampled = own_table(self, rows, 1);
  self->summary.mean = own_table(self, rows, width);
  self->summary.variance = own_table(self, rows, width);
  if (!finds_quantiles(plan))
    return;
  self->summary.quantile = own_table(self, rows, width * (size_t)plan->probability_count);
  self->quantiles =
      quantile_finder_create(self->context, plan->probabilities, plan->probability_count, capacity);
}

static bool allocate(sweep *self, int64_t capacity) {
  const sweep_plan *plan = &self->plan;
  const model_interface *model = &plan->problem.model;
  self->buffers = own_table(self, self->buffer_count * (self->dimension + 1), self->stride);
  self->mass = own_table(self, 1, self->stride);
  self->tilted = own_table(self, model->look_ahead != NULL, self->stride);
  self->gathered = own_table(self, self->dimension, block_stride(self->lanes));
  self->workspace = model->workspace_create(self->context, model, self->dimension, self->lanes);
  self->migration = migration_create(self->context, capacity, self->dimension + 1);
  if (plan->path != PATH_NONE) {
    self->reference_slot = own_table(self, self->steps, 1);
    self->path_slot = own_table(self, self->steps, 1);
  }
  if (keeps_ancestry(plan))
    self->ancestry = ancestry_create(self->context, plan);
  if (plan->summarise)
    allocate_summary(self, capacity);
  return self->memory.status == SHOAL_OK && self->workspace && self->migration &&
         (self->ancestry || !keeps_ancestry(plan)) && (self->quantiles || !finds_quantiles(plan));
}

shoal_status sweep_create(shoal_context *context, const sweep_plan *plan, sweep **made) {
  *made = NULL;
  int64_t capacity = plan_capacity(plan, context->ranks);
  if (capacity > MAX_SHARD)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "each rank would hold %lld particles, and the most is %lld; use more ranks",
                        (long long)capacity, (long long)MAX_SHARD);
  sweep *self = context_allocate(context, 1, sizeof *self);
  if (self)
    *self = (sweep){.context = context,
                    .memory = {context},
                    .plan = *plan,
                    .steps = plan->problem.series->steps,
                    .dimension = plan->problem.dimension,
                    .stride = stride_for(capacity),
                    .buffer_count = plan_buffers(plan),
                    .lanes = plan_lanes(plan->problem.dimension, capacity)};
  shoal_status status =
      context_agree(context, self && allocate(self, capacity) ? SHOAL_OK : SHOAL_NO_MEMORY);
  if (status == SHOAL_OK && self)
    status = resampler_create(context, plan->scheme, capacity, self->dimension, &self->resampler);
  if (status == SHOAL_OK)
    *made = self;
  else
    sweep_destroy(self);
  return status;
}

void sweep_destroy(sweep *self) {
  if (!self)
    return;
  if (self->resampler)
    resampler_destroy(self->resampler);
  migration_destroy(self->migration);
  context_release(self->workspace);
  context_release(self->ancestry);
  context_release(self->quantiles);
  pool_empty(&self->memory);
  context_release(self);
}

generation generation_at(const sweep *self, int64_t t) {
  size_t buffer = (size_t)plan_storage(&self->plan, self->buffer_count, t).buffer;
  size_t states = (size_t)self->dimension * self->stride;
  double *state = self->buffers + buffer * (states + self->stride);
  int64_t particles = plan_particles(&self->plan, t);
  return (generation){partition_shard(particles, self->context->ranks, self->context->rank), state,
                      state + states};
}

transition transition_to(const sweep *self, int64_t t) {
  return (transition){problem_step(&self->plan.problem, self->parameters, t),
                      t > 0 ? generation_at(self, t - 1) : (generation){.state = NULL},
                      generation_at(self, t)};
}

double log_count(sweep *self, const transition *now) {
  if (self->logged_count != now->children.part.total) {
    self->logged_count = now->children.part.total;
    self->logged = shoal_log((double)self->logged_count);
  }
  return self->logged;
}

shoal_status fail_at(const sweep *self, int64_t t, shoal_status status) {
  const problem *bound = &self->plan.problem;
  char name[32];
  char label[32];
  return context_fail(self->context, status, "at %s (%s %s): %s", problem_step_name(bound, t, name),
                      bound->series->time_name, problem_label(bound, t, label),
                      self->context->message);
}

bool tell_fault(const sweep *self, shard particles) {
  const model_interface *model = &self->plan.problem.model;
  if (!model->fault)
    return false;
  const char *fault = particles.count > 0 ? model->fault(self->workspace) : NULL;
  shoal_status told = fault ? context_fail(self->context, SHOAL_BAD_WEIGHT, "%s", fault) : SHOAL_OK;
  return context_agree(self->context, told) != SHOAL_OK;
}

void sweep_begin(sweep *self, sweep_address address, const double *parameters,
                 const double *reference, bool quietly) {
  self->address = address;
  self->parameters = parameters;
  self->reference = reference;
  self->summarising = self->plan.summarise && !quietly;
  self->restarts = self->most_restarts = 0;
  self->summary.steps_done = 0;
  self->summary.log_likelihood = 0;
}

const sweep_summary *sweep_summary_of(const sweep *self) {
  return &self->summary;
}
