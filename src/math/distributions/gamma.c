/* Gamma draws, and the laws made from them. Marsaglia and Tsang, "A simple method for generating
 * gamma variables" (2000). */
#include "math/distributions/attempts.h"
#include <shoal/distributions.h>

/* base * exp(exponent). With a shape of 0.001, half of all draws are below the least double, and
 * their ratios still matter. */
typedef struct {
  double base;
  double exponent;
} gamma_variate;

static double gamma_from_one_up(shoal_random *random, double shape) {
  double d = shape - 1.0 / 3, c = 1 / (3 * sqrt(d));
  for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    double z = shoal_normal(random), t = c * z;
    if (t <= -1)
      continue;
    double u = shoal_uniform(random), x = d * ((1 + t) * (1 + t) * (1 + t));
    if (u < 1 - 0.0331 * (z * z) * (z * z))
      return x;
    /* The paper's d (1 - v + log v), without its cancellation at large shapes. */
    double deviance = shoal_deviance_(d, shoal_log(x), -d * t * (3 + t * (3 + t)));
    if (shoal_log(u) < 0.5 * z * z - deviance)
      return x;
  }
  return NAN;
}

static gamma_variate draw_variate(shoal_random *random, double shape) {
  if (shape >= 1)
    return (gamma_variate){gamma_from_one_up(random, shape), 0};
  double base = gamma_from_one_up(random, shape + 1);
  return (gamma_variate){base, shoal_log(shoal_uniform(random)) / shape};
}

/* exp(exponent) alone may be out of range when the product is not. */
static double times_exp(double base, double exponent) {
  if (exponent == 0)
    return base;
  double root = shoal_exp(0.5 * exponent);
  return base * root * root;
}

/* Keeps a rounded draw where its density is finite. NaN stays NaN. */
static double clamp(double x, double low, double high) {
  return x < low ? low : x > high ? high : x;
}

double shoal_draw_gamma(shoal_random *random, double shape, double rate) {
  if (!shoal_is_positive_(shape) || !shoal_is_positive_(rate))
    return NAN;
  gamma_variate x = draw_variate(random, shape);
  return clamp(times_exp(x.base / rate, x.exponent), DBL_MIN, DBL_MAX);
}

double shoal_draw_beta(shoal_random *random, double a, double b) {
  if (!(a > 0 && b > 0 && isfinite(a + b)))
    return NAN;
  gamma_variate x = draw_variate(random, a);
  gamma_variate y = draw_variate(random, b);
  double odds_against = times_exp(y.base / x.base, y.exponent - x.exponent);
  double smaller = (odds_against < 1 ? odds_against : 1) / (1 + odds_against);
  return clamp(odds_against < 1 ? 1 - smaller : smaller, DBL_MIN, 1 - DBL_EPSILON / 2);
}

double shoal_draw_student_t(shoal_random *random, double degrees, double location, double scale) {
  if (!shoal_is_positive_(degrees) || !isfinite(location) || !shoal_is_positive_(scale))
    return NAN;
  double z = shoal_normal(random);
  gamma_variate precision = draw_variate(random, 0.5 * degrees);
  double t = times_exp(z * sqrt(0.5 * degrees / precision.base), -0.5 * precision.exponent);
  return clamp(location + scale * t, -DBL_MAX, DBL_MAX);
}

double shoal_draw_negative_binomial(shoal_random *random, double mean, double size) {
  if (!(mean >= 0 && size > 0 && isfinite(mean + size)))
    return NAN;
  gamma_variate mixing = draw_variate(random, size);
  return shoal_draw_poisson(random, mean * times_exp(mixing.base / size, mixing.exponent));
}
