#include "methods/tempering/results.h"

#include "methods/parts/fit_report.h"
#include "methods/parts/particles.h"
#include "methods/tempering/moves.h"
#include "stats/log_mean.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Above this variance of the log-likelihood, members stick on lucky estimates. */
#define HIGHEST_VARIANCE 3

/* The median of a sample variance of PROBE_FILTERS normal values, as a share of their variance. */
#define MEDIAN_SHARE 0.9065

/* Runs disagree if their means vary this many times as much as those of independent draws would,
 * and by a share of the posterior's sd that matters. */
#define WIDEST_SCATTER 4
#define HARMLESS_SCATTER 0.1
#define WIDEST_EVIDENCE_SD 1

#define MEMBERS_FOR_EACH_PARAMETER 20

static double *take_numbers(report *out, int64_t count) {
  return pool_take(&out->memory, count, sizeof(double));
}

/* Adds up one of the counts over the runs. */
#define TOTAL(runs, count, member) total_at(runs, count, offsetof(population_counts, member))

static int64_t total_at(const population *runs, int count, size_t offset) {
  int64_t total = 0;
  for (int i = 0; i < count; i++)
    total += *(const int64_t *)((const char *)&runs[i].count + offset);
  return total;
}

/* `column` has the runs' draws one after another, and is reordered. `means` is scratch. */
static shoal_estimate estimate_from(double *column, int runs, int64_t size, double *means) {
  for (int i = 0; i < runs; i++)
    means[i] = sample_mean(column + i * size, size);
  int64_t count = runs * size;
  shoal_estimate made = {.mean = sample_mean(means, runs),
                         .sd = sqrt(sample_variance(column, count)),
                         .mcse = sqrt(sample_variance(means, runs) / runs)};
  made.q5 = sample_quantile(column, count, 0.05);
  made.median = sample_quantile(column, count, 0.5);
  made.q95 = sample_quantile(column, count, 0.95);
  return made;
}

/* The others are about Markov chains. */
static bool is_given(const char *figure) {
  return strcmp(figure, "r_hat") != 0 && strncmp(figure, "ess_", 4) != 0;
}

static void report_estimates(const unknowns *fitted, const double *draws, double acceptance_rate,
                             report *out) {
  int64_t count = out->chain.length * out->draw.length;
  double *column = take_numbers(out, count);
  double *means = take_numbers(out, out->chain.length);
  shoal_estimate *estimates = pool_take(&out->memory, fitted->count, sizeof *estimates);
  if (!column || !means || !estimates)
    return;
  for (int k = 0; k < fitted->count; k++) {
    for (int64_t i = 0; i < count; i++)
      column[i] = draws[i * fitted->count + k];
    estimates[k] = estimate_from(column, (int)out->chain.length, out->draw.length, means);
    estimates[k].acceptance_rate = acceptance_rate;
  }
  for (int figure = 0; figure < ESTIMATE_FIGURES; figure++)
    if (is_given(estimate_figures[figure].name))
      report_figure(fitted, out, estimates, figure);
}

static void report_draws(const population *runs, int count, report *out) {
  const sampler_kit *kit = runs->kit;
  double *draws = take_numbers(out, count * kit->size * kit->fitted.count);
  double *estimates = take_numbers(out, count * kit->size);
  if (!draws || !estimates)
    return;
  for (int64_t i = 0; i < count * kit->size; i++) {
    const double *member = member_of(&runs[i / kit->size], i % kit->size);
    position_values(&kit->fitted, member + MEMBER_POSITION, draws + i * kit->fitted.count);
    estimates[i] = member[MEMBER_LIKELIHOOD];
  }
  report_posterior(&kit->fitted, out, draws);
  report_add(
      out, (result){"sample_stats", "log_likelihood_estimate", estimates, {out->chain, out->draw}});
  double rate =
      (double)TOTAL(runs, count, accepted) / (double)(TOTAL(runs, count, moves) * kit->size);
  report_estimates(&kit->fitted, draws, rate, out);
  report_number(out, "acceptance_rate", rate, IN_BOTH);
}

static void report_evidence(const population *runs, int count, report *out) {
  double *each = take_numbers(out, count);
  int64_t *temperatures = pool_take(&out->memory, count, sizeof *temperatures);
  int64_t *moves = pool_take(&out->memory, count, sizeof *moves);
  if (!each || !temperatures || !moves)
    return;
  for (int i = 0; i < count; i++) {
    each[i] = runs[i].figure.log_evidence;
    temperatures[i] = runs[i].count.temperatures;
    moves[i] = runs[i].count.earlier_moves + runs[i].count.moves;
  }
  log_mean evidence = log_mean_of(each, count);
  report_labelled_number(out, "log_evidence", "log evidence", evidence.value);
  if (count > 1)
    report_labelled_number(out, "standard_error", "standard error", evidence.error);
  else
    report_number(out, "standard_error", NAN, IN_SUMMARY);
  report_add(out, (result){"runs", "log_evidence", each, {out->chain}, .use = IN_BOTH});
  report_add(
      out, (result){"runs", "temperatures", temperatures, {out->chain}, SHOAL_TYPE_INT64, IN_BOTH});
  report_add(out, (result){"runs", "moves", moves, {out->chain}, SHOAL_TYPE_INT64, IN_BOTH});
  double refused = (double)TOTAL(runs, count, refused);
  if (refused > 0)
    report_labelled_number(out, "refused_share", "prior refused",
                           refused / (refused + (double)TOTAL(runs, count, admitted)));
}

/* The median is that of the posterior's bulk: a draw in a tail can have any variance. */
static void report_noise(const population *runs, int count, int64_t particles, report *out) {
  double *each = take_numbers(out, count * PROBES);
  if (!each)
    return;
  for (int i = 0; i < count * PROBES; i++)
    each[i] = fmin(runs[i / PROBES].figure.variance[i % PROBES], 1e300);
  double variance = sample_quantile(each, count * PROBES, 0.5) / MEDIAN_SHARE;
  variance = variance > 1e299 ? INFINITY : variance;
  report_labelled_number(out, "log_likelihood_variance", "filter variance", variance);
  if (particles > 0 && isfinite(variance))
    report_labelled_count(out, "recommended_particles", "best particles",
                          round_particles((double)particles * variance));
}

static void report_failures(const population *runs, int count, report *out) {
  move_tally *tallies = pool_take(&out->memory, count, sizeof *tallies);
  for (int i = 0; tallies && i < count; i++)
    tallies[i] = (move_tally){0, runs[i].count.nan_count, runs[i].nan_examples};
  if (tallies)
    report_nan(&runs->kit->fitted, out, tallies, count);
}

void report_runs(const population *runs, int count, int64_t particles, report *out) {
  out->chain.length = count;
  out->draw.length = runs->kit->size;
  report_labelled_count(out, "filters", "filters run", TOTAL(runs, count, filters));
  report_noise(runs, count, particles, out);
  report_draws(runs, count, out);
  report_evidence(runs, count, out);
  report_failures(runs, count, out);
}

static void warn_of_noise(report *out) {
  double variance = *(const double *)report_values(out, "", "log_likelihood_variance");
  const int64_t *recommended = report_values(out, "", "recommended_particles");
  if (variance <= HIGHEST_VARIANCE)
    return;
  report_warn(out, "the filter has too few particles: in the bulk of the posterior ");
  if (isinf(variance))
    report_say(out, "its likelihood is often zero. Try 4 times as many");
  else if (recommended)
    report_say(out, "its log-likelihood has variance %.3g, and 1 is best. Use --particles %" PRId64,
               variance, *recommended);
  else
    report_say(out, "its log-likelihood has variance %.3g, and 1 is best. Use %.2g times as many",
               variance, variance);
}

static bool scattered(const report *out, int k) {
  double scatter = summary_figure(out, "mcse", k) * sqrt((double)out->chain.length);
  return scatter > summary_figure(out, "sd", k) *
                       fmax(WIDEST_SCATTER / sqrt((double)out->draw.length), HARMLESS_SCATTER);
}

static void warn_of_disagreement(const unknowns *fitted, int count, report *out) {
  if (count == 1)
    report_warn(out, "one run cannot show its Monte Carlo error, or a mode that it missed. Use "
                     "--chains 4");
  if (warn_of_parameters(fitted, out, scattered, "the runs disagree on the posterior mean"))
    report_say(out, ": they may have found different modes, or given them different weights. Try "
                    "more --iterations");
  double spread = sqrt(sample_variance(report_values(out, "runs", "log_evidence"), count));
  if (spread > WIDEST_EVIDENCE_SD)
    report_warn(out,
                "the runs disagree on the log evidence, with an sd of %.3g, so its error may be "
                "far above its standard error. Try more --iterations",
                spread);
}

static void warn_of_few_members(const population *runs, int count, report *out) {
  int64_t wanted = MEMBERS_FOR_EACH_PARAMETER * (runs->kit->fitted.count + 1);
  int64_t fewest = INT64_MAX;
  for (int i = 0; i < count; i++)
    fewest = smaller(fewest, runs[i].count.survived);
  if (runs->kit->size < wanted)
    report_warn(out, "runs of so few draws are biased. Use --iterations %" PRId64 " or more",
                wanted);
  else if (2 * fewest < wanted)
    report_warn(out,
                "a run began from only %" PRId64 " draws, as the likelihood was zero in nearly all "
                "of the prior. Try narrower priors, or more --particles or --iterations",
                fewest);
}

void warn_of_runs(const population *runs, int count, const char *fault, report *out) {
  int64_t stuck = TOTAL(runs, count, stuck);
  warn_of_noise(out);
  if (stuck > 0)
    report_warn(out,
                "at %" PRId64 " of the runs' %" PRId64 " temperatures, the draws had not moved "
                "enough after %" PRId64 " steps each, so the results may be off. Try more "
                "--particles, or more --iterations",
                stuck, TOTAL(runs, count, temperatures), most_moves(runs->kit));
  warn_of_few_members(runs, count, out);
  warn_of_disagreement(&runs->kit->fitted, count, out);
  warn_of_nan(&runs->kit->fitted, out, fault);
}
