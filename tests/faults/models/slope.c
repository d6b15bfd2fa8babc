#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_normal(random);
}
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_normal(random);
}
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  const double *p = step->parameter;
  return shoal_normal_logpdf(step->y[0], p[0] + p[1] * step->covariate[0] + 0.3 * x[0], 1);
}

SHOAL_MODEL(.name = "slope", .states = {"x"}, .observations = {"y"}, .covariates = {"z"},
            .parameters = {{"a", 0, SHOAL_REAL}, {"b", 0, SHOAL_REAL}}, .initial = initial,
            .move = move, .log_potential = log_potential);
