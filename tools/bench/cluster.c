/* Times steps of the real filter on a simulated cluster; cluster.py builds it with SimGrid's
 * smpicc. Prints a line for each pass, with its mean figures per step.
 *
 * Usage: cluster PARTICLES_PER_RANK PASSES ordinary|one-rank */
#include "models/builtin.h"
#include "node_clock.h"
#include "smc/sweep.h"

#include <math.h>
#include <shoal/catalog.h>
#include <shoal/resample.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The first step has no parents to resample, and is not timed. */
#define TIMED_STEPS 2

/* Ranks are threads of one process here, and all set these alike. */
static int64_t share;
static int64_t heavy_rank;
static void (*plain_weigh)(const shoal_block *block);

/* The worst case for migration, at every step: only one rank's particles have any weight. */
static void weigh_one_rank(const shoal_block *block) {
  plain_weigh(block);
  if (block->first_slot / share != heavy_rank)
    for (int i = 0, count = block->count; i < count; i++)
      block->value[i] = -INFINITY;
}

/* The profile's clock is left off, as each reading of it would be a call to the simulator. */
static shoal_status time_pass(shoal_context *context, sweep *filter, const double *parameters,
                              charging rule) {
  static const char *const rules[] = {"nothing", "as timed", "least"};
  sweep_begin(filter, (sweep_address){1, 0, 0}, parameters, NULL, false);
  shoal_status status = sweep_step(filter);
  shoal_profile before = {sizeof before};
  shoal_profile after = {sizeof after};
  shoal_profile_read(context, &before);
  node_clock_start_pass(rule);
  double start = node_clock_read();
  for (int step = 0; status == SHOAL_OK && step < TIMED_STEPS; step++)
    status = sweep_step(filter);
  double seconds = node_clock_read() - start;
  node_clock_start_pass(CHARGE_NOTHING);
  shoal_profile_read(context, &after);
  if (context->rank == 0)
    printf("{\"charged\": \"%s\", \"seconds\": %.9f, \"collectives\": %g, \"messages\": %g, "
           "\"bytes\": %.0f}\n",
           rules[rule], seconds / TIMED_STEPS,
           (double)(after.collectives - before.collectives) / TIMED_STEPS,
           (double)(after.messages - before.messages) / TIMED_STEPS,
           (double)(after.bytes_sent - before.bytes_sent) / TIMED_STEPS);
  return status;
}

static shoal_status time_passes(shoal_context *context, const shoal_model *model, int passes) {
  /* Returns of 1.5, 0.5 and 1.5 standard deviations. */
  static const double y[1 + TIMED_STEPS] = {0.9, -0.3, 0.9};
  const shoal_series series = {sizeof series, 1 + TIMED_STEPS, 1, y};
  const stage first = {0, share * context->ranks};
  sweep_plan plan = {.ess_threshold = 1, .stages = &first, .stage_count = 1, .summarise = true};
  double parameters[SHOAL_MAX_NAMES];
  shoal_model_defaults(model, parameters);
  shoal_scheme *scheme = NULL;
  shoal_data *data = NULL;
  sweep *filter = NULL;
  shoal_status status = shoal_scheme_parse(context, "systematic", &scheme);
  plan.scheme = scheme;
  if (status == SHOAL_OK)
    status = shoal_data_create(context, &series, &data);
  if (status == SHOAL_OK)
    status = problem_bind(context, model, shoal_data_series(data), parameters, &plan.problem);
  if (status == SHOAL_OK)
    status = sweep_create(context, &plan, &filter);
  /* The pass that charges nothing also touches all the memory for the first time. */
  for (int pass = 0; status == SHOAL_OK && pass <= passes + 1; pass++)
    status = time_pass(context, filter, parameters,
                       pass == 0        ? CHARGE_NOTHING
                       : pass <= passes ? CHARGE_AS_TIMED
                                        : CHARGE_LEAST);
  sweep_destroy(filter);
  shoal_data_destroy(data);
  shoal_scheme_destroy(scheme);
  return status;
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int ranks = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  int passes = argc == 4 ? (int)strtol(argv[2], NULL, 10) : 0;
  if (passes < 1 || ranks > MOST_RANKS) {
    fprintf(stderr,
            "usage: cluster PARTICLES_PER_RANK PASSES ordinary|one-rank, on up to %d ranks\n",
            MOST_RANKS);
    MPI_Finalize();
    return 2;
  }
  share = strtoll(argv[1], NULL, 10);
  heavy_rank = ranks / 2;

  shoal_model model = stochastic_volatility_model;
  shoal_context *context = NULL;
  shoal_status status = shoal_context_create(MPI_COMM_WORLD, &context);
  if (status == SHOAL_OK && strcmp(argv[3], "one-rank") == 0) {
    plain_weigh = model.loops[context->kernels->isa].weigh;
    model.loops[context->kernels->isa].weigh = weigh_one_rank;
  }
  if (status == SHOAL_OK)
    status = time_passes(context, &model, passes);
  if (status != SHOAL_OK && (!context || context->rank == 0))
    fprintf(stderr, "cluster: %s\n", shoal_message(context));
  shoal_context_destroy(context);
  MPI_Finalize();
  return status == SHOAL_OK ? 0 : 1;
}
