#include "inputs.h"

#include <inttypes.h>
#include <math.h>
#include <shoal/table.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

_Static_assert(MAX_QUANTILES == SHOAL_MAX_PROBABILITIES, "the parser's limit is the library's");

/* Short enough to copy, and exact in a JSON reader that knows only doubles. */
#define DRAWN_SEED_BITS 48

/* So many returns are all positive once in a billion series. */
#define UNLIKELY_RUN_OF_GAINS 30

uint64_t choose_seed(const arguments *given) {
  if (given->seed.given)
    return given->seed.value;
  uint64_t seed = 0;
  if (getentropy(&seed, sizeof seed) != 0)
    seed = (uint64_t)(1e9 * monotonic_seconds()) * (uint64_t)getpid();
  seed &= (UINT64_C(1) << DRAWN_SEED_BITS) - 1;
  MPI_Bcast(&seed, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
  return seed;
}

void note_seed(const session *launch, const arguments *given, uint64_t seed) {
  if (!given->seed.given)
    note(launch, "drew a seed; --seed %" PRIu64 " repeats this run", seed);
}

int apply_assignments(const session *launch, const arguments *given, const shoal_model *model,
                      double *parameters) {
  shoal_status status = SHOAL_OK;
  for (int i = 0; i < given->set.count && status == SHOAL_OK; i++)
    status = shoal_model_set(launch->context, model, given->set.item[i], parameters);
  return outcome(launch, status);
}

static void pass_on_note(const char *text, void *launch) {
  note(launch, "%s", text);
}

static const char *declared_covariates(const shoal_model *model, char *list, size_t size) {
  const char *const *names = model->definition->covariates;
  list[0] = '\0';
  for (int i = 0; i < SHOAL_MAX_NAMES && names[i]; i++)
    snprintf(list + strlen(list), size - strlen(list), "%s%s", i ? "," : "", names[i]);
  return names[0] ? list : NULL;
}

int read_data(const session *launch, const arguments *given, const shoal_model *model,
              shoal_data **data) {
  char list[SHOAL_MAX_NAMES * SHOAL_TEXT_SIZE];
  shoal_table_options options = {.size = sizeof options,
                                 .columns = given->columns,
                                 .time = given->time,
                                 .covariates = given->covariates
                                                   ? given->covariates
                                                   : declared_covariates(model, list, sizeof list),
                                 .dataset = given->dataset,
                                 .encoding = given->encoding,
                                 .delimiter = given->delimiter,
                                 .decimal = given->decimal,
                                 .date_order = given->date_order,
                                 .header = given->header,
                                 .missing = given->missing,
                                 .blank_lines = given->blank_lines,
                                 .note = pass_on_note,
                                 .user = (void *)launch,
                                 .preferred = model->definition->observations};
  while (options.preferred_count < SHOAL_MAX_NAMES && options.preferred[options.preferred_count])
    options.preferred_count++;
  return outcome(launch, shoal_table_read(launch->context, given->data, &options, data));
}

/* Data that runs without an error, and gives a result that means nothing. */
static void warn_of_column(const session *launch, const shoal_model *model,
                           const shoal_series *series, int column) {
  int64_t present = 0;
  int64_t positive = 0;
  for (int64_t t = 0; t < series->steps; t++) {
    double value = series->values[t * series->columns + column];
    present += !isnan(value);
    positive += value > 0;
  }
  const char *name = series->column_names[column];
  if (present == 0)
    warning(launch, "column %s has no values, so nothing is learnt from it", name);
  if (positive == present && present >= UNLIKELY_RUN_OF_GAINS &&
      strcmp(shoal_model_source(model), "stochastic-volatility") == 0)
    warning(launch,
            "column %s is always positive, like a price; this model is for returns, such as 100 "
            "log(price / previous price)",
            name);
}

static void set_particles(const stage_list *counts, run_inputs *inputs) {
  inputs->settings.particles = counts->particles[0];
  inputs->settings.stages = inputs->stages;
  inputs->settings.stage_count = counts->count - 1;
  for (int i = 1; i < counts->count; i++)
    inputs->stages[i - 1] = (shoal_stage){counts->step[i], counts->particles[i]};
}

static void set_chains(const arguments *given, shoal_settings *settings) {
  settings->iterations = given->iterations;
  settings->burn_in = given->burn_in;
  settings->thin = given->thin;
  settings->chains = (int)given->chains;
  settings->keep_paths = !given->no_paths;
  settings->path = (shoal_path_rule)given->path;
  settings->history_budget = given->history_budget;
}

static void set_all(const arguments *given, shoal_task task, run_inputs *inputs) {
  shoal_settings *settings = &inputs->settings;
  settings->task = task;
  settings->resampling = given->resampling;
  settings->ess_threshold = given->ess_threshold;
  settings->priors = given->prior.item;
  settings->prior_count = given->prior.count;
  settings->parameters = inputs->parameters;
  for (int i = 0; i < SHOAL_MAX_NAMES; i++)
    inputs->parameters[i] = NAN;
  set_particles(&given->particles, inputs);
  if (given->replicates)
    settings->replicates = given->replicates;
  if (given->iterations)
    set_chains(given, settings);
  if (given->quantiles.given) {
    settings->probability_count = given->quantiles.count;
    settings->probabilities = given->quantiles.value;
  }
}

int inputs_gather(const session *launch, const arguments *given, shoal_task task,
                  run_inputs *inputs) {
  *inputs = (run_inputs){.settings = SHOAL_SETTINGS_DEFAULT};
  set_all(given, task, inputs);
  int status =
      outcome(launch, shoal_model_open(launch->context, given->model, NULL, &inputs->model));
  if (status == EXIT_DONE)
    status = apply_assignments(launch, given, inputs->model, inputs->parameters);
  if (status == EXIT_DONE)
    status = read_data(launch, given, inputs->model, &inputs->data);
  if (status != EXIT_DONE)
    return status;
  const shoal_series *series = shoal_data_series(inputs->data);
  for (int column = 0; column < series->columns; column++)
    warn_of_column(launch, inputs->model, series, column);
  return EXIT_DONE;
}

void inputs_release(run_inputs *inputs) {
  shoal_data_destroy(inputs->data);
  shoal_model_close(inputs->model);
}
