/* Particle Gibbs with exact draws of the two variances, each of which has an inverse gamma prior.
 */
#include "autoregression.h"

#define PRIOR_SHAPE 2.0
#define PRIOR_SCALE 1.0

static double draw_variance(shoal_random *random, double count, double squares) {
  return 1 / shoal_draw_gamma(random, PRIOR_SHAPE + count / 2, PRIOR_SCALE + squares / 2);
}

static void update(const shoal_path *path, shoal_random *random, double *parameter) {
  const double *x = path->state;
  double jumps = 0;
  for (int64_t t = 1; t < path->steps; t++)
    jumps += pow(x[t] - parameter[A] * x[t - 1], 2);
  parameter[Q] = draw_variance(random, (double)path->steps - 1, jumps);

  double errors = 0;
  double observed = 0;
  for (int64_t t = 0; t < path->steps; t++) {
    if (!isnan(path->y[t])) {
      errors += pow(path->y[t] - x[t], 2);
      observed++;
    }
  }
  parameter[R] = draw_variance(random, observed, errors);
}

SHOAL_MODEL(.name = "conjugate", AUTOREGRESSION, .update = update, .conjugate = {"q", "r"});
