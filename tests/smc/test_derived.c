/* Derived quantities must give the bits of a twin that carries them as states, and a model's fault
 * must be that of its lowest slot. */
#include "smc/fixture.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PARTICLES = 2003, WIDTH = 3, CELLS = STEPS * WIDTH, BAD_STEP = 5 };

typedef struct {
  int64_t first_bad; /* slot, plus 1 */
  char text[32];
} faults;

static int64_t derived_lanes;

/* States must be finite, so the twin has these in place of infinity and NaN, in the same order. */
#define AS_INFINITY 1e30
#define AS_NAN 2e30

/* The second is infinite in one tail and NaN in the other. */
static void write_quantities(const shoal_step *step, double x, double *out, size_t stride) {
  out[0] = 1e6 + step->parameter[0] * x + step->time;
  bool twin = step->dimension == WIDTH;
  out[stride] = x > 3 ? (twin ? AS_INFINITY : INFINITY) : x < -2 ? (twin ? AS_NAN : NAN) : x;
}

static void draw(void *workspace, model_block *block) {
  (void)workspace;
  const shoal_block *lanes = &block->lanes;
  for (int i = 0; i < lanes->count; i++) {
    lanes->state[i] = (lanes->previous ? lanes->previous[i] : 0) +
                      stream_normal(lanes->stream, lanes->first_slot + i, 0);
    if (lanes->step->dimension == WIDTH)
      write_quantities(lanes->step, lanes->state[i], lanes->state + lanes->stride + i,
                       lanes->stride);
  }
}

/* Parameter 1 is the first of the slots that are faulty. */
static void weigh(void *workspace, model_block *block) {
  faults *met = workspace;
  const shoal_block *lanes = &block->lanes;
  const shoal_step *step = lanes->step;
  for (int i = 0; i < lanes->count; i++) {
    int64_t slot = lanes->first_slot + i;
    bool bad = step->index == BAD_STEP && (double)slot >= step->parameter[1];
    lanes->value[i] = bad ? NAN : step->observed ? -fabs(step->y[0] - lanes->state[i]) : 0;
    if (bad && (!met->first_bad || slot < met->first_bad))
      met->first_bad = slot + 1;
  }
}

static void derive(void *workspace, model_block *block) {
  (void)workspace;
  const shoal_block *lanes = &block->lanes;
  ck_assert_int_le(lanes->count, BLOCK);
  derived_lanes += lanes->count;
  for (int i = 0; i < lanes->count; i++)
    write_quantities(lanes->step, lanes->previous[i], lanes->state + i, lanes->stride);
}

static const char *fault(void *workspace) {
  faults *met = workspace;
  snprintf(met->text, sizeof met->text, "slot %d is bad", (int)met->first_bad - 1);
  return met->first_bad ? met->text : NULL;
}

static double workspace_bytes(const model_interface *self, int dimension, int lanes) {
  (void)self, (void)dimension, (void)lanes;
  return sizeof(faults);
}

static void *workspace_create(shoal_context *context, const model_interface *self, int dimension,
                              int lanes) {
  return context_allocate(context, (size_t)workspace_bytes(self, dimension, lanes), 1);
}

/* `states` of the three names are states, and the rest derived. */
static sweep *create(int states, int hidden, int probabilities) {
  static const char *const names[WIDTH] = {"x", "level", "wild"};
  static timeline times;
  const model_interface model = {.name = "walk",
                                 .states = {states, names},
                                 .derived = {WIDTH - states, names + states},
                                 .workspace_create = workspace_create,
                                 .workspace_bytes = workspace_bytes,
                                 .draw = draw,
                                 .weigh = weigh,
                                 .derive = states < WIDTH ? derive : NULL,
                                 .fault = fault};
  sweep_plan plan = *fixture_plan(world, PARTICLES, PATH_TRACE);
  times = *plan.problem.model.timeline;
  times.hidden = hidden;
  plan.probability_count = probabilities;
  plan.problem = problem_of(&model, &times);
  plan.problem.dimension = states;
  sweep *pass = NULL;
  assert_ok(world, sweep_create(world, &plan, &pass));
  return pass;
}

typedef struct {
  double mean[CELLS], variance[CELLS], quantile[CELLS * PROBABILITIES], path[CELLS];
} findings;

static const double SOUND[] = {0.5, PARTICLES};

static findings run_filter(int states, int probabilities) {
  sweep *pass = create(states, 0, probabilities);
  sweep_begin(pass, (sweep_address){3}, SOUND, NULL, false);
  run_until(world, pass, STEPS);
  const sweep_summary *summary = sweep_summary_of(pass);
  findings found = {0};
  memcpy(found.mean, summary->mean, sizeof found.mean);
  memcpy(found.variance, summary->variance, sizeof found.variance);
  if (probabilities)
    memcpy(found.quantile, summary->quantile, sizeof found.quantile);
  double path[CELLS];
  assert_ok(world, sweep_draw_path(pass, path));
  sweep_show_path(pass, SOUND, path, found.path);
  sweep_destroy(pass);
  return found;
}

static void restore_values(double *values, int count) {
  for (int i = 0; i < count; i++)
    values[i] = values[i] == AS_INFINITY ? INFINITY : values[i] == AS_NAN ? NAN : values[i];
}

static findings run_twin(int probabilities) {
  findings found = run_filter(WIDTH, probabilities);
  restore_values(found.quantile, CELLS * PROBABILITIES);
  restore_values(found.path, CELLS);
  for (int i = 0; i < CELLS; i++)
    if (found.mean[i] > sqrt(AS_INFINITY) || found.variance[i] > AS_INFINITY)
      found.mean[i] = found.variance[i] = NAN;
  return found;
}

START_TEST(derived_quantities_are_reported_as_states_would_be) {
  findings want = run_twin(_i * PROBABILITIES);
  findings got = run_filter(1, _i * PROBABILITIES);
  ck_assert(want.variance[1] > 0 && isnan(want.mean[2]));
  ck_assert(!_i || (isfinite(want.quantile[WIDTH + 2]) &&
                    isinf(want.quantile[(6 * PROBABILITIES + 1) * WIDTH + 2])));
  ck_assert_mem_eq(&got, &want, sizeof want);
}
END_TEST

START_TEST(a_quiet_pass_derives_nothing) {
  sweep *pass = create(1, 0, PROBABILITIES);
  derived_lanes = 0;
  sweep_begin(pass, (sweep_address){3}, SOUND, NULL, true);
  run_until(world, pass, STEPS);
  ck_assert_int_eq(derived_lanes, 0);
  sweep_destroy(pass);
}
END_TEST

START_TEST(a_fault_is_the_lowest_slots_at_the_row_that_users_see) {
  static const double faulty[] = {0.5, 1000};
  sweep *pass = create(1, _i, 0);
  sweep_begin(pass, (sweep_address){3}, faulty, NULL, false);
  run_until(world, pass, BAD_STEP);
  ck_assert_int_eq(sweep_step(pass), SHOAL_BAD_WEIGHT);
  ck_assert_str_eq(shoal_message(world), _i ? "at step 5 (day 7): slot 1000 is bad"
                                            : "at step 6 (day 7): slot 1000 is bad");
  sweep_destroy(pass);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, derived_quantities_are_reported_as_states_would_be, 0, 2);
  tcase_add_test(tests, a_quiet_pass_derives_nothing);
  tcase_add_loop_test(tests, a_fault_is_the_lowest_slots_at_the_row_that_users_see, 0, 2);
}
