#include "methods/parts/chains_report.h"

#include "methods/parts/fit_report.h"
#include "methods/parts/series_report.h"
#include "run/draws.h"
#include "shard/collective.h"
#include "stats/diagnostics.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

#define STUCK_RATE 0.05
#define FEWEST_SWEEPS_TO_JUDGE 20
#define HIGHEST_R_HAT 1.01
#define LOWEST_ESS 400
#define LOWEST_ACCEPTANCE 0.05

/* The sweeps after burn-in, over all chains. */
static double counted_sweeps(const chains *self) {
  return (double)chains_counted_sweeps(self) * self->run->shape.units;
}

static shoal_status find_quantiles(const shoal_run *run, int64_t column, double *values,
                                   void *output) {
  int dimension = problem_width(&run->problem);
  const shoal_value *levels = run_value(run, &path_quantiles_setting);
  double *quantile =
      (double *)output + column / dimension * levels->length * dimension + column % dimension;
  for (int i = 0; i < levels->length; i++)
    quantile[i * dimension] = sample_quantile(values, draws_logged(run), levels->numbers[i]);
  return SHOAL_OK;
}

/* Collective. For each row, the share of all chains' sweeps that changed its state or,
 * `or_repeated`, drew it afresh. NULL if memory runs out. */
static double *share_of_sweeps(const chains *self, report *out, bool or_repeated) {
  const shoal_run *run = self->run;
  int64_t steps = out->time.length;
  double *rate = report_share(out, NULL, steps);
  int64_t *counts = report_share(out, NULL, steps);
  if (!rate || !counts)
    return NULL;
  for (int i = 0; run->team->rank == 0 && i < run->held.count; i++)
    for (int64_t t = 0; t < steps; t++)
      counts[t] += self->held[i].updates[t] + (or_repeated ? self->held[i].repeats[t] : 0);
  collective_add_counts(run->world, counts, (int)steps);
  for (int64_t t = 0; t < steps; t++)
    rate[t] = (double)counts[t] / counted_sweeps(self);
  return rate;
}

static shoal_status report_paths(chains *self, report *out) {
  const shoal_run *run = self->run;
  const shoal_value *levels = run_value(run, &path_quantiles_setting);
  int64_t quantiles = self->shown_length * levels->length;
  const double *mean = report_share(out, self->mean, self->shown_length);
  double *variance = report_share(out, self->squares, self->shown_length);
  double *quantile = report_share(out, NULL, quantiles);
  double *rate = share_of_sweeps(self, out, false);
  self->fresh_rate = share_of_sweeps(self, out, true);
  if (!variance || !rate || !self->fresh_rate)
    return SHOAL_NO_MEMORY;
  for (int64_t i = 0; i < self->shown_length; i++)
    variance[i] /= (double)draws_logged(run);
  shoal_status status = draws_visit(run, self->fitted.count + self->statistics,
                                    quantiles ? self->shown_length : 0, find_quantiles, quantile);
  collective_broadcast(run->world, quantile, (size_t)quantiles * sizeof *quantile, 0);
  report_states(out, "smoother", mean, variance, quantile, levels);
  report_add(out, (result){"smoother", "update_rate", rate, {out->time}});
  report_add(out, (result){NULL, "update_rate", rate, {out->time}, .use = IN_SUMMARY});
  return status;
}

static void report_draws(const chains *self, report *out) {
  static const char *const statistics[STATISTICS] = {"update_rate", "acceptance_rate", "lp",
                                                     "log_likelihood_estimate"};
  int fitted = self->fitted.count;
  report_posterior(&self->fitted, out, NULL);
  if (run_value(self->run, &keep_paths_setting)->count)
    report_add(out, (result){"posterior",
                             "x",
                             NULL,
                             {out->chain, out->draw, out->time, out->state},
                             .offset = fitted + self->statistics});
  for (int i = 0; i < self->statistics && i < STATISTICS; i++)
    report_add(
        out,
        (result){
            "sample_stats", statistics[i], NULL, {out->chain, out->draw}, .offset = fitted + i});
}

static shoal_status estimate_column(const shoal_run *run, int64_t column, double *values,
                                    void *output) {
  return diagnose(run->world, values, run->shape.units, run->progress.draws,
                  (shoal_estimate *)output + column);
}

static shoal_status report_estimates(const chains *self, report *out, double acceptance_rate) {
  const unknowns *fitted = &self->fitted;
  size_t bytes = (size_t)fitted->count * sizeof(shoal_estimate);
  shoal_estimate *estimates = report_share(out, NULL, (int64_t)(bytes / sizeof(double)));
  if (!estimates)
    return SHOAL_NO_MEMORY;
  shoal_status status = draws_visit(self->run, 0, fitted->count, estimate_column, estimates);
  collective_broadcast(self->run->world, estimates, bytes, 0);
  for (int i = 0; i < fitted->count; i++)
    estimates[i].acceptance_rate = prior_of(fitted, fitted->index[i]) ? acceptance_rate : 1;
  for (int figure = 0; status == SHOAL_OK && figure < ESTIMATE_FIGURES; figure++)
    report_figure(fitted, out, estimates, figure);
  return status;
}

/* What every rank is told of a chain's moves. It is made of eight-byte words. */
typedef struct {
  int64_t accepted;
  int64_t rescued;
  int64_t nan_count;
  char fault[FAULT_WORDS * 8];
  double nan_examples[];
} chain_news;

static size_t news_bytes(const chains *self) {
  return sizeof(chain_news) + NAN_EXAMPLES * (size_t)self->fitted.count * sizeof(double);
}

static chain_news *news_of(const chains *self, void *table, int64_t unit) {
  return (chain_news *)((char *)table + (size_t)unit * news_bytes(self));
}

/* Collective. NULL if memory runs out. */
static void *share_news(const chains *self, report *out) {
  const shoal_run *run = self->run;
  int words = run->shape.units * (int)(news_bytes(self) / sizeof(int64_t));
  void *table = report_share(out, NULL, words);
  if (!table)
    return NULL;
  for (int i = 0; run->team->rank == 0 && i < run->held.count; i++) {
    const move_tally *tally = &self->held[i].parameters.tally;
    chain_news *news = news_of(self, table, run->held.first + i);
    news->accepted = tally->accepted;
    news->rescued = self->held[i].tuning.moved;
    news->nan_count = tally->nan_count;
    memcpy(news->fault, self->held[i].fault, sizeof news->fault);
    memcpy(news->nan_examples, tally->nan_examples, news_bytes(self) - sizeof *news);
  }
  /* Each word is zero on all ranks but one, so the sum carries its bits. */
  collective_add_counts(run->world, table, words);
  return table;
}

static void report_nan_proposals(chains *self, report *out, void *table) {
  int units = self->run->shape.units;
  move_tally *tallies = pool_take(&out->memory, units, sizeof *tallies);
  self->fault = "";
  for (int unit = 0; tallies && unit < units; unit++) {
    chain_news *news = news_of(self, table, unit);
    tallies[unit] = (move_tally){news->accepted, news->nan_count, news->nan_examples};
    self->fault = *self->fault ? self->fault : news->fault;
  }
  if (tallies)
    report_nan(&self->fitted, out, tallies, units);
}

static void report_rescues(const chains *self, report *out, void *table) {
  int64_t count = 0;
  for (int unit = 0; unit < self->run->shape.units; unit++)
    count += news_of(self, table, unit)->rescued;
  if (count > 0)
    report_labelled_count(out, "rescued_chains", "chains rescued", count);
}

static shoal_status report_fit(chains *self, report *out) {
  void *table = share_news(self, out);
  if (!table)
    return SHOAL_NO_MEMORY;
  double accepted = 0;
  for (int unit = 0; unit < self->run->shape.units; unit++)
    accepted += (double)news_of(self, table, unit)->accepted;
  double rate = self->proposals ? accepted / (counted_sweeps(self) * self->proposals) : NAN;
  shoal_status status = report_estimates(self, out, rate);
  report_number(out, "acceptance_rate", rate, IN_BOTH);
  report_rescues(self, out, table);
  report_nan_proposals(self, out, table);
  return status;
}

/* The chains are exact wherever they start, but a filter that was picked for surviving is not. */
static void warn_of_restarts(const chains *self, report *out) {
  if (self->held[0].restarts > 0 && report_values(out, "", "log_likelihood"))
    report_warn(out,
                "the first filter lost all its particles, and survived only at try %" PRId64
                ". The paths are exact, but the log-likelihood is likely to be too high: get it "
                "from a filter with replicates",
                self->held[0].restarts + 1);
}

shoal_status chains_report(shoal_run *run, report *out) {
  chains *self = run->state;
  shoal_status status = report_paths(self, out);
  report_draws(self, out);
  if (status == SHOAL_OK && run->world->rank == 0 && out->memory.status == SHOAL_OK) {
    warn_of_restarts(self, out);
    warn_of_non_finite(&run->problem, out);
  }
  return status == SHOAL_OK && self->fitted.count > 0 ? report_fit(self, out) : status;
}

typedef struct {
  const double *fresh_rate;
  const sweep_summary *filter;
  int dimension; /* the filter may have more components */
  int width;
} movement;

/* A state on which all the filter's particles agreed, such as a fixed start, has nowhere to go. */
static bool certain(const movement *self, int64_t t) {
  const sweep_summary *filter = self->filter;
  for (int64_t i = t * self->width; i < t * self->width + self->dimension; i++)
    if (filter->variance[i] > 1e-20 * filter->mean[i] * filter->mean[i])
      return false;
  return filter->ess[t] > 1.5;
}

static bool stuck(const void *subject, int64_t t) {
  const movement *self = subject;
  return self->fresh_rate[t] < STUCK_RATE && !certain(self, t);
}

void warn_of_sticking(const chains *self, report *out) {
  const problem *bound = &self->plan.problem;
  movement paths = {self->fresh_rate, sweep_summary_of(self->held[0].particles), bound->dimension,
                    plan_width(&self->first_plan)};
  bool better = self->plan.path == PATH_TRACE && bound->model.has_transition_density &&
                !bound->model.point_mass;
  if (counted_sweeps(self) >= FEWEST_SWEEPS_TO_JUDGE &&
      warn_of_steps(bound, out, "the smoother stopped moving", stuck, &paths))
    report_say(out, ": under %.0f%% of sweeps changed the state there. Try %smore particles",
               100 * STUCK_RATE, better ? "ancestor or backward sampling, or " : "");
}

void warn_of_point_mass(const chains *self, report *out) {
  const char *state = self->plan.problem.model.point_mass;
  if (state && self->plan.path != PATH_TRACE)
    report_warn(out,
                "%s sampling is exact here but mixes no better than tracing, since a step does "
                "not draw the state %s. --path trace is quicker; if the paths stick, try more "
                "particles",
                self->plan.path == PATH_BACKWARD ? "backward" : "ancestor", state);
}

static bool unmixed(const report *out, int i) {
  return summary_figure(out, "r_hat", i) > HIGHEST_R_HAT;
}

static bool scarce(const report *out, int i) {
  return !(summary_figure(out, "ess_bulk", i) >= LOWEST_ESS &&
           summary_figure(out, "ess_tail", i) >= LOWEST_ESS);
}

void warn_of_fit(const chains *self, report *out, const char *remedy) {
  double rate = *(const double *)report_values(out, "", "acceptance_rate");
  if (warn_of_parameters(&self->fitted, out, unmixed,
                         pool_print(&out->memory, "R-hat is above %g", HIGHEST_R_HAT)))
    report_say(out, ": the chains have not converged. Try a longer burn-in and more iterations");
  if (warn_of_parameters(&self->fitted, out, scarce,
                         pool_print(&out->memory, "the bulk or tail ESS is below %d", LOWEST_ESS)))
    report_say(out, ": the estimates are rough. Try more iterations or more chains");
  if (rate < LOWEST_ACCEPTANCE)
    report_warn(out, "only %.1f%% of proposals were accepted. Try a longer burn-in, or %s",
                100 * rate, remedy);
  warn_of_nan(&self->fitted, out, self->fault);
}
