/* Chooses a particle count for PMMH. Its cost for each effective draw is near the least when the
 * log-likelihood has variance 1 (Doucet, Pitt, Deligiannidis and Kohn, 2015). */
#include "methods/parts/particles.h"
#include "methods/parts/priors.h"
#include "methods/parts/series_report.h"

#include "stats/diagnostics.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The variance is then known to about a seventh. */
#define REPLICATES 100

/* The variance falls as 1 / N, but only once N is large enough, so a trial is believed only so far.
 */
#define LONGEST_LEAP 16.0
#define NEAR_ENOUGH 1.5

/* Trials stay below this count, unless the first was higher; beyond it the answer is extrapolated.
 */
#define DEAREST_TRIAL 65536

static const setting start_setting = PRIOR_SETTING(
    "as for fit: a parameter with a prior and no --set is taken near the middle of its prior");

/* A trial is REPLICATES filters of one size. */
typedef struct {
  stage trial;
  sweep_plan plan;
  sweep *particles;
  bool met_zero; /* a likelihood of this trial was zero, so the rest of its steps are idle */
  double estimates[REPLICATES];

  int trials; /* that have ended */
  int64_t trial_particles[SHOAL_PILOT_TRIALS];
  double trial_variance[SHOAL_PILOT_TRIALS];
  int64_t too_few;              /* the most particles that met a zero likelihood */
  char last_zero[MESSAGE_SIZE]; /* and where they met it */
  int64_t recommended;
  bool settled;
} pilot;

/* From the trial that has just ended, updates the recommendation and sizes the next trial. */
static void learn(shoal_context *context, pilot *self) {
  int64_t tried = self->trial.particles;
  double variance = self->met_zero ? INFINITY : sample_variance(self->estimates, REPLICATES);
  self->trial_particles[self->trials] = tried;
  self->trial_variance[self->trials++] = variance;
  self->too_few = self->met_zero ? tried : self->too_few;
  double leap = self->met_zero ? 4 : fmin(fmax(variance, 1 / LONGEST_LEAP), LONGEST_LEAP);
  double least = 2 * (double)self->too_few;
  self->trial.particles = smaller(round_particles(fmax((double)tried * leap, least)),
                                  larger(self->trial_particles[0], DEAREST_TRIAL));
  if (!self->met_zero)
    self->recommended = round_particles(fmax((double)tried * variance, least));
  self->recommended = self->recommended > self->too_few ? self->recommended : 0;
  if (self->trial.particles < tried && sweep_check(context, &self->plan) != SHOAL_OK)
    self->recommended = self->trial.particles = tried; /* the scheme needs more */
  double change = (double)self->trial.particles / (double)tried;
  self->settled =
      (change < NEAR_ENOUGH && change > 1 / NEAR_ENOUGH) || self->trials == SHOAL_PILOT_TRIALS;
}

static double bytes(const shoal_run *run) {
  return sweep_bytes(&((const pilot *)run->state)->plan, run->team->ranks);
}

static shoal_status begin_trial(shoal_run *run) {
  pilot *self = run->state;
  self->met_zero = false;
  shoal_status status = context_require_memory(run->team, bytes(run));
  return status == SHOAL_OK ? sweep_create(run->team, &self->plan, &self->particles) : status;
}

static void drop_particles(shoal_run *run) {
  pilot *self = run->state;
  sweep_destroy(self->particles);
  self->particles = NULL;
}

static shoal_status end_trial(shoal_run *run) {
  pilot *self = run->state;
  drop_particles(run);
  learn(run->team, self);
  if (!self->settled)
    return begin_trial(run);
  return self->recommended ? SHOAL_OK
                           : context_fail(run->team, SHOAL_ZERO_WEIGHT,
                                          "the likelihood can be zero even with %" PRId64
                                          " particles: %s; " ZERO_WEIGHT_ADVICE,
                                          self->too_few, self->last_zero);
}

static void note_zero(const shoal_context *team, pilot *self) {
  self->met_zero = true;
  sweep_blame_data(self->particles, sweep_summary_of(self->particles)->steps_done);
  memcpy(self->last_zero, team->message, sizeof self->last_zero);
}

static shoal_status step(shoal_run *run, int unit, int64_t number) {
  (void)unit;
  pilot *self = run->state;
  int64_t steps = run->problem.rows;
  int64_t replicate = number / steps % REPLICATES;
  if (number % steps == 0) {
    sweep_address address = first_address(run, self->trials);
    address.sweep = (uint64_t)replicate;
    sweep_begin(self->particles, address, run->start, NULL, true);
  }
  run->idle_steps += self->met_zero;
  shoal_status status = self->met_zero ? SHOAL_ZERO_WEIGHT : sweep_step(self->particles);
  if (status == SHOAL_ZERO_WEIGHT && !self->met_zero)
    note_zero(run->team, self);
  if (status != SHOAL_OK && !self->met_zero)
    return status;
  self->estimates[replicate] = sweep_summary_of(self->particles)->log_likelihood;
  return (number + 1) % (REPLICATES * steps) == 0 ? end_trial(run) : SHOAL_OK;
}

static void locate(const shoal_run *run, shoal_progress *at) {
  const pilot *self = run->state;
  at->steps_total = (self->trials + !self->settled) * REPLICATES * run->problem.rows;
}

/* Priors matter only for where they put the starting values. With them, the first count must be
 * one that PMMH could use. */
static shoal_status prepare(shoal_run *run) {
  pilot *self = run->state;
  unknowns fitted = {0};
  if (run_value(run, &particles_setting)->length > 0)
    return context_fail(run->world, SHOAL_BAD_INPUT,
                        "the pilot's --particles must be one count, to start from");
  shoal_status status = plan_particle_system(run, &self->plan);
  if (status == SHOAL_OK)
    status = take_priors(run, &fitted);
  if (status == SHOAL_OK)
    status = choose_starts(run, &fitted);
  self->trial.particles = run_value(run, &particles_setting)->count;
  self->plan.stages = &self->trial;
  self->plan.path = fitted.prior_count > 0 ? PATH_TRACE : PATH_NONE;
  if (status == SHOAL_OK)
    status = plan_finish(run, &self->plan);
  self->plan.path = PATH_NONE;
  return status;
}

static shoal_status add_results(shoal_run *run, report *out) {
  const pilot *self = run->state;
  shoal_dimension trial = {"trial", self->trials};
  report_count(out, "particles", self->recommended, IN_SUMMARY);
  report_add(out, (result){NULL, "seed", &run_value(run, &seed_setting)->count,
                           .type = SHOAL_TYPE_UINT64, .use = IN_SUMMARY});
  report_count(out, "replicates", REPLICATES, IN_SUMMARY);
  report_add(
      out,
      (result){
          "trials", "particles", self->trial_particles, {trial}, SHOAL_TYPE_INT64, IN_SUMMARY});
  report_add(out, (result){"trials", "variance", self->trial_variance, {trial}, .use = IN_SUMMARY});
  out->shown.heading = pool_print(
      &out->memory, "Variance of the log-likelihood, from %d filters at each count", REPLICATES);
  out->shown.advice = pool_print(
      &out->memory,
      "For PMMH, use --particles %" PRId64 ". That aims at a variance of 1 at these parameter\n"
      "values, so run the pilot again if the posterior turns out to lie far from them.",
      self->recommended);
  return SHOAL_OK;
}

_Static_assert(SHOAL_PILOT_TRIALS == 8, "the notice gives the number");

const method pilot_method = {
    {"pilot", "pilot for PMMH", "pilot", .summary = "recommend a particle count for PMMH",
     .about = "Measures the variance of the log-likelihood, first with --particles and then with "
              "better counts, and recommends the count at which it is about 1. Set the parameters "
              "near where you expect their posterior to be.",
     .example = "shoal pilot --model linear-gaussian --set q=1469,r=15099,m0=1000,p0=1e5 \\\n"
                "    --data nile.csv",
     .notice = "running up to 8 trials, each of many filters", .brief = true},
    (const setting *const[]){PARTICLE_SETTINGS, &start_setting, NULL},
    sizeof(pilot),
    .open_ended = true,
    .prepare = prepare,
    .bytes = bytes,
    .create = begin_trial,
    .step = step,
    .locate = locate,
    .report = add_results,
    .destroy = drop_particles};
