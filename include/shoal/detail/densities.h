/* The log-densities of <shoal/distributions.h>.
 *
 * Those with factorials are in saddle-point form (Loader, "Fast and accurate computation of
 * binomial probabilities", 2000): a sum of Stirling remainders, which are small, and deviances,
 * which are positive. No large terms cancel, however large the counts. */
#ifndef SHOAL_DETAIL_DENSITIES_H
#define SHOAL_DETAIL_DENSITIES_H

#include <shoal/detail/lanewise.h>
#include <shoal/distributions.h>
#include <shoal/vector_math.h>

#define SHOAL_LOG_ROOT_TWO_PI_ 0.91893853320467274178

SHOAL_LANEWISE_ double shoal_density_(double x, int valid, int supported, double value) {
  return shoal_choose_(valid & !isnan(x), shoal_choose_(supported, value, -INFINITY), NAN);
}

/* x log(x / mean) - excess. Callers know log(mean) and excess = x - mean better than they could be
 * worked out from a rounded mean. Near the mean, this is a series in excess / (x + mean). */
SHOAL_LANEWISE_ double shoal_deviance_(double x, double log_mean, double excess) {
  double v = 0.5 * excess / (x - 0.5 * excess), w = v * v;
  double series = 1.0 / 11 + w * (1.0 / 13 + w * (1.0 / 15 + w * (1.0 / 17)));
  series = 1.0 / 3 + w * (1.0 / 5 + w * (1.0 / 7 + w * (1.0 / 9 + w * series)));
  double close = v * (excess + 2 * w * series * x);
  double distant = shoal_choose_(x > 0, x * (shoal_log(x) - log_mean), 0) - excess;
  return shoal_choose_(fabs(v) < 0.1, close, distant);
}

/* The log of (a + b)! p^a q^b / (a! b!), for real a, b >= 0 and p + q = 1. */
SHOAL_LANEWISE_ double shoal_binomial_term_(double a, double b, double p, double q, double log_p,
                                            double log_q) {
  double log_total = shoal_log(a + b), excess = a * q - b * p;
  return shoal_stirling_remainder(a + b) - shoal_stirling_remainder(a) -
         shoal_stirling_remainder(b) - shoal_deviance_(a, log_total + log_p, excess) -
         shoal_deviance_(b, log_total + log_q, -excess);
}

/* The limit at 0 of a log-density that goes as x^(shape - 1), and has `level` if that is flat. */
SHOAL_LANEWISE_ double shoal_edge_(double shape, double level) {
  return shoal_choose_(shape == 1, level, (1 - shape) * INFINITY);
}

SHOAL_DISTRIBUTION double shoal_uniform_logpdf(double x, double low, double high) {
  return shoal_density_(x, shoal_is_positive_(high - low), (x >= low) & (x <= high),
                        -shoal_log(high - low));
}

SHOAL_DISTRIBUTION double shoal_normal_logpdf(double x, double mean, double sd) {
  double z = (x - mean) / sd;
  return shoal_choose_(shoal_is_finite_(mean) & shoal_is_positive_(sd),
                       -0.5 * z * z - (shoal_log(sd) + SHOAL_LOG_ROOT_TWO_PI_), NAN);
}

SHOAL_DISTRIBUTION double shoal_multivariate_normal_logpdf(const double *x, int dimension,
                                                           const double *mean,
                                                           const double *factor) {
  if (dimension < 1 || dimension > SHOAL_MAX_DIMENSION)
    return NAN;
  double z[SHOAL_MAX_DIMENSION], sum = 0;
  int valid = 1;
  SHOAL_SHORT_LOOP_
  for (int row = 0; row < dimension; row++) {
    double rest = x[row] - mean[row], diagonal = factor[row * dimension + row];
    valid &= shoal_is_finite_(mean[row]) & shoal_is_positive_(diagonal) & !isnan(x[row]);
    for (int k = 0; k < row; k++) {
      valid &= shoal_is_finite_(factor[row * dimension + k]);
      rest -= factor[row * dimension + k] * z[k];
    }
    z[row] = rest / diagonal;
    sum -= 0.5 * z[row] * z[row] + (shoal_log(diagonal) + SHOAL_LOG_ROOT_TWO_PI_);
  }
  return shoal_density_(0, valid, shoal_is_finite_(sum), sum);
}

SHOAL_DISTRIBUTION double shoal_student_t_logpdf(double x, double degrees, double location,
                                                 double scale) {
  double half = 0.5 * degrees, w = fabs(x - location) / scale / sqrt(degrees);
  double peak = shoal_stirling_remainder(half + 0.5) - shoal_stirling_remainder(half) +
                (half - 0.5) * shoal_log1p(1 / degrees) - 0.5 - SHOAL_LOG_ROOT_TWO_PI_;
  /* log(1 + w^2), where w^2 may overflow. */
  double tail = shoal_choose_(w < 1e150, shoal_log1p(w * w), 2 * shoal_log(w));
  int valid = shoal_is_positive_(degrees) & shoal_is_finite_(location) & shoal_is_positive_(scale);
  return shoal_choose_(valid, peak - shoal_log(scale) - (half + 0.5) * tail, NAN);
}

SHOAL_DISTRIBUTION double shoal_exponential_logpdf(double x, double rate) {
  return shoal_density_(x, shoal_is_positive_(rate), x >= 0, shoal_log(rate) - rate * x);
}

SHOAL_DISTRIBUTION double shoal_gamma_logpdf(double x, double shape, double rate) {
  double log_x = shoal_log(x), log_rate = shoal_log(rate);
  double inside = shoal_log(shape) - shoal_stirling_remainder(shape) - log_x -
                  shoal_deviance_(shape, log_x + log_rate, shape - x * rate);
  return shoal_density_(x, shoal_is_positive_(shape) & shoal_is_positive_(rate),
                        shoal_is_nonnegative_(x),
                        shoal_choose_(x == 0, shoal_edge_(shape, log_rate), inside));
}

SHOAL_DISTRIBUTION double shoal_beta_logpdf(double x, double a, double b) {
  double log_p = shoal_log(x), log_q = shoal_log1p(-x), log_a = shoal_log(a), log_b = shoal_log(b);
  double value = shoal_binomial_term_(a, b, x, 1 - x, log_p, log_q) - log_p - log_q +
                 (log_a + log_b - shoal_log(a + b));
  value = shoal_choose_(x == 0, shoal_edge_(a, log_b), value);
  value = shoal_choose_(x == 1, shoal_edge_(b, log_a), value);
  return shoal_density_(x, (a > 0) & (b > 0) & shoal_is_finite_(a + b), shoal_is_probability_(x),
                        value);
}

SHOAL_DISTRIBUTION double shoal_binomial_logpmf(double count, double trials, double probability) {
  double value = shoal_binomial_term_(count, trials - count, probability, 1 - probability,
                                      shoal_log(probability), shoal_log1p(-probability));
  return shoal_density_(count, shoal_is_count_(trials) & shoal_is_probability_(probability),
                        shoal_is_count_(count) & (count <= trials), value);
}

SHOAL_DISTRIBUTION double shoal_poisson_logpmf(double count, double mean) {
  double value =
      -shoal_stirling_remainder(count) - shoal_deviance_(count, shoal_log(mean), count - mean);
  return shoal_density_(count, shoal_is_nonnegative_(mean), shoal_is_count_(count), value);
}

SHOAL_DISTRIBUTION double shoal_negative_binomial_logpmf(double count, double mean, double size) {
  double total = mean + size, log_total = shoal_log(total), log_size = shoal_log(size);
  double value = shoal_binomial_term_(count, size, mean / total, size / total,
                                      shoal_log(mean) - log_total, log_size - log_total) +
                 (log_size - shoal_log(count + size));
  return shoal_density_(count, (mean >= 0) & (size > 0) & shoal_is_finite_(total),
                        shoal_is_count_(count), value);
}

SHOAL_DISTRIBUTION double shoal_categorical_logpmf(double category, int categories,
                                                   const double *weights) {
  double weight = 0;
  SHOAL_SHORT_LOOP_
  for (int k = 0; k < categories; k++)
    weight = shoal_choose_(category == k, weights[k], weight);
  double total = shoal_total_weight_(categories, weights);
  return shoal_density_(category, total > 0, 1, shoal_log(weight) - shoal_log(total));
}

#endif
