#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = step->parameter[0];
}
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_draw_normal(random, previous[0], 1);
}
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(step->y[0], x[0], 1);
}
static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(x[0], previous[0], 1);
}
static double log_initial(const shoal_step *step, const double *x) {
  return 0;
}

SHOAL_MODEL(.name = "start", .states = {"x"}, .observations = {"y"},
            .parameters = {{"x0", 0, SHOAL_REAL}}, .initial = initial, .move = move,
            .log_potential = log_potential, .log_transition = log_transition,
            .log_initial = log_initial);
