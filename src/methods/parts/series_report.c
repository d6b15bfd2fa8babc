#include "methods/parts/series_report.h"

#include "stats/diagnostics.h"
#include "stats/log_mean.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define SPANS_NAMED 6
#define QUANTITIES_NAMED 4

void report_states(report *out, const char *group, const double *mean, const double *variance,
                   const double *quantile, const shoal_value *levels) {
  shoal_dimension probability = {"probability", levels->length, NULL, levels->numbers};
  report_add(out, (result){group, "mean", mean, {out->time, out->state}});
  report_add(out, (result){group, "variance", variance, {out->time, out->state}});
  if (levels->length > 0)
    report_add(out, (result){group, "quantile", quantile, {out->time, probability, out->state}});
}

void report_likelihood(report *out, const double *replicates, int64_t count) {
  log_mean mean = log_mean_of(replicates, count);
  bool any_zero = false;
  for (int64_t i = 0; i < count; i++)
    any_zero |= replicates[i] == -INFINITY;
  report_number(out, "log_likelihood", mean.value, IN_BOTH);
  report_number(out, "standard_error", mean.error, count > 1 ? IN_BOTH : IN_SUMMARY);
  report_number(out, "log_likelihood_sd",
                any_zero ? INFINITY : sqrt(sample_variance(replicates, count)), IN_SUMMARY);
  report_add(
      out,
      (result){
          NULL, "replicate_log_likelihood", replicates, {{"replicate", count}}, .use = IN_SUMMARY});
}

shoal_status report_filter(report *out, const sweep *particles, const shoal_value *levels,
                           const double *replicates, int64_t count) {
  const sweep_summary *summary = sweep_summary_of(particles);
  int64_t steps = out->time.length;
  int64_t cells = steps * out->state.length;
  const double *mean = report_share(out, summary->mean, cells);
  const double *variance = report_share(out, summary->variance, cells);
  const double *quantile = report_share(out, summary->quantile, cells * levels->length);
  const double *increment = report_share(out, summary->increment, steps);
  const double *ess = report_share(out, summary->ess, steps);
  const int64_t *resampled = report_share(out, summary->resampled, steps);
  replicates = report_share(out, replicates, count);
  if (!resampled || !replicates)
    return SHOAL_NO_MEMORY;
  result each = {"filter", "replicate_log_likelihood", replicates, {{"replicate", count}}};
  report_states(out, "filter", mean, variance, quantile, levels);
  report_add(out, (result){"filter", "log_likelihood", increment, {out->time}});
  report_add(out, (result){"filter", "ess", ess, {out->time}});
  report_add(out, (result){"filter", "resampled", resampled, {out->time}, SHOAL_TYPE_INT64});
  report_add(out, each);

  int64_t resampled_steps = 0;
  for (int64_t t = 0; t < steps; t++)
    resampled_steps += resampled[t];
  report_likelihood(out, replicates, count);
  report_add(out, (result){NULL, "ess", ess, {out->time}, .use = IN_SUMMARY});
  report_count(out, "resampled_steps", resampled_steps, IN_SUMMARY);
  return SHOAL_OK;
}

bool warn_of_steps(const problem *bound, report *out, const char *opening, step_test *test,
                   const void *subject) {
  int64_t steps = bound->rows;
  int64_t count = 0;
  for (int64_t t = 0; t < steps; t++)
    count += test(subject, t);
  if (count == 0)
    return false;
  report_warn(out, "%s at %" PRId64 " of %" PRId64 " times (", opening, count, steps);
  char label[32];
  int spans = 0;
  for (int64_t t = 0; t < steps; t++) {
    if (!test(subject, t))
      continue;
    if (spans == SPANS_NAMED) {
      report_say(out, " and later");
      break;
    }
    report_say(out, "%s%s", spans++ ? ", " : "", problem_label(bound, t + bound->hidden, label));
    int64_t first = t;
    while (t + 1 < steps && test(subject, t + 1))
      t++;
    if (t > first)
      report_say(out, " to %s", problem_label(bound, t + bound->hidden, label));
  }
  report_say(out, ")");
  return true;
}

typedef struct {
  const sweep_plan *plan;
  const double *ess;
} weighing;

/* Few in themselves, or a tiny share of a large system. */
static bool collapsed(const void *subject, int64_t t) {
  const weighing *self = subject;
  double particles = (double)plan_stage(self->plan, t)->particles;
  return self->ess[t] < fmax(fmin(particles / 20, 20), particles / 1000);
}

void warn_of_collapse(const sweep_plan *plan, report *out) {
  weighing filter = {plan, report_values(out, "filter", "ess")};
  double least = INFINITY;
  for (int64_t t = 0; t < out->time.length; t++)
    least = fmin(least, filter.ess[t]);
  const char *opening = pool_print(&out->memory, "the ESS collapsed, to as little as %.1f,", least);
  if (warn_of_steps(&plan->problem, out, opening, collapsed, &filter))
    report_say(out, ". Look for outliers there and check the parameters, or try more particles%s",
               plan->ess_threshold < 0.5 ? " or a higher ESS threshold"
               : plan->problem.model.own ? ""
                                         : " or a guided proposal");
}

typedef struct {
  const report *out;
  const double *variance[2]; /* filtered and smoothed; either may be NULL */
  int64_t component;
} spreads;

/* A mean that is not finite has no variance either. */
static bool non_finite(const void *subject, int64_t t) {
  const spreads *self = subject;
  int64_t cell = t * self->out->state.length + self->component;
  return (self->variance[0] && !isfinite(self->variance[0][cell])) ||
         (self->variance[1] && !isfinite(self->variance[1][cell]));
}

void warn_of_non_finite(const problem *bound, report *out) {
  spreads of = {
      out, {report_values(out, "filter", "variance"), report_values(out, "smoother", "variance")}};
  for (int named = 0; of.component < out->state.length && named < QUANTITIES_NAMED;
       of.component++) {
    char opening[2 * SHOAL_TEXT_SIZE];
    snprintf(opening, sizeof opening,
             of.component < bound->dimension
                 ? "the state %s is infinite, or too large to have a variance,"
                 : "the reported value %s is not finite",
             out->state.texts[of.component]);
    if (!warn_of_steps(bound, out, opening, non_finite, &of))
      continue;
    report_say(out, " for some particles or draws, so its moments there are of no use");
    if (++named == QUANTITIES_NAMED)
      report_say(out, ". There may be more like it");
  }
}
