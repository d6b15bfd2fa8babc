/* The particle filter: the paper's SMC algorithm, run once for each replicate. */
#include "methods/parts/series_report.h"

#include <inttypes.h>
#include <math.h>

#define MOST_REPLICATES 100000000

static const setting replicates_setting = {
    {"--replicates", "R", SHOAL_KIND_COUNT,
     "independent filters; two or more give the log-likelihood a standard error", "1", .least = 1,
     .name = "replicates", .heading = "Filter"}};

static const setting quantiles_setting = QUANTILES_SETTING(
    "Filter", "quantiles of the filtered states, such as 0.05,0.5,0.95 (default: none)");

typedef struct {
  sweep_plan plan;
  sweep *particles;
  int64_t replicates;
  double *log_likelihood; /* of each */
  int64_t summarised;     /* the first replicate whose likelihood is not zero, as far as is known */
  int64_t fatal_steps;    /* 1 + the latest step at which any had all weights zero, or else 0 */
} filter;

static shoal_status prepare(shoal_run *run) {
  filter *self = run->state;
  const shoal_value *quantiles = run_value(run, &quantiles_setting);
  if (!quantiles->present)
    run_choose(run, &quantiles_setting, (shoal_value){0});
  self->plan = (sweep_plan){.summarise = true,
                            .probabilities = quantiles->numbers,
                            .probability_count = quantiles->length};
  self->replicates = run_value(run, &replicates_setting)->count;
  shoal_status status =
      check_count(run->world, "the number of replicates", self->replicates, 1, MOST_REPLICATES);
  if (status == SHOAL_OK)
    status = check_quantiles(run->world, quantiles);
  if (status == SHOAL_OK)
    status = plan_particle_system(run, &self->plan);
  return status == SHOAL_OK ? plan_finish(run, &self->plan) : status;
}

static double bytes(const shoal_run *run) {
  const filter *self = run->state;
  return sweep_bytes(&self->plan, run->team->ranks) +
         summary_bytes(&self->plan, self->plan.probability_count) +
         2.0 * sizeof(double) * (double)self->replicates;
}

static shoal_status create(shoal_run *run) {
  filter *self = run->state;
  self->log_likelihood = pool_take(&run->memory, self->replicates, sizeof(double));
  return sweep_create(run->team, &self->plan, &self->particles);
}

static void destroy(shoal_run *run) {
  sweep_destroy(((filter *)run->state)->particles);
}

static void begin(const shoal_run *run, int64_t replicate) {
  const filter *self = run->state;
  sweep_address address = first_address(run, 0);
  address.sweep = (uint64_t)replicate;
  sweep_begin(self->particles, address, run->start, NULL, replicate > self->summarised);
}

/* A likelihood of zero is an estimate like any other, and the mean is unbiased only with it. */
static shoal_status count_zero(shoal_run *run, int64_t replicate) {
  filter *self = run->state;
  self->log_likelihood[replicate] = -INFINITY;
  self->fatal_steps = larger(self->fatal_steps, sweep_summary_of(self->particles)->steps_done + 1);
  self->summarised += replicate == self->summarised;
  if (self->summarised < self->replicates)
    return SHOAL_OK;
  shoal_status status = sweep_blame_data(self->particles, self->fatal_steps - 1);
  return context_fail(run->team, status, "%s%s; " ZERO_WEIGHT_ADVICE, run->team->message,
                      self->replicates > 1 ? ", in any replicate" : "");
}

static shoal_status step(shoal_run *run, int unit, int64_t number) {
  (void)unit;
  filter *self = run->state;
  int64_t steps = run->problem.rows;
  int64_t replicate = number / steps;
  if (number % steps == 0)
    begin(run, replicate);
  if (self->log_likelihood[replicate] == -INFINITY) {
    run->idle_steps++;
    return SHOAL_OK;
  }
  shoal_status status = sweep_step(self->particles);
  if (status == SHOAL_ZERO_WEIGHT)
    return count_zero(run, replicate);
  self->log_likelihood[replicate] = sweep_summary_of(self->particles)->log_likelihood;
  if (status != SHOAL_OK && replicate > 0)
    context_fail(run->team, status, "in replicate %" PRId64 ": %s", replicate, run->team->message);
  return status;
}

static void locate(const shoal_run *run, shoal_progress *at) {
  const filter *self = run->state;
  locate_in_sweeps(&self->plan, self->replicates, at);
}

/* Works out what follows from the loaded likelihoods. False if no run could have had them. */
static bool restore(filter *self, const shoal_progress *at, bool idle) {
  if (self->fatal_steps < idle || self->fatal_steps > self->plan.problem.series->steps ||
      (idle && at->step == 0))
    return false;
  if (at->step > 0)
    self->log_likelihood[at->sweep] = idle ? -INFINITY : 0;
  self->summarised = 0;
  for (int64_t i = 0; i < at->sweep + idle; i++) {
    bool zero = self->log_likelihood[i] == -INFINITY;
    if (zero ? self->fatal_steps == 0 : !isfinite(self->log_likelihood[i]))
      return false;
    self->summarised += zero && i == self->summarised;
  }
  return self->summarised < self->replicates;
}

/* Format 1 stores a filter as a chain without paths. */
static shoal_status save_or_load(shoal_run *run, archive *store) {
  filter *self = run->state;
  const shoal_progress *at = &run->progress;
  bool idle = at->step > 0 && self->log_likelihood[at->sweep] == -INFINITY;
  int64_t state = 2 * self->fatal_steps + idle;
  run_archive_counts(run, store, "pass_state", &state, 1);
  self->fatal_steps = state / 2;
  idle = state % 2;
  archive_shared(store, "run", "log_likelihood", FIELD_DOUBLE, at->sweep, self->log_likelihood,
                 run->world->rank == 0);
  store->field(store, "run", "path_mean", FIELD_DOUBLE, 0);
  store->field(store, "run", "path_squares", FIELD_DOUBLE, 0);
  bool sound = !store->loading || restore(self, at, idle);
  shoal_status status = context_agree(
      run->world, sound ? SHOAL_OK : run_impossible(run, "log-likelihood or state of a pass"));
  if (status != SHOAL_OK)
    return status;
  if (store->loading)
    begin(run, at->sweep);
  return run_agree_teams(
      run, sweep_archive(self->particles, &self->plan, idle ? 0 : at->step, "chain/0", store));
}

static shoal_status add_results(shoal_run *run, report *out) {
  const filter *self = run->state;
  return report_filter(out, self->particles, run_value(run, &quantiles_setting),
                       self->log_likelihood, self->replicates);
}

static void warn_of_zeros(const filter *self, report *out) {
  const problem *bound = &self->plan.problem;
  int64_t zeros = 0;
  for (int64_t i = 0; i < self->replicates; i++)
    zeros += self->log_likelihood[i] == -INFINITY;
  char label[32];
  if (zeros > 0)
    report_warn(out,
                "%" PRId64 " of %" PRId64 " replicates had a likelihood of zero, and count as zero "
                "in the mean; the furthest of them was lost at %s %s. The states are those of "
                "the first replicate that survived. Try more particles",
                zeros, self->replicates, bound->series->time_name,
                problem_label(bound, self->fatal_steps - 1, label));
}

static void warn(const shoal_run *run, report *out) {
  const filter *self = run->state;
  warn_of_zeros(self, out);
  warn_of_collapse(&self->plan, out);
  warn_of_non_finite(&run->problem, out);
}

const method filter_method = {
    {"filter", "particle filter", "filter",
     .summary = "estimate the likelihood, and each state given the data up to it",
     .about = "Runs a particle filter. It gives the log-likelihood, and at each time the mean "
              "and variance of the state given the observations so far.",
     .example = "shoal filter --model linear-gaussian --set q=1469,r=15099,m0=1000,p0=1e5 \\\n"
                "    --data nile.csv --particles 1e5 --replicates 10 --out nile.h5",
     .sweep = "replicate"},
    (const setting *const[]){PARTICLE_SETTINGS, &replicates_setting, &quantiles_setting, NULL},
    sizeof(filter),
    .prepare = prepare,
    .bytes = bytes,
    .create = create,
    .step = step,
    .locate = locate,
    .archive = save_or_load,
    .report = add_results,
    .destroy = destroy,
    .warn = warn};
