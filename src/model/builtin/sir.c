/* A susceptible-infectious-recovered epidemic in a closed population, as a chain of binomial draws
 * over short steps. The counts of the infectious are seen with negative binomial error. Over more
 * than one short step the transition has no density in closed form. */
#include "model/builtin.h"
#include <shoal/model.h>

enum { BETA, GAMMA, SIZE, POPULATION, I0, LEAD, DT };
enum { SUSCEPTIBLE, INFECTIOUS, RECOVERED };

#define MOST_SHORT_STEPS 1e6

static void spread(const shoal_step *step, shoal_random *random, double *x) {
  const double *p = step->parameter;
  int steps = shoal_substeps(step, p[DT]);
  double length = step->gap / steps;
  double recovery = -expm1(-p[GAMMA] * length);
  for (int k = 0; k < steps && x[INFECTIOUS] > 0; k++) {
    double infection = -expm1(-p[BETA] * x[INFECTIOUS] / p[POPULATION] * length);
    double infected = shoal_draw_binomial(random, x[SUSCEPTIBLE], infection);
    double recovered = shoal_draw_binomial(random, x[INFECTIOUS], recovery);
    x[SUSCEPTIBLE] -= infected;
    x[INFECTIOUS] += infected - recovered;
    x[RECOVERED] += recovered;
  }
}

static const char *refuse(const shoal_step *step) {
  const double *p = step->parameter;
  double count = step->y[0];
  if (p[I0] > p[POPULATION])
    return "i0 must not exceed the population";
  if (fmax(step->gap, p[LEAD]) / p[DT] > MOST_SHORT_STEPS)
    return "dt must be at least a millionth of lead and of each gap between observations";
  if (!isnan(count) && (count < 0 || count != floor(count)))
    return "cases must be a whole number, 0 or more";
  return NULL;
}

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[SUSCEPTIBLE] = step->parameter[POPULATION] - step->parameter[I0];
  x[INFECTIOUS] = step->parameter[I0];
  x[RECOVERED] = 0;
  if (step->parameter[LEAD] > 0)
    spread(&(shoal_step){step->parameter, .gap = step->parameter[LEAD]}, random, x);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  for (int k = SUSCEPTIBLE; k <= RECOVERED; k++)
    x[k] = previous[k];
  spread(step, random, x);
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  (void)previous;
  return shoal_negative_binomial_logpmf(step->y[0], x[INFECTIOUS], step->parameter[SIZE]);
}

static void observe(const shoal_step *step, shoal_random *random, const double *previous,
                    const double *x, double *y) {
  (void)previous;
  y[0] = shoal_draw_negative_binomial(random, x[INFECTIOUS], step->parameter[SIZE]);
}

SHOAL_NAMED_MODEL(
    sir_model, .name = "sir",
    .about = "a stochastic SIR epidemic; cases ~ negative binomial with mean I",
    .states = {"S", "I", "R"}, .observations = {"cases"},
    .parameters = {{"beta", 1.8, SHOAL_POSITIVE, "rate of infectious contacts"},
                   {"gamma", 0.5, SHOAL_POSITIVE, "rate of recovery"},
                   {"size", 10, SHOAL_POSITIVE, "cases have variance I + I^2 / size"},
                   {"population", 763, SHOAL_WHOLE_FROM_TO(1, 1e12), "number of people"},
                   {"i0", 1, SHOAL_WHOLE_FROM_TO(1, 1e12), "number infectious at the start"},
                   {"lead", 1, SHOAL_NOT_NEGATIVE, "time from the start to the first observation"},
                   {"dt", 0.25, SHOAL_POSITIVE, "longest step of the simulation"}},
    .refuse = refuse, .initial = initial, .move = move, .log_potential = log_potential,
    .observe = observe);
