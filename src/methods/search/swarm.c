/* The paper resamples after the last row. Here the swarm keeps its weights instead, and the next
 * iteration's first step takes them on. */
#include "methods/search/swarm.h"

#include "shard/collective.h"
#include <shoal/vector_math.h>
#include <string.h>

/* The plan lasts as long as `model`. */
static sweep_plan riding_plan(const estimands *wanted, const sweep_plan *plan, riding *model) {
  *model = (riding){&plan->problem, wanted->riders, wanted->count};
  sweep_plan made = *plan;
  made.problem = riding_problem(model);
  return made;
}

double swarm_bytes(const estimands *wanted, const sweep_plan *plan, int ranks) {
  riding model;
  sweep_plan extended = riding_plan(wanted, plan, &model);
  return sweep_bytes(&extended, ranks) +
         (wanted->count + 1.0) * (double)plan_capacity(plan, ranks) * sizeof(double);
}

shoal_status swarm_check(shoal_context *context, const estimands *wanted, const sweep_plan *plan) {
  riding model;
  sweep_plan extended = riding_plan(wanted, plan, &model);
  return sweep_check(context, &extended);
}

shoal_status swarm_create(shoal_run *run, const estimands *wanted, const sweep_plan *plan, int held,
                          swarm *self) {
  *self = (swarm){wanted, held};
  self->plan = riding_plan(wanted, plan, &self->model);
  self->part = partition_shard(plan->stages->particles, run->team->ranks, run->team->rank);
  self->model.step_size = self->step_size = pool_take(&run->memory, wanted->count, sizeof(double));
  self->model.swarm =
      pool_take(&run->memory, (wanted->count + 1) * self->part.count, sizeof(double));
  self->model.admitted = run->start;
  self->model.swarm_stride = (size_t)self->part.count;
  self->model.first_slot = self->part.first;
  return sweep_create(run->team, &self->plan, &self->particles);
}

void swarm_destroy(swarm *self) {
  sweep_destroy(self->particles);
  context_release(self->model.workspace);
}

/* The log-weights come after the positions. */
static double *row_of(const swarm *self, int k) {
  return self->model.swarm + k * self->part.count;
}

void swarm_place(swarm *self, const double *point) {
  for (int k = 0; k <= self->wanted->count; k++) {
    bool rides = k < self->wanted->count && k != self->held;
    double position = rides ? estimand_position(self->wanted, k, point[k]) : 0;
    for (int64_t i = 0; i < self->part.count; i++)
      row_of(self, k)[i] = position;
  }
}

void swarm_begin(swarm *self, sweep_address address, const double *parameters, double cooled) {
  for (int k = 0; k < self->wanted->count; k++)
    self->step_size[k] = k == self->held ? 0 : cooled * self->wanted->each[k].step_size;
  self->model.address = address;
  sweep_begin(self->particles, address, parameters, NULL, true);
}

double swarm_finish(swarm *self, double *point) {
  const estimands *wanted = self->wanted;
  int first = self->model.inner->dimension;
  for (int k = 0; k < wanted->count; k++) {
    sweep_copy_component(self->particles, first + k, row_of(self, k));
    if (k != self->held)
      point[k] = estimand_value(wanted, k, sweep_mean(self->particles, first + k));
  }
  sweep_copy_log_weights(self->particles, row_of(self, wanted->count));
  double log_likelihood = sweep_summary_of(self->particles)->log_likelihood;
  return log_likelihood < LOWEST_LOG_WEIGHT / 2 ? -INFINITY : log_likelihood;
}

int64_t swarm_take_faults(swarm *self, shoal_context *team) {
  int64_t faults = self->model.faults;
  self->model.faults = 0;
  collective_add_counts(team, &faults, 1);
  return faults;
}

shoal_status swarm_archive(swarm *self, const estimands *wanted, const sweep_plan *plan,
                           int64_t rows_done, const char *group, archive *store) {
  int64_t particles = plan->stages->particles;
  store->field(store, group, "swarm", FIELD_DOUBLE, (wanted->count + 1) * particles);
  for (int k = 0; self && self->part.count > 0 && k <= wanted->count; k++)
    store->piece(store, k * particles + self->part.first, self->part.count, row_of(self, k));
  riding model;
  sweep_plan extended = riding_plan(wanted, plan, &model);
  return sweep_archive(self ? self->particles : NULL, &extended, rows_done, group, store);
}
