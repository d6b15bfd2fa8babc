/* The built-in stochastic-volatility model as a file of your own, to adapt. As it stands it does
 * the same arithmetic, and so gives the same bytes. */
#include <shoal/model.h>

#define MU (step->parameter[0])
#define RHO (step->parameter[1])
#define SIGMA (step->parameter[2])

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = MU + SIGMA / sqrt(1 - RHO * RHO) * shoal_normal(random);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = MU + RHO * (previous[0] - MU) + SIGMA * shoal_normal(random);
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return -0.5 * (log(2 * M_PI) + x[0] + exp(log(pow(step->y[0], 2)) - x[0]));
}

static double log_initial(const shoal_step *step, const double *x) {
  return shoal_normal_logpdf(x[0], MU, SIGMA / sqrt(1 - RHO * RHO));
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(x[0], MU + RHO * (previous[0] - MU), SIGMA);
}

static void observe(const shoal_step *step, shoal_random *random, const double *previous,
                    const double *x, double *y) {
  y[0] = exp(x[0] / 2) * shoal_normal(random);
}

SHOAL_MODEL(.name = "volatility", .states = {"x"}, .observations = {"y"},
            .parameters = {{"mu", -1.02, SHOAL_REAL},
                           {"rho", 0.9702, SHOAL_BETWEEN(-1, 1)},
                           {"sigma", 0.178, SHOAL_POSITIVE}},
            .initial = initial, .move = move, .log_potential = log_potential,
            .log_initial = log_initial, .log_transition = log_transition, .observe = observe);
