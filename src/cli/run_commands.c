/* shoal filter, smooth and fit. */
#include "commands.h"
#include "inputs.h"
#include "job.h"
#include "paths.h"
#include "signals.h"

static int check_options(const session *launch, const arguments *given) {
  const char *trigger = given->stop_after         ? "--stop-after"
                        : given->wall_limit       ? "--wall-limit"
                        : given->checkpoint_every ? "--checkpoint-every"
                                                  : NULL;
  if (trigger && !given->checkpoint)
    return fail(launch, EXIT_BAD_INPUT, "%s needs --checkpoint FILE.h5, to save the run in",
                trigger);
  if (given->history_budget && given->path != SHOAL_PATH_BACKWARD)
    warning(launch, "--history-budget has no effect without --path backward");
  return EXIT_DONE;
}

/* A repeated command without --seed means the run that it began, and not a new one. */
static int settle_seed(const session *launch, const arguments *given, uint64_t *seed) {
  if (given->seed.given || !given->checkpoint || !path_exists(given->checkpoint)) {
    *seed = choose_seed(given);
    return EXIT_DONE;
  }
  shoal_file *file = NULL;
  int status = outcome(launch, shoal_file_open(launch->context, given->checkpoint, &file));
  if (status == EXIT_DONE) {
    const char *text = shoal_entries_find(&shoal_file_describe(file)->settings, "seed");
    if (!text || !parse_seed(text, seed))
      status = fail(launch, EXIT_BAD_INPUT, "%s records no seed", given->checkpoint);
  }
  shoal_file_close(file);
  return status;
}

static int start(const session *launch, const arguments *given, shoal_task task) {
  int status = check_options(launch, given);
  if (status != EXIT_DONE)
    return status;
  run_inputs inputs;
  status = inputs_gather(launch, given, task, &inputs);
  if (status == EXIT_DONE)
    status = settle_seed(launch, given, &inputs.settings.seed);
  if (status == EXIT_DONE) {
    file_name data = data_file(given->data);
    job work = {.launch = launch,
                .given = given,
                .model = inputs.model,
                .data = inputs.data,
                .data_file = data.text,
                .checkpoint = given->checkpoint,
                .out = given->out,
                .checkpoint_every = given->checkpoint_every};
    status = job_run(&work, &inputs.settings);
  }
  inputs_release(&inputs);
  return status;
}

static void prepare(const arguments *given) {
  signals_catch(given->checkpoint != NULL);
}

static int filter(const session *launch, const arguments *given) {
  return start(launch, given, SHOAL_FILTER);
}

static int smooth(const session *launch, const arguments *given) {
  return start(launch, given, SHOAL_SMOOTH);
}

static int fit(const session *launch, const arguments *given) {
  static const shoal_task methods[] = {SHOAL_GIBBS, SHOAL_PMMH};
  return start(launch, given, methods[given->method]);
}

#define FIRST_GROUPS &model_options, &data_options, &particle_options
#define LAST_GROUPS                                                                                \
  &result_options, &summary_options, &monitor_options, &checkpoint_options, &trigger_options,      \
      &table_options

const command filter_command = {
    .name = "filter",
    .summary = "estimate the likelihood, and each state given the data up to it",
    .about = "Runs a particle filter. It gives the log-likelihood, and at each time the mean "
             "and variance of the state given the observations so far.",
    .example = "shoal filter --model linear-gaussian --set q=1469,r=15099,m0=1000,p0=1e5 \\\n"
               "    --data nile.csv --particles 1e5 --replicates 10 --out nile.h5",
    .rules = {.groups = {FIRST_GROUPS, &filter_options, LAST_GROUPS}},
    .run = filter,
    .prepare = prepare};

const command smooth_command = {
    .name = "smooth",
    .summary = "draw paths of the state given all the data",
    .about = "Runs iterated conditional SMC, whose paths have the exact smoothing law at any "
             "particle count from 2 up. It gives the paths, and their means, variances and "
             "quantiles.",
    .example = "shoal smooth --model linear-gaussian --set q=1469,r=15099,m0=1000,p0=1e5 \\\n"
               "    --data nile.csv --particles 100 --iterations 1000 --out nile.h5",
    .rules = {.groups = {FIRST_GROUPS, &chain_options, LAST_GROUPS}},
    .run = smooth,
    .prepare = prepare};

const command fit_command = {
    .name = "fit",
    .summary = "estimate parameters by particle MCMC",
    .about = "Draws the parameters that have a prior, with the paths, from their posterior. The "
             "others stay fixed. For a fitted parameter, --set gives the starting value.",
    .example = "shoal fit --model linear-gaussian --set m0=1000,p0=1e5 --data nile.csv \\\n"
               "    --prior 'q=log-normal(7,2)' --prior 'r=log-normal(9,2)' \\\n"
               "    --particles 100 --iterations 2000 --chains 4 --out nile.h5",
    .rules = {.groups = {FIRST_GROUPS, &fit_options, &chain_options, LAST_GROUPS}},
    .run = fit,
    .prepare = prepare};
