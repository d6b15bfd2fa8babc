#include "inputs.h"

#include <inttypes.h>
#include <math.h>
#include <shoal/table.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* So many returns are all positive once in a billion series. */
#define UNLIKELY_RUN_OF_GAINS 30

/* More than months differ by, and less than a missing row makes. */
#define UNEVEN_GAPS 1.5

void note_seed(const session *launch, uint64_t seed) {
  note(launch, "drew a seed; --seed %" PRIu64 " repeats this run", seed);
}

void note_drawn_seed(const session *launch, const shoal_request *request, const shoal_run *run) {
  const shoal_value *seed = shoal_request_find(request, "seed");
  if (seed && !seed->present)
    note_seed(launch, (uint64_t)shoal_request_find(shoal_run_request(run), "seed")->count);
}

int apply_settings(const session *launch, const arguments *given, shoal_request *request) {
  shoal_status status = SHOAL_OK;
  const struct choice *chosen = given->settings.item;
  for (int i = 0; i < given->settings.count && status == SHOAL_OK; i++)
    status = shoal_request_set(request, chosen[i].setting->name, chosen[i].text);
  return outcome(launch, status);
}

int require_memory(const session *launch, const void *allocated) {
  int lacking = !allocated;
  MPI_Allreduce(MPI_IN_PLACE, &lacking, 1, MPI_INT, MPI_LOR, MPI_COMM_WORLD);
  return lacking ? fail(launch, EXIT_RUN_FAILED, "out of memory") : EXIT_DONE;
}

static void pass_on_note(const char *text, void *launch) {
  note((const session *)launch, "%s", text);
}

static void pass_on_warning(const char *text, void *launch) {
  warning((const session *)launch, "%s", text);
}

static shoal_table_options table_options_of(const session *launch, const arguments *given,
                                            given_model *opened) {
  shoal_table_options options = given->layout;
  options.size = sizeof options;
  options.note = pass_on_note;
  options.warn = pass_on_warning;
  options.user = (void *)launch;
  options.where = given->where.item;
  options.where_count = given->where.count;
  options.where_used = opened->where_used;
  return options;
}

static bool is_piped(const char *path) {
  return path && strcmp(path, "-") == 0;
}

void warn_of_source(const session *launch, const shoal_model *model) {
  shoal_model_info info = {sizeof info};
  shoal_model_describe(model, &info);
  for (int k = 0; k < info.warnings.count; k++)
    warning(launch, "the compiler says of model %s, %s", info.name, info.warnings.names[k]);
}

int read_model(const session *launch, const arguments *given, const char *name,
               given_model *opened) {
  *opened = (given_model){.info.size = sizeof opened->info};
  if (is_piped(given->data) + is_piped(given->layout.covariate_data) + is_piped(given->parameters) >
      1)
    return fail(launch, EXIT_BAD_INPUT, "only one table can be '-', for standard input");
  shoal_table_options options = table_options_of(launch, given, opened);
  shoal_model_options loading = {sizeof loading, name, .assignments = given->set.item,
                                 .assignment_count = given->set.count};
  shoal_status status =
      given->parameters ? shoal_table_read_parameters(launch->context, given->parameters, &options,
                                                      &loading, &opened->model, &opened->from_file)
                        : shoal_model_load(launch->context, &loading, &opened->model);
  if (status != SHOAL_OK)
    return outcome(launch, status);
  shoal_model_describe(opened->model, &opened->info);
  warn_of_source(launch, opened->model);
  if (opened->info.doubt)
    warning(launch, "in model %s, %s", opened->info.name, opened->info.doubt);
  if (opened->from_file)
    opened->assignments[opened->assignment_count++] = opened->from_file;
  for (int i = 0; i < given->set.count; i++)
    opened->assignments[opened->assignment_count++] = given->set.item[i];
  return EXIT_DONE;
}

/* As --covariates would list them. NULL if memory runs out. */
static char *list_of(shoal_names names) {
  size_t room = 1;
  for (int i = 0; i < names.count; i++)
    room += strlen(names.names[i]) + sizeof ",\"\"";
  char *list = calloc(room, 1);
  char *end = list;
  for (int i = 0; list && i < names.count; i++) {
    const char *quote = names.count > 1 && strchr(names.names[i], ',') ? "\"" : "";
    end += sprintf(end, "%s%s%s%s", i ? "," : "", quote, names.names[i], quote);
  }
  return list;
}

static void warn_of_uneven_gaps(const session *launch, const char *model, const shoal_data *data) {
  const shoal_series *series = shoal_data_series(data);
  double least = INFINITY;
  double most = 0;
  for (int64_t t = 0; t < series->steps; t++) {
    double gap = series->times[t] - (t > 0 ? series->times[t - 1] : shoal_data_start(data));
    least = gap > 0 ? fmin(least, gap) : least;
    most = fmax(most, gap);
  }
  if (most > UNEVEN_GAPS * least)
    warning(launch,
            "the gaps between times run from %.6g to %.6g, but model %s takes the same step over "
            "each; add the missing rows with NA, use dt or 'step H', or give --time none",
            least, most, model);
}

static bool has_labels_for_times(const shoal_data *data) {
  const shoal_series *series = shoal_data_series(data);
  for (int64_t t = 0; t < series->steps; t++)
    if (series->times[t] != (double)(t + 1))
      return false;
  return series->labels && !shoal_data_calendar(data);
}

static void warn_of_labels(const session *launch, const char *model, const shoal_data *data) {
  if (has_labels_for_times(data))
    warning(launch,
            "column %s was read as labels, so the rows are taken to be at 1, 2, 3 and so on, and "
            "whether model %s uses time is not known of an object that was built elsewhere; if it "
            "does, give --time a column of numbers or dates, and if not, give --time none",
            shoal_data_series(data)->time_name, model);
}

int read_data(const session *launch, const arguments *given, given_model *opened,
              int64_t design_steps, shoal_data **data) {
  const shoal_model_info *model = &opened->info;
  char *declared = list_of(model->covariates);
  if (require_memory(launch, declared) != EXIT_DONE) {
    free(declared);
    return EXIT_RUN_FAILED;
  }
  shoal_table_options options = table_options_of(launch, given, opened);
  options.preferred = model->observations.names;
  options.preferred_count = model->observations.count;
  options.by_name = model->text != NULL;
  options.timed = model->uses_time;
  options.design = design_steps > 0;
  options.steps = design_steps;
  if (!options.covariates)
    options.covariates = declared;
  int status = outcome(launch, shoal_table_read(launch->context, given->data, &options, data));
  if (status == EXIT_DONE && options.covariate_data && model->covariates.count == 0)
    warning(launch, "model %s names no covariates, so --covariate-data may have no effect",
            model->name);
  if (status == EXIT_DONE && model->text && !model->uses_time)
    warn_of_uneven_gaps(launch, model->name, *data);
  bool untimed = options.time && strcmp(options.time, "none") == 0;
  if (status == EXIT_DONE && model->has_dates && !shoal_data_calendar(*data))
    warning(launch,
            "model %s has dates, but the times are plain numbers; they are taken for days since "
            "1970-01-01 in the usual calendar",
            model->name);
  if (status == EXIT_DONE && model->time_unknown && !untimed)
    warn_of_labels(launch, model->name, *data);
  free(declared);
  return status;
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

int inputs_gather(const session *launch, const arguments *given, const char *method,
                  run_inputs *inputs) {
  *inputs = (run_inputs){0};
  int status = outcome(launch, shoal_request_create(launch->context, method, &inputs->request));
  if (status == EXIT_DONE)
    status = apply_settings(launch, given, inputs->request);
  given_model opened = {0};
  if (status == EXIT_DONE)
    status = read_model(launch, given, given->model, &opened);
  inputs->model = opened.model;
  for (int i = 0; i < opened.assignment_count && status == EXIT_DONE; i++)
    status = outcome(launch,
                     shoal_request_assign(inputs->request, inputs->model, opened.assignments[i]));
  free(opened.from_file);
  if (status == EXIT_DONE)
    status = read_data(launch, given, &opened, 0, &inputs->data);
  if (status != EXIT_DONE)
    return status;
  const shoal_series *series = shoal_data_series(inputs->data);
  for (int column = 0; column < series->columns; column++)
    warn_of_column(launch, inputs->model, series, column);
  return EXIT_DONE;
}

void inputs_release(run_inputs *inputs) {
  shoal_request_destroy(inputs->request);
  shoal_data_destroy(inputs->data);
  shoal_model_close(inputs->model);
}
