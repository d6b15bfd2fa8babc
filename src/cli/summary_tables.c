#include "summary_tables.h"

#include <math.h>
#include <string.h>

#define MOST_COMPONENTS 4
#define MOST_POINTS 25
#define VALUE_WIDTH 12

/* In characters, not bytes. */
static int text_width(const char *text) {
  int width = 0;
  for (; *text; text++)
    width += ((unsigned char)*text & 0xc0) != 0x80;
  return width;
}

static int widened(int width, const char *text) {
  return text_width(text) > width ? text_width(text) : width;
}

static int widest_name(const shoal_dimension *names) {
  int width = 0;
  for (int i = 0; i < names->length; i++)
    width = widened(width, names->texts[i]);
  return width;
}

static void print_name(const session *launch, const char *text, int width) {
  say(launch, "  %s%*s", text, width - text_width(text), "");
}

/* The decimals that show three digits of a spread; -1 where fixed notation would be unreadable. */
static int decimals_for(double spread) {
  return spread >= 1e-5 && spread < 1e7 ? (int)fmax(0, 2 - floor(log10(spread))) : -1;
}

static void print_number(const session *launch, double value, int decimals, int width) {
  if (isnan(value))
    say(launch, " %*s", width, "-");
  else if (decimals < 0 || fabs(value) >= 1e8)
    say(launch, " %*.4g", width, value);
  else
    say(launch, " %*.*f", width, decimals, value);
}

typedef struct {
  const session *launch;
  const shoal_series *series;
  const shoal_dimension *states;
  const double *mean[2]; /* filtered and then smoothed, which may be NULL */
  const double *variance[2];
  int times;
  int time_width;
  int state_width;
} state_table;

static int64_t step_of_row(const state_table *table, int row) {
  return table->times > 1 ? row * (table->series->steps - 1) / (table->times - 1) : 0;
}

static void print_component(const state_table *table, int component) {
  /* One precision for all of its rows, so that their points line up. */
  double largest = 0;
  int64_t dimension = table->states->length;
  for (int row = 0; row < table->times; row++)
    largest = fmax(largest, table->variance[0][step_of_row(table, row) * dimension + component]);
  int decimals = decimals_for(sqrt(largest));
  for (int row = 0; row < table->times; row++) {
    char label[32];
    int64_t t = step_of_row(table, row);
    print_name(table->launch, time_label(table->series, t, label), table->time_width);
    print_name(table->launch, table->states->texts[component], table->state_width);
    for (int k = 0; k < 2 && table->mean[k] && table->variance[k]; k++) {
      print_number(table->launch, table->mean[k][t * dimension + component], decimals, 14);
      print_number(table->launch, sqrt(table->variance[k][t * dimension + component]), decimals, 9);
    }
    say(table->launch, "\n");
  }
}

void print_states(const job *done, const shoal_report *results) {
  const shoal_array *filtered = shoal_report_find(results, "filter", "mean");
  if (!filtered || !numbers_of(results, "filter", "variance"))
    return;
  const session *launch = done->launch;
  const shoal_series *series = shoal_data_series(done->data);
  int64_t dimension = filtered->along[1]->length;
  int components = (int)fmin(MOST_COMPONENTS, (double)dimension);
  state_table table = {
      launch,
      series,
      filtered->along[1],
      {filtered->values, numbers_of(results, "smoother", "mean")},
      {numbers_of(results, "filter", "variance"), numbers_of(results, "smoother", "variance")},
      .times = (int)fmin(dimension == 1 ? 5 : 3, (double)series->steps),
      .time_width = text_width(series->time_name),
      .state_width = text_width("state")};
  char label[32];
  for (int row = 0; row < table.times; row++)
    table.time_width =
        widened(table.time_width, time_label(series, step_of_row(&table, row), label));
  for (int k = 0; k < components; k++)
    table.state_width = widened(table.state_width, table.states->texts[k]);
  say(launch, "\n");
  print_name(launch, series->time_name, table.time_width);
  print_name(launch, "state", table.state_width);
  for (int k = 0; k < 2 && table.mean[k] && table.variance[k]; k++)
    say(launch, " %14s %9s", k ? "smoothed mean" : "filtered mean", "sd");
  say(launch, "\n");
  for (int k = 0; k < components; k++)
    print_component(&table, k);
  if (components < dimension)
    say(launch, "  and %s\n", counted(dimension - components, "more state").text);
}

/* In place of a number of decimals: those that suit the parameter's spread. */
#define BY_SPREAD (-1)

static const struct {
  const char *name;
  const char *heading;
  int width;
  int decimals;
  const char *unless; /* a column that makes this one needless */
} estimate_columns[] = {{"mean", "mean", 8, BY_SPREAD},
                        {"sd", "sd", 8, BY_SPREAD},
                        {"q5", "5%", 8, BY_SPREAD},
                        {"median", "50%", 8, BY_SPREAD},
                        {"q95", "95%", 8, BY_SPREAD},
                        {"r_hat", "R-hat", 6, 3},
                        {"ess_bulk", "bulk ESS", 8, 0},
                        {"ess_tail", "tail ESS", 8, 0},
                        {"mcse", "MC error", 8, BY_SPREAD, "ess_bulk"},
                        {"acceptance_rate", "accept", 6, 2}};

/* The headings, for a `row` below 0. */
static void print_estimate_row(const session *launch, const shoal_report *results, int row) {
  for (size_t j = 0; j < sizeof estimate_columns / sizeof *estimate_columns; j++) {
    const double *column = numbers_of(results, "summary", estimate_columns[j].name);
    int decimals = estimate_columns[j].decimals;
    if (estimate_columns[j].unless && numbers_of(results, "summary", estimate_columns[j].unless))
      continue;
    if (column && row < 0)
      say(launch, " %*s", estimate_columns[j].width, estimate_columns[j].heading);
    else if (column)
      print_number(launch, column[row],
                   decimals == BY_SPREAD ? decimals_for(numbers_of(results, "summary", "sd")[row])
                                         : decimals,
                   estimate_columns[j].width);
  }
  say(launch, "\n");
}

void print_estimates(const session *launch, const shoal_report *results) {
  const shoal_array *spreads = shoal_report_find(results, "summary", "sd");
  if (!spreads)
    return;
  const shoal_dimension *fitted = spreads->along[0];
  int width = widest_name(fitted);
  say(launch, "\n");
  for (int i = -1; i < fitted->length; i++) {
    print_name(launch, i < 0 ? "" : fitted->texts[i], width);
    print_estimate_row(launch, results, i);
  }
}

/* Four digits of a value, or up to eight if it takes more to show two of a difference. */
static int digits_for(double value, double difference) {
  double needed = floor(log10(fabs(value))) - floor(log10(fabs(difference))) + 2;
  return isfinite(needed) ? (int)fmin(fmax(needed, 4), 8) : 4;
}

/* So many significant digits, but all those of a whole number that is not too long. */
static phrase significant(double value, int digits) {
  phrase made;
  double size = fabs(value);
  if (size >= 1e-4 && size < 1e8)
    snprintf(made.text, sizeof made.text, "%.*f", (int)fmax(0, digits - 1 - floor(log10(size))),
             value);
  else if (size > 0)
    snprintf(made.text, sizeof made.text, "%.*e", digits - 1, value);
  else
    snprintf(made.text, sizeof made.text, "%s", isnan(value) ? "-" : "0");
  return made;
}

void print_maximum(const session *launch, const shoal_report *results) {
  const shoal_array *estimates = shoal_report_find(results, "summary", "value");
  const double *lowest = numbers_of(results, "summary", "lowest");
  const double *highest = numbers_of(results, "summary", "highest");
  if (!estimates || !lowest || !highest)
    return;
  const shoal_dimension *names = estimates->along[0];
  const double *value = estimates->values;
  int width = widest_name(names);
  say(launch, "\n  %*s %*s    %s\n", width, "", VALUE_WIDTH, "estimate",
      "range of good end points");
  for (int i = 0; i < names->length; i++) {
    int digits = digits_for(value[i], highest[i] - lowest[i]);
    print_name(launch, names->texts[i], width);
    say(launch, " %*s    %s", VALUE_WIDTH, significant(value[i], digits).text,
        significant(lowest[i], digits).text);
    if (highest[i] > lowest[i])
      say(launch, " to %s", significant(highest[i], digits).text);
    say(launch, "\n");
  }
}

static void print_interval(const session *launch, const shoal_report *results, const char *name) {
  const shoal_array *curve = shoal_report_find(results, "profile", "smoothed");
  const double *ends = numbers_of(results, "profile", "interval");
  if (!curve || !ends || isnan(*(const double *)curve->values)) {
    say(launch, "\n  There is no interval for %s: too few points have a likelihood.\n", name);
    return;
  }
  const shoal_dimension *along = curve->along[0];
  double low = isnan(ends[0]) ? along->numbers[0] : ends[0];
  double high = isnan(ends[1]) ? along->numbers[along->length - 1] : ends[1];
  int digits = digits_for(high, high - low);
  say(launch, "\n  95%% interval for %s: %s%s to %s%s", name, isnan(ends[0]) ? "below " : "",
      significant(low, digits).text, isnan(ends[1]) ? "above " : "",
      significant(high, digits).text);
  if (isnan(ends[0]) || isnan(ends[1]))
    say(launch, " (the profile does not reach %s end)",
        !isnan(ends[0])   ? "its upper"
        : !isnan(ends[1]) ? "its lower"
                          : "either");
  say(launch, "\n");
}

void print_likelihood_profile(const session *launch, const shoal_report *results) {
  const shoal_array *heights = shoal_report_find(results, "profile", "log_likelihood");
  const double *error = numbers_of(results, "profile", "standard_error");
  if (!heights || !error)
    return;
  const shoal_dimension *points = heights->along[0];
  const double *at = points->numbers;
  const char *name = points->long_name;
  int width = widened(VALUE_WIDTH, name);
  int64_t last = points->length - 1;
  int64_t rows = last < MOST_POINTS ? points->length : MOST_POINTS;
  int digits = digits_for(at[last], at[last] - at[last - 1]);
  say(launch, "\n  %*s%s %15s %15s\n", width - text_width(name), "", name, "log-likelihood",
      "standard error");
  for (int64_t row = 0; row < rows; row++) {
    int64_t i = row * last / (rows - 1);
    say(launch, "  %*s", width, significant(at[i], digits).text);
    print_number(launch, ((const double *)heights->values)[i], 2, 15);
    print_number(launch, error[i], 2, 15);
    say(launch, "\n");
  }
  if (rows < points->length)
    say(launch, "  and %s\n", counted(points->length - rows, "more point").text);
  print_interval(launch, results, name);
}

phrase cell_text(const shoal_array *array, int64_t index, int digits) {
  if (array->type != SHOAL_TYPE_DOUBLE)
    return grouped(((const int64_t *)array->values)[index]);
  phrase made;
  snprintf(made.text, sizeof made.text, "%.*g", digits, ((const double *)array->values)[index]);
  return made;
}

void print_table(const session *launch, const shoal_report *results, const char *group) {
  for (int64_t row = -1, rows = 0; row < rows; row++) {
    for (int i = 0; i < results->array_count; i++) {
      const shoal_array *column = results->arrays[i];
      if (!column->in_summary || column->axes != 1 || strcmp(column->group, group) != 0)
        continue;
      rows = column->along[0]->length;
      say(launch, "  %*s", column->type == SHOAL_TYPE_DOUBLE ? 10 : 15,
          row < 0 ? column->name : cell_text(column, row, 3).text);
    }
    say(launch, "\n");
  }
}
