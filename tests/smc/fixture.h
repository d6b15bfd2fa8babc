/* A small model with two states, and a series for it. */
#ifndef SHOAL_TESTS_SMC_FIXTURE_H
#define SHOAL_TESTS_SMC_FIXTURE_H

#include "smc/sweep.h"
#include "support/harness.h"

enum { STEPS = 12, DIMENSION = 2, PATH_LENGTH = STEPS * DIMENSION, PROBABILITIES = 3 };

/* The potential is TRAP_VALUE at step TRAP_STEP where the first state exceeds TRAP_ABOVE. */
enum { LEVEL, TRAP_STEP, TRAP_ABOVE, TRAP_VALUE, PARAMETERS };

extern shoal_model wander_model;
extern const double ORDINARY[PARAMETERS];

/* A plan for systematic resampling with every summary. It lasts until the next call. */
sweep_plan *fixture_plan(shoal_context *context, int64_t particles, path_rule path);

/* Runs steps until `steps` are done. */
void run_until(shoal_context *context, sweep *pass, int64_t steps);

#endif
