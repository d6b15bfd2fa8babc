#include <shoal/distributions.h>

/* From here on, the first term left out of Stirling's series is below 3e-17. */
#define SERIES_FROM 10

static double remainder_by_series(double x, double log_x) {
  double w = 1 / (x * x);
  double series = 1.0 / 1680 - w * (1.0 / 1188 - w * (691.0 / 360360 - w * (1.0 / 156)));
  series = 1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * series));
  return 0.5 * log_x + SHOAL_LOG_ROOT_TWO_PI_ + series / x;
}

double shoal_stirling_remainder(double x) {
  if (x >= SERIES_FROM)
    return remainder_by_series(x, shoal_log(x));
  if (!(x > 0))
    return x == 0 ? 0 : NAN;
  /* x! = (x + n)! / ((x + 1) ... (x + n)). */
  double raised = x + SERIES_FROM, log_raised = shoal_log(raised), product = 1;
  for (int n = 1; n <= SERIES_FROM; n++)
    product *= x + n;
  return remainder_by_series(raised, log_raised) + (raised * log_raised - shoal_log(product)) -
         (x * shoal_log(x) + SERIES_FROM);
}
