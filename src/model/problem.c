#include "model/problem.h"

#include "base/text.h"
#include <math.h>
#include <shoal/catalog.h>
#include <stdio.h>
#include <string.h>

problem problem_of(const model_interface *model, const timeline *times) {
  problem made = {*model, times->series, 0, times->hidden, times->series->steps - times->hidden};
  made.model.timeline = times;
  return made;
}

shoal_series problem_data(const problem *self) {
  shoal_series data = *self->series;
  data.steps = self->rows;
  data.values += self->hidden * data.columns;
  data.covariate_values += self->hidden * data.covariates;
  data.times += self->hidden;
  data.labels = data.labels ? data.labels + self->hidden : NULL;
  return data;
}

shoal_step problem_step(const problem *self, const double *parameters, int64_t t) {
  return timeline_step(self->model.timeline, parameters, self->dimension, t);
}

const char *problem_label(const problem *self, int64_t t, char buffer[32]) {
  if (self->series->labels)
    return self->series->labels[t];
  (void)snprintf(buffer, 32, "%.15g", self->series->times[t]);
  return buffer;
}

const char *problem_step_name(const problem *self, int64_t t, char buffer[32]) {
  (void)snprintf(buffer, 32, "step %lld", (long long)t + 1 - self->hidden);
  return t < self->hidden ? "the start" : buffer;
}

const char *problem_row_text(const problem *self, int64_t t, char buffer[ROW_TEXT_SIZE]) {
  enum { SHOWN = 4 };
  int columns = self->series->columns;
  char values[SHOWN * 32] = "";
  size_t used = 0;
  for (int k = 0; k < columns && k < SHOWN; k++)
    used += (size_t)snprintf(values + used, sizeof values - used, "%s%.15g", k ? ", " : "",
                             self->series->values[t * columns + k]);
  char name[32];
  char label[32];
  (void)snprintf(buffer, ROW_TEXT_SIZE, "%s (%.64s %.64s, observed %s%s)",
                 problem_step_name(self, t, name), self->series->time_name,
                 problem_label(self, t, label), values, columns > SHOWN ? ", ..." : "");
  return buffer;
}

bool model_redraws(const model_interface *model, int parameter) {
  for (int i = 0; i < model->conjugate.count; i++)
    if (strcmp(model->conjugate.names[i], model->parameters[parameter].name) == 0)
      return true;
  return false;
}

void problem_update(const problem *self, const double *path, shoal_stream stream,
                    double *parameters) {
  const shoal_series *series = self->series;
  shoal_path whole = {series->steps, self->dimension, series->columns,          series->covariates,
                      path,          series->values,  series->covariate_values, series->times};
  self->model.update(&self->model, &whole, stream, parameters);
}

static int dimension_for(const model_interface *model, const double *parameters, int columns) {
  return model->dimension ? model->dimension(model, parameters, columns) : model->states.count;
}

bool problem_admits_step(const problem *self, const shoal_step *step) {
  return dimension_for(&self->model, step->parameter, step->columns) == self->dimension &&
         !(self->model.refuse && self->model.refuse(&self->model, step));
}

bool problem_admits(const problem *self, const double *parameters, int64_t steps) {
  if (dimension_for(&self->model, parameters, self->series->columns) != self->dimension)
    return false;
  for (int64_t t = 0; self->model.refuse && t < steps; t++) {
    shoal_step step = problem_step(self, parameters, t);
    if (self->model.refuse(&self->model, &step))
      return false;
  }
  return true;
}

static shoal_status check_parameters(shoal_context *context, const model_interface *model,
                                     const double *values) {
  for (int k = 0; k < model->parameter_count; k++) {
    const shoal_parameter *parameter = &model->parameters[k];
    char range[SHOAL_TEXT_SIZE];
    if (!parameter_allows(parameter, values[k]))
      return context_fail(context, SHOAL_BAD_INPUT, "%s=%.15g is out of range; model %s allows %s",
                          parameter->name, values[k], model->name,
                          shoal_parameter_range(parameter, range));
  }
  return SHOAL_OK;
}

/* A model that lists the columns of some kind needs exactly that many. */
static shoal_status check_columns(shoal_context *context, const model_interface *model,
                                  name_list wanted, int given, const char *kind) {
  int count = wanted.count;
  if (count == 0 || count == given)
    return SHOAL_OK;
  char list[MESSAGE_SIZE / 2] = "";
  for (int k = 0; k < count; k++)
    text_join(list, sizeof list, wanted.names[k]);
  return context_fail(context, SHOAL_BAD_INPUT,
                      "model %s needs %d column%s of %s (%s), and the data has %d", model->name,
                      count, count == 1 ? "" : "s", kind, list, given);
}

static shoal_status check_steps(shoal_context *context, const problem *self,
                                const double *parameters) {
  const model_interface *model = &self->model;
  for (int64_t t = 0; model->refuse && t < self->series->steps; t++) {
    shoal_step step = problem_step(self, parameters, t);
    const char *allowed = model->refuse(model, &step);
    if (!allowed)
      continue;
    char row[ROW_TEXT_SIZE];
    return context_fail(context, SHOAL_BAD_INPUT, "model %s cannot take %s: %s", model->name,
                        problem_row_text(self, t, row), allowed);
  }
  return SHOAL_OK;
}

shoal_status problem_bind(shoal_context *context, const model_interface *model,
                          const timeline *times, const double *parameters, problem *bound) {
  const shoal_series *series = times->series;
  shoal_status status = check_parameters(context, model, parameters);
  if (status == SHOAL_OK)
    status = check_columns(context, model, model->observations, series->columns, "observations");
  if (status == SHOAL_OK)
    status = check_columns(context, model, model->covariates, series->covariates, "covariates");
  if (status != SHOAL_OK)
    return status;
  int dimension = dimension_for(model, parameters, series->columns);
  if (dimension < 1 || dimension > SHOAL_MAX_DIMENSION)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the state of model %s has %d components; it must have 1 to %d",
                        model->name, dimension, SHOAL_MAX_DIMENSION);
  *bound = problem_of(model, times);
  bound->dimension = dimension;
  status = model->check_data ? model->check_data(context, &bound->model)
                             : timeline_check_covariates(context, times);
  return status == SHOAL_OK ? check_steps(context, bound, parameters) : status;
}
