/* Draws from priors, and the densities of their positions, against GSL's distribution functions. */
#include "support/harness.h"

#include "stats/prior.h"
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#define DRAWS 20000

/* Kolmogorov's statistic exceeds this once in 10,000 samples. */
#define LARGEST_DISTANCE (2.23 / sqrt(DRAWS))

/* Each gives the mass below a value, apart from a constant, given the value's log too. */
static double uniform(double x, double log_x) {
  return (void)log_x, x;
}

static double normal(double x, double log_x) {
  return (void)log_x, -gsl_cdf_gaussian_Q(x - 1, 2);
}

static double half_normal(double x, double log_x) {
  return (void)log_x, gsl_cdf_gaussian_P(x, 1e-9);
}

static double log_normal(double x, double log_x) {
  return (void)x, gsl_cdf_gaussian_P(log_x - 1, 400);
}

static double beta(double x, double log_x) {
  return (void)log_x, gsl_cdf_beta_P(x, 0.5, 3);
}

static double gamma_3(double x, double log_x) {
  return (void)log_x, isinf(x) ? 1 : gsl_cdf_gamma_P(x, 3, 0.5);
}

/* Of the shape 0.001 and the rate 1. Near 0 it is the first term of its series. */
static double vague_gamma(double x, double log_x) {
  return log_x < -100 ? exp(0.001 * log_x) / tgamma(1.001)
         : x > 100    ? 1
                      : gsl_cdf_gamma_P(x, 0.001, 1);
}

static double vague_inverse_gamma(double x, double log_x) {
  return -vague_gamma(1 / x, -log_x);
}

typedef struct {
  const char *text;
  double low; /* the model's range */
  double high;
  double (*below)(double x, double log_x);
} example;

static const example examples[] = {
    {"x=uniform(-3,5)", 0, INFINITY, uniform},
    {"x=uniform(-3,5)", -1, 1, uniform},
    {"x=normal(1,2)", -INFINITY, INFINITY, normal},
    {"x=normal(1,2)", -INFINITY, 0, normal},
    {"x=normal(1,2)", 30, INFINITY, normal},
    {"x=normal(1,2)", 0, 1e-6, normal},
    {"x=half-normal(1e-9)", -INFINITY, INFINITY, half_normal},
    {"x=log-normal(1,400)", 0, INFINITY, log_normal},
    {"x=beta(0.5,3)", 0, 1, beta},
    {"x=beta(0.5,3)", 0.2, INFINITY, beta},
    {"x=beta(0.5,3)", -1, 0.2, beta},
    {"x=gamma(3,2)", 2, INFINITY, gamma_3},
    {"x=gamma(3,2)", 0.5, 1.5, gamma_3},
    {"x=gamma(0.001,1)", 0, INFINITY, vague_gamma},
    {"x=gamma(0.001,1)", 0, 1, vague_gamma},
    {"x=inverse-gamma(0.001,1)", 0, INFINITY, vague_inverse_gamma},
};

static prior parse(const example *each) {
  shoal_parameter parameter = {"x", .low = each->low, .high = each->high};
  model_interface model = {.parameters = &parameter, .parameter_count = 1};
  prior law;
  assert_ok(world, prior_parse(world, &model, each->text, &law));
  return law;
}

static double share_below(const example *each, const prior *law, double position) {
  double x = prior_inner_value(law, position);
  double log_x = x < 1e-200 || x > 1e200 ? position : log(x);
  double least = each->below(law->low, log(law->low));
  return (each->below(x, log_x) - least) / (each->below(law->high, log(law->high)) - least);
}

static int ascending(const void *one, const void *other) {
  return (*(const double *)one > *(const double *)other) -
         (*(const double *)one < *(const double *)other);
}

static double positions[DRAWS];

static double distance(const example *each, const prior *law, const log_concave *sampler) {
  static double shares[DRAWS];
  shoal_stream stream = stream_open((sweep_address){1}, 0, PURPOSE_PARAMETER);
  for (int i = 0; i < DRAWS; i++) {
    positions[i] = prior_draw_position(sampler, stream, i);
    ck_assert(prior_supports(law, prior_inner_value(law, positions[i])));
    shares[i] = share_below(each, law, positions[i]);
    ck_assert(shares[i] >= 0 && shares[i] <= 1);
  }
  qsort(shares, DRAWS, sizeof *shares, ascending);
  double most = 0;
  for (int i = 0; i < DRAWS; i++)
    most = fmax(most, fabs(shares[i] - (i + 0.5) / DRAWS));
  return most;
}

/* What is left of the log of the law's slope, which must be the same everywhere. */
static double constant_at(const example *each, const prior *law, double position) {
  double step = 1e-4;
  return log(fabs(share_below(each, law, position + step) -
                  share_below(each, law, position - step))) -
         prior_position_density(law, position);
}

START_TEST(draws_and_densities_are_those_of_the_cut_law) {
  const example *each = &examples[_i];
  prior law = parse(each);
  log_concave sampler;
  ck_assert(prior_cover(&law, &sampler));
  ck_assert_double_lt(distance(each, &law, &sampler), LARGEST_DISTANCE);
  for (int i = 1; i < 50; i++)
    ck_assert_double_eq_tol(constant_at(each, &law, positions[i]),
                            constant_at(each, &law, positions[0]), 1e-3);
}
END_TEST

START_TEST(an_envelope_without_its_tails_is_rejected) {
  prior law = parse(&examples[4]);
  log_concave sampler;
  ck_assert(prior_cover(&law, &sampler));
  sampler.side[1].fall = INFINITY;
  ck_assert_double_gt(distance(&examples[4], &law, &sampler), LARGEST_DISTANCE);
}
END_TEST

/* By symmetry half of it is above 0.5, though most of that rounds to 1. */
START_TEST(a_beta_keeps_what_rounds_onto_one) {
  prior law = parse(&(example){"x=beta(0.01,0.01)", 0, 1});
  log_concave sampler;
  ck_assert(prior_cover(&law, &sampler));
  shoal_stream stream = stream_open((sweep_address){1}, 0, PURPOSE_PARAMETER);
  int beyond = 0;
  for (int i = 0; i < DRAWS; i++)
    beyond += prior_draw_position(&sampler, stream, i) > 100;
  ck_assert_double_eq_tol((double)beyond / DRAWS, exp(-1) / 2, LARGEST_DISTANCE);
  ck_assert_double_eq_tol(prior_position_density(&law, 900), prior_position_density(&law, -900),
                          1e-9);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, draws_and_densities_are_those_of_the_cut_law, 0,
                      sizeof examples / sizeof *examples);
  tcase_add_test(tests, an_envelope_without_its_tails_is_rejected);
  tcase_add_test(tests, a_beta_keeps_what_rounds_onto_one);
}
