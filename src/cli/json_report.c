#include "json_report.h"

static void put(json_t *object, const char *name, json_t *value) {
  json_object_set_new(object, name, value);
}

static void put_settings(json_t *object, const shoal_settings *settings) {
  put(object, "seed", json_seed(settings->seed));
  put(object, "particles", json_integer(settings->particles));
  json_t *stages = json_array();
  for (int i = 0; i < settings->stage_count; i++)
    json_array_append_new(stages,
                          json_pack("{sI sI}", "step", (json_int_t)settings->stages[i].step + 1,
                                    "particles", (json_int_t)settings->stages[i].particles));
  put(object, "stages", stages);
  put(object, "resampling", json_text(settings->resampling));
  put(object, "ess_threshold", json_figure(settings->ess_threshold));
  if (settings->task == SHOAL_FILTER) {
    put(object, "replicates", json_integer(settings->replicates));
    return;
  }
  if (settings->task != SHOAL_SMOOTH)
    put(object, "method", json_text(settings->task == SHOAL_GIBBS ? "gibbs" : "pmmh"));
  put(object, "path", json_text(path_names[settings->path]));
  put(object, "chains", json_integer(settings->chains));
  put(object, "iterations", json_integer(settings->iterations));
  put(object, "burn_in", json_integer(settings->burn_in));
  put(object, "thin", json_integer(settings->thin));
}

static json_t *json_profile(const shoal_profile *profile) {
  json_t *seconds = json_object();
  for (int phase = 0; phase <= SHOAL_PHASE_OTHER; phase++)
    put(seconds, phase_names[phase], json_figure(profile->seconds[phase]));
  json_t *object = json_object();
  put(object, "seconds", seconds);
  put(object, "collectives", json_integer(profile->collectives));
  put(object, "messages", json_integer(profile->messages));
  put(object, "bytes_sent", json_integer(profile->bytes_sent));
  put(object, "parents_sent", json_integer(profile->parents_sent));
  return object;
}

static json_t *json_of_run(const job *work) {
  static const char *const commands[] = {[SHOAL_FILTER] = "filter",
                                         [SHOAL_SMOOTH] = "smooth",
                                         [SHOAL_GIBBS] = "fit",
                                         [SHOAL_PMMH] = "fit"};
  const shoal_settings *settings = shoal_run_settings(work->run);
  json_t *object = json_object();
  put(object, "status", json_text(work->stopped ? "stopped" : "finished"));
  put(object, "command", json_text(commands[settings->task]));
  put(object, "model", json_text(work->model->definition->name));
  put(object, "steps", json_integer(shoal_data_series(work->data)->steps));
  put_settings(object, settings);
  return object;
}

static json_t *with_launch(json_t *object, const job *work, const launch_cost *cost) {
  const shoal_progress *at = shoal_run_progress(work->run);
  put(object, "out", json_text(work->unsaved ? NULL : work->out));
  put(object, "checkpoint", json_text(work->unsaved ? NULL : work->checkpoint));
  put(object, "version", json_text(shoal_version()));
  put(object, "ranks", json_integer(work->launch->ranks));
  put(object, "code_path", json_text(shoal_code_path(work->launch->context)));
  put(object, "steps_done", json_integer(at->steps_done));
  put(object, "steps_total", json_integer(at->steps_total));
  put(object, "steps_run", json_integer(work->steps_run));
  put(object, "run_seconds", json_figure(work->run_seconds));
  put(object, "total_seconds", json_figure(cost->seconds));
  put(object, "peak_memory_bytes", json_integer((json_int_t)cost->peak_bytes));
  if (work->given->profile)
    put(object, "profile", json_profile(&cost->profile));
  return object;
}

static json_t *json_parameters(const job *done, const shoal_results *results) {
  const char *names[SHOAL_MAX_NAMES];
  double values[SHOAL_MAX_NAMES];
  int count = fixed_parameters(done, results, names, values);
  json_t *object = json_object();
  for (int i = 0; i < count; i++)
    put(object, names[i], json_figure(values[i]));
  return object;
}

static json_t *json_over_steps(const job *done, const double *values) {
  const shoal_series *series = shoal_data_series(done->data);
  step_figure figure = over_steps(values, series->steps);
  char label[32];
  json_t *object = json_object();
  put(object, "mean", json_figure(figure.mean));
  put(object, "min", json_figure(figure.least));
  put(object, "min_at", json_text(time_label(series, figure.least_step, label)));
  return object;
}

static void put_likelihood(json_t *object, const shoal_results *results) {
  put(object, "log_likelihood", json_figure(results->log_likelihood));
  put(object, "standard_error", json_figure(results->standard_error));
  put(object, "log_likelihood_sd", json_figure(results->log_likelihood_sd));
  put(object, "replicate_log_likelihood",
      json_figures(results->replicate_log_likelihood, results->replicates));
}

static json_t *json_estimate(const shoal_estimate *estimate) {
  json_t *object = json_object();
  put(object, "mean", json_figure(estimate->mean));
  put(object, "sd", json_figure(estimate->sd));
  put(object, "q5", json_figure(estimate->q5));
  put(object, "median", json_figure(estimate->median));
  put(object, "q95", json_figure(estimate->q95));
  put(object, "mcse", json_figure(estimate->mcse));
  put(object, "r_hat", json_figure(estimate->r_hat));
  put(object, "ess_bulk", json_figure(estimate->ess_bulk));
  put(object, "ess_tail", json_figure(estimate->ess_tail));
  put(object, "acceptance_rate", json_figure(estimate->acceptance_rate));
  return object;
}

static void put_fit(json_t *object, const shoal_results *results) {
  json_t *estimates = json_object();
  for (int i = 0; i < results->fitted_count; i++)
    put(estimates, results->estimates[i]->name, json_estimate(results->estimates[i]));
  put(object, "estimates", estimates);
  put(object, "acceptance_rate", json_figure(results->acceptance_rate));
  put(object, "nan_proposals", json_integer(results->nan_proposals));
  json_t *examples = json_array();
  for (int row = 0; row < results->nan_example_count; row++) {
    json_t *example = json_object();
    for (int i = 0; i < results->fitted_count; i++)
      put(example, results->estimates[i]->name,
          json_figure(results->nan_examples[row * results->fitted_count + i]));
    json_array_append_new(examples, example);
  }
  put(object, "nan_examples", examples);
}

json_t *json_of_results(const job *done, const launch_cost *cost, const shoal_results *results) {
  json_t *object = json_of_run(done);
  put(object, "parameters", json_parameters(done, results));
  if (results->replicates)
    put_likelihood(object, results);
  if (results->ess) {
    put(object, "ess", json_over_steps(done, results->ess));
    put(object, "resampled_steps", json_integer(resampled_steps(results)));
  }
  if (results->update_rate)
    put(object, "update_rate", json_over_steps(done, results->update_rate));
  if (results->fitted_count)
    put_fit(object, results);
  json_t *warnings = json_array();
  for (int i = 0; i < results->warning_count; i++)
    json_array_append_new(warnings, json_text(results->warnings[i]));
  put(object, "warnings", warnings);
  return with_launch(object, done, cost);
}

json_t *json_of_stop(const job *stopped, const launch_cost *cost, const char *continuation) {
  json_t *object = json_of_run(stopped);
  put(object, "stopped_by", json_text(stopped->stopped));
  put(object, "continue", json_text(continuation));
  return with_launch(object, stopped, cost);
}
