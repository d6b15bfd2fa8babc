/* The multivariate normal law. */
#include "laws.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

#define DIMENSION 3
#define CELLS (DIMENSION * DIMENSION)

static const double mean[DIMENSION] = {1, -2, 0};
static const double covariances[][CELLS] = {
    {4, 1, -1, 1, 2, 0.5, -1, 0.5, 3},
    {1e20, 0.9e10, 0, 0.9e10, 1, 1e-101, 0, 1e-101, 1e-200},
    {1, 0.999999, 0, 0.999999, 1, 0, 0, 0, 1},
};

static double gsl_log_density(const double *x, const double *covariance) {
  double cells[CELLS], work[DIMENSION], value = NAN;
  memcpy(cells, covariance, sizeof cells);
  gsl_matrix_view factor = gsl_matrix_view_array(cells, DIMENSION, DIMENSION);
  gsl_linalg_cholesky_decomp1(&factor.matrix);
  gsl_vector_const_view at = gsl_vector_const_view_array(x, DIMENSION);
  gsl_vector_const_view centre = gsl_vector_const_view_array(mean, DIMENSION);
  gsl_vector_view spare = gsl_vector_view_array(work, DIMENSION);
  gsl_ran_multivariate_gaussian_log_pdf(&at.vector, &centre.vector, &factor.matrix, &value,
                                        &spare.vector);
  return value;
}

START_TEST(the_density_matches_gsl) {
  double factor[CELLS], x[DIMENSION];
  memcpy(factor, covariances[_i], sizeof factor);
  shoal_cholesky(DIMENSION, factor, factor);
  for (int slot = 0; slot < 100; slot++) {
    shoal_random random = source_for(8, slot);
    shoal_draw_multivariate_normal(&random, DIMENSION, mean, factor, x);
    ck_assert_double_eq_tol(shoal_multivariate_normal_logpdf(x, DIMENSION, mean, factor),
                            gsl_log_density(x, covariances[_i]), 1e-8);
  }
}
END_TEST

/* Whether the sample mean and second moments are those of `covariance`, within their errors. */
static bool has_moments(const double *factor, const double *covariance) {
  const int draws = 100000;
  double sums[DIMENSION] = {0}, products[CELLS] = {0}, x[DIMENSION], sd[DIMENSION];
  for (int k = 0; k < DIMENSION; k++)
    sd[k] = sqrt(covariance[k * DIMENSION + k]);
  for (int slot = 0; slot < draws; slot++) {
    shoal_random random = source_for(9, slot);
    memcpy(x, mean, sizeof x);
    shoal_draw_multivariate_normal(&random, DIMENSION, x, factor, x);
    for (int k = 0; k < DIMENSION; k++)
      sums[k] += x[k] = (x[k] - mean[k]) / sd[k];
    for (int k = 0; k < CELLS; k++)
      products[k] += x[k / DIMENSION] * x[k % DIMENSION];
  }
  double limit = gsl_cdf_ugaussian_Qinv(FALSE_ALARM / (2 * CELLS)) / sqrt(draws);
  bool agrees = true;
  for (int k = 0; k < CELLS; k++) {
    double correlation = covariance[k] / sd[k / DIMENSION] / sd[k % DIMENSION];
    agrees &= fabs(products[k] / draws - correlation) < limit * hypot(1, correlation);
    agrees &= fabs(sums[k / DIMENSION] / draws) < limit;
  }
  return agrees;
}

START_TEST(draws_have_the_covariance) {
  double factor[CELLS];
  shoal_cholesky(DIMENSION, covariances[_i], factor);
  ck_assert(has_moments(factor, covariances[_i]));
  factor[DIMENSION] *= 0.95;
  ck_assert(!has_moments(factor, covariances[_i]));
}
END_TEST

START_TEST(a_matrix_that_is_no_covariance_gives_nan) {
  double factor[4] = {1, 2, 2, 1}, x[2] = {0, 0};
  shoal_cholesky(2, factor, factor);
  ck_assert_double_nan(shoal_multivariate_normal_logpdf(x, 2, mean, factor));
  shoal_random random = source_for(10, 0);
  shoal_draw_multivariate_normal(&random, 2, mean, factor, x);
  ck_assert_double_nan(x[1]);
}
END_TEST

START_TEST(infinite_and_missing_components_differ) {
  const double identity[4] = {1, 0, 0, 1}, infinite[2] = {INFINITY, 0}, missing[2] = {0, NAN};
  ck_assert(shoal_multivariate_normal_logpdf(infinite, 2, mean, identity) == -INFINITY);
  ck_assert_double_nan(shoal_multivariate_normal_logpdf(missing, 2, mean, identity));
}
END_TEST

void add_vector_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_density_matches_gsl, 0, LENGTH(covariances));
  tcase_add_loop_test(tests, draws_have_the_covariance, 0, LENGTH(covariances));
  tcase_add_test(tests, a_matrix_that_is_no_covariance_gives_nan);
  tcase_add_test(tests, infinite_and_missing_components_differ);
}
