/* Draws and log-densities for models. They give the same bits on every code path.
 *
 * Counts are doubles, like every other state. Parameters must be finite and in their range, or the
 * result is NaN. A log-density is -infinity outside the support, and NaN at NaN, so test for a
 * missing observation first. C does not order the operands of an expression: make one draw in each
 * statement. Loops over the inline functions can be vectorised. Nothing here is collective. */
#ifndef SHOAL_DISTRIBUTIONS_H
#define SHOAL_DISTRIBUTIONS_H

#include <shoal/random.h>
#include <shoal/vector_math.h>

#define SHOAL_DISTRIBUTION static inline __attribute__((always_inline))

SHOAL_BEGIN_DECLARATIONS

/* low < high. */
SHOAL_DISTRIBUTION double shoal_draw_uniform(shoal_random *random, double low, double high);
SHOAL_DISTRIBUTION double shoal_uniform_logpdf(double x, double low, double high);

/* The standard deviation sd > 0; a draw accepts 0 too. */
SHOAL_DISTRIBUTION double shoal_draw_normal(shoal_random *random, double mean, double sd);
SHOAL_DISTRIBUTION double shoal_normal_logpdf(double x, double mean, double sd);

/* The covariance is L L', where L is the lower triangle of `factor`, dimension x dimension by
 * rows. Its diagonal is positive; a draw accepts zeros too, and lets `x` be `mean`. */
SHOAL_DISTRIBUTION void shoal_draw_multivariate_normal(shoal_random *random, int dimension,
                                                       const double *mean, const double *factor,
                                                       double *x);
SHOAL_DISTRIBUTION double shoal_multivariate_normal_logpdf(const double *x, int dimension,
                                                           const double *mean,
                                                           const double *factor);

/* Makes that factor from the lower triangle of `covariance`, in place if the two are one array.
 * Unless the matrix is positive definite, the factor has a NaN on its diagonal. */
SHOAL_DISTRIBUTION void shoal_cholesky(int dimension, const double *covariance, double *factor);

/* location + scale * t, with degrees > 0 and scale > 0. */
SHOAL_API double shoal_draw_student_t(shoal_random *random, double degrees, double location,
                                      double scale);
SHOAL_DISTRIBUTION double shoal_student_t_logpdf(double x, double degrees, double location,
                                                 double scale);

/* rate > 0; the mean is 1 / rate. */
SHOAL_DISTRIBUTION double shoal_draw_exponential(shoal_random *random, double rate);
SHOAL_DISTRIBUTION double shoal_exponential_logpdf(double x, double rate);

/* shape > 0 and rate > 0; the mean is shape / rate. A draw is at least DBL_MIN. */
SHOAL_API double shoal_draw_gamma(shoal_random *random, double shape, double rate);
SHOAL_DISTRIBUTION double shoal_gamma_logpdf(double x, double shape, double rate);

/* a > 0 and b > 0; the mean is a / (a + b). A draw is at least DBL_MIN, and below 1. */
SHOAL_API double shoal_draw_beta(shoal_random *random, double a, double b);
SHOAL_DISTRIBUTION double shoal_beta_logpdf(double x, double a, double b);

/* A whole number of trials >= 0, and 0 <= probability <= 1. */
SHOAL_API double shoal_draw_binomial(shoal_random *random, double trials, double probability);
SHOAL_DISTRIBUTION double shoal_binomial_logpmf(double count, double trials, double probability);

/* mean >= 0. */
SHOAL_API double shoal_draw_poisson(shoal_random *random, double mean);
SHOAL_DISTRIBUTION double shoal_poisson_logpmf(double count, double mean);

/* mean >= 0 and size > 0; the variance is mean + mean^2 / size. */
SHOAL_API double shoal_draw_negative_binomial(shoal_random *random, double mean, double size);
SHOAL_DISTRIBUTION double shoal_negative_binomial_logpmf(double count, double mean, double size);

/* A category from 0 to categories - 1, in proportion to weights >= 0 that are not all zero. */
SHOAL_DISTRIBUTION double shoal_draw_categorical(shoal_random *random, int categories,
                                                 const double *weights);
SHOAL_DISTRIBUTION double shoal_categorical_logpmf(double category, int categories,
                                                   const double *weights);

/* log x! - x log x + x, for real x >= 0: what is left of a log-factorial after the terms that
 * cancel in a density. */
SHOAL_ELEMENTWISE double shoal_stirling_remainder(double x);

SHOAL_END_DECLARATIONS

#include <shoal/detail/densities.h>
#include <shoal/detail/draws.h>

#endif
