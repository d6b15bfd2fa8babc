/* Poisson and binomial draws: inversion for small means, and otherwise transformed rejection. */
#include "math/distributions/attempts.h"
#include "math/distributions/hat.h"
#include <shoal/distributions.h>

/* Inverts a law with P(0) = first and P(k + 1) / P(k) = (top - slope k) / (k + 1), or 0 past
 * `last`. A uniform that rounding leaves beyond the total is drawn again. */
static double draw_by_inversion(shoal_random *random, double first, double top, double slope,
                                double last) {
  for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    double u = shoal_uniform(random), probability = first;
    for (int k = 0; k <= last && probability > 0; k++) {
      if (u <= probability)
        return k;
      u -= probability;
      probability *= (top - slope * k) / (k + 1);
    }
  }
  return NAN;
}

typedef struct {
  double count;
  double height; /* uniform under the hat */
  bool certain;
} candidate;

static candidate propose(shoal_random *random, const hat *shape) {
  double u = shoal_uniform(random) - 0.5;
  double v = shoal_uniform(random);
  /* The whole part of the mean is added last, so that a large one cannot round the fraction. */
  double margin = 0.5 - fabs(u), whole = floor(shape->mean);
  double offset = (2 * shape->a / margin + shape->b) * u + (shape->mean - whole + shape->shift);
  return (candidate){.count = whole + floor(offset),
                     .height = v * shape->scale / (shape->a / (margin * margin) + shape->b),
                     .certain = margin >= HAT_SQUEEZE_MARGIN && v <= shape->squeeze};
}

static double poisson_by_rejection(shoal_random *random, double mean) {
  hat shape = poisson_hat(mean);
  for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    candidate x = propose(random, &shape);
    if (x.certain || shoal_log(x.height) < shoal_poisson_logpmf(x.count, mean))
      return x.count;
  }
  return NAN;
}

static double binomial_by_rejection(shoal_random *random, double trials, double p) {
  double mode = floor((trials + 1) * p);
  hat shape = binomial_hat(trials, p);
  for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    candidate x = propose(random, &shape);
    if (x.certain || shoal_log(x.height) < shoal_binomial_logpmf(x.count, trials, p) -
                                               shoal_binomial_logpmf(mode, trials, p))
      return x.count;
  }
  return NAN;
}

double shoal_draw_poisson(shoal_random *random, double mean) {
  if (!shoal_is_nonnegative_(mean))
    return NAN;
  if (mean >= HAT_LEAST_MEAN)
    return poisson_by_rejection(random, mean);
  return draw_by_inversion(random, shoal_exp(-mean), mean, 0, INFINITY);
}

static double binomial_up_to_half(shoal_random *random, double trials, double p) {
  if (trials * p >= HAT_LEAST_MEAN)
    return binomial_by_rejection(random, trials, p);
  double odds = p / (1 - p);
  return draw_by_inversion(random, shoal_exp(trials * shoal_log1p(-p)), trials * odds, odds,
                           trials);
}

double shoal_draw_binomial(shoal_random *random, double trials, double probability) {
  if (!shoal_is_count_(trials) || !shoal_is_probability_(probability))
    return NAN;
  if (probability > 0.5)
    return trials - binomial_up_to_half(random, trials, 1 - probability);
  return binomial_up_to_half(random, trials, probability);
}
