#include "summary.h"

#include "summary_tables.h"
#include "wording.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#define ROW "  %-15s "
#define COLUMNS_NAMED 4
#define LONGEST_LIST 32

/* Of a long list, it shows the first few that are not elements of arrays. */
static void print_model(const job *done, const shoal_report *results) {
  const shoal_array *fixed = shoal_report_find(results, "", "parameters");
  const shoal_dimension *names = fixed->along[0];
  bool all = names->length <= LONGEST_LIST;
  int shown = 0;
  say(done->launch, ROW "%s", "model", model_name(done));
  for (int i = 0; i < names->length; i++)
    if (all || (shown < LONGEST_LIST / 2 && !strchr(names->texts[i], '[')))
      say(done->launch, "%s%s=%.10g", shown++ ? ", " : " with ", names->texts[i],
          ((const double *)fixed->values)[i]);
  if (!all)
    say(done->launch, "%s %s", shown ? " and" : " with",
        counted(names->length - shown, shown ? "more fixed value" : "fixed value").text);
  say(done->launch, "\n");
}

static void print_data(const session *launch, const shoal_series *series, const double *start) {
  say(launch, ROW "%s of ", "data", counted(series->steps, "step").text);
  if (series->columns > COLUMNS_NAMED)
    say(launch, "%s, ", counted(series->columns, "column").text);
  for (int i = 0; i < series->columns && series->columns <= COLUMNS_NAMED; i++)
    say(launch, "%s, ", series->column_names[i]);
  char first[32];
  char last[32];
  say(launch, "%s %s to %s", series->time_name, time_label(series, 0, first),
      time_label(series, series->steps - 1, last));
  if (start && series->labels)
    say(launch, ", from a start %.10g before the first", series->times[0] - *start);
  else if (start)
    say(launch, ", from a start at %.15g", *start);
  int64_t missing = 0;
  for (int64_t i = 0; i < series->steps * series->columns; i++)
    missing += isnan(series->values[i]) != 0;
  if (missing)
    say(launch, "; %s missing", counted(missing, "value").text);
  say(launch, "\n");
}

/* Each row from here on is printed if the method has the settings or results that it is about. */

static void print_particles(const job *done) {
  const session *launch = done->launch;
  const shoal_value *particles = setting_of(done, "particles");
  const shoal_value *resampling = setting_of(done, "resampling");
  const shoal_value *threshold = setting_of(done, "ess_threshold");
  if (!particles || !resampling || !threshold)
    return;
  say(launch, ROW "%s", "particles", grouped(particles->count).text);
  for (int i = 0; i < particles->length; i++)
    say(launch, ", then %s from step %s", grouped(particles->stages[i].particles).text,
        grouped(particles->stages[i].step + 1).text);
  say(launch, "\n" ROW "%s", "resampling", resampling->text);
  if (threshold->number < 1)
    say(launch, ", when the ESS is at most %g N", threshold->number);
  say(launch, "\n");
}

static void print_chains(const job *done) {
  const session *launch = done->launch;
  const shoal_value *path = setting_of(done, "path");
  const shoal_value *chains = setting_of(done, "chains");
  const shoal_value *burn_in = setting_of(done, "burn_in");
  const shoal_value *thin = setting_of(done, "thin");
  if (path && path->count == SHOAL_PATH_TRACE)
    say(launch, ROW "ancestor tracing\n", "paths");
  else if (path)
    say(launch, ROW "%s sampling\n", "paths", path->text);
  if (!chains || !burn_in)
    return;
  say(launch, ROW "%s of %s, after a burn-in of %s", "draws", counted(chains->count, "chain").text,
      grouped(shoal_run_progress(done->run)->draws).text, grouped(burn_in->count).text);
  if (thin && thin->count > 1)
    say(launch, ", thinned by %s", grouped(thin->count).text);
  say(launch, "\n");
}

static void print_runs(const job *done, const shoal_report *results) {
  const shoal_array *draws = shoal_report_find(results, "sample_stats", "log_likelihood_estimate");
  const shoal_array *temperatures = shoal_report_find(results, "runs", "temperatures");
  if (!draws || !temperatures)
    return;
  int64_t runs = temperatures->along[0]->length;
  int64_t most = 0;
  for (int64_t i = 0; i < runs; i++)
    if (((const int64_t *)temperatures->values)[i] > most)
      most = ((const int64_t *)temperatures->values)[i];
  say(done->launch, ROW "%s of %s, through %s%s\n", "runs", grouped(runs).text,
      counted(draws->along[1]->length, "draw").text, runs > 1 ? "up to " : "",
      counted(most, "temperature").text);
}

static void print_searches(const job *done, const shoal_report *results) {
  const shoal_array *traces = shoal_report_find(results, "traces", "log_likelihood");
  if (traces)
    say(done->launch, ROW "%s of %s\n", "searches", counted(traces->along[0]->length, "start").text,
        counted(traces->along[1]->length - 1, "iteration").text);
}

static int64_t count_of(const shoal_report *results, const char *name, int64_t otherwise) {
  const shoal_array *array = shoal_report_find(results, "", name);
  return array ? *(const int64_t *)array->values : otherwise;
}

static void print_likelihood(const job *done, const shoal_report *results) {
  const session *launch = done->launch;
  const shoal_array *each = shoal_report_find(results, "", "replicate_log_likelihood");
  const double *error = numbers_of(results, "", "standard_error");
  if (!each || !error || !numbers_of(results, "", "log_likelihood"))
    return;
  say(launch, ROW "%.4f", "log-likelihood", *numbers_of(results, "", "log_likelihood"));
  if (each->along[0]->length > 1)
    say(launch, ", standard error %.2g, from %s\n", *error,
        counted(each->along[0]->length, "replicate").text);
  else
    say(launch, ", from one filter%s\n",
        setting_of(done, "replicates") ? " (see --replicates)" : "");
}

static void print_health(const job *done, const shoal_report *results) {
  const session *launch = done->launch;
  const shoal_series *series = shoal_data_series(done->data);
  const double *ess = numbers_of(results, "", "ess");
  const double *update_rate = numbers_of(results, "", "update_rate");
  char label[32];
  if (update_rate) {
    step_figure rate = over_steps(update_rate, series->steps);
    say(launch, ROW "%.2f on average; lowest %.2f, at %s\n", "update rate", rate.mean, rate.least,
        time_label(series, rate.least_step, label));
  } else if (ess) {
    step_figure size = over_steps(ess, series->steps);
    say(launch, ROW "%s on average; lowest %s, at %s\n", "ESS", grouped(llround(size.mean)).text,
        grouped(llround(size.least)).text, time_label(series, size.least_step, label));
    int64_t resampled = count_of(results, "resampled_steps", series->steps);
    if (resampled < series->steps - 1)
      say(launch, ROW "after %s\n", "resampled", counted(resampled, "step").text);
  }
  int64_t rejected = count_of(results, "nan_proposals", 0);
  if (rejected)
    say(launch, ROW "%s, all rejected\n", "NaN proposals", grouped(rejected).text);
}

static void print_labelled(const session *launch, const shoal_report *results) {
  for (int i = 0; i < results->array_count; i++) {
    const shoal_array *figure = results->arrays[i];
    int digits = strcmp(figure->name, "standard_error") == 0 ? 2 : 6;
    if (figure->label)
      say(launch, ROW "%s\n", figure->label, cell_text(figure, 0, digits).text);
  }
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

void print_summary(const job *done, const launch_cost *cost, const shoal_report *results) {
  const session *launch = done->launch;
  const char *title = shoal_request_method(done->request)->title;
  const shoal_value *seed = setting_of(done, "seed");
  say(launch, "%c%s\n", toupper((unsigned char)*title), title + 1);
  print_model(done, results);
  print_data(launch, shoal_data_series(done->data), numbers_of(results, "", "start"));
  print_particles(done);
  print_chains(done);
  print_runs(done, results);
  print_searches(done, results);
  if (seed)
    say(launch, ROW "%" PRIu64 "\n", "seed", (uint64_t)seed->count);
  print_likelihood(done, results);
  print_health(done, results);
  print_labelled(launch, results);
  print_estimates(launch, results);
  print_maximum(launch, results);
  print_likelihood_profile(launch, results);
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
