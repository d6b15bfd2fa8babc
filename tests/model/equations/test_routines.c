/* Hoisting, pairing and the reuse of rows must change no bit. */
#include "fixture.h"

#include "math/bits.h"
#include "math/code_path.h"
#include "math/elementwise/elementwise.h"
#include "math/kernels.h"
#include <shoal/vector_math.h>
#include <stdio.h>

static lane_rows before, after, again;

static bool same(double a, double b) {
  return bits_of(a) == bits_of(b) || (isnan(a) && isnan(b));
}

#define OPERANDS_OF_1 1
#define OPERANDS_OF_2 2
#define OPERANDS_OF_3 3
#define OPERANDS_OF_SHORTFALL 1
#define OPERANDS_OF_ADD_LOGS 2
#define OPERANDS_OF_POWER 2
#define OPERANDS_OF_PRESENT 3
#define OPERANDS_OF_DENSITY OPERANDS
#define COUNT(name, form, value) OPERANDS_OF_##form,
#define COUNT_ELEMENTARY(name, form, word, arguments) form,
static const int OPERAND_COUNTS[] = {OPERATIONS(COUNT)};

START_TEST(kernels_give_the_plain_values) {
  static const double AWKWARD[] = {0,    -0.0, 1,  2,        0.5,       -3, 7,
                                   0.03, 1e12, 40, INFINITY, -INFINITY, NAN};
  enum { KINDS = sizeof AWKWARD / sizeof *AWKWARD, WIDTH = 40 };
  double memory[OPERANDS + 1][WIDTH];
  for (shoal_isa isa = 0; isa < SHOAL_ISAS; isa++)
    for (unsigned varying = 1; kernels_for(isa) && varying < 1U << OPERAND_COUNTS[_i]; varying++)
      for (int round = 0; round < 30; round++) {
        for (int k = 0; k < OPERANDS * WIDTH; k++)
          memory[k / WIDTH][k % WIDTH] = AWKWARD[stream_word((shoal_stream){0}, k, round) % KINDS];
        operands at = {OPERANDS * WIDTH, {0, WIDTH, 2 * WIDTH, 3 * WIDTH}, varying};
        code_path_for(isa)->operations->apply[_i](&at, memory[0], WIDTH);
        bool agree = true;
        for (int i = 0; i < WIDTH; i++) {
          double in[OPERANDS];
          for (int k = 0; k < OPERANDS; k++)
            in[k] = memory[k][varying >> k & 1 ? i : 0];
          agree =
              agree && same(memory[OPERANDS][i], operation_value(_i, in[0], in[1], in[2], in[3]));
        }
        ck_assert_msg(agree, "operation %d, varying %u, code path %d", _i, varying, isa);
      }
}
END_TEST

START_TEST(quick_functions_are_close_to_the_true_ones) {
  double worst_power = 0;
  double worst_shortfall = 0;
  for (int i = 0; i < 200000; i++) {
    double x = exp(60 * (stream_uniform((shoal_stream){0}, i, 0) - 0.5) * pow(0.1, i % 5));
    double y = 8 * (stream_uniform((shoal_stream){0}, i, 1) - 0.5) * pow(10, i % 3);
    double wanted = pow(x, y);
    if (isnormal(wanted))
      worst_power = fmax(worst_power, fabs(operation_value(OP_POWER, x, y, 0, 0) / wanted - 1));
    worst_shortfall =
        fmax(worst_shortfall, fabs(operation_value(OP_SHORTFALL, x, 0, 0, 0) / -expm1(-x) - 1));
  }
  ck_assert_double_lt(worst_power, 5e-14);
  ck_assert_double_lt(worst_shortfall, 1e-15);
  static const double EXACT[][3] = {{0, 0.3, 0},    {0, -0.3, INFINITY}, {0, 0, 1},
                                    {1, 0.3, 1},    {-2, 5, -32},        {49, 0.5, 7},
                                    {10, 15, 1e15}, {INFINITY, -0.3, 0}};
  for (size_t k = 0; k < sizeof EXACT / sizeof *EXACT; k++)
    ck_assert(operation_value(OP_POWER, EXACT[k][0], EXACT[k][1], 0, 0) == EXACT[k][2]);
  ck_assert(operation_value(OP_ADD_LOGS, -INFINITY, -INFINITY, 0, 0) == -INFINITY);
  ck_assert(operation_value(OP_ADD_LOGS, -INFINITY, -3, 0, 0) == -3);
  ck_assert(isnan(operation_value(OP_ADD_LOGS, NAN, 1, 0, 0)) &&
            isnan(operation_value(OP_ADD_LOGS, 1, NAN, 0, 0)));
  ck_assert(isnan(operation_value(OP_POWER, -2, 0.3, 0, 0)));
  ck_assert(operation_value(OP_SHORTFALL, 0, 0, 0, 0) == 0 &&
            operation_value(OP_SHORTFALL, 1e300, 0, 0, 0) == 1);
}
END_TEST

/* A made-up step: each value is an operation on earlier ones, and each state takes some value. */
enum {
  STATES = 5,
  PARAMETERS = 3,
  GIVEN = STATES + PARAMETERS + 2,
  VALUES = GIVEN + 14,
  LANES = 203
};
typedef struct {
  int sign[VALUES];
  int in[VALUES][2];
  int next[STATES];
} recipe;

static recipe make_up(int number, char *text) {
  static const char *const FORMS[][3] = {
      {"", "+", ""}, {"", "-", ""}, {"", "*", ""}, {"sin(", ") / (2 + cos(", "))"}};
  char names[VALUES][8] = {"x[1]", "x[2]", "x[3]", "x[4]", "x[5]",
                           "p[1]", "p[2]", "p[3]", "t",    "dt"};
  shoal_stream stream = stream_open((sweep_address){5}, number, PURPOSE_CHECK);
  recipe made;
  for (int k = GIVEN; k < VALUES; k++) {
    made.sign[k] = (int)stream_below(stream, k, 0, 4);
    for (int side = 0; side < 2; side++)
      made.in[k][side] = (int)stream_below(stream, k, 1 + side, k);
    (void)snprintf(names[k], sizeof *names, "v%d", k);
    const char *const *form = FORMS[made.sign[k]];
    text += sprintf(text, "%s = %s%s%s%s%s\n", names[k], form[0], names[made.in[k][0]], form[1],
                    names[made.in[k][1]], form[2]);
  }
  for (int k = 0; k < STATES; k++) {
    made.next[k] = (int)stream_below(stream, k, 3, VALUES);
    text += sprintf(text, "x'[%d] = %s\n", k + 1, names[made.next[k]]);
  }
  return made;
}

static void follow(const recipe *steps, double value[VALUES]) {
  for (int k = GIVEN; k < VALUES; k++) {
    double a = value[steps->in[k][0]];
    double b = value[steps->in[k][1]];
    double results[] = {a + b, a - b, a * b, shoal_sin(a) / (2 + shoal_cos(b))};
    value[k] = results[steps->sign[k]];
  }
  double next[STATES];
  for (int k = 0; k < STATES; k++)
    next[k] = value[steps->next[k]];
  memcpy(value, next, sizeof next);
}

static void compare_with_recipe(bench *self, const recipe *steps, int substeps, lane_rows own) {
  model_block block = bench_block(self, 2, LANES, before, after, NULL);
  block.parameters = own ? own[0] : NULL;
  block.parameter_stride = BLOCK;
  self->model.draw(self->workspace, &block);
  bool agree = true;
  for (int i = 0; i < LANES; i += 101) {
    double value[VALUES];
    for (int k = 0; k < STATES + PARAMETERS; k++)
      value[k] = k < STATES ? before[k][i] : self->parameters[k - STATES];
    for (int k = 0; own && k < self->model.varying.count; k++)
      value[STATES + self->model.varying.number[k]] = own[k][i];
    for (int substep = 0; substep < substeps; substep++) {
      value[GIVEN - 1] = 2.0 / substeps;
      value[GIVEN - 2] = 1 + substep * 2.0 / substeps;
      follow(steps, value);
    }
    bool finite = true;
    for (int k = 0; k < STATES; k++)
      finite = finite && isfinite(value[k]);
    for (int k = 0; k < STATES; k++)
      agree = agree && same(after[k][i], finite ? value[k] : NAN);
  }
  ck_assert(agree);
}

START_TEST(made_up_steps_match_a_plain_reading) {
  static const char *const LONGEST[] = {"", "0.7", "0.05"};
  static const int SUBSTEPS[] = {1, 3, 40};
  static const int VARYING[] = {2, 0, 1};
  for (int k = 0; k < STATES; k++)
    for (int i = 0; i < LANES; i++) {
      before[k][i] = stream_uniform((shoal_stream){0}, i, k) - 0.5;
      again[k][i] = stream_uniform((shoal_stream){0}, i, 9 + k) - 0.5;
    }
  for (int number = 0; number < 900; number++) {
    char text[2048];
    recipe steps = make_up(number, text);
    bench *self = bench_for("parameter p[3] = [0.1, -0.2, 0.3]\nstate x[5]\nobserved y\n"
                            "initial { x[i] = 0 }\nstep %s {\n%s}\nobserve { y ~ normal(0, 1) }",
                            LONGEST[number % 3], text);
    bench_vary(self, (parameter_list){1 + number / 3 % PARAMETERS, VARYING});
    compare_with_recipe(self, &steps, SUBSTEPS[number % 3], NULL);
    compare_with_recipe(self, &steps, SUBSTEPS[number % 3], again);
    self->parameters[1] = 0.15;
    compare_with_recipe(self, &steps, SUBSTEPS[number % 3], again);
    compare_with_recipe(self, &steps, SUBSTEPS[number % 3], NULL);
  }
}
END_TEST

static const char EVERY_LAW[] =
    "parameter a = 2.5\nparameter p = 0.3\ncovariate z\nstate x[16]\nobserved y[3]\n"
    "initial { x[i] ~ poisson(a * i^2) }\nstep %s {\n"
    "x'[1] ~ normal(sin(x[2]) + z, a)\nx'[2] ~ log_normal(t / 9, p)\nx'[3] ~ uniform(-a, a + t)\n"
    "x'[4] ~ exponential(a + x[4])\nx'[5] ~ gamma(p + mod(x[9], 3), a)\nx'[6] ~ beta(p, a)\n"
    "x'[7] ~ student_t(a, x[6], p)\nx'[8] ~ bernoulli(p)\nx'[9] ~ binomial(x[16], p)\n"
    "x'[10] ~ beta_binomial(x[16], a, p)\nx'[11] ~ negative_binomial(x[9], a)\n"
    "x'[12] ~ categorical([p, a, x[9] / 100])\nx'[13] ~ rounded_normal(x[9], a)\n"
    "x'[14], x'[15] ~ euler_multinomial(x[16], p^(1 + x[6]), a)\n}\n"
    "observe {\ny[1] ~ poisson(a * x[2]) tolerance 1e-9\n"
    "y[2], y[3] ~ multivariate_normal([x[1], x[3]], cholesky([[a, p], [p, 1]]))\n}\n";

static void run_row(bench *self, int row, int first, int count, lane_rows own, lane_rows out,
                    double *weight) {
  model_block block = bench_block(self, row, count, before, out, weight + first);
  block.lanes.first_slot = (INT64_C(1) << 33) - 77 + first;
  block.lanes.previous += row > 0 ? first : 0;
  block.lanes.state += first;
  block.parameters = own ? own[0] + first : NULL;
  block.parameter_stride = BLOCK;
  self->model.draw(self->workspace, &block);
  self->model.weigh(self->workspace, &block);
}

START_TEST(bits_do_not_depend_on_blocks_code_paths_or_sharing) {
  static lane_rows own;
  double weight[BLOCK];
  double weight_again[BLOCK];
  static const int NUMBERS[] = {0, 1};
  const parameter_list varying[] = {{2, NUMBERS}, {1, NUMBERS}, {1, NUMBERS + 1}};
  bench *self = bench_for(EVERY_LAW, _i % 2 ? "0.6" : "");
  bench_vary(self, varying[_i / 2]);
  self->y[6] = 2, self->y[8] = -1;
  for (int k = 0; k < self->model.varying.count; k++)
    for (int i = 0; i < BLOCK; i++)
      own[k][i] = self->parameters[self->model.varying.number[k]];
  run_row(self, 0, 0, BLOCK, NULL, before, weight);
  run_row(self, 2, 0, BLOCK, NULL, after, weight);
  ck_assert_ptr_null(self->model.fault(self->workspace));
  for (int trial = 0; trial < 2 * SHOAL_ISAS; trial++) {
    if (!bench_use(self, trial / 2))
      continue;
    for (int first = 0, count = 1; first < BLOCK; first += count, count = 2 * count + 1)
      run_row(self, 2, first, (int)smaller(count, BLOCK - first), trial % 2 ? own : NULL, again,
              weight_again);
    ck_assert(memcmp(after, again, sizeof after) == 0);
    ck_assert(memcmp(weight, weight_again, sizeof weight) == 0);
  }
}
END_TEST

START_TEST(a_paths_density_is_the_sum_of_its_links) {
  bench *self = bench_for(EVERY_LAW, "");
  self->y[3] = 1, self->y[4] = 0.5, self->y[5] = 2, self->y[11] = -1;
  double path[ROWS][MOST_COMPONENTS];
  double sum = 0;
  for (int row = 0; row < ROWS; row++) {
    double term = 0;
    model_block block = bench_block(self, row, 1, before, after, &term);
    self->model.draw(self->workspace, &block);
    self->model.link(self->workspace, &block);
    sum += term;
    for (int k = 0; k < MOST_COMPONENTS; k++)
      path[row][k] = before[k][0] = after[k][0];
  }
  const model_interface *model = &self->model;
  ck_assert_double_eq_tol(
      model->path_density(model, self->workspace, MOST_COMPONENTS, self->parameters, path[0]), sum,
      1e-10);
  path[2][15]++; /* the state that keeps its value */
  ck_assert(model->path_density(model, self->workspace, MOST_COMPONENTS, self->parameters,
                                path[0]) == -INFINITY);
}
END_TEST

void add_routine_tests(TCase *tests) {
  tcase_add_loop_test(tests, kernels_give_the_plain_values, 0, OPERATION_COUNT);
  tcase_add_test(tests, quick_functions_are_close_to_the_true_ones);
  tcase_add_test(tests, made_up_steps_match_a_plain_reading);
  tcase_add_loop_test(tests, bits_do_not_depend_on_blocks_code_paths_or_sharing, 0, 6);
  tcase_add_test(tests, a_paths_density_is_the_sum_of_its_links);
}
