/* A level that is drawn towards its mean, and is seen with noise. Each function is about one
 * particle. `shoal check-model` finds most mistakes in them. */
#include <shoal/model.h>

enum { MEAN, RHO, SIGMA, TAU }; /* in the order of .parameters */

static double expected(const double *p, const double *previous) {
  return p[MEAN] + p[RHO] * (previous[0] - p[MEAN]);
}

/* Draws the state at the first observation. */
static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_normal(random, step->parameter[MEAN], 1);
}

/* Draws the next state. */
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_draw_normal(random, expected(step->parameter, previous), step->parameter[SIGMA]);
}

/* The log-density of the observation, given the state. */
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(step->y[0], x[0], step->parameter[TAU]);
}

/* Optional, for backward and ancestor sampling and particle Gibbs: the densities of the draws. */
static double log_initial(const shoal_step *step, const double *x) {
  return shoal_normal_logpdf(x[0], step->parameter[MEAN], 1);
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(x[0], expected(step->parameter, previous), step->parameter[SIGMA]);
}

/* Optional, for `shoal simulate`: draws an observation. */
static void observe(const shoal_step *step, shoal_random *random, const double *previous,
                    const double *x, double *y) {
  y[0] = shoal_draw_normal(random, x[0], step->parameter[TAU]);
}

SHOAL_MODEL(.name = "my-model", .states = {"level"}, .observations = {"y"},
            .parameters = {{"mean", 0, SHOAL_REAL, "long-run level"},
                           {"rho", 0.9, SHOAL_BETWEEN(-1, 1), "persistence"},
                           {"sigma", 0.5, SHOAL_POSITIVE, "standard deviation of a step"},
                           {"tau", 1, SHOAL_POSITIVE, "standard deviation of an observation"}},
            .initial = initial, .move = move, .log_potential = log_potential,
            .log_initial = log_initial, .log_transition = log_transition, .observe = observe);
