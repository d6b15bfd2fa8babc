#include "model/riding.h"

#include "math/code_path.h"
#include <float.h>
#include <string.h>

/* Below any weight of zero: parameters that the model refuses, or fails with, are the last resort.
 */
#define BARRED_LOG_WEIGHT (2 * LOWEST_LOG_WEIGHT)

typedef struct {
  riding *of;
  const kernels *kernels;
  const operation_kernels *operations;
  shoal_step step; /* the inner model's view of the block that is drawn, and then weighed */
  model_block block;
  size_t stride;
  bool barred[BLOCK];
  _Alignas(64) double rows[]; /* of each rider's values, and then one lane's parameters */
} workspace;

static double own_bytes(const model_interface *inner, int lanes) {
  return sizeof(workspace) +
         (inner->varying.count * (double)block_stride(lanes) + inner->parameter_count) *
             sizeof(double);
}

static double workspace_bytes(const model_interface *model, int dimension, int lanes) {
  (void)dimension;
  const problem *inner = ((const riding *)model->own)->inner;
  return own_bytes(&inner->model, lanes) +
         inner->model.workspace_bytes(&inner->model, inner->dimension, lanes);
}

static void *workspace_create(shoal_context *context, const model_interface *model, int dimension,
                              int lanes) {
  (void)dimension;
  riding *of = (riding *)model->own; /* which riding_problem was given as changeable */
  const model_interface *inner = &of->inner->model;
  workspace *self = context_allocate(context, (size_t)own_bytes(inner, lanes), 1);
  if (!self)
    return NULL;
  *self = (workspace){of, context->kernels, code_path_for(context->kernels->isa)->operations,
                      .stride = block_stride(lanes)};
  of->workspace = inner->workspace_create(context, inner, of->inner->dimension, lanes);
  if (of->workspace)
    return self;
  context_release(self);
  return NULL;
}

static double *row_of(workspace *self, int k) {
  return self->rows + (size_t)k * self->stride;
}

static void fill_row(workspace *self, int k, double value) {
  double *row = row_of(self, k);
  for (size_t i = 0; i < self->stride; i++)
    row[i] = value;
}

static void set_values(workspace *self, int k, const double *position, int count) {
  const range allowed = self->of->riders[k].allowed;
  double *restrict row = row_of(self, k);
  if (range_ends(allowed) == 0) {
    memcpy(row, position, (size_t)count * sizeof *row);
    return;
  }
  for (int i = 0; i < count; i++)
    row[i] = scale_exponent(allowed, position[i]);
  self->operations->apply[OP_EXP](&(operands){.varying = 1}, row,
                                  (count + ROW_GRAIN - 1) & -ROW_GRAIN);
  const range interior = range_interior(allowed);
  for (int i = 0; i < count; i++)
    row[i] = range_clamp(interior, scale_value_from(allowed, position[i], row[i]));
}

/* theta_t ~ Normal(theta_{t-1}, sigma^2), where theta_{-1} is the swarm. */
static void perturb(workspace *self, const shoal_block *lanes, shoal_stream stream, int k) {
  const riding *of = self->of;
  size_t component = (size_t)of->inner->dimension + (size_t)k;
  const double *from = lanes->previous ? lanes->previous + component * lanes->previous_stride
                                       : of->swarm + (size_t)k * of->swarm_stride +
                                             (lanes->first_slot - of->first_slot);
  double *restrict to = lanes->state + component * lanes->stride;
  double size = of->step_size[k];
  if (size == 0 || (of->riders[k].only_initial && lanes->previous)) {
    memcpy(to, from, (size_t)lanes->count * sizeof *to);
  } else {
    self->kernels->normals(stream, lanes->first_slot, (uint32_t)k, lanes->count, to, NULL);
    for (int i = 0; i < lanes->count; i++)
      to[i] = from[i] + size * to[i];
    set_values(self, k, to, lanes->count);
  }
  if (size == 0)
    fill_row(self, k, lanes->step->parameter[of->riders[k].parameter]);
}

/* A lane whose parameters the model refuses is drawn with others, as it may not be safe to
 * run. */
static void bar_refused(workspace *self, int count) {
  const riding *of = self->of;
  const model_interface *model = &of->inner->model;
  memset(self->barred, 0, (size_t)count);
  if (!model->refuse && !model->dimension)
    return;
  double *values = row_of(self, of->count);
  memcpy(values, self->step.parameter, (size_t)model->parameter_count * sizeof *values);
  shoal_step step = self->step;
  step.parameter = values;
  for (int i = 0; i < count; i++) {
    for (int k = 0; k < of->count; k++)
      values[of->riders[k].parameter] = row_of(self, k)[i];
    self->barred[i] = !problem_admits_step(of->inner, &step);
    for (int k = 0; self->barred[i] && k < of->count; k++)
      row_of(self, k)[i] = of->admitted[of->riders[k].parameter];
  }
}

static void draw(void *own, model_block *block) {
  workspace *self = own;
  const riding *of = self->of;
  const model_interface *model = &of->inner->model;
  const shoal_block *lanes = &block->lanes;
  self->step = *lanes->step;
  self->step.dimension = of->inner->dimension;
  shoal_stream stream = stream_open(of->address, lanes->step->index, PURPOSE_PARAMETER);
  for (int k = 0; k < of->count; k++)
    perturb(self, lanes, stream, k);
  bar_refused(self, lanes->count);
  self->block = *block;
  self->block.lanes.step = &self->step;
  self->block.parameters = self->rows;
  self->block.parameter_stride = self->stride;
  model->draw(of->workspace, &self->block);
}

static void weigh(void *own, model_block *block) {
  workspace *self = own;
  riding *of = self->of;
  const shoal_block *lanes = &block->lanes;
  of->inner->model.weigh(of->workspace, &self->block);
  if (lanes->previous && !memchr(self->barred, true, (size_t)lanes->count) &&
      self->operations->all_within(&(interval){LOWEST_LOG_WEIGHT, DBL_MAX}, lanes->value,
                                   lanes->count))
    return;
  const double *carried =
      of->swarm + (size_t)of->count * of->swarm_stride + (lanes->first_slot - of->first_slot);
  for (int i = 0; i < lanes->count; i++) {
    double value = lanes->value[i] + (lanes->previous ? 0 : carried[i]);
    bool fault = !(value < INFINITY);
    of->faults += fault && !self->barred[i];
    value = value < LOWEST_LOG_WEIGHT ? LOWEST_LOG_WEIGHT : value;
    lanes->value[i] = fault || self->barred[i] ? BARRED_LOG_WEIGHT : value;
  }
}

shoal_status riding_prepare(problem *inner, const rider *riders, int count, pool *memory) {
  int *numbers = pool_take(memory, count, sizeof *numbers);
  if (!numbers)
    return memory->status;
  for (int k = 0; k < count; k++)
    numbers[k] = riders[k].parameter;
  return model_vary(&inner->model, (parameter_list){count, numbers}, memory);
}

problem riding_problem(riding *self) {
  const model_interface *inner = &self->inner->model;
  problem made = *self->inner;
  made.dimension += self->count;
  made.model = (model_interface){.handle = inner->handle,
                                 .own = self,
                                 .name = inner->name,
                                 .timeline = inner->timeline,
                                 .workspace_create = workspace_create,
                                 .workspace_bytes = workspace_bytes,
                                 .draw = draw,
                                 .weigh = weigh};
  return made;
}
