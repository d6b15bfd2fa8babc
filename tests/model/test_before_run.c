/* A run is refused if a mistake in its model would bias it, and only then. */
#include "support/harness.h"
#include <shoal/method.h>
#include <shoal/model.h>
#include <stdio.h>
#include <string.h>

typedef enum {
  NONE,
  /* Of `level`. */
  VARIANCE_FOR_DEVIATION,
  VARIANCE_HIDDEN_BY_ONE,
  SPREAD_A_FIFTH_OFF,
  NO_GAP,
  NO_COVARIATE,
  NO_PULSE,
  NO_LATE_CHANGE,
  SWAPPED,
  NO_LOG_SIGMA,
  NO_CONSTANT,
  WRONG_START,
  CAUCHY,
  /* Of `guided`, besides those. */
  WRONG_PROPOSAL,
  NO_LOG_SIGMA_IN_EITHER,
  SETS_THE_STATE,
  /* Of `conjugate`. */
  COUNTS_TWICE,
  NO_HALF,
  NO_SLOPE,
  SCALE_FOR_RATE,
  /* Of `lagged`. */
  LAG_UNGUARDED,
  WRONG_LAG,
  TOTAL_UNGUARDED,
  SCALED_COPY,
  SCALED_COPY_UNGUARDED,
  NO_NOISE,
  ROUNDED_START,
  THRESHOLD,
  /* Of `herds`. */
  DROPS_ONE,
  NO_FACTORIAL,
  NO_NORMALISER
} variant;

static variant made;

enum { RHO, SIGMA, EFFECT };
enum { SEASON, PULSE };
enum { ROWS = 300, LONG_GAP_ROW = 170, PULSE_ROW = 40, LATE_ROW = 295 };

#define COMMON                                                                                     \
  .parameters = {{"rho", 0.7, SHOAL_REAL},                                                         \
                 {"sigma", 0.6, SHOAL_POSITIVE},                                                   \
                 {"effect", 0.5, SHOAL_REAL}},                                                     \
  .log_potential = log_potential

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  (void)previous;
  if (made == SETS_THE_STATE)
    return 0;
  return -0.5 * pow(step->y[0] - x[0], 2);
}

/* The sampler asks for what is right, and the density for what was written. */
static double mean(const shoal_step *step, const double *previous, variant as) {
  return step->parameter[RHO] * previous[0] +
         (as == NO_COVARIATE ? 0 : step->parameter[EFFECT] * step->covariate[SEASON]) +
         (as == NO_PULSE ? 0 : step->covariate[PULSE]);
}

static double spread(const shoal_step *step, variant as) {
  double sd = step->parameter[SIGMA] * (as == NO_GAP ? 1 : sqrt(step->gap));
  sd *= step->index >= LATE_ROW && as != NO_LATE_CHANGE ? 2 : 1;
  if (as == VARIANCE_HIDDEN_BY_ONE)
    return sd * step->parameter[SIGMA];
  return as == VARIANCE_FOR_DEVIATION ? sd * sd : as == SPREAD_A_FIFTH_OFF ? 1.2 * sd : sd;
}

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_normal(random, step->parameter[EFFECT], 1);
}

static double log_initial(const shoal_step *step, const double *x) {
  return shoal_normal_logpdf(x[0], made == WRONG_START ? 0.5 : step->parameter[EFFECT], 1);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  double noise = made == CAUCHY ? shoal_draw_student_t(random, 1, 0, 1) : shoal_normal(random);
  x[0] = mean(step, previous, NONE) + spread(step, NONE) * noise;
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  double sd = spread(step, made);
  if (made == CAUCHY)
    return shoal_student_t_logpdf(x[0], 1, mean(step, previous, made), sd);
  if (made == SWAPPED)
    return shoal_normal_logpdf(previous[0], mean(step, x, made), sd);
  bool unscaled = made == NO_LOG_SIGMA || made == NO_LOG_SIGMA_IN_EITHER;
  return shoal_normal_logpdf(x[0], mean(step, previous, made), sd) + (unscaled ? log(sd) : 0) +
         (made == NO_CONSTANT ? 0.92 : 0);
}

#define LEVEL                                                                                      \
  COMMON, .states = {"x"}, .initial = initial, .log_initial = log_initial, .move = move,           \
          .log_transition = log_transition

SHOAL_NAMED_MODEL(level, .name = "level", LEVEL);

static double aim(const shoal_step *step, const double *previous) {
  return (3 * mean(step, previous, NONE) + step->y[0]) / 4;
}

static void propose(const shoal_step *step, shoal_random *random, const double *previous,
                    double *x) {
  x[0] = made == SETS_THE_STATE
             ? step->y[0]
             : shoal_draw_normal(random, aim(step, previous), spread(step, NONE));
}

static double log_proposal(const shoal_step *step, const double *previous, const double *x) {
  double sd = spread(step, made == WRONG_PROPOSAL ? VARIANCE_FOR_DEVIATION : NONE);
  if (made == SETS_THE_STATE)
    return 0;
  return shoal_normal_logpdf(x[0], aim(step, previous), sd) +
         (made == NO_LOG_SIGMA_IN_EITHER ? log(sd) : 0);
}

SHOAL_NAMED_MODEL(guided, .name = "guided", LEVEL, .propose = propose,
                  .log_proposal = log_proposal);

/* Draws rho given sigma, and then sigma given rho. */
static void update(const shoal_path *path, shoal_random *random, double *parameter) {
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (int64_t t = 1; t < path->steps; t++) {
    shoal_step step = {(const double[]){0, 1, parameter[EFFECT]}, .index = t,
                       .covariate = path->covariate + t * path->covariates,
                       .gap = path->time[t] - path->time[t - 1]};
    double from = path->state[t - 1] / spread(&step, NONE);
    double to = (path->state[t] - mean(&step, &from, NONE)) / spread(&step, NONE);
    xx += from * from;
    xy += from * to;
    yy += to * to;
  }
  double precision = 1 + xx / pow(parameter[SIGMA], 2);
  parameter[RHO] =
      shoal_draw_normal(random, xy / pow(parameter[SIGMA], 2) / precision, 1 / sqrt(precision));
  double rho = made == NO_SLOPE ? 1 : parameter[RHO];
  double rate = 1 + (yy - 2 * rho * xy + rho * rho * xx) / (made == NO_HALF ? 1 : 2);
  double shape = 2 + (double)(path->steps - 1) / (made == COUNTS_TWICE ? 1 : 2);
  parameter[SIGMA] =
      1 / sqrt(shoal_draw_gamma(random, shape, made == SCALE_FOR_RATE ? 1 / rate : rate));
}

SHOAL_NAMED_MODEL(conjugate, .name = "conjugate", LEVEL, .update = update,
                  .conjugate = {"rho", "sigma"});

/* A second component that is not drawn. */
static double follower(const shoal_step *step, const double *previous, double x) {
  double effect = step->parameter[EFFECT];
  if (made == SCALED_COPY || made == SCALED_COPY_UNGUARDED)
    return effect * x;
  if (made == THRESHOLD)
    return previous[0] > effect;
  return made == TOTAL_UNGUARDED ? previous[1] / 2 + x
         : made == NO_NOISE      ? effect * previous[0]
                                 : previous[0];
}

static void start_lagged(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_normal(random);
  x[1] = made == ROUNDED_START ? round(10 * step->parameter[EFFECT]) : 0;
}

static double log_start_lagged(const shoal_step *step, const double *x) {
  (void)step;
  return -x[0] * x[0] / 2;
}

static void move_lagged(const shoal_step *step, shoal_random *random, const double *previous,
                        double *x) {
  x[0] = shoal_draw_normal(random, step->parameter[RHO] * previous[0] - 0.2 * previous[1],
                           step->parameter[SIGMA]);
  x[1] = follower(step, previous, x[0]);
}

static double log_lagged(const shoal_step *step, const double *previous, const double *x) {
  bool guarded = made != LAG_UNGUARDED && made != TOTAL_UNGUARDED && made != SCALED_COPY_UNGUARDED;
  if (guarded && x[1] != follower(step, previous, x[0]))
    return -INFINITY;
  double expected = step->parameter[RHO] * previous[made == WRONG_LAG] - 0.2 * previous[1];
  return shoal_normal_logpdf(x[0], expected, step->parameter[SIGMA]);
}

SHOAL_NAMED_MODEL(lagged, .name = "lagged", COMMON, .states = {"x", "other"},
                  .initial = start_lagged, .log_initial = log_start_lagged, .move = move_lagged,
                  .log_transition = log_lagged);

/* Counts that can die out for good, and their total. The first is kept going from outside. */
enum { HERDS = 10 };

static double births(const shoal_step *step, const double *previous, int k) {
  return (k ? 1.4 : 0.5) * fabs(step->parameter[RHO]) * previous[k] + (k == 0);
}

static int herds_and_total(const double *parameter, int columns) {
  (void)parameter, (void)columns;
  return HERDS + 1;
}

static void start_herds(const shoal_step *step, shoal_random *random, double *x) {
  x[step->dimension - 1] = 0;
  for (int k = 0; k < step->dimension - 1; k++)
    x[step->dimension - 1] += x[k] = shoal_draw_poisson(random, k % 2 ? 100 : 2);
}

static double log_start_herds(const shoal_step *step, const double *x) {
  (void)step, (void)x;
  return 0; /* it depends on no parameter */
}

static void move_herds(const shoal_step *step, shoal_random *random, const double *previous,
                       double *x) {
  x[step->dimension - 1] = 0;
  for (int k = 0; k < step->dimension - 1; k++)
    x[step->dimension - 1] += x[k] = shoal_draw_poisson(random, births(step, previous, k));
}

static double log_herds(const shoal_step *step, const double *previous, const double *x) {
  double rest = previous[step->dimension - 1];
  double sum = 0;
  for (int k = 0; k < step->dimension - 1; k++) {
    rest -= previous[k];
    double expected = births(step, previous, k);
    sum += made == DROPS_ONE && k == 3 ? 0 : shoal_poisson_logpmf(x[k], expected);
    sum += made == NO_FACTORIAL ? lgamma(x[k] + 1) : made == NO_NORMALISER ? expected : 0;
  }
  return rest == 0 ? sum : -INFINITY; /* and so it is right only at states that can be reached */
}

SHOAL_NAMED_MODEL(herds, .name = "herds", COMMON, .states = {"n"}, .dimension = herds_and_total,
                  .initial = start_herds, .log_initial = log_start_herds, .move = move_herds,
                  .log_transition = log_herds);

#define FIT_RHO "prior=rho=normal(0,1)"
#define FIT_SIGMA "prior=sigma=gamma(2,2)"
#define FIT_EFFECT "prior=effect=normal(0,1)"
#define TRACE "path=trace"
#define IN_STATE "wrong in how it depends on the state"

static const struct {
  const shoal_model *model;
  variant made;
  const char *method;
  const char *settings[3]; /* or values of parameters */
  const char *refusal;     /* some of its words, or NULL if the run must start */
} cases[] = {
    {&level, NONE, "smooth"},
    {&level, NONE, "gibbs", {FIT_RHO, FIT_SIGMA, FIT_EFFECT}},
    {&level, NONE, "gibbs", {FIT_RHO, FIT_SIGMA, "rho=1.5"}},
    {&level, CAUCHY, "gibbs", {FIT_RHO, FIT_SIGMA, FIT_EFFECT}},
    {&level, VARIANCE_FOR_DEVIATION, "smooth", {0}, "log_transition does not match what move"},
    {&level, VARIANCE_FOR_DEVIATION, "smooth", {"path=backward"}, "--path trace"},
    {&level, VARIANCE_FOR_DEVIATION, "smooth", {TRACE}},
    {&level, VARIANCE_FOR_DEVIATION, "filter"},
    {&level, VARIANCE_FOR_DEVIATION, "pmmh", {FIT_SIGMA}},
    {&level, VARIANCE_FOR_DEVIATION, "gibbs", {FIT_RHO, TRACE}, "depends on rho"},
    {&level, VARIANCE_HIDDEN_BY_ONE, "smooth", {"sigma=1"}},
    {&level, VARIANCE_HIDDEN_BY_ONE, "pmmh", {"sigma=1", FIT_SIGMA, "path=ancestor"}, IN_STATE},
    {&level, SPREAD_A_FIFTH_OFF, "smooth", {0}, IN_STATE},
    {&level, NO_GAP, "smooth", {0}, "after long gaps"},
    {&level, NO_COVARIATE, "smooth", {0}, IN_STATE},
    {&level, NO_PULSE, "smooth", {0}, "unusual covariate"},
    {&level, NO_LATE_CHANGE, "smooth", {0}, IN_STATE},
    {&level, SWAPPED, "smooth", {0}, IN_STATE},
    {&level, NO_CONSTANT, "gibbs", {FIT_RHO, FIT_SIGMA}},
    {&level, NO_LOG_SIGMA, "smooth"},
    {&level, NO_LOG_SIGMA, "gibbs", {FIT_RHO}},
    {&level, NO_LOG_SIGMA, "gibbs", {FIT_RHO, FIT_SIGMA}, "depends on sigma"},
    {&level, WRONG_START, "gibbs", {FIT_SIGMA}},
    {&level, WRONG_START, "gibbs", {FIT_EFFECT}, "log_initial does not match what initial"},

    {&guided, NONE, "filter"},
    {&guided, NONE, "pmmh", {FIT_RHO, FIT_SIGMA}},
    {&guided, SETS_THE_STATE, "filter"},
    {&guided, NO_LOG_SIGMA_IN_EITHER, "filter"},
    {&guided, NO_LOG_SIGMA_IN_EITHER, "pmmh", {FIT_SIGMA}},
    {&guided, WRONG_PROPOSAL, "filter", {0}, "log_proposal"},
    {&guided, WRONG_PROPOSAL, "smooth", {TRACE}, "log_proposal"},
    {&guided, VARIANCE_FOR_DEVIATION, "pilot", {0}, "guided filter"},
    {&guided, NO_CONSTANT, "filter", {0}, "where constants count"},
    {&guided, NO_CONSTANT, "smooth"},
    {&guided, NO_CONSTANT, "mle", {"estimate=rho"}, "where constants count"},
    {&guided, NO_LOG_SIGMA, "mle", {"sigma=1", "estimate=sigma"}, "depends on sigma"},
    {&guided, NO_LOG_SIGMA, "pmmh", {FIT_RHO}},
    {&guided, NO_LOG_SIGMA, "pmmh", {FIT_SIGMA}, "depends on sigma"},

    {&conjugate, NONE, "gibbs"},
    {&conjugate, NO_LOG_SIGMA, "gibbs"},
    {&conjugate, NO_HALF, "gibbs", {0}, "update does not draw"},
    {&conjugate, NO_HALF, "gibbs", {FIT_SIGMA}},
    {&conjugate, NO_SLOPE, "gibbs", {0}, "update does not draw"},
    {&conjugate, SCALE_FOR_RATE, "gibbs", {0}, "update does not draw"},
    {&conjugate, COUNTS_TWICE, "gibbs"},

    {&lagged, NONE, "gibbs", {FIT_RHO, FIT_SIGMA}},
    {&lagged, LAG_UNGUARDED, "smooth", {0}, "move does not draw the state other"},
    {&lagged, LAG_UNGUARDED, "gibbs", {FIT_RHO, TRACE}},
    {&lagged, TOTAL_UNGUARDED, "smooth", {"path=backward"}, IN_STATE},
    {&lagged, WRONG_LAG, "gibbs", {FIT_RHO}, "log_transition"},
    {&lagged, SCALED_COPY_UNGUARDED, "smooth"},
    {&lagged, SCALED_COPY_UNGUARDED, "gibbs", {FIT_EFFECT}, "depends on effect"},
    {&lagged, SCALED_COPY, "gibbs", {FIT_EFFECT}, "cannot move effect: the state other"},
    {&lagged, NO_NOISE, "gibbs", {FIT_EFFECT}, "cannot move effect: the state other"},
    {&lagged, NO_NOISE, "gibbs", {FIT_RHO}},
    {&lagged, NO_NOISE, "pmmh", {FIT_EFFECT}},
    {&lagged, ROUNDED_START, "gibbs", {FIT_EFFECT}, "cannot move effect: the state other"},
    {&lagged, THRESHOLD, "gibbs", {FIT_EFFECT}},

    {&herds, NONE, "gibbs", {FIT_RHO}},
    {&herds, NO_FACTORIAL, "gibbs", {FIT_RHO}},
    {&herds, NO_NORMALISER, "smooth", {0}, IN_STATE},
    {&herds, DROPS_ONE, "smooth", {0}, IN_STATE},
};

static shoal_data *make_data(void) {
  double y[ROWS];
  double times[ROWS];
  double covariates[ROWS][2];
  for (int t = 0; t < ROWS; t++) {
    y[t] = 1 + sin(t / 3.0);
    times[t] = t + (t >= LONG_GAP_ROW ? 3 : 0);
    covariates[t][SEASON] = sin(t / 2.0);
    covariates[t][PULSE] = t == PULSE_ROW;
  }
  shoal_series series = {.size = sizeof series,
                         .steps = ROWS,
                         .columns = 1,
                         .values = y,
                         .times = times,
                         .covariates = 2,
                         .covariate_values = covariates[0]};
  shoal_data *data = NULL;
  assert_ok(world, shoal_data_create(world, &series, &data));
  return data;
}

static void apply(shoal_request *request, const shoal_model *model, const char *word) {
  char name[32];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
  assert_ok(world, shoal_request_find(request, name)
                       ? shoal_request_set(request, name, word + strlen(name) + 1)
                       : shoal_request_assign(request, model, word));
}

START_TEST(refuses_what_would_bias_the_run_and_nothing_else) {
  const char *refusal = cases[_i].refusal;
  made = cases[_i].made;
  shoal_data *data = make_data();
  shoal_request *request = NULL;
  assert_ok(world, shoal_request_create(world, cases[_i].method, &request));
  if (shoal_request_find(request, "iterations"))
    apply(request, cases[_i].model, "iterations=1");
  for (int k = 0; k < 3 && cases[_i].settings[k]; k++)
    apply(request, cases[_i].model, cases[_i].settings[k]);
  shoal_run *run = NULL;
  assert_ok(world, shoal_run_start(request, cases[_i].model, data, &run));
  shoal_status status = shoal_run_advance(run, 1);
  const char *message = status == SHOAL_OK ? "it started" : shoal_message(world);
  ck_assert_msg(refusal ? status == SHOAL_BAD_INPUT && strstr(message, refusal)
                        : status == SHOAL_OK,
                "case %d: %s", _i, message);
  shoal_run_destroy(run);
  shoal_request_destroy(request);
  shoal_data_destroy(data);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, refuses_what_would_bias_the_run_and_nothing_else, 0,
                      sizeof cases / sizeof cases[0]);
}
