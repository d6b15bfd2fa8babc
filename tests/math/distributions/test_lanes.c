/* A model's vectorised loops give the bits of the plain functions. */
#include "laws.h"

#include <shoal/model.h>

#define LANES 203
#define STATES 5

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  const double centre[] = {1, 2}, factor[] = {2, 0, 1, 3}, weights[] = {1, 0, 2, 3};
  x[0] = shoal_draw_uniform(random, 0, 1);
  x[1] = shoal_draw_exponential(random, step->parameter[0]);
  x[2] = shoal_draw_categorical(random, 4, weights);
  shoal_draw_multivariate_normal(random, 2, centre, factor, x + 3);
  x[3] = shoal_draw_normal(random, x[3], x[0]);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  (void)previous;
  initial(step, random, x);
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  (void)previous;
  const double centre[] = {0, 1}, factor[] = {2, 0, x[0], 3}, weights[] = {x[0], 1, x[1], 2};
  double y = step->y[0];
  return shoal_uniform_logpdf(y, 0, 20 + x[1]) + shoal_normal_logpdf(y, x[3], x[1]) +
         shoal_multivariate_normal_logpdf(x + 3, 2, centre, factor) +
         shoal_student_t_logpdf(y, x[1], x[3], 2) + shoal_exponential_logpdf(y, x[0]) +
         shoal_gamma_logpdf(y, x[1], 1) + shoal_beta_logpdf(x[0], x[1], y) +
         shoal_binomial_logpmf(y, y + x[2], x[0]) + shoal_poisson_logpmf(y, x[1]) +
         shoal_negative_binomial_logpmf(y, x[1], 3) + shoal_categorical_logpmf(x[2], 4, weights);
}

SHOAL_NAMED_MODEL(every_law, .name = "every-law", .states = {"a", "b", "c", "d", "e"},
                  .parameters = {{"rate", 0.1, SHOAL_POSITIVE}}, .observations = {"y"},
                  .initial = initial, .move = move, .log_potential = log_potential);

static int best_code_path(void) {
  const char *name = shoal_code_path(world);
  return !strcmp(name, "avx512") ? SHOAL_AVX512 : !strcmp(name, "avx2") ? SHOAL_AVX2 : 0;
}

START_TEST(every_code_path_gives_the_same_bits) {
  static double normals[SHOAL_EAGER_DRAWS][LANES], uniforms[SHOAL_EAGER_DRAWS][LANES];
  static double state[STATES][LANES], value[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    shoal_random random = source_for(11, lane);
    for (int draw = 0; draw < SHOAL_EAGER_DRAWS; draw++) {
      normals[draw][lane] = shoal_normal(&random);
      uniforms[draw][lane] = shoal_uniform(&random);
    }
  }
  const double rate = 0.1, y = 12;
  shoal_step step = {.parameter = &rate, .y = &y, .dimension = STATES, .columns = 1, .observed = 1};
  shoal_block block = {.step = &step,
                       .count = LANES,
                       .state = state[0],
                       .stride = LANES,
                       .value = value,
                       .normal = {normals[0], LANES, SHOAL_EAGER_DRAWS},
                       .uniform = {uniforms[0], LANES, SHOAL_EAGER_DRAWS}};
  every_law.loops[_i].draw(&block);
  every_law.loops[_i].weigh(&block);

  for (int lane = 0; lane < LANES; lane++) {
    shoal_random random = source_for(11, lane);
    double x[STATES];
    initial(&step, &random, x);
    for (int k = 0; k < STATES; k++)
      ck_assert_double_eq(state[k][lane], x[k]);
    ck_assert_double_finite(value[lane]);
    ck_assert_double_eq(value[lane], log_potential(&step, x, x));
  }
}
END_TEST

void add_lane_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_code_path_gives_the_same_bits, 0, best_code_path() + 1);
}
