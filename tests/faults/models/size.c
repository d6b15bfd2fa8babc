#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = 10 * 0.333;
  x[1] = shoal_normal(random);
}
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = previous[0] - shoal_draw_binomial(random, previous[0], 0.1);
  x[1] = shoal_normal(random);
}
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(step->y[0], x[1], 1);
}

SHOAL_MODEL(.name = "size", .states = {"S", "z"}, .initial = initial, .move = move,
            .log_potential = log_potential);
