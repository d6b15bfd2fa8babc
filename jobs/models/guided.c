/* A guided filter. Particles are drawn from the law of the state given the previous state and the
 * new observation, so that few are wasted when observations are precise. */
#include "autoregression.h"

static double gain(const double *p) {
  return p[Q] / (p[Q] + p[R]);
}

static double centre(const shoal_step *step, const double *previous) {
  double forecast = step->parameter[A] * previous[0];
  return forecast + gain(step->parameter) * (step->y[0] - forecast);
}

static double spread(const shoal_step *step) {
  return sqrt(gain(step->parameter) * step->parameter[R]);
}

static void propose(const shoal_step *step, shoal_random *random, const double *previous,
                    double *x) {
  x[0] = shoal_draw_normal(random, centre(step, previous), spread(step));
}

static double log_proposal(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(x[0], centre(step, previous), spread(step));
}

SHOAL_MODEL(.name = "guided", AUTOREGRESSION, .propose = propose, .log_proposal = log_proposal);
