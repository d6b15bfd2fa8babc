#include "summary_tables.h"

#include "facts.h"
#include "wording.h"

#include <math.h>
#include <shoal/catalog.h>

#define MOST_COMPONENTS 4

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
  const job *done;
  const shoal_results *results;
  int times;
  int components;
  int time_width;
  int state_width;
} state_table;

static int64_t step_of_row(const state_table *table, int row) {
  return table->times > 1 ? row * (table->results->steps - 1) / (table->times - 1) : 0;
}

static const char *state_name(const state_table *table, int component, char text[SHOAL_TEXT_SIZE]) {
  return shoal_model_state_name(table->done->model, table->results->dimension, component, text);
}

static state_table lay_out(const job *done, const shoal_results *results) {
  const shoal_series *series = shoal_data_series(done->data);
  state_table table = {done,
                       results,
                       .times = (int)fmin(results->dimension == 1 ? 5 : 3, (double)results->steps),
                       .components = (int)fmin(MOST_COMPONENTS, results->dimension),
                       .time_width = text_width(series->time_name),
                       .state_width = text_width("state")};
  char text[SHOAL_TEXT_SIZE];
  for (int row = 0; row < table.times; row++)
    table.time_width =
        widened(table.time_width, time_label(series, step_of_row(&table, row), text));
  for (int k = 0; k < table.components; k++)
    table.state_width = widened(table.state_width, state_name(&table, k, text));
  return table;
}

/* One precision for all of a component's rows, so that their points line up. */
static int component_decimals(const state_table *table, int component) {
  const shoal_results *results = table->results;
  double largest = 0;
  for (int row = 0; row < table->times; row++)
    largest =
        fmax(largest,
             results->filter_variance[step_of_row(table, row) * results->dimension + component]);
  return decimals_for(sqrt(largest));
}

static void print_state_row(const state_table *table, int64_t t, int component) {
  const session *launch = table->done->launch;
  const shoal_results *results = table->results;
  char text[SHOAL_TEXT_SIZE];
  print_name(launch, time_label(shoal_data_series(table->done->data), t, text), table->time_width);
  print_name(launch, state_name(table, component, text), table->state_width);
  int64_t cell = t * results->dimension + component;
  int decimals = component_decimals(table, component);
  print_number(launch, results->filter_mean[cell], decimals, 14);
  print_number(launch, sqrt(results->filter_variance[cell]), decimals, 9);
  if (results->smoother_mean) {
    print_number(launch, results->smoother_mean[cell], decimals, 14);
    print_number(launch, sqrt(results->smoother_variance[cell]), decimals, 9);
  }
  say(launch, "\n");
}

void print_states(const job *done, const shoal_results *results) {
  if (!results->filter_mean)
    return;
  const session *launch = done->launch;
  state_table table = lay_out(done, results);
  say(launch, "\n");
  print_name(launch, shoal_data_series(done->data)->time_name, table.time_width);
  print_name(launch, "state", table.state_width);
  say(launch, " %14s %9s", "filtered mean", "sd");
  if (results->smoother_mean)
    say(launch, " %14s %9s", "smoothed mean", "sd");
  say(launch, "\n");
  for (int k = 0; k < table.components; k++)
    for (int row = 0; row < table.times; row++)
      print_state_row(&table, step_of_row(&table, row), k);
  if (table.components < results->dimension)
    say(launch, "  and %s\n", counted(results->dimension - table.components, "more state").text);
}

void print_estimates(const session *launch, const shoal_results *results) {
  int width = 0;
  for (int i = 0; i < results->fitted_count; i++)
    width = widened(width, results->estimates[i]->name);
  say(launch, "\n  %*s %8s %8s %8s %8s %8s %6s %8s %8s %6s\n", width, "", "mean", "sd", "5%", "50%",
      "95%", "R-hat", "bulk ESS", "tail ESS", "accept");
  for (int i = 0; i < results->fitted_count; i++) {
    const shoal_estimate *estimate = results->estimates[i];
    print_name(launch, estimate->name, width);
    const double figures[] = {estimate->mean, estimate->sd, estimate->q5, estimate->median,
                              estimate->q95};
    for (size_t j = 0; j < sizeof figures / sizeof *figures; j++)
      print_number(launch, figures[j], decimals_for(estimate->sd), 8);
    print_number(launch, estimate->r_hat, 3, 6);
    print_number(launch, estimate->ess_bulk, 0, 8);
    print_number(launch, estimate->ess_tail, 0, 8);
    print_number(launch, estimate->acceptance_rate, 2, 6);
    say(launch, "\n");
  }
}
