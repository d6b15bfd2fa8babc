/* x1 ~ N(m0, p0); x' ~ N(a x, q); y ~ N(x, r): the law of the built-in linear-gaussian model, for
 * the examples that add to it. */
#ifndef AUTOREGRESSION_H
#define AUTOREGRESSION_H

#include <shoal/model.h>

enum { A, Q, R, M0, P0 };

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_normal(random, step->parameter[M0], sqrt(step->parameter[P0]));
}

static double log_initial(const shoal_step *step, const double *x) {
  return shoal_normal_logpdf(x[0], step->parameter[M0], sqrt(step->parameter[P0]));
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_draw_normal(random, step->parameter[A] * previous[0], sqrt(step->parameter[Q]));
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(x[0], step->parameter[A] * previous[0], sqrt(step->parameter[Q]));
}

static void observe(const shoal_step *step, shoal_random *random, const double *previous,
                    const double *x, double *y) {
  y[0] = shoal_draw_normal(random, x[0], sqrt(step->parameter[R]));
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(step->y[0], x[0], sqrt(step->parameter[R]));
}

#define AUTOREGRESSION                                                                             \
  .states = {"x"}, .observations = {"y"},                                                          \
  .parameters = {{"a", 1, SHOAL_REAL},                                                             \
                 {"q", 1, SHOAL_POSITIVE},                                                         \
                 {"r", 1, SHOAL_POSITIVE},                                                         \
                 {"m0", 0, SHOAL_REAL},                                                            \
                 {"p0", 1, SHOAL_POSITIVE}},                                                       \
  .initial = initial, .log_initial = log_initial, .move = move, .log_transition = log_transition,  \
  .observe = observe, .log_potential = log_potential

#endif
