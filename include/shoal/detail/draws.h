/* The draws of <shoal/distributions.h> that take a fixed number of uniforms or normals. */
#ifndef SHOAL_DETAIL_DRAWS_H
#define SHOAL_DETAIL_DRAWS_H

#include <shoal/detail/lanewise.h>
#include <shoal/distributions.h>
#include <shoal/vector_math.h>

SHOAL_DISTRIBUTION double shoal_draw_uniform(shoal_random *random, double low, double high) {
  double x = low + (high - low) * shoal_uniform(random);
  return shoal_choose_(shoal_is_positive_(high - low), x < high ? x : high, NAN);
}

SHOAL_DISTRIBUTION double shoal_draw_normal(shoal_random *random, double mean, double sd) {
  double x = mean + sd * shoal_normal(random);
  return shoal_choose_(shoal_is_finite_(mean) & shoal_is_nonnegative_(sd), x, NAN);
}

/* Columns go from the last to the first, so that no normal needs storing and x may be the mean. */
SHOAL_DISTRIBUTION void shoal_draw_multivariate_normal(shoal_random *random, int dimension,
                                                       const double *mean, const double *factor,
                                                       double *x) {
  SHOAL_SHORT_LOOP_
  for (int column = dimension - 1; column >= 0; column--) {
    double z = shoal_normal(random), diagonal = factor[column * dimension + column];
    x[column] = shoal_choose_(diagonal >= 0, mean[column] + diagonal * z, NAN);
    for (int row = column + 1; row < dimension; row++)
      x[row] += factor[row * dimension + column] * z;
  }
  SHOAL_SHORT_LOOP_
  for (int row = 0; row < dimension; row++)
    x[row] = shoal_choose_(shoal_is_finite_(x[row]), x[row], NAN);
}

SHOAL_DISTRIBUTION void shoal_cholesky(int dimension, const double *covariance, double *factor) {
  for (int row = 0; row < dimension; row++) {
    for (int column = 0; column <= row; column++) {
      double rest = covariance[row * dimension + column];
      for (int k = 0; k < column; k++)
        rest -= factor[row * dimension + k] * factor[column * dimension + k];
      factor[row * dimension + column] =
          column < row ? rest / factor[column * dimension + column]
                       : shoal_choose_(shoal_is_positive_(rest), sqrt(rest), NAN);
    }
    for (int column = row + 1; column < dimension; column++)
      factor[row * dimension + column] = 0;
  }
}

SHOAL_DISTRIBUTION double shoal_draw_exponential(shoal_random *random, double rate) {
  return shoal_choose_(shoal_is_positive_(rate), -shoal_log(shoal_uniform(random)) / rate, NAN);
}

SHOAL_DISTRIBUTION double shoal_draw_categorical(shoal_random *random, int categories,
                                                 const double *weights) {
  double total = shoal_total_weight_(categories, weights), point = shoal_uniform(random);
  double category = 0, below = 0;
  SHOAL_SHORT_LOOP_
  for (int k = 0; k < categories; k++) {
    below += weights[k];
    category += shoal_choose_(below / total < point, 1, 0);
  }
  return shoal_choose_(total > 0, category, NAN);
}

#endif
