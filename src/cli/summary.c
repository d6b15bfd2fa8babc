#include "summary.h"

#include "summary_tables.h"
#include "wording.h"

#include <inttypes.h>
#include <math.h>
#include <shoal/catalog.h>

#define ROW "  %-15s "
#define COLUMNS_NAMED 4

static void print_model(const job *done, const shoal_results *results) {
  const char *names[SHOAL_MAX_NAMES];
  double values[SHOAL_MAX_NAMES];
  int count = fixed_parameters(done, results, names, values);
  say(done->launch, ROW "%s", "model", done->model->definition->name);
  for (int i = 0; i < count; i++)
    say(done->launch, "%s%s=%.10g", i ? ", " : " with ", names[i], values[i]);
  say(done->launch, "\n");
}

static void print_data(const session *launch, const shoal_series *series) {
  say(launch, ROW "%s of ", "data", counted(series->steps, "step").text);
  if (series->columns > COLUMNS_NAMED)
    say(launch, "%s, ", counted(series->columns, "column").text);
  for (int i = 0; i < series->columns && series->columns <= COLUMNS_NAMED; i++)
    say(launch, "%s, ", series->column_names[i]);
  char first[32];
  char last[32];
  say(launch, "%s %s to %s", series->time_name, time_label(series, 0, first),
      time_label(series, series->steps - 1, last));
  int64_t missing = 0;
  for (int64_t i = 0; i < series->steps * series->columns; i++)
    missing += isnan(series->values[i]) != 0;
  if (missing)
    say(launch, "; %s missing", counted(missing, "value").text);
  say(launch, "\n");
}

static void print_particles(const session *launch, const shoal_settings *settings) {
  say(launch, ROW "%s", "particles", grouped(settings->particles).text);
  for (int i = 0; i < settings->stage_count; i++)
    say(launch, ", then %s from step %s", grouped(settings->stages[i].particles).text,
        grouped(settings->stages[i].step + 1).text);
  say(launch, "\n" ROW "%s", "resampling", settings->resampling);
  if (settings->ess_threshold < 1)
    say(launch, ", when the ESS is at most %g N", settings->ess_threshold);
  say(launch, "\n");
}

static void print_chains(const session *launch, const shoal_settings *settings) {
  static const char *const rules[] = {[SHOAL_PATH_TRACE] = "ancestor tracing",
                                      [SHOAL_PATH_BACKWARD] = "backward sampling",
                                      [SHOAL_PATH_ANCESTOR] = "ancestor sampling"};
  say(launch, ROW "%s\n", "paths", rules[settings->path]);
  say(launch, ROW "%s of %s, after a burn-in of %s", "draws",
      counted(settings->chains, "chain").text, grouped(settings->iterations).text,
      grouped(settings->burn_in).text);
  if (settings->thin > 1)
    say(launch, ", thinned by %s", grouped(settings->thin).text);
  say(launch, "\n");
}

static void print_likelihood(const job *done, const shoal_results *results) {
  const session *launch = done->launch;
  say(launch, ROW "%.4f", "log-likelihood", results->log_likelihood);
  if (results->replicates > 1)
    say(launch, ", standard error %.2g, from %s\n", results->standard_error,
        counted(results->replicates, "replicate").text);
  else
    say(launch, ", from one filter%s\n", results->chains ? "" : " (see --replicates)");
}

static void print_health(const job *done, const shoal_results *results) {
  const session *launch = done->launch;
  const shoal_series *series = shoal_data_series(done->data);
  char label[32];
  if (results->ess && !results->chains) {
    step_figure ess = over_steps(results->ess, results->steps);
    say(launch, ROW "%s on average; lowest %s, at %s\n", "ESS", grouped(llround(ess.mean)).text,
        grouped(llround(ess.least)).text, time_label(series, ess.least_step, label));
    if (resampled_steps(results) < results->steps - 1)
      say(launch, ROW "after %s\n", "resampled", counted(resampled_steps(results), "step").text);
  }
  if (results->update_rate) {
    step_figure rate = over_steps(results->update_rate, results->steps);
    say(launch, ROW "%.2f on average; lowest %.2f, at %s\n", "update rate", rate.mean, rate.least,
        time_label(series, rate.least_step, label));
  }
  if (results->nan_proposals)
    say(launch, ROW "%s, all rejected\n", "NaN proposals", grouped(results->nan_proposals).text);
}

static void print_launch(const job *done, const launch_cost *cost) {
  const session *launch = done->launch;
  say(launch, "\nTook %s on %s (%s).", duration(cost->seconds).text,
      counted(launch->ranks, "rank").text, shoal_code_path(launch->context));
  if (!done->out)
    say(launch, " Give --out FILE.h5 to keep the whole result.");
  else if (!done->unsaved)
    say(launch, " The result is in %s", done->out);
  say(launch, "\n");
}

void print_summary(const job *done, const launch_cost *cost, const shoal_results *results) {
  static const char *const titles[] = {[SHOAL_FILTER] = "Particle filter",
                                       [SHOAL_SMOOTH] = "Conditional SMC smoother",
                                       [SHOAL_GIBBS] = "Particle Gibbs",
                                       [SHOAL_PMMH] = "Particle marginal Metropolis-Hastings"};
  const session *launch = done->launch;
  const shoal_settings *settings = shoal_run_settings(done->run);
  say(launch, "%s\n", titles[settings->task]);
  print_model(done, results);
  print_data(launch, shoal_data_series(done->data));
  print_particles(launch, settings);
  if (results->chains)
    print_chains(launch, settings);
  say(launch, ROW "%" PRIu64 "\n", "seed", settings->seed);
  if (results->replicates)
    print_likelihood(done, results);
  print_health(done, results);
  if (results->fitted_count)
    print_estimates(launch, results);
  else
    print_states(done, results);
  print_launch(done, cost);
}

void print_profile(const session *launch, const launch_cost *cost) {
  const shoal_profile *profile = &cost->profile;
  double total = 0;
  for (int phase = 0; phase <= SHOAL_PHASE_OTHER; phase++)
    total += profile->seconds[phase];
  say(launch, "\nProfile, in seconds averaged over ranks\n");
  for (int phase = 0; phase <= SHOAL_PHASE_OTHER; phase++)
    say(launch, ROW "%10.3f %5.1f%%\n", phase == SHOAL_PHASE_IO ? "I/O" : phase_names[phase],
        profile->seconds[phase], total > 0 ? 100 * profile->seconds[phase] / total : 0);
  say(launch, ROW "%s on the busiest rank\n", "collectives", grouped(profile->collectives).text);
  say(launch, ROW "%s in all, carrying %s\n", "messages", grouped(profile->messages).text,
      counted(profile->parents_sent, "parent").text);
  say(launch, ROW "%s\n", "bytes sent", grouped(profile->bytes_sent).text);
  say(launch, ROW "%s on the largest rank\n", "peak memory", byte_size(cost->peak_bytes).text);
}
