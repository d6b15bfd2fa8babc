/* The density of many errors with one variance, at the cost of one logarithm. */
#ifndef SHOAL_MODELS_GAUSSIAN_ERRORS_H
#define SHOAL_MODELS_GAUSSIAN_ERRORS_H

#include <shoal/model.h>

static inline double square(double x) {
  return x * x;
}

/* Of `count` independent N(0, variance) errors whose squares add up to `squares`. */
static inline double gaussian_errors_log_density(int count, double squares, double variance) {
  return -0.5 * count * (log(2 * M_PI) + log(variance)) - 0.5 / variance * squares;
}

#endif
