#include "model/equations/blocks.h"

#include "base/number.h"
#include "math/code_path.h"
#include "model/equations/machine.h"
#include <stdio.h>
#include <string.h>

/* Beyond the branches of a step's draws. Slots would not keep the two blocks apart, as each law
 * shares out a stream's words in its own way. */
#define OBSERVATION_BRANCH (UINT64_C(1) << 63)

typedef struct {
  const equations *model;
  machine machine;
  routine_state states[ROUTINES][2];
  int64_t index; /* the step that a fault belongs to, and its stream */
  shoal_stream stream;
  char message[MESSAGE_SIZE];
  _Alignas(64) double memory[];
} workspace;

/* A job and the single values that it is fed. */
typedef struct {
  job task;
  double time;
  double length;
} order;

static double workspace_bytes(const model_interface *model, int dimension, int lanes) {
  (void)dimension;
  (void)lanes;
  memory_needs needs = ((const equations *)model->own)->needs;
  return sizeof(workspace) + (double)(needs.below + needs.above) * sizeof(double);
}

static void *workspace_create(shoal_context *context, const model_interface *model, int dimension,
                              int lanes) {
  workspace *self = context_allocate(context, (size_t)workspace_bytes(model, dimension, lanes), 1);
  if (!self)
    return NULL;
  const code_path *path = code_path_for(context->kernels->isa);
  self->model = model->own;
  self->machine = (machine){context->kernels, path->operations, path->samplers, model->timeline,
                            self->memory + self->model->needs.below};
  for (int name = 0; name < ROUTINES; name++)
    for (int form = 0; form < 2 && self->model->routines[name][form]; form++)
      machine_load(&self->machine, self->model->routines[name][form]);
  return self;
}

static void run(workspace *self, routine_name name, const job *task) {
  bool own = task->from[SOURCE_OWN].at != NULL;
  machine_run(&self->machine, self->model->routines[name][own], &self->states[name][own], task);
}

static void forget_older_fault(workspace *self, const shoal_block *lanes) {
  if (lanes->step->index != self->index ||
      memcmp(&lanes->stream, &self->stream, sizeof self->stream) != 0)
    self->machine.fault.from = NULL;
  self->index = lanes->step->index;
  self->stream = lanes->stream;
}

static const double ZERO = 0;

/* The job of a block at its row's own time, on the states `x`, with a value for each lane. */
static void at_row(const model_block *block, feed x, order *made) {
  const shoal_block *lanes = &block->lanes;
  const shoal_step *step = lanes->step;
  made->time = step->time;
  made->task = (job){{[SOURCE_PARAMETER] = {step->parameter, 1, 0},
                      [SOURCE_OWN] = {block->parameters, block->parameter_stride, 1},
                      [SOURCE_STATE] = x,
                      [SOURCE_ACCUMULATOR] = {&ZERO},
                      [SOURCE_DATUM] = {step->y, 1, 0},
                      [SOURCE_TIME] = {&made->time},
                      [SOURCE_LENGTH] = {&made->length}},
                     lanes->value,
                     0,
                     lanes->count,
                     lanes->first_slot,
                     lanes->stream};
}

/* The same for the way to that row, from the previous states if there are any. */
static void towards_row(workspace *self, const model_block *block, order *made) {
  const shoal_block *lanes = &block->lanes;
  forget_older_fault(self, lanes);
  at_row(block, (feed){lanes->previous, lanes->previous_stride, 1}, made);
  if (!lanes->previous)
    return;
  made->time = self->machine.timeline->series->times[larger(lanes->step->index, 1) - 1];
  made->task.substeps = (int)substeps_in(self->model, lanes->step->gap);
  made->task.gap = lanes->step->gap;
  made->length = lanes->step->gap / made->task.substeps;
}

static void draw(void *memory, model_block *block) {
  const shoal_block *lanes = &block->lanes;
  order made;
  towards_row(memory, block, &made);
  made.task.out = lanes->state;
  made.task.stride = lanes->stride;
  if (block->next_parents)
    made.task.soon =
        (upcoming){{lanes->state, block->next_parents, lanes->value, block->next_families}};
  run(memory, lanes->previous ? ROUTINE_DRAW_NEXT : ROUTINE_DRAW_FIRST, &made.task);
}

/* A particle whose step has failed has NaN for its states, and must have it for its weight. */
static void weigh(void *memory, model_block *block) {
  workspace *self = memory;
  const shoal_block *lanes = &block->lanes;
  order made;
  forget_older_fault(self, lanes);
  at_row(block, (feed){lanes->state, lanes->stride, 1}, &made);
  if (lanes->step->observed)
    run(self, ROUTINE_WEIGH, &made.task);
  else
    memset(lanes->value, 0, (size_t)lanes->count * sizeof *lanes->value);
  for (int i = 0; self->machine.has_failed && i < lanes->count; i++)
    lanes->value[i] = isnan(lanes->state[i]) ? NAN : lanes->value[i];
}

static void link_to_state(void *memory, model_block *block) {
  workspace *self = memory;
  const shoal_block *lanes = &block->lanes;
  feed x = {lanes->state, lanes->stride, 0};
  routine_name density = lanes->previous ? ROUTINE_LINK_NEXT : ROUTINE_LINK_FIRST;
  order made;
  towards_row(self, block, &made);
  made.task.from[SOURCE_NEXT] = x;
  if (self->model->routines[density][0])
    run(self, density, &made.task);
  else
    for (int i = 0; i < lanes->count; i++)
      lanes->value[i] = NAN;
  if (!lanes->step->observed)
    return;
  double potential[BLOCK];
  at_row(block, x, &made);
  made.task.out = potential;
  made.task.count = block->parameters ? lanes->count : 1;
  run(self, ROUTINE_WEIGH, &made.task);
  for (int i = 0; i < lanes->count; i++)
    lanes->value[i] += potential[block->parameters ? i : 0];
}

/* Arithmetic on a NaN may keep its sign or not, as the code path has it. */
static void derive(void *memory, model_block *block) {
  workspace *self = memory;
  const shoal_block *lanes = &block->lanes;
  order made;
  at_row(block, (feed){lanes->previous, lanes->previous_stride, 1}, &made);
  made.task.out = lanes->state;
  made.task.stride = lanes->stride;
  run(self, ROUTINE_DERIVE, &made.task);
  for (int k = 0; k < self->model->interface.derived.count; k++) {
    double *row = lanes->state + (size_t)k * lanes->stride;
    for (int i = 0; i < lanes->count; i++)
      row[i] = isnan(row[i]) ? NAN : row[i];
  }
}

static void simulate(const model_interface *model, void *memory, const shoal_step *step,
                     shoal_stream stream, const double *previous, double *x, double *y) {
  enum { STATE_SLOT, OBSERVATION_SLOT };
  model_block one = {{step, 1, STATE_SLOT, previous, 1, x, 1, y, stream}};
  draw(memory, &one);
  if (step->index < model->timeline->hidden)
    return;
  one.lanes.first_slot = OBSERVATION_SLOT;
  one.lanes.stream = stream_fork(stream, OBSERVATION_BRANCH);
  order made;
  at_row(&one, (feed){x, 1, 1}, &made);
  made.task.stride = 1;
  run(memory, ROUTINE_OBSERVE, &made.task);
}

static double add_terms(workspace *self, routine_name name, job task) {
  double terms[BLOCK];
  task.out = terms;
  run(self, name, &task);
  double sum = 0;
  for (int i = 0; i < task.count; i++)
    sum += terms[i];
  return sum;
}

static double path_density(const model_interface *model, void *memory, int dimension,
                           const double *parameters, const double *path) {
  workspace *self = memory;
  const shoal_series *series = model->timeline->series;
  size_t width = (size_t)dimension;
  self->machine.fault.from = NULL;
  self->index = -1;
  double gaps[BLOCK];
  job task = {{[SOURCE_PARAMETER] = {parameters, 1, 0},
               [SOURCE_NEXT] = {path, 1, 0},
               [SOURCE_ACCUMULATOR] = {&ZERO},
               [SOURCE_TIME] = {series->times},
               [SOURCE_LENGTH] = {gaps, 0, 1}},
              .count = 1};
  double sum = add_terms(self, ROUTINE_LINK_FIRST, task);
  for (int64_t t = 0; t < series->steps; t += BLOCK) {
    task.first_slot = t;
    task.from[SOURCE_STATE] = (feed){path + (size_t)t * width, 1, width};
    task.from[SOURCE_NEXT] = (feed){path + (size_t)(t + 1) * width, 1, width};
    task.from[SOURCE_DATUM] =
        (feed){series->values + t * series->columns, 1, (size_t)series->columns};
    task.from[SOURCE_TIME] = (feed){series->times + t, 0, 1};
    task.count = block_length(series->steps - t);
    sum += add_terms(self, ROUTINE_PATH_WEIGHTS, task);
    task.count = block_length(series->steps - t - 1);
    for (int i = 0; i < task.count; i++)
      gaps[i] = series->times[t + i + 1] - series->times[t + i];
    sum += add_terms(self, ROUTINE_PATH_STEPS, task);
  }
  return sum;
}

static const char *explain_fault(void *memory) {
  workspace *self = memory;
  const fault *known = &self->machine.fault;
  if (!known->from)
    return NULL;
  const timeline *times = self->machine.timeline;
  char when[sizeof " at t = " + sizeof(time_text)];
  char words[MESSAGE_SIZE / 2];
  (void)snprintf(when, sizeof when, " at t = %s",
                 times->calendar ? timeline_spell(times, known->time).text
                                 : number_spell_rounded(known->time, 10).text);
  describe_fault(*known->from, known->value, when, known->allowed, words, sizeof words);
  listing_cite(&self->model->source, known->from->offset, words, self->message,
               sizeof self->message);
  return self->message;
}

void blocks_provide(equations *model) {
  model_interface *into = &model->interface;
  into->own = model;
  into->workspace_create = workspace_create;
  into->workspace_bytes = workspace_bytes;
  into->draw = draw;
  into->weigh = weigh;
  into->link = into->has_transition_density ? link_to_state : NULL;
  into->derive = into->derived.count > 0 ? derive : NULL;
  into->fault = explain_fault;
  into->path_density =
      into->has_transition_density && into->has_initial_density ? path_density : NULL;
  into->simulate = simulate;
}
