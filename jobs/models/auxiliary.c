/* An auxiliary particle filter (Pitt and Shephard, 1999). Resampling favours the particles that
 * predict the next observation well, which helps when the state moves little in one step. */
#include "autoregression.h"

static double log_look_ahead(const shoal_step *step, const double *previous) {
  const double *p = step->parameter;
  return shoal_normal_logpdf(step->y[0], p[A] * previous[0], sqrt(p[Q] + p[R]));
}

SHOAL_MODEL(.name = "auxiliary", AUTOREGRESSION, .log_look_ahead = log_look_ahead);
