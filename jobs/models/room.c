/* The temperature of a room relaxes towards a level set by the heater, in continuous time (an
 * Ornstein-Uhlenbeck process). Two thermometers are read at uneven times, and not always both.
 * room.csv holds made-up readings; a row's `heater` is the power used since the row before. */
#include <shoal/model.h>

enum { RATE, BASE, GAIN, SIGMA, TAU };

#define THERMOMETERS 2

static double level(const shoal_step *step) {
  return step->parameter[BASE] + step->parameter[GAIN] * step->covariate[0];
}

static double mean(const shoal_step *step, const double *previous) {
  return level(step) + exp(-step->parameter[RATE] * step->gap) * (previous[0] - level(step));
}

static double deviation(const shoal_step *step) {
  return step->parameter[SIGMA] * sqrt(-expm1(-2 * step->parameter[RATE] * step->gap));
}

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_normal(random, level(step), step->parameter[SIGMA]);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_draw_normal(random, mean(step, previous), deviation(step));
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(x[0], mean(step, previous), deviation(step));
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  double sum = 0;
  for (int k = 0; k < THERMOMETERS; k++)
    if (!isnan(step->y[k]))
      sum += shoal_normal_logpdf(step->y[k], x[0], step->parameter[TAU]);
  return sum;
}

static void observe(const shoal_step *step, shoal_random *random, const double *previous,
                    const double *x, double *y) {
  for (int k = 0; k < THERMOMETERS; k++)
    y[k] = shoal_draw_normal(random, x[0], step->parameter[TAU]);
}

SHOAL_MODEL(.name = "room", .states = {"temperature"}, .observations = {"wall", "desk"},
            .covariates = {"heater"},
            .parameters = {{"rate", 0.5, SHOAL_POSITIVE, "of relaxation, per hour"},
                           {"base", 15, SHOAL_REAL, "level with the heater off"},
                           {"gain", 3, SHOAL_REAL, "rise in the level for each kilowatt"},
                           {"sigma", 1, SHOAL_POSITIVE, "standard deviation about the level"},
                           {"tau", 0.5, SHOAL_POSITIVE, "standard deviation of a reading"}},
            .initial = initial, .move = move, .log_transition = log_transition,
            .log_potential = log_potential, .observe = observe);
