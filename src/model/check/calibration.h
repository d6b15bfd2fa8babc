/* A test of whether samplers draw from the densities that they claim.
 *
 * Toss a coin between two laws, and draw x from the one it picks. If their densities f0 and f1 are
 * right, then given x the coin picked the first with probability f0(x) / (f0(x) + f1(x)). So over
 * many trials the error of that forecast, times any sign that does not look at the coin, adds up to
 * about zero, and Bernstein's inequality bounds how far it can stray. This holds in any dimension
 * and for continuous, discrete and mixed laws alike, and the two laws may change with each trial.
 */
#ifndef SHOAL_MODEL_CHECK_CALIBRATION_H
#define SHOAL_MODEL_CHECK_CALIBRATION_H

#include <stdbool.h>

#define CALIBRATION_SIGNS 64

/* All zeros is a test with no trials. */
typedef struct {
  double error[CALIBRATION_SIGNS];
  double variance[CALIBRATION_SIGNS];
} calibration;

/* Records a trial. `log_odds` is log f0(x) - log f1(x); `signs` are between -1 and 1, and all but
 * the first CALIBRATION_SIGNS - 2 are left out. */
void calibration_add(calibration *self, bool first_picked, double log_odds, const double *signs,
                     int count);

/* With right densities this is true less than once in 10^9 tests. */
bool calibration_fails(const calibration *self);

/* -1, 0 or 1; 0 for NaN. */
static inline double sign_of(double difference) {
  return (difference > 0) - (difference < 0);
}

/* A sign that is 0 unless some other guess at the coin goes against the odds. */
static inline double dissent(double guess, double log_odds) {
  return (sign_of(guess) - sign_of(log_odds)) / 2;
}

#endif
