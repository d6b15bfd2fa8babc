#include "fixture.h"

#include "math/kernels.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double TIMES[ROWS] = {0, 1, 3, 3.5};
static const char *const HEADINGS[MOST_COMPONENTS] = {"a", "b", "c", "d"};

static bench current;

shoal_status translate_text(const char *text, equations **made) {
  return equations_translate(world, &(equations_source){"m", "m.shoal", text, strlen(text)}, made);
}

static void clear_away(void) {
  context_release(current.workspace);
  pool_empty(&current.memory);
  equations_destroy(current.made);
  current = (bench){NULL};
}

bench *bench_for(const char *format, ...) {
  char text[8192];
  va_list values;
  va_start(values, format);
  (void)vsnprintf(text, sizeof text, format, values);
  va_end(values);
  clear_away();
  bench *self = &current;
  assert_ok(world, translate_text(text, &self->made));
  self->model = *equations_interface(self->made);
  self->model.timeline = &self->times;
  for (int k = 0; k < self->model.parameter_count; k++)
    self->parameters[k] = self->model.parameters[k].value;
  int covariates = self->model.covariates.count;
  for (int k = 0; k < ROWS * MOST_COMPONENTS; k++)
    self->y[k] = NAN;
  for (int row = 0; row < ROWS; row++)
    for (int k = 0; k < covariates; k++)
      self->covariates[row * covariates + k] = (k + 1) * TIMES[row] * TIMES[row];
  self->series = (shoal_series){sizeof self->series,
                                ROWS,
                                self->model.observations.count,
                                self->y,
                                HEADINGS,
                                covariates,
                                self->covariates,
                                HEADINGS,
                                TIMES,
                                .time_name = "time"};
  self->times = (timeline){
      .series = &self->series, .rows = &self->series, .hidden = 1, .inputs = &self->series};
  bench_use(self, world->kernels->isa);
  return self;
}

bool bench_use(bench *self, shoal_isa isa) {
  const kernels *usual = world->kernels;
  if (!kernels_for(isa))
    return false;
  context_release(self->workspace);
  world->kernels = kernels_for(isa);
  self->workspace =
      self->model.workspace_create(world, &self->model, self->model.states.count, BLOCK);
  world->kernels = usual;
  ck_assert_ptr_nonnull(self->workspace);
  return true;
}

void bench_vary(bench *self, parameter_list which) {
  self->memory.context = world;
  assert_ok(world, model_vary(&self->model, which, &self->memory));
  bench_use(self, world->kernels->isa);
}

model_block bench_block(bench *self, int row, int count, lane_rows previous, lane_rows state,
                        double *value) {
  self->step = timeline_step(&self->times, self->parameters, self->model.states.count, row);
  return (model_block){{&self->step, count, 0, row > 0 ? previous[0] : NULL, BLOCK, state[0], BLOCK,
                        value, stream_open((sweep_address){12}, row, PURPOSE_MOVE)}};
}

void add_tests(TCase *tests) {
  tcase_add_unchecked_fixture(tests, NULL, clear_away);
  add_language_tests(tests);
  add_routine_tests(tests);
  add_mistake_tests(tests);
  add_law_tests(tests);
}
