/* Runs a filter or, given a path rule, a smoother, and replies with its results and its paths. */
#include "driver.h"

#include <shoal/catalog.h>
#include <shoal/run.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double *values; /* draws x chains x length */
  int chains;
  int64_t length;
} path_store;

static void store_path(const shoal_draw *draw, void *argument) {
  const path_store *store = argument;
  memcpy(store->values + (draw->index * store->chains + draw->chain) * store->length, draw->path,
         (size_t)store->length * sizeof(double));
}

static void reply_results(const shoal_results *results) {
  int64_t cells = results->steps * results->dimension;
  reply_array("log_likelihoods", results->replicate_log_likelihood, results->replicates);
  reply_array("log_likelihood", &results->log_likelihood, 1);
  reply_array("standard_error", &results->standard_error, 1);
  reply_array("increment", results->increment, results->steps);
  reply_array("filter_mean", results->filter_mean, cells);
  reply_array("filter_variance", results->filter_variance, cells);
  reply_array("filter_quantile", results->filter_quantile, cells * results->probability_count);
  reply_array("smoother_mean", results->smoother_mean, cells);
  reply_array("smoother_variance", results->smoother_variance, cells);
}

/* The models here have a state component for each column. */
static shoal_status finish_run(shoal_context *context, const shoal_model *model,
                               const shoal_series *series, const shoal_settings *settings) {
  int64_t draws = settings->task == SHOAL_SMOOTH ? settings->iterations * settings->chains : 0;
  int64_t length = series->steps * series->columns;
  path_store store = {allocate_doubles(draws * length), settings->chains, length};
  shoal_data *data = NULL;
  shoal_run *run = NULL;
  const shoal_results *results = NULL;
  shoal_status status = shoal_data_create(context, series, &data);
  if (status == SHOAL_OK)
    status = shoal_run_create(context, model, data, settings, &run);
  if (status == SHOAL_OK) {
    shoal_run_on_draw(run, store_path, &store);
    status = shoal_run_advance(run, SHOAL_ALL_STEPS);
  }
  if (status == SHOAL_OK)
    status = shoal_run_results(run, &results);
  if (status == SHOAL_OK) {
    reply_results(results);
    reply_array("paths", store.values, draws * length);
  }
  shoal_run_destroy(run);
  shoal_data_destroy(data);
  free(store.values);
  return status;
}

static shoal_status run_with(const request *self, const shoal_model *model,
                             const shoal_scheme *scheme, const double *parameters) {
  numbers values = request_numbers(self, "data");
  numbers counts = request_numbers(self, "counts");
  numbers probabilities = request_numbers(self, "probabilities");
  int columns = (int)request_number(self, "columns", 1);
  shoal_series series = {sizeof series, values.count / columns, columns, values.value};
  shoal_stage stages[MOST_NUMBERS];
  shoal_settings settings = SHOAL_SETTINGS_DEFAULT;
  for (int step = 1; step < counts.count; step++)
    if (counts.value[step] != counts.value[step - 1])
      stages[settings.stage_count++] = (shoal_stage){step, (int64_t)counts.value[step]};
  settings.stages = stages;
  settings.particles = (int64_t)counts.value[0];
  settings.path = (shoal_path_rule)request_number(self, "path", SHOAL_PATH_AUTOMATIC);
  settings.task = settings.path == SHOAL_PATH_AUTOMATIC ? SHOAL_FILTER : SHOAL_SMOOTH;
  settings.seed = (uint64_t)request_number(self, "seed", 0);
  settings.ess_threshold = request_number(self, "ess_threshold", 1);
  settings.replicates = (int64_t)request_number(self, "replicates", 1);
  settings.iterations = (int64_t)request_number(self, "iterations", 1);
  settings.burn_in = (int64_t)request_number(self, "burn_in", 0);
  settings.chains = (int)request_number(self, "chains", 1);
  settings.keep_paths = false;
  settings.probability_count = probabilities.count;
  settings.probabilities = probabilities.value;
  settings.scheme = scheme;
  settings.parameters = parameters;
  return finish_run(self->context, model, &series, &settings);
}

shoal_status run_model(const request *self) {
  const char *name = request_text(self, "model");
  const shoal_model *opened = NULL;
  bool linked_in = strcmp(name, guided_binary_model.definition->name) == 0;
  shoal_status status = linked_in ? SHOAL_OK : shoal_model_open(self->context, name, NULL, &opened);
  if (status != SHOAL_OK)
    return status;
  const shoal_model *model = linked_in ? &guided_binary_model : opened;
  double parameters[SHOAL_MAX_NAMES];
  shoal_model_defaults(model, parameters);
  shoal_scheme *scheme = NULL;
  status = shoal_model_set(self->context, model, request_text(self, "set"), parameters);
  if (status == SHOAL_OK)
    status = request_scheme(self, &scheme);
  if (status == SHOAL_OK)
    status = run_with(self, model, scheme, parameters);
  shoal_scheme_destroy(scheme);
  shoal_model_close(opened);
  return status;
}
