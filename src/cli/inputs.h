/* From a command line to a model, data and settings. Each call is collective, and one that returns
 * an exit status has already reported a failure. */
#ifndef SHOAL_CLI_INPUTS_H
#define SHOAL_CLI_INPUTS_H

#include "arguments.h"
#include "session.h"

#include <shoal/catalog.h>

typedef struct {
  const shoal_model *model;
  shoal_data *data;
  shoal_request *request;
} run_inputs;

/* Shows a seed that was drawn. Call it once the input is known to be good. */
void note_seed(const session *launch, uint64_t seed);

/* The same, if the run drew one because its request had none. */
void note_drawn_seed(const session *launch, const shoal_request *request, const shoal_run *run);

/* Puts the settings that were given into the request. */
int apply_settings(const session *launch, const arguments *given, shoal_request *request);

/* Fails on every rank if `allocated` is NULL on any. */
int require_memory(const session *launch, const void *allocated);

/* A model, with what --parameters and --set assign. */
typedef struct {
  const shoal_model *model; /* the caller closes it */
  shoal_model_info info;
  char *from_file; /* the caller frees it */
  int assignment_count;
  const char *assignments[MAX_REPEATS + 1];
  bool where_used[MAX_REPEATS];
} given_model;

/* Passes on the compiler's warnings, as read_model does. */
void warn_of_source(const session *launch, const shoal_model *model);

int read_model(const session *launch, const arguments *given, const char *name,
               given_model *opened);

/* Reads --data and what goes with it. The model's names stand in for --columns and --covariates.
 * Given `design_steps`, it needs no observations, and makes so many rows if there is no --data. */
int read_data(const session *launch, const arguments *given, given_model *opened,
              int64_t design_steps, shoal_data **data);

/* Release `inputs` whether or not this succeeds. */
int inputs_gather(const session *launch, const arguments *given, const char *method,
                  run_inputs *inputs);

void inputs_release(run_inputs *inputs);

#endif
