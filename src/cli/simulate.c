/* shoal simulate and check-model: the commands that run a model without a particle system. */
#include "command.h"
#include "inputs.h"
#include "paths.h"

#include <math.h>
#include <shoal/table.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* As many as shoal_model_check simulates of its own accord. */
#define CHECKED_STEPS 50

typedef int model_use(const session *launch, const arguments *given, const given_model *opened,
                      shoal_simulation *simulation);

static int set_parameters(const session *launch, const given_model *opened, double **parameters) {
  const shoal_model_info *model = &opened->info;
  *parameters = calloc((size_t)model->parameter_count + 1, sizeof **parameters);
  int status = require_memory(launch, *parameters);
  for (int k = 0; *parameters && k < model->parameter_count; k++)
    (*parameters)[k] = model->parameters[k].value;
  for (int i = 0; i < opened->assignment_count && status == EXIT_DONE; i++)
    status = outcome(launch, shoal_model_set(launch->context, opened->model, opened->assignments[i],
                                             *parameters));
  return status;
}

/* Leaves *design NULL if the steps are just 1, 2, ... */
static int read_design(const session *launch, const arguments *given, given_model *opened,
                       shoal_data **design) {
  const shoal_table_options *layout = &given->layout;
  if (!given->data && !layout->covariate_data && opened->info.covariates.count > 0)
    return fail(launch, EXIT_BAD_INPUT,
                "model %s has covariates: give a table of them as --data or --covariate-data",
                opened->info.name);
  if (!given->data && !layout->covariate_data && !layout->start && given->where.count == 0)
    return EXIT_DONE;
  return read_data(launch, given, opened, given->steps ? given->steps : CHECKED_STEPS, design);
}

static int with_model(const session *launch, const arguments *given, const char *name,
                      model_use *use) {
  given_model opened;
  shoal_data *design = NULL;
  double *parameters = NULL;
  int status = read_model(launch, given, name, &opened);
  if (status == EXIT_DONE)
    status = set_parameters(launch, &opened, &parameters);
  if (status == EXIT_DONE)
    status = read_design(launch, given, &opened, &design);
  if (status == EXIT_DONE) {
    shoal_simulation simulation = {.size = sizeof simulation,
                                   .parameters = parameters,
                                   .seed = given->seed.value,
                                   .steps = given->steps,
                                   .columns = (int)given->width,
                                   .data = design};
    status = use(launch, given, &opened, &simulation);
  }
  free(parameters);
  free(opened.from_file);
  shoal_data_destroy(design);
  shoal_model_close(opened.model);
  return status;
}

static const option design_rows[] = {
    {MEMBER(steps), {"--steps", "T", SHOAL_KIND_COUNT, "how many time steps", .least = 1}},
    {MEMBER(width),
     {"--width", "COLUMNS", SHOAL_KIND_COUNT,
      "how many columns to simulate, for a model that takes any number", .least = 1,
      .most = SHOAL_MAX_DIMENSION}},
    {MEMBER(seed), {"--seed", "S", SHOAL_KIND_SEED, "fixes the random draws"}},
    {MEMBER(data),
     {"--data", "FILE", SHOAL_KIND_TEXT, "a table of times, or of the kind that the model is for"}},
    {MEMBER(layout.columns), {"--columns", "A,B", SHOAL_KIND_TEXT, "its observed columns"}},
    {MEMBER(layout.time),
     {"--time", "COLUMN|none", SHOAL_KIND_TEXT, "its column of times, dates or labels"}},
    {MEMBER(layout.covariates),
     {"--covariates", "A,B", SHOAL_KIND_TEXT, "its columns of the model's inputs"}},
    {0}};
static const option_group design_options = {"Series", design_rows};

/* The input that --out names too, or NULL. */
static const char *endangered_input(const arguments *given, const shoal_model *model) {
  if (strcmp(given->out, "-") == 0)
    return NULL;
  if (same_file(given->out, data_file(given->data).text))
    return "data";
  if (same_file(given->out, data_file(given->layout.covariate_data).text))
    return "covariates";
  if (same_file(given->out, data_file(given->parameters).text))
    return "parameters";
  if (*shoal_model_digest(model) && same_file(given->out, shoal_model_source(model)))
    return "model";
  return NULL;
}

static int write_simulation(const session *launch, const arguments *given,
                            const given_model *opened, shoal_simulation *simulation) {
  const shoal_model *model = opened->model;
  const char *input = endangered_input(given, model);
  if (input)
    return fail(launch, EXIT_BAD_INPUT, "--out '%s' would overwrite the %s; give it another name",
                given->out, input);
  shoal_data *observations = NULL;
  shoal_data *states = NULL;
  if (!given->seed.given)
    simulation->seed = shoal_seed_draw(launch->context);
  shoal_status status =
      shoal_model_simulate(launch->context, model, simulation, &observations, &states);
  if (status == SHOAL_OK)
    status =
        shoal_table_write(launch->context, given->out, observations, shoal_data_series(states));
  shoal_data_destroy(observations);
  shoal_data_destroy(states);
  if (status != SHOAL_BAD_INPUT && !given->seed.given)
    note_seed(launch, simulation->seed);
  return outcome(launch, status);
}

static int simulate(const session *launch, const arguments *given) {
  if (!given->steps && !given->data)
    return fail(launch, EXIT_BAD_INPUT, "--steps is missing: give it, or --data for the times");
  return with_model(launch, given, given->model, write_simulation);
}

static const option output_rows[] = {
    {MEMBER(out),
     {"--out", "FILE.csv", SHOAL_KIND_TEXT, "or - for standard output", .required = true}},
    {MEMBER(quiet), {"--quiet", NULL, SHOAL_KIND_FLAG, "leave out notes"}},
    {0}};
static const option_group output_options = {"Output", output_rows};

const command simulate_command = {
    .name = "simulate",
    .summary = "draw a series from a model",
    .about = "Writes observations, and the states behind them in columns named true_NAME, which "
             "the other commands pass over. With --data, the times and covariates are that "
             "table's, which needs no other columns. With --steps alone, the times are one unit "
             "apart and follow --start.",
    .example = "shoal simulate --model stochastic-volatility --steps 500 --seed 1 --out y.csv",
    .rules = {.groups = {&model_options, &parameter_options, &design_options, &timeline_options,
                         &table_options, &output_options}},
    .run = simulate};

static void say_verdict(const char *check, shoal_verdict verdict, const char *detail,
                        void *launch) {
  static const char *const words[] = {
      [SHOAL_CHECK_PASSED] = "ok", [SHOAL_CHECK_FAILED] = "FAILED", [SHOAL_CHECK_SKIPPED] = "-"};
  say(launch, "%-7s %-20s %s\n", words[verdict], check, detail);
}

/* Speed fails no model. Nothing is known of equations or built-in models, which need no advice. */
static void say_loops(const session *launch, const given_model *opened) {
  const shoal_model_info *model = &opened->info;
  char list[2 * SHOAL_TEXT_SIZE] = "";
  for (int k = 0; k < model->vectorised.count; k++)
    (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", k ? ", " : "",
                   model->vectorised.names[k]);
  if (*list)
    say_verdict("vectorised", SHOAL_CHECK_PASSED, list, (void *)launch);
  for (int k = 0; k < model->scalar.count; k++)
    say_verdict("not vectorised", SHOAL_CHECK_SKIPPED, model->scalar.names[k], (void *)launch);
  if (!*list && !model->scalar.count && !model->text && *shoal_model_digest(opened->model))
    say_verdict("vector loops", SHOAL_CHECK_SKIPPED,
                "not known: there is a report only when Shoal runs GCC on the model",
                (void *)launch);
}

static int run_checks(const session *launch, const arguments *given, const given_model *opened,
                      shoal_simulation *simulation) {
  if (!given->data && !opened->info.can_simulate)
    return fail(launch, EXIT_BAD_INPUT,
                "model %s has no .observe function to simulate data with: give --data",
                opened->info.name);
  shoal_status status =
      shoal_model_check(launch->context, opened->model, simulation, say_verdict, (void *)launch);
  if (status == SHOAL_OK)
    say_loops(launch, opened);
  return outcome(launch, status);
}

static int check_model(const session *launch, const arguments *given) {
  if (!given->operand == !given->model)
    return fail(launch, EXIT_BAD_INPUT, "name one model, as in 'shoal check-model my.c'");
  return with_model(launch, given, given->operand ? given->operand : given->model, run_checks);
}

static const option checked_rows[] = {
    {MEMBER(model),
     {"--model", "MODEL", SHOAL_KIND_TEXT,
      "another way to give FILE.shoal, NAME, FILE.c or FILE.so"}},
    {MEMBER(set),
     {"--set", "NAME=VALUE[,...]", SHOAL_KIND_TEXTS, "the parameter values to check at"}},
    {0}};
static const option_group checked_options = {"Model", checked_rows};

const command check_model_command = {
    .name = "check-model",
    .summary = "look for mistakes in a model",
    .about = "Checks that a model gives finite values, the same bits for any block of particles "
             "on every code path, and densities that agree with its samplers. It uses --data, or "
             "else simulates some. The exit status is 1 if a check fails.",
    .example = "shoal check-model my.c",
    .rules = {.operand = "[MODEL]",
              .groups = {&checked_options, &parameter_options, &design_options, &timeline_options,
                         &table_options}},
    .run = check_model};
