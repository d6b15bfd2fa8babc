#include "model/check/calibration.h"
#include <math.h>
#include <shoal/vector_math.h>

/* Minus the log of the chance that one sum passes one of its two limits. */
#define SURPRISE 26.0

void calibration_add(calibration *self, bool first_picked, double log_odds, const double *signs,
                     int count) {
  double forecast = 1 / (1 + shoal_exp(-log_odds));
  /* These two expose a wrong normalising constant and a wrong spread. */
  const double own_signs[] = {1, 2 * forecast - 1};
  for (int k = 0; k < CALIBRATION_SIGNS && k < count + 2; k++) {
    double sign = k < 2 ? own_signs[k] : signs[k - 2];
    self->error[k] += sign * (first_picked - forecast);
    self->variance[k] += sign * sign * forecast * (1 - forecast);
  }
}

bool calibration_fails(const calibration *self) {
  for (int k = 0; k < CALIBRATION_SIGNS; k++) {
    double limit = SURPRISE / 3 + sqrt(SURPRISE * SURPRISE / 9 + 2 * SURPRISE * self->variance[k]);
    if (fabs(self->error[k]) > limit)
      return true;
  }
  return false;
}
