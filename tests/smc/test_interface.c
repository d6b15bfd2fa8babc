/* The particle system needs nothing of a model but the interface. Here a random walk seen with
 * noise implements it directly, and must give the bits of its compiled twin. */
#include <shoal/model.h>

#include "model/adapter.h"
#include "smc/fixture.h"
#include <string.h>

enum { LANES = 7, PARTICLES = 1009, SWEEPS = 3 };

static double half_square(double x) {
  return -0.5 * x * x;
}

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = step->parameter[0] + shoal_normal(random);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = previous[0] + step->parameter[1] * shoal_normal(random);
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  (void)previous;
  return half_square(step->y[0] - step->parameter[0] - x[0]);
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return half_square((x[0] - previous[0]) / step->parameter[1]);
}

static double log_look_ahead(const shoal_step *step, const double *previous) {
  return half_square(step->y[0] - previous[0]) / (1 + step->parameter[1]);
}

SHOAL_NAMED_MODEL(compiled_walk, .name = "walk", .states = {"x"},
                  .parameters = {{"offset", 0, SHOAL_REAL}, {"spread", 1, SHOAL_POSITIVE}},
                  .initial = initial, .move = move, .log_potential = log_potential,
                  .log_transition = log_transition, .log_look_ahead = log_look_ahead);

static double parameter(const model_block *block, size_t k, int lane) {
  return block->parameters ? block->parameters[k * block->parameter_stride + (size_t)lane]
                           : block->lanes.step->parameter[k];
}

static double potential(const model_block *block, int lane, double x) {
  const shoal_step *step = block->lanes.step;
  return step->observed ? half_square(step->y[0] - parameter(block, 0, lane) - x) : 0;
}

/* The workspace is one row of noise. */
static void draw(void *workspace, model_block *block) {
  const shoal_block *lanes = &block->lanes;
  double *noise = workspace;
  portable_kernels.normals(lanes->stream, lanes->first_slot, 0, lanes->count, noise, NULL);
  for (int i = 0; i < lanes->count; i++)
    lanes->state[i] = lanes->previous ? lanes->previous[i] + parameter(block, 1, i) * noise[i]
                                      : parameter(block, 0, i) + noise[i];
}

static void weigh(void *workspace, model_block *block) {
  (void)workspace;
  for (int i = 0; i < block->lanes.count; i++)
    block->lanes.value[i] = potential(block, i, block->lanes.state[i]);
}

static void link_to_state(void *workspace, model_block *block) {
  (void)workspace;
  const shoal_block *lanes = &block->lanes;
  for (int i = 0; i < lanes->count; i++)
    lanes->value[i] = potential(block, i, lanes->state[0]) +
                      half_square((lanes->state[0] - lanes->previous[i]) / parameter(block, 1, i));
}

static void look_ahead(void *workspace, model_block *block) {
  (void)workspace;
  const shoal_block *lanes = &block->lanes;
  for (int i = 0; i < lanes->count; i++)
    lanes->value[i] =
        half_square(lanes->step->y[0] - lanes->previous[i]) / (1 + parameter(block, 1, i));
}

static double workspace_bytes(const model_interface *self, int dimension, int lanes) {
  (void)self;
  return (double)dimension * lanes * sizeof(double);
}

static void *workspace_create(shoal_context *context, const model_interface *self, int dimension,
                              int lanes) {
  return context_allocate(context, (size_t)workspace_bytes(self, dimension, lanes), 1);
}

static const shoal_parameter WALK_PARAMETERS[] = {{"offset", 0, SHOAL_REAL},
                                                  {"spread", 1, SHOAL_POSITIVE}};

static const model_interface direct_walk = {.name = "walk",
                                            .parameter_count = 2,
                                            .parameters = WALK_PARAMETERS,
                                            .states = {1, (const char *const[]){"x"}},
                                            .has_transition_density = true,
                                            .workspace_create = workspace_create,
                                            .workspace_bytes = workspace_bytes,
                                            .draw = draw,
                                            .weigh = weigh,
                                            .link = link_to_state,
                                            .look_ahead = look_ahead};

typedef struct {
  double path[SWEEPS][STEPS];
  double log_likelihood[SWEEPS];
  double filtered_mean[STEPS];
} chain;

/* A filter, and then sweeps that are each conditional on the path before. */
static chain run_chain(const model_interface *model, path_rule rule) {
  static const double parameters[] = {0.25, 0.75};
  sweep_plan plan = *fixture_plan(world, PARTICLES, rule);
  plan.ess_threshold = 0.8;
  assert_ok(world,
            problem_bind(world, model, plan.problem.model.timeline, parameters, &plan.problem));
  assert_ok(world, sweep_check(world, &plan));
  assert_ok(world, context_require_memory(world, sweep_bytes(&plan, world->ranks)));
  sweep *pass = NULL;
  assert_ok(world, sweep_create(world, &plan, &pass));
  chain out;
  for (uint64_t k = 0; k < SWEEPS; k++) {
    sweep_begin(pass, (sweep_address){4, 0, k}, parameters, k ? out.path[k - 1] : NULL, k > 0);
    run_until(world, pass, STEPS);
    assert_ok(world, sweep_draw_path(pass, out.path[k]));
    out.log_likelihood[k] = sweep_summary_of(pass)->log_likelihood;
  }
  memcpy(out.filtered_mean, sweep_summary_of(pass)->mean, sizeof out.filtered_mean);
  sweep_destroy(pass);
  return out;
}

START_TEST(a_model_without_a_definition_filters_and_smooths) {
  model_interface adapted = model_adapt(&compiled_walk);
  chain want = run_chain(&adapted, (path_rule)_i);
  chain got = run_chain(&direct_walk, (path_rule)_i);
  ck_assert(isfinite(want.log_likelihood[0]) && want.path[0][0] != want.path[SWEEPS - 1][0]);
  ck_assert_mem_eq(&got, &want, sizeof want);
}
END_TEST

typedef struct {
  double first[LANES], state[LANES], weight[LANES], link[LANES], ahead[LANES];
} outputs;

static outputs run_block(const model_interface *model) {
  /* No lane may read the step's parameters, or the end of a row. */
  static const double shared[] = {NAN, NAN};
  static const double own[2][LANES + 1] = {{1, 2, 3, 4, 5, 6, 7, NAN}, {9, 8, 7, 6, 5, 4, 3, NAN}};
  static const double y = 0.5;
  const shoal_step step = {shared, &y, &y, .dimension = 1, .columns = 1, .observed = 1};
  void *workspace = model->workspace_create(world, model, 1, LANES);
  ck_assert_ptr_nonnull(workspace);
  outputs out = {0};
  model_block block = {{&step, LANES, 41, NULL, LANES, out.first, LANES,
                        .stream = stream_open((sweep_address){.seed = 6}, 0, PURPOSE_MOVE)},
                       .parameters = (const double *)own,
                       .parameter_stride = LANES + 1};
  model->draw(workspace, &block);
  block.lanes.previous = out.first;
  block.lanes.state = out.state;
  model->draw(workspace, &block);
  block.lanes.value = out.weight;
  model->weigh(workspace, &block);
  block.lanes.value = out.link;
  model->link(workspace, &block);
  block.lanes.state = NULL;
  block.lanes.value = out.ahead;
  model->look_ahead(workspace, &block);
  context_release(workspace);
  return out;
}

START_TEST(the_adapter_gives_each_lane_its_own_parameters) {
  model_interface adapted = model_adapt(&compiled_walk);
  static const int BOTH[] = {0, 1};
  assert_ok(world, model_vary(&adapted, (parameter_list){2, BOTH}, NULL));
  outputs want = run_block(&direct_walk);
  outputs got = run_block(&adapted);
  for (int i = 0; i < LANES; i++)
    ck_assert(isfinite(want.weight[i] + want.link[i] + want.ahead[i]));
  ck_assert_mem_eq(&got, &want, sizeof want);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_model_without_a_definition_filters_and_smooths, PATH_TRACE,
                      PATH_ANCESTOR + 1);
  tcase_add_test(tests, the_adapter_gives_each_lane_its_own_parameters);
}
