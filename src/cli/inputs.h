/* From a command line to a model, data and settings. Each call is collective, and one that returns
 * an exit status has already reported a failure. */
#ifndef SHOAL_CLI_INPUTS_H
#define SHOAL_CLI_INPUTS_H

#include "arguments.h"
#include "session.h"

#include <shoal/catalog.h>
#include <shoal/run.h>

/* `settings` points into the rest, so this is never copied. */
typedef struct {
  const shoal_model *model;
  shoal_data *data;
  shoal_settings settings;
  double parameters[SHOAL_MAX_NAMES];
  shoal_stage stages[MAX_STAGES];
} run_inputs;

/* --seed, or else a fresh one. */
uint64_t choose_seed(const arguments *given);

/* Shows a seed that was drawn. Call it once the input is known to be good. */
void note_seed(const session *launch, const arguments *given, uint64_t seed);

/* Applies each --set in turn. */
int apply_assignments(const session *launch, const arguments *given, const shoal_model *model,
                      double *parameters);

/* Reads --data. The model's names stand in for --columns and --covariates. */
int read_data(const session *launch, const arguments *given, const shoal_model *model,
              shoal_data **data);

/* Everything but the seed. Release `inputs` whether or not this succeeds. */
int inputs_gather(const session *launch, const arguments *given, shoal_task task,
                  run_inputs *inputs);

void inputs_release(run_inputs *inputs);

#endif
