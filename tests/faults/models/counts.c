#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_poisson(random, step->parameter[0]);
}
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_draw_poisson(random, step->parameter[0]);
}
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_binomial_logpmf(step->y[0], x[0], 0.9);
}

SHOAL_MODEL(.name = "counts", .states = {"n"}, .observations = {"y"},
            .parameters = {{"rate", 4, SHOAL_POSITIVE}}, .initial = initial, .move = move,
            .log_potential = log_potential);
