/* Runs the block loops over the rehearsal's inputs, on each code path and cut into blocks in
 * several ways, and compares every result with what the rehearsal gave one by one. */
#include "base/text.h"
#include "model/check/checks.h"
#include <shoal/detail/model_loops.h>
#include <string.h>

#define MOST_STEPS 24
#define NOISE_ROWS (2 * SHOAL_EAGER_DRAWS)

/* One step's arrays, laid out as the engine's are. */
typedef struct {
  const rehearsal *source;
  shoal_loops loops; /* on the path being tried: of a model in C, */
  void *workspace;   /* or for equations */
  shoal_step step;
  double *previous;
  double *state;
  double value[LANES];
  double normal[NOISE_ROWS][LANES];
  double uniform[NOISE_ROWS][LANES];
} bench;

static void bench_load(bench *self, int64_t t) {
  self->step = rehearsal_step(self->source, t);
  shoal_stream stream = rehearsal_stream(self->source, FOR_MODEL, t);
  for (int lane = 0; lane < LANES; lane++) {
    for (int k = 0; k < self->step.dimension; k++)
      self->previous[k * LANES + lane] = rehearsal_previous(self->source, t, lane)[k];
    for (uint32_t row = 0; row < NOISE_ROWS; row++) {
      self->normal[row][lane] = shoal_normal_at(stream, lane, row);
      self->uniform[row][lane] = shoal_uniform_at(stream, lane, row);
    }
  }
}

static shoal_block bench_block(bench *self, int first, int count) {
  /* How many draws are made ahead must not matter either. */
  uint32_t ready = count % 2 ? SHOAL_EAGER_DRAWS : NOISE_ROWS;
  return (shoal_block){.step = &self->step,
                       .count = count,
                       .first_slot = first,
                       .previous = self->step.index ? self->previous + first : NULL,
                       .previous_stride = LANES,
                       .state = self->state + first,
                       .stride = LANES,
                       .value = self->value + first,
                       .stream = rehearsal_stream(self->source, FOR_MODEL, self->step.index),
                       .normal = {&self->normal[0][first], LANES, ready, 0},
                       .uniform = {&self->uniform[0][first], LANES, ready, 0}};
}

static bool same(double a, double b) {
  return isnan(a) ? isnan(b) : a == b && !signbit(a) == !signbit(b);
}

/* What `link` should give a lane for the state of lane `target`. */
static double link_value(const bench *self, int lane, int target) {
  const shoal_step *step = &self->step;
  const rehearsal *source = self->source;
  if (!source->model)
    return single_value(source->problem.model.link, source->workspace,
                        rehearsal_lane(source, step, lane),
                        rehearsal_state(source, step->index, target));
  return shoal_evaluate(self->source->model,
                        step->observed ? SHOAL_JOB_LINK : SHOAL_JOB_LINK_MISSING, step,
                        rehearsal_previous(self->source, step->index, lane),
                        rehearsal_state(self->source, step->index, target));
}

typedef enum { DRAW, WEIGH, LINK } loop_kind;

static void run_loop(const bench *self, loop_kind kind, shoal_block *block) {
  const model_interface *model = &self->source->problem.model;
  block_function *const functions[] = {model->draw, model->weigh, model->link};
  if (self->workspace)
    functions[kind](self->workspace, &(model_block){*block});
  else if (kind == DRAW)
    self->loops.draw(block);
  else
    (kind == WEIGH ? self->loops.weigh : self->loops.link)(block);
}

/* The functions whose results differ in one block, or NULL. */
static const char *compare_block(bench *self, int first, int count) {
  const rehearsal *source = self->source;
  int64_t t = self->step.index;
  shoal_block block = bench_block(self, first, count);
  run_loop(self, DRAW, &block);
  for (int lane = first; lane < first + count; lane++)
    for (int k = 0; k < self->step.dimension; k++)
      if (!same(self->state[k * LANES + lane], rehearsal_state(source, t, lane)[k]))
        return "the states drawn";

  run_loop(self, WEIGH, &block);
  for (int lane = first; lane < first + count; lane++)
    if (!same(self->value[lane], rehearsal_weight(source, t, lane)))
      return "the weights";

  if (t > 0 && source->problem.model.has_transition_density) {
    run_loop(self, LINK, &block);
    for (int lane = first; lane < first + count; lane++)
      if (!same(self->value[lane], link_value(self, lane, first)))
        return source->model ? "the values of log_transition" : "the transition densities";
  }
  if (t > 0 && self->loops.look_ahead && self->step.observed) {
    self->loops.look_ahead(&block);
    for (int lane = first; lane < first + count; lane++)
      if (!same(self->value[lane],
                source->model->log_look_ahead(&self->step, rehearsal_previous(source, t, lane))))
        return "the values of log_look_ahead";
  }
  return NULL;
}

static finding compare_step(bench *self, const kernels *path) {
  static const int sizes[] = {LANES, 1, 7, 32};
  char name[32];
  const char *advice =
      self->source->model
          ? "a model's functions must keep nothing between calls and draw only from `random`"
          : "the fault is Shoal's, and not in the equations";
  for (size_t k = 0; k < sizeof sizes / sizeof sizes[0]; k++) {
    for (int first = 0; first < LANES; first += sizes[k]) {
      const char *what = compare_block(self, first, (int)smaller(sizes[k], LANES - first));
      if (what)
        return finding_of(SHOAL_CHECK_FAILED, "%s at %s change in blocks of %d on the %s path; %s",
                          what, problem_step_name(&self->source->problem, self->step.index, name),
                          sizes[k], path->name, advice);
    }
  }
  return (finding){SHOAL_CHECK_PASSED};
}

static finding compare_path(bench *self, const kernels *path) {
  const rehearsal *source = self->source;
  const model_interface *model = &source->problem.model;
  shoal_context on_path = *source->context; /* a workspace takes its kernels from this */
  on_path.kernels = path;
  self->loops = model->handle->loops[path->isa];
  self->workspace =
      source->model ? NULL
                    : model->workspace_create(&on_path, model, source->problem.dimension, LANES);
  if (!source->model && !self->workspace)
    return finding_of(SHOAL_CHECK_FAILED, "out of memory");
  finding found = {SHOAL_CHECK_PASSED};
  for (int64_t t = 0; t < smaller(source->steps, MOST_STEPS) && found.verdict == SHOAL_CHECK_PASSED;
       t++) {
    bench_load(self, t);
    found = compare_step(self, path);
  }
  context_release(self->workspace);
  return found;
}

static finding compare_paths(bench *self) {
  char names[64] = "";
  for (int isa = 0; isa < SHOAL_ISAS; isa++) {
    const kernels *path = kernels_for((shoal_isa)isa);
    if (!path)
      continue;
    text_join(names, sizeof names, path->name);
    finding found = compare_path(self, path);
    if (found.verdict != SHOAL_CHECK_PASSED)
      return found;
  }
  return finding_of(SHOAL_CHECK_PASSED, "in blocks of 1 to %d, on these code paths: %s", LANES,
                    names);
}

finding check_same_bits(const rehearsal *self) {
  size_t cells = (size_t)self->problem.dimension * LANES;
  double *arrays = context_allocate(self->context, 2 * cells, sizeof(double));
  if (!arrays)
    return finding_of(SHOAL_CHECK_FAILED, "out of memory");
  bench work = {.source = self, .previous = arrays, .state = arrays + cells};
  finding found = compare_paths(&work);
  context_release(arrays);
  return found;
}
