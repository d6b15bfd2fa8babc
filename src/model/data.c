/* A series that owns its arrays, and the timeline that a start and covariates give it. */
#include "model/data.h"

#include "shard/context.h"
#include <math.h>
#include <shoal/data.h>
#include <stdio.h>
#include <string.h>

#define NAME_SIZE 32

struct shoal_data {
  shoal_series series;
  timeline timeline;
  shoal_data *inputs; /* the table of covariates, or NULL */
  shoal_data *steps;  /* the timeline's series, or NULL if that is `series` */
};

/* Hands out one allocation piece by piece. Without one, it only adds up the sizes. */
typedef struct {
  char *base;
  size_t used;
} arena;

static void *take(arena *from, const void *content, size_t bytes, size_t alignment) {
  from->used = (from->used + alignment - 1) / alignment * alignment;
  void *piece = from->base ? from->base + from->used : NULL;
  from->used += bytes;
  return piece && content ? memcpy(piece, content, bytes) : piece;
}

static const char *copy_text(arena *from, const char *text) {
  return take(from, text, strlen(text) + 1, 1);
}

/* Without `texts`, makes names from `stem`. */
static const char *const *copy_texts(arena *from, const char *const *texts, int64_t count,
                                     const char *stem) {
  const char **copies = take(from, NULL, (size_t)count * sizeof *copies, sizeof *copies);
  for (int64_t i = 0; i < count; i++) {
    char made[NAME_SIZE];
    if (!texts)
      (void)snprintf(made, sizeof made, "%s%.0lld", stem, count > 1 ? (long long)i + 1 : 0);
    const char *copy = copy_text(from, texts ? texts[i] : made);
    if (copies)
      copies[i] = copy;
  }
  return copies;
}

static double *copy_values(arena *from, const double *values, int64_t count) {
  return take(from, values, (size_t)count * sizeof *values, sizeof *values);
}

static shoal_series copy_series(arena *from, const shoal_series *series) {
  shoal_series copy = *series;
  int64_t steps = series->steps;
  copy.size = sizeof copy;
  copy.values = copy_values(from, series->values, steps * series->columns);
  copy.covariate_values = copy_values(from, series->covariate_values, steps * series->covariates);
  double *times = copy_values(from, series->times, steps);
  for (int64_t t = 0; from->base && !series->times && t < steps; t++)
    times[t] = (double)(t + 1);
  copy.times = times;
  copy.column_names = copy_texts(from, series->column_names, series->columns, "y");
  copy.covariate_names = copy_texts(from, series->covariate_names, series->covariates, "covariate");
  copy.labels = series->labels ? copy_texts(from, series->labels, steps, "") : NULL;
  copy.time_name = copy_text(from, series->time_name ? series->time_name : "time");
  return copy;
}

static bool complete(const char *const *texts, int64_t count) {
  for (int64_t i = 0; texts && i < count; i++)
    if (!texts[i])
      return false;
  return true;
}

static shoal_status check_shape(shoal_context *context, const shoal_series *series) {
  if (!series || series->size != sizeof *series)
    return context_fail(context, SHOAL_BAD_INPUT, "a series needs size = sizeof(shoal_series)");
  if (series->steps < 1 || series->steps > INT32_MAX || series->columns < 1 ||
      series->columns > UINT16_MAX || series->covariates < 0 || series->covariates > UINT16_MAX)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the series has %lld steps, %d columns and %d covariates; it needs 1 to %d "
                        "steps, 1 to %d columns and at most as many covariates",
                        (long long)series->steps, series->columns, series->covariates, INT32_MAX,
                        UINT16_MAX);
  if (!series->values || (series->covariates && !series->covariate_values) ||
      !complete(series->column_names, series->columns) ||
      !complete(series->covariate_names, series->covariates) ||
      !complete(series->labels, series->steps))
    return context_fail(context, SHOAL_BAD_INPUT, "the series lacks values, a name or a label");
  return SHOAL_OK;
}

static shoal_status check_values(shoal_context *context, const shoal_series *series) {
  for (int64_t t = 0; t < series->steps; t++) {
    const double *time = series->times ? series->times + t : NULL;
    if (time && (!isfinite(*time) || (t > 0 && *time <= time[-1])))
      return context_fail(context, SHOAL_BAD_INPUT,
                          "the time of step %lld is %.15g; times must be finite and increasing",
                          (long long)t + 1, *time);
    for (int k = 0; k < series->columns; k++)
      if (isinf(series->values[t * series->columns + k]))
        return context_fail(context, SHOAL_BAD_INPUT,
                            "observation %d of step %lld is infinite; it must be finite, or NaN if "
                            "missing",
                            k + 1, (long long)t + 1);
  }
  return SHOAL_OK;
}

/* NULL if memory runs out. Arrays that `series` lacks are left for the caller to fill. */
static shoal_data *allocate(shoal_context *context, const shoal_series *series) {
  arena measure = {NULL, sizeof(shoal_data)};
  copy_series(&measure, series);
  shoal_data *data = context_allocate(context, measure.used, 1);
  if (!data)
    return NULL;
  data->series = copy_series(&(arena){(char *)data, sizeof *data}, series);
  data->timeline = (timeline){&data->series, 0, &data->series, false, &data->series};
  return data;
}

static shoal_status create(shoal_context *context, const shoal_series *series, shoal_data **data) {
  shoal_status status = check_shape(context, series);
  if (status == SHOAL_OK)
    status = check_values(context, series);
  if (status != SHOAL_OK)
    return status;
  *data = allocate(context, series);
  return *data ? SHOAL_OK : SHOAL_NO_MEMORY;
}

shoal_status shoal_data_create(shoal_context *context, const shoal_series *series,
                               shoal_data **data) {
  *data = NULL;
  shoal_status status = context_agree(context, create(context, series, data));
  if (status != SHOAL_OK) {
    shoal_data_destroy(*data);
    *data = NULL;
  }
  return status;
}

/* The rows, after a step at `start` if one is hidden, with the covariates at their times. */
static shoal_data *make_steps(shoal_context *context, const timeline *plan, double start) {
  const shoal_series *rows = plan->rows;
  shoal_series shape = *rows;
  shape.steps += plan->hidden;
  shape.covariates = plan->inputs->covariates;
  shape.covariate_names = plan->inputs->covariate_names;
  shape.values = shape.covariate_values = shape.times = NULL;
  const char **labels =
      rows->labels ? context_allocate(context, (size_t)shape.steps, sizeof *labels) : NULL;
  for (int64_t t = 0; labels && t < shape.steps; t++)
    labels[t] = t < plan->hidden ? "the start" : rows->labels[t - plan->hidden];
  shape.labels = labels;
  shoal_data *made = labels || !rows->labels ? allocate(context, &shape) : NULL;
  context_release(labels);
  for (int64_t t = 0; made && t < shape.steps; t++) {
    int64_t row = t - plan->hidden;
    double time = row < 0 ? start : rows->times[row];
    double *y = (double *)made->series.values + t * shape.columns;
    double *covariates = (double *)made->series.covariate_values + t * shape.covariates;
    ((double *)made->series.times)[t] = time;
    for (int k = 0; k < shape.columns; k++)
      y[k] = row < 0 ? NAN : rows->values[row * shape.columns + k];
    for (int k = 0; k < shape.covariates; k++)
      covariates[k] = timeline_covariate(plan, k, time);
  }
  return made;
}

/* Makes `plan` the timeline, once it has its series. */
static shoal_status adopt(shoal_context *context, shoal_data *data, timeline plan, double start) {
  bool plain = !plan.hidden && plan.inputs == plan.rows;
  shoal_data *steps = plain ? NULL : make_steps(context, &plan, start);
  shoal_status status = context_agree(context, plain || steps ? SHOAL_OK : SHOAL_NO_MEMORY);
  if (status != SHOAL_OK) {
    context_release(steps);
    return status;
  }
  context_release(data->steps);
  data->steps = steps;
  data->timeline = plan;
  data->timeline.series = steps ? &steps->series : plan.rows;
  return SHOAL_OK;
}

shoal_status shoal_data_set_start(shoal_context *context, shoal_data *data, double time) {
  double first = data->series.times[0];
  if (!isfinite(time) || time > first)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the start is %s, but must be a time no later than the first row's, %s",
                        timeline_spell(&data->timeline, time).text,
                        timeline_spell(&data->timeline, first).text);
  timeline plan = data->timeline;
  plan.hidden = time < first;
  return adopt(context, data, plan, time);
}

double shoal_data_start(const shoal_data *data) {
  return data->timeline.series->times[0];
}

shoal_status shoal_data_set_calendar(shoal_context *context, shoal_data *data, const char *unit) {
  if (unit && !time_unit_named(unit))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the unit of time is '%s', but must be " TIME_UNIT_NAMES, unit);
  data->timeline.calendar = unit ? time_unit_named(unit) : NULL;
  return SHOAL_OK;
}

const char *shoal_data_calendar(const shoal_data *data) {
  return data->timeline.calendar ? data->timeline.calendar->name : NULL;
}

/* Fills the missing cells between a column's values. Returns whether it has any. */
static bool fill_gaps(const shoal_series *table, int column, bool stepwise) {
  double *values = (double *)table->values + column;
  const double *times = table->times;
  int64_t width = table->columns;
  int64_t last = -1;
  for (int64_t row = 0; row < table->steps; row++) {
    if (isnan(values[row * width]))
      continue;
    for (int64_t gap = last + 1; last >= 0 && gap < row; gap++) {
      double share = stepwise ? 0 : (times[gap] - times[last]) / (times[row] - times[last]);
      double from = values[last * width];
      values[gap * width] = from + share * (values[row * width] - from);
    }
    last = row;
  }
  return last >= 0;
}

/* A copy of `table` whose columns are its covariates too. */
static shoal_status make_inputs(shoal_context *context, const shoal_series *table, bool stepwise,
                                shoal_data **inputs) {
  shoal_status status = create(context, table, inputs);
  if (!*inputs)
    return status;
  shoal_series *copy = &(*inputs)->series;
  copy->covariates = copy->columns;
  copy->covariate_names = copy->column_names;
  copy->covariate_values = copy->values;
  for (int k = 0; k < copy->columns; k++)
    if (!fill_gaps(copy, k, stepwise))
      return context_fail(context, SHOAL_BAD_INPUT, "covariate %s has no values",
                          copy->column_names[k]);
  return SHOAL_OK;
}

shoal_status shoal_data_set_covariates(shoal_context *context, shoal_data *data,
                                       const shoal_series *table,
                                       shoal_interpolation interpolation) {
  if (interpolation != SHOAL_LINEAR && interpolation != SHOAL_STEPWISE)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the interpolation must be SHOAL_LINEAR or SHOAL_STEPWISE");
  timeline plan = data->timeline;
  plan.stepwise = interpolation == SHOAL_STEPWISE;
  shoal_data *inputs = NULL;
  shoal_status status =
      table ? context_agree(context, make_inputs(context, table, plan.stepwise, &inputs))
            : SHOAL_OK;
  plan.inputs = inputs ? &inputs->series : plan.rows;
  if (status == SHOAL_OK)
    status = adopt(context, data, plan, shoal_data_start(data));
  context_release(status == SHOAL_OK ? data->inputs : inputs);
  if (status == SHOAL_OK)
    data->inputs = inputs;
  return status;
}

shoal_status data_create_like(shoal_context *context, const shoal_series *series,
                              const timeline *like, shoal_data **data) {
  shoal_status status = shoal_data_create(context, series, data);
  if (!*data)
    return status;
  (*data)->timeline.calendar = like->calendar;
  status = shoal_data_set_covariates(context, *data, timeline_table(like),
                                     like->stepwise ? SHOAL_STEPWISE : SHOAL_LINEAR);
  if (status == SHOAL_OK && like->hidden)
    status = shoal_data_set_start(context, *data, like->series->times[0]);
  if (status != SHOAL_OK) {
    shoal_data_destroy(*data);
    *data = NULL;
  }
  return status;
}

const shoal_series *shoal_data_series(const shoal_data *data) {
  return &data->series;
}

const timeline *data_timeline(const shoal_data *data) {
  return &data->timeline;
}

void shoal_data_destroy(shoal_data *data) {
  if (data) {
    context_release(data->inputs);
    context_release(data->steps);
  }
  context_release(data);
}
