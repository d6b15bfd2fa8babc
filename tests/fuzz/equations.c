/* The text of a model. One that translates is then run for a few steps, on data simulated from it.
 */
#include "fuzz/target.h"

#include "model/equations/equations.h"
#include "model/problem.h"
#include "shard/pool.h"
#include <math.h>

enum { STEPS = 3, LANES = 5, MOST_BYTES = 1 << 22 };

typedef struct {
  pool memory;
  shoal_series series;
  timeline times;
  double *values;
  double *parameters;
  problem bound;
  void *workspace;
} trial;

static double *filled(trial *self, int64_t count, double value) {
  double *values = pool_take(&self->memory, count, sizeof *values);
  require(values != NULL, "there is memory");
  for (int64_t i = 0; i < count; i++)
    values[i] = value;
  return values;
}

static bool binds(trial *self, const model_interface *model, const double times[STEPS]) {
  shoal_context *context = self->memory.context;
  self->series.times = times;
  shoal_status status = problem_bind(context, model, &self->times, self->parameters, &self->bound);
  require(status == SHOAL_OK || *context->message, "a refusal has a reason");
  return status == SHOAL_OK;
}

static bool lets_all_vary(trial *self) {
  model_interface *model = &self->bound.model;
  int *all = pool_take(&self->memory, model->parameter_count, sizeof *all);
  require(all != NULL, "there is memory");
  for (int k = 0; k < model->parameter_count; k++)
    all[k] = k;
  return model_vary(model, (parameter_list){model->parameter_count, all}, &self->memory) ==
         SHOAL_OK;
}

static bool prepare(trial *self, const model_interface *model) {
  int columns = model->observations.count;
  int covariates = model->covariates.count;
  self->values = filled(self, (int64_t)STEPS * columns, NAN);
  self->series = (shoal_series){.size = sizeof self->series,
                                .steps = STEPS,
                                .columns = columns,
                                .values = self->values,
                                .column_names = model->observations.names,
                                .time_name = "time",
                                .covariates = covariates,
                                .covariate_values = filled(self, (int64_t)STEPS * covariates, 0.5),
                                .covariate_names = model->covariates.names};
  self->times = (timeline){&self->series, 1, &self->series, .rows = &self->series};
  self->parameters = filled(self, model->parameter_count, 0);
  for (int k = 0; k < model->parameter_count; k++) {
    self->parameters[k] = model->parameters[k].value;
    require(parameter_allows(&model->parameters[k], self->parameters[k]), "a default is allowed");
  }
  /* Wide gaps meet the limit on sub-steps, and so leave out the models that would take long. */
  static const double distant[STEPS] = {0, 2e4, 4e4};
  static const double usual[STEPS] = {0, 1, 2};
  return binds(self, model, distant) && binds(self, model, usual) && lets_all_vary(self) &&
         model->workspace_bytes(&self->bound.model, self->bound.dimension, LANES) < MOST_BYTES;
}

static shoal_stream stream_at(int64_t t) {
  return stream_open((sweep_address){.seed = 1}, t, PURPOSE_CHECK);
}

static void simulate(trial *self) {
  const model_interface *model = &self->bound.model;
  int dimension = self->bound.dimension;
  double *path = filled(self, (int64_t)STEPS * dimension, 0);
  double *y = filled(self, self->series.columns, 0);
  for (int64_t t = 0; t < STEPS && model->simulate; t++) {
    shoal_step step = problem_step(&self->bound, self->parameters, t);
    double *x = path + t * dimension;
    model->simulate(model, self->workspace, &step, stream_at(t), t ? x - dimension : NULL, x, y);
    if (t > 0)
      memcpy(self->values + t * step.columns, y, (size_t)step.columns * sizeof *y);
  }
  if (model->has_initial_density && model->has_transition_density)
    model->path_density(model, self->workspace, dimension, self->parameters, path);
}

/* Returns the last states. `own` is NULL, or the parameters of each lane. */
static const double *run_lanes(trial *self, const double *own) {
  const model_interface *model = &self->bound.model;
  const double *previous = NULL;
  for (int64_t t = 0; t < STEPS; t++) {
    shoal_step step = problem_step(&self->bound, self->parameters, t);
    model_block block = {{&step, LANES, 0, previous, LANES,
                          filled(self, (int64_t)LANES * step.dimension, 0), LANES,
                          filled(self, LANES, 0), stream_at(t)},
                         own,
                         LANES};
    model->draw(self->workspace, &block);
    model->weigh(self->workspace, &block);
    const char *fault = model->fault ? model->fault(self->workspace) : NULL;
    require(!fault || *fault, "a fault has a reason");
    if (t ? model->has_transition_density : model->has_initial_density && model->link)
      model->link(self->workspace, &block);
    block.lanes.previous = previous = block.lanes.state;
    block.lanes.state = filled(self, (int64_t)LANES * model->derived.count, 0);
    if (model->derive)
      model->derive(self->workspace, &block);
  }
  return previous;
}

static void run(trial *self) {
  const model_interface *model = &self->bound.model;
  self->workspace =
      model->workspace_create(self->memory.context, model, self->bound.dimension, LANES);
  require(self->workspace != NULL, "there is memory");
  simulate(self);
  double *own = filled(self, (int64_t)LANES * model->parameter_count, 0);
  for (int i = 0; i < LANES * model->parameter_count; i++)
    own[i] = self->parameters[i / LANES];
  const double *shared = run_lanes(self, NULL);
  const double *apart = run_lanes(self, own);
  for (int i = 0; i < LANES * self->bound.dimension; i++)
    require(shared[i] == apart[i] || (isnan(shared[i]) && isnan(apart[i])),
            "lanes that each have the same parameters draw as if they shared them");
  context_release(self->workspace);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  shoal_context context = {.ranks = 1, .kernels = &portable_kernels};
  equations_source source = {"fuzzed", "fuzzed.shoal", (const char *)bytes, size};
  equations *made = NULL;
  if (equations_translate(&context, &source, &made) != SHOAL_OK) {
    require(strstr(context.message, source.file), "a refusal cites the file");
    return 0;
  }
  trial self = {{&context}};
  if (prepare(&self, equations_interface(made)))
    run(&self);
  pool_empty(&self.memory);
  equations_destroy(made);
  return 0;
}
