#include "facts.h"

#include <math.h>
#include <shoal/catalog.h>
#include <stdio.h>
#include <string.h>

const char *const path_names[] = {"auto", "trace", "backward", "ancestor"};
const char *const phase_names[] = {"move", "weigh", "reduce", "resample", "migrate", "io", "other"};

step_figure over_steps(const double *values, int64_t steps) {
  step_figure figure = {.least = values[0]};
  for (int64_t t = 0; t < steps; t++) {
    figure.mean += values[t];
    if (values[t] < figure.least) {
      figure.least = values[t];
      figure.least_step = t;
    }
  }
  figure.mean /= (double)steps;
  return figure;
}

int64_t resampled_steps(const shoal_results *results) {
  int64_t count = 0;
  for (int64_t t = 0; t < results->steps; t++)
    count += results->resampled[t];
  return count;
}

const char *time_label(const shoal_series *series, int64_t t, char buffer[32]) {
  if (series->labels)
    return series->labels[t];
  snprintf(buffer, 32, "%.15g", series->times[t]);
  return buffer;
}

static bool was_fitted(const shoal_results *results, const char *name) {
  for (int i = 0; i < results->fitted_count; i++)
    if (strcmp(results->estimates[i]->name, name) == 0)
      return true;
  return false;
}

int fixed_parameters(const job *done, const shoal_results *results,
                     const char *names[SHOAL_MAX_NAMES], double values[SHOAL_MAX_NAMES]) {
  const double *set = shoal_run_settings(done->run)->parameters;
  double defaults[SHOAL_MAX_NAMES];
  int declared = shoal_model_defaults(done->model, defaults);
  int count = 0;
  for (int i = 0; i < declared; i++) {
    names[count] = done->model->definition->parameters[i].name;
    values[count] = set && !isnan(set[i]) ? set[i] : defaults[i];
    count += !was_fitted(results, names[count]);
  }
  return count;
}
