/* A compiled model's loops read their random draws from rows that are made ahead in bulk, and share
 * one set of parameters between all lanes. own_lanes.h serves lanes that do not. */
#include "model/adapter.h"

#include "model/origin.h"
#include "model/own_lanes.h"
#include <shoal/detail/model_loops.h>

/* Beyond this many draws for each component, and a few more, draws are made one at a time. */
#define ROWS_PER_COMPONENT 2
#define SPARE_ROWS 62

typedef struct {
  const kernels *kernels;
  shoal_loops loops;
  own_lanes own;
  uint32_t rows; /* of each kind */
  size_t stride;
  uint32_t normals; /* the rows that the model has been seen to use */
  uint32_t uniforms;
  bool overdrawn; /* the latest block took more draws than have addresses: it weighs NaN */
  _Alignas(64) double noise[]; /* normal rows, then uniform ones, then the memory of `own` */
} adapter;

static uint32_t rows_for(int dimension) {
  return (uint32_t)(ROWS_PER_COMPONENT * dimension + SPARE_ROWS);
}

static size_t noise_length(int dimension, int lanes) {
  return 2 * block_stride(lanes) * rows_for(dimension);
}

static double workspace_bytes(const model_interface *model, int dimension, int lanes) {
  return (double)((noise_length(dimension, lanes) + own_lanes_length(model)) * sizeof(double));
}

static void *create(shoal_context *context, const model_interface *model, int dimension,
                    int lanes) {
  adapter *self =
      context_allocate(context, sizeof *self + (size_t)workspace_bytes(model, dimension, lanes), 1);
  if (!self)
    return NULL;
  *self = (adapter){context->kernels, model->handle->loops[context->kernels->isa],
                    .rows = rows_for(dimension), .stride = block_stride(lanes)};
  self->own = own_lanes_create(model, &self->loops, self->noise + noise_length(dimension, lanes));
  /* A model may read these rows before they are first made, and must find a possible draw. */
  for (size_t i = 0; i < SHOAL_EAGER_DRAWS * self->stride; i++)
    self->noise[self->rows * self->stride + i] = 0.5;
  return self;
}

/* Learns what the model used, and says whether it read only rows that were ready. A count that
 * varies among the later eager normals is kept at its highest, as each rise costs a second pass. */
static bool sufficed(const adapter *self, uint32_t *wanted, shoal_noise noise, int eager) {
  int64_t kept = noise.used >= SHOAL_EAGER_DRAWS ? smaller(*wanted, SHOAL_EAGER_NORMALS) : 0;
  *wanted = (uint32_t)smaller(larger(noise.used, kept), self->rows);
  return smaller(noise.used, eager) <= noise.ready;
}

/* Making row k hides the wait for memory that component k would otherwise have. */
static void make_normals(adapter *self, const model_block *block, uint32_t k) {
  const shoal_block *lanes = &block->lanes;
  bool fetching = block->next_parents && k < (uint32_t)lanes->step->dimension;
  upcoming soon = {{NULL}};
  if (fetching)
    soon = (upcoming){{lanes->state + k * lanes->stride, block->next_parents + k * lanes->stride,
                       lanes->value, block->next_families}};
  self->kernels->normals(lanes->stream, lanes->first_slot, k, lanes->count,
                         self->noise + k * self->stride, fetching ? &soon : NULL);
}

static void draw(void *workspace, model_block *block) {
  adapter *self = workspace;
  int eager_normals = block->parameters ? SHOAL_EAGER_NORMALS : SHOAL_EAGER_DRAWS;
  shoal_block *lanes = &block->lanes;
  shoal_noise *normal = &lanes->normal;
  shoal_noise *uniform = &lanes->uniform;
  double *uniform_rows = self->noise + self->rows * self->stride;
  *normal = (shoal_noise){self->noise, self->stride, 0, 0};
  *uniform = (shoal_noise){uniform_rows, self->stride, 0, 0};
  for (bool done = false; !done;) {
    for (; normal->ready < self->normals; normal->ready++)
      make_normals(self, block, normal->ready);
    for (; uniform->ready < self->uniforms; uniform->ready++)
      self->kernels->uniforms(lanes->stream, lanes->first_slot, UNIFORM_DRAWS + uniform->ready,
                              lanes->count, uniform_rows + uniform->ready * self->stride);
    if (block->parameters)
      own_lanes_draw(&self->own, block);
    else
      self->loops.draw(lanes);
    done = sufficed(self, &self->normals, *normal, eager_normals);
    done = sufficed(self, &self->uniforms, *uniform, SHOAL_EAGER_DRAWS) && done;
  }
  self->overdrawn = larger(normal->used, uniform->used) > UNIFORM_DRAWS;
}

static void weigh(void *workspace, model_block *block) {
  adapter *self = workspace;
  if (self->overdrawn)
    shoal_fill_values(&block->lanes, NAN);
  else if (block->parameters)
    own_lanes_weigh(&self->own, block);
  else
    self->loops.weigh(&block->lanes);
}

static void link_to_state(void *workspace, model_block *block) {
  adapter *self = workspace;
  if (block->parameters)
    own_lanes_link(&self->own, block);
  else
    self->loops.link(&block->lanes);
}

static void look_ahead(void *workspace, model_block *block) {
  adapter *self = workspace;
  if (block->parameters)
    own_lanes_look_ahead(&self->own, block);
  else
    self->loops.look_ahead(&block->lanes);
}

static double path_density(const model_interface *model, void *workspace, int dimension,
                           const double *parameters, const double *path) {
  (void)workspace;
  const timeline *times = model->timeline;
  double sum = 0;
  double term = 0;
  shoal_step step;
  shoal_block one = {.step = &step, .count = 1, .previous_stride = 1, .stride = 1, .value = &term};
  for (int64_t t = 0; t < times->series->steps; t++) {
    step = timeline_step(times, parameters, dimension, t);
    one.previous = one.state;
    one.state = (double *)path + t * dimension; /* only read */
    model->handle->loops[SHOAL_PORTABLE].link(&one);
    sum += term;
  }
  return sum;
}

static void update(const model_interface *model, const shoal_path *path, shoal_stream stream,
                   double *parameters) {
  shoal_random random = shoal_random_at(stream, 0);
  model->handle->definition->update(path, &random, parameters);
}

static int dimension(const model_interface *model, const double *parameters, int columns) {
  return model->handle->definition->dimension(parameters, columns);
}

static const char *refuse(const model_interface *model, const shoal_step *step) {
  return model->handle->definition->refuse(step);
}

static void simulate(const model_interface *model, void *workspace, const shoal_step *step,
                     shoal_stream stream, const double *previous, double *x, double *y) {
  (void)workspace;
  enum { STATE_SLOT, OBSERVATION_SLOT };
  const shoal_definition *definition = model->handle->definition;
  shoal_random random = shoal_random_at(stream, STATE_SLOT);
  if (previous)
    definition->move(step, &random, previous, x);
  else
    definition->initial(step, &random, x);
  random = shoal_random_at(stream, OBSERVATION_SLOT);
  definition->observe(step, &random, previous ? previous : x, x, y);
}

static name_list listed(const char *const names[SHOAL_MAX_NAMES]) {
  return (name_list){shoal_count_names(names), names};
}

static model_interface adapt_compiled(const shoal_model *handle) {
  const shoal_definition *model = handle->definition;
  int parameters = 0;
  while (parameters < SHOAL_MAX_NAMES && model->parameters[parameters].name)
    parameters++;
  int conjugate = 0;
  while (model->update && conjugate < SHOAL_MAX_NAMES && model->conjugate[conjugate])
    conjugate++;
  return (model_interface){.handle = handle,
                           .name = model->name ? model->name : "",
                           .parameter_count = parameters,
                           .parameters = model->parameters,
                           .states = listed(model->states),
                           .observations = listed(model->observations),
                           .covariates = listed(model->covariates),
                           .conjugate = {conjugate, model->conjugate},
                           .has_initial_density = model->log_initial != NULL,
                           .has_transition_density = model->log_transition != NULL,
                           .workspace_create = create,
                           .workspace_bytes = workspace_bytes,
                           .draw = draw,
                           .weigh = weigh,
                           .link = link_to_state,
                           .look_ahead = model->log_look_ahead ? look_ahead : NULL,
                           .path_density = path_density,
                           .update = model->update ? update : NULL,
                           .dimension = model->dimension ? dimension : NULL,
                           .refuse = model->refuse ? refuse : NULL,
                           .simulate = model->observe ? simulate : NULL};
}

model_interface model_adapt(const shoal_model *handle) {
  const written_model *written = model_written(handle);
  if (!written)
    return adapt_compiled(handle);
  model_interface inner = *written->interface;
  inner.handle = handle;
  return inner;
}
