#include "model/check/rehearsal.h"
#include "model/origin.h"
#include <shoal/detail/model_loops.h>
#include <shoal/vector_math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Times the largest observation or first state. */
#define WILD 1e6

finding finding_of(shoal_verdict verdict, const char *format, ...) {
  finding made = {.verdict = verdict};
  va_list values;
  va_start(values, format);
  vsnprintf(made.detail, sizeof made.detail, format, values);
  va_end(values);
  made.detail[strcspn(made.detail, "\n")] = '\0'; /* a fault may go on to quote its statement */
  return made;
}

static void expect_sizes(rehearsal *self, const double *values, int64_t count) {
  for (int64_t i = 0; i < count; i++)
    if (isfinite(values[i]))
      self->wild = fmax(self->wild, WILD * fabs(values[i]));
}

shoal_status rehearsal_open(rehearsal *self) {
  const problem *bound = &self->problem;
  const model_interface *model = &bound->model;
  pool *memory = &self->memory;
  *memory = (pool){self->context};
  int64_t particles = self->steps * self->lanes;
  self->previous = pool_take(memory, particles * bound->dimension, sizeof(double));
  self->state = pool_take(memory, particles * bound->dimension, sizeof(double));
  self->log_weight = pool_take(memory, particles, sizeof(double));
  self->grouped = pool_take(memory, self->steps, sizeof *self->grouped);
  self->group_of = pool_take(memory, self->steps, sizeof *self->group_of);
  self->spare = pool_take(memory, model->derived.count, sizeof(double));
  self->changed = pool_take(memory, model->parameter_count, sizeof(double));
  self->nothing = pool_take(memory, bound->series->columns, sizeof(double));
  for (int k = 0; self->nothing && k < bound->series->columns; k++)
    self->nothing[k] = NAN;
  self->wild = WILD;
  expect_sizes(self, bound->series->values, self->steps * bound->series->columns);
  self->model = model_written(model->handle) ? NULL : model->handle->definition;
  if (!self->model)
    self->workspace = model->workspace_create(self->context, model, bound->dimension, 1);
  return self->model || self->workspace ? memory->status : SHOAL_NO_MEMORY;
}

void rehearsal_close(rehearsal *self) {
  context_release(self->workspace);
  pool_empty(&self->memory);
}

shoal_stream rehearsal_stream(const rehearsal *self, stream_use use, int64_t t) {
  return stream_open((sweep_address){.seed = self->seed, .sweep = use}, t, PURPOSE_CHECK);
}

shoal_step rehearsal_step(const rehearsal *self, int64_t t) {
  return problem_step(&self->problem, self->parameters, t);
}

/* Returns the log-weight. */
static double draw_in_c(const shoal_definition *model, one_lane one, double *x) {
  const shoal_step *step = one.step;
  shoal_random random = shoal_random_at(one.stream, one.slot);
  for (int k = 0; k < step->dimension; k++)
    x[k] = NAN;
  if (step->index == 0)
    model->initial(step, &random, x);
  else
    (model->propose && step->observed ? model->propose : model->move)(step, &random, one.previous,
                                                                      x);
  shoal_job job = step->index ? SHOAL_JOB_WEIGH : SHOAL_JOB_WEIGH_FIRST;
  return step->observed ? shoal_evaluate(model, job, step, one.previous, x) : 0;
}

void rehearsal_draw(rehearsal *self, const shoal_step *step, int lane) {
  one_lane one = rehearsal_lane(self, step, lane);
  double *x = rehearsal_state(self, step->index, lane);
  double *log_weight = &self->log_weight[step->index * self->lanes + lane];
  if (self->model) {
    *log_weight = draw_in_c(self->model, one, x);
  } else {
    single_draw(&self->problem.model, self->workspace, one, x);
    *log_weight = single_value(self->problem.model.weigh, self->workspace, one, x);
  }
  if (step->index == 0)
    expect_sizes(self, x, step->dimension);
}

bool rehearsal_is_tame(const rehearsal *self, const double *x) {
  for (int k = 0; k < self->problem.dimension; k++)
    if (!(fabs(x[k]) <= self->wild))
      return false;
  return true;
}

bool rehearsal_is_alive(const rehearsal *self, int64_t t, int lane) {
  return isfinite(rehearsal_weight(self, t, lane)) &&
         rehearsal_is_tame(self, rehearsal_state(self, t, lane));
}

static int lineage_of(int lane) {
  return lane / 2 % 2;
}

/* The running totals of the chances that lanes have of being parents in a lineage. If none of its
 * own has weight it takes from the other, and failing that from any lane that is tame. */
static void add_up_chances(const rehearsal *self, int64_t t, int lineage, double *cumulative) {
  double top[] = {-INFINITY, -INFINITY};
  for (int lane = 0; lane < self->lanes; lane++)
    if (isfinite(rehearsal_weight(self, t, lane)))
      top[lineage_of(lane)] = fmax(top[lineage_of(lane)], rehearsal_weight(self, t, lane));
  int from = isfinite(top[lineage]) ? lineage : !lineage;
  double total = 0;
  for (int lane = 0; lane < self->lanes; lane++) {
    double log_weight = rehearsal_weight(self, t, lane);
    if (!isfinite(top[from]))
      total += rehearsal_is_tame(self, rehearsal_state(self, t, lane));
    else if (lineage_of(lane) == from && isfinite(log_weight))
      total += shoal_exp(log_weight - top[from]);
    cumulative[lane] = total;
  }
}

void rehearsal_resample(rehearsal *self, int64_t t) {
  if (t + 1 == self->steps)
    return;
  double cumulative[2][LANES] = {0};
  add_up_chances(self, t, 0, cumulative[0]);
  add_up_chances(self, t, 1, cumulative[1]);
  shoal_stream stream = rehearsal_stream(self, FOR_RESAMPLING, t);
  for (int lane = 0; lane < self->lanes; lane += 2) {
    const double *totals = cumulative[lineage_of(lane)];
    double point = totals[self->lanes - 1] * stream_uniform(stream, lane / 2, 0);
    int parent = 0;
    while (parent < self->lanes - 1 && totals[parent] < point)
      parent++;
    for (int child = lane; child <= lane + 1; child++)
      memcpy(rehearsal_previous(self, t + 1, child), rehearsal_state(self, t, parent),
             (size_t)self->problem.dimension * sizeof(double));
  }
}

void rehearsal_play(rehearsal *self) {
  for (int64_t t = 0; t < self->steps; t++) {
    shoal_step step = rehearsal_step(self, t);
    bool tame = false;
    for (int lane = 0; lane < self->lanes; lane++) {
      rehearsal_draw(self, &step, lane);
      tame = tame || rehearsal_is_tame(self, rehearsal_state(self, t, lane));
    }
    if (!tame)
      self->steps = t + 1;
    rehearsal_resample(self, t);
  }
}
