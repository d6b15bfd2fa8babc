/* A lane with its own parameters must get the bits that it would get alone, sharing them. */
#include "math/kernels.h"
#include "model/adapter.h"
#include "model/builtin.h"
#include "support/harness.h"
#include <shoal/model.h>

#define LANES 45
#define MOST_STATES 6
#define STEPS 4

/* The count of normals grows with the step, past those that are read eagerly, and varies by lane.
 */
static double noise(const shoal_step *step, shoal_random *random) {
  double sum = 0;
  for (int k = 0; k < 12 * step->index + step->parameter[1]; k++)
    sum += shoal_normal(random);
  while (shoal_uniform(random) < 0.8)
    sum += 1;
  return sum;
}

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = step->parameter[0] * noise(step, random);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = sin(previous[0]) + step->parameter[0] * noise(step, random);
}

static void propose(const shoal_step *step, shoal_random *random, const double *previous,
                    double *x) {
  x[0] = previous[0] + step->y[0] + step->parameter[2] * noise(step, random);
}

/* An index that only the run can tell. */
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return log(step->parameter[step->index % 3]) * x[0] + previous[0];
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return exp(-step->parameter[1]) * (x[0] - previous[0]);
}

static double log_proposal(const shoal_step *step, const double *previous, const double *x) {
  return step->parameter[2] * x[0] * previous[0];
}

#define COMMON                                                                                     \
  .states = {"x"}, .initial = initial, .move = move, .log_potential = log_potential,               \
  .parameters = {{"a", 2, SHOAL_POSITIVE}, {"b", 9, SHOAL_POSITIVE}, {"c", 3, SHOAL_POSITIVE}}

SHOAL_NAMED_MODEL(greedy, .name = "greedy", COMMON);
SHOAL_NAMED_MODEL(guided, .name = "guided", COMMON, .propose = propose,
                  .log_transition = log_transition, .log_proposal = log_proposal);

static const struct {
  const shoal_model *model;
  int dimension;
  int columns;
  int varying[2];
} CASES[] = {{&greedy, 1, 1, {1, 0}},
             {&guided, 1, 1, {2, 1}},
             {&binary_model, 1, 1, {0, 1}},
             {&linear_gaussian_model, 1, 1, {2, 0}},
             {&linear_gaussian_model, 2, 2, {1, 4}},
             {&lorenz96_model, MOST_STATES, 2, {1, 4}},
             {&sir_model, 3, 1, {0, 2}},
             {&stochastic_volatility_model, 1, 1, {1, 2}}};

typedef struct {
  double state[STEPS][MOST_STATES][LANES];
  double weight[STEPS][LANES];
} history;

/* The fixed parameters change from step to step too. */
static double value_of(const model_interface *model, int k, int index, double share) {
  const shoal_parameter *parameter = &model->parameters[k];
  return parameter->value * (parameter->flags & SHOAL_WHOLE ? 1 : 1 - 0.01 * index - share);
}

/* Follows `count` lanes, which are either all of them, or one that has its parameters to itself. */
static void follow(int which, const model_interface *model, int first, int count, history *out) {
  static const double Y[STEPS][2] = {{1, 2}, {0, 3}, {NAN, NAN}, {1, 1}};
  void *workspace = model->workspace_create(world, model, CASES[which].dimension, count);
  ck_assert_ptr_nonnull(workspace);
  for (int t = 0; t < STEPS; t++) {
    double shared[SHOAL_MAX_NAMES];
    double own[2][LANES];
    for (int k = 0; k < model->parameter_count; k++)
      shared[k] = value_of(model, k, t, 0);
    for (int k = 0; k < 2; k++) {
      for (int i = 0; i < LANES; i++)
        own[k][i] = value_of(model, CASES[which].varying[k], t, 0.01 * ((i + 7 * k) % LANES));
      shared[CASES[which].varying[k]] = count == 1 ? own[k][first] : NAN;
    }
    int columns = CASES[which].columns;
    const shoal_step step = {shared,
                             Y[t],
                             Y[t],
                             t,
                             t,
                             t > 0,
                             CASES[which].dimension,
                             columns,
                             0,
                             isnan(Y[t][0]) ? 0 : columns};
    model_block block = {{&step, count, 77 + first, t ? &out->state[t - 1][0][first] : NULL, LANES,
                          &out->state[t][0][first], LANES, &out->weight[t][first],
                          stream_open((sweep_address){.seed = 3}, t, PURPOSE_MOVE)},
                         count == 1 ? NULL : own[0],
                         LANES};
    model->draw(workspace, &block);
    model->weigh(workspace, &block);
  }
  context_release(workspace);
}

static void (*usual_weigh)(const shoal_block *block);
static int weighings;

/* Answers no inquiry, like a model of release 1.0. */
static void weigh_without_answer(const shoal_block *block) {
  if (block->count > 0)
    usual_weigh(block);
}

static void count_weighings(const shoal_block *block) {
  weighings += block->count > 0 && block->previous && block->step->observed;
  usual_weigh(block);
}

static void compare(int which, shoal_isa isa, void (*weigh)(const shoal_block *)) {
  shoal_model handle = *CASES[which].model;
  model_interface model = model_adapt(&handle);
  history want = {0};
  history got = {0};
  for (int lane = 0; lane < LANES; lane++)
    follow(which, &model, lane, 1, &want);
  usual_weigh = handle.loops[isa].weigh;
  handle.loops[isa].weigh = weigh;
  assert_ok(world, model_vary(&model, (parameter_list){2, CASES[which].varying}, NULL));
  follow(which, &model, 0, LANES, &got);
  for (int lane = 0; lane < LANES; lane++)
    ck_assert(!isnan(want.weight[STEPS - 1][lane]));
  ck_assert_mem_eq(&got, &want, sizeof want);
}

START_TEST(lanes_get_the_bits_that_they_would_alone) {
  const kernels *usual = world->kernels;
  for (int isa = 0; isa < SHOAL_ISAS; isa++) {
    if (!kernels_for(isa))
      continue;
    world->kernels = kernels_for(isa);
    compare(_i, isa, weigh_without_answer);
    compare(_i, isa, count_weighings);
  }
  world->kernels = usual;
  ck_assert_int_eq(weighings, 0); /* the loops for such lanes did them all */
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, lanes_get_the_bits_that_they_would_alone, 0,
                      sizeof CASES / sizeof *CASES);
}
