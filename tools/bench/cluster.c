/* Times steps of the real filter on a simulated cluster; cluster.py builds it with SimGrid's
 * smpicc.
 *
 * Usage: cluster PARTICLES_PER_RANK STEPS ordinary|one-rank */
#include "models/builtin.h"

#include <math.h>
#include <shoal/run.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* These touch all the memory for the first time. */
#define WARM_UP_STEPS 3
#define MOST_STEPS 100

/* Ranks are threads of one process here, and all set these alike. */
static int64_t share;
static int64_t heavy_rank;
static void (*plain_weigh)(const shoal_block *block);

/* The worst case for migration, at every step: only one rank's particles have any weight. */
static void weigh_one_rank(const shoal_block *block) {
  plain_weigh(block);
  for (int i = 0; block->first_slot / share != heavy_rank && i < block->count; i++)
    block->value[i] = -INFINITY;
}

/* The profile's clock is left off, as each reading of it would be a call to the simulator. */
static shoal_status time_steps(shoal_context *context, shoal_run *run, int steps, int rank) {
  shoal_status status = shoal_run_advance(run, WARM_UP_STEPS);
  for (int step = 0; status == SHOAL_OK && step < steps; step++) {
    shoal_profile before = {sizeof before};
    shoal_profile after = {sizeof after};
    shoal_profile_read(context, &before);
    double start = MPI_Wtime();
    status = shoal_run_advance(run, 1);
    double seconds = MPI_Wtime() - start;
    shoal_profile_read(context, &after);
    if (rank == 0)
      printf("{\"seconds\": %.9f, \"collectives\": %lld, \"messages\": %lld, \"bytes\": %lld}\n",
             seconds, (long long)(after.collectives - before.collectives),
             (long long)(after.messages - before.messages),
             (long long)(after.bytes_sent - before.bytes_sent));
  }
  return status;
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int steps = argc == 4 ? (int)strtol(argv[2], NULL, 10) : 0;
  if (steps < 1 || steps + WARM_UP_STEPS >= MOST_STEPS) {
    fprintf(stderr, "usage: cluster PARTICLES_PER_RANK STEPS ordinary|one-rank\n");
    MPI_Finalize();
    return 2;
  }
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  share = strtoll(argv[1], NULL, 10);
  heavy_rank = ranks / 2;

  double y[MOST_STEPS];
  for (int t = 0; t < MOST_STEPS; t++)
    y[t] = 0.85 * sin(1.7 * t);
  shoal_series series = {sizeof series, MOST_STEPS, 1, y};
  shoal_settings settings = SHOAL_SETTINGS_DEFAULT;
  settings.particles = share * ranks;
  shoal_model model = stochastic_volatility_model;
  shoal_context *context = NULL;
  shoal_data *data = NULL;
  shoal_run *run = NULL;
  shoal_status status = shoal_context_create(MPI_COMM_WORLD, &context);
  if (status == SHOAL_OK && strcmp(argv[3], "one-rank") == 0) {
    const char *path = shoal_code_path(context);
    int isa = !strcmp(path, "avx512") ? SHOAL_AVX512 : !strcmp(path, "avx2") ? SHOAL_AVX2 : 0;
    plain_weigh = model.loops[isa].weigh;
    model.loops[isa].weigh = weigh_one_rank;
  }
  if (status == SHOAL_OK)
    status = shoal_data_create(context, &series, &data);
  if (status == SHOAL_OK)
    status = shoal_run_create(context, &model, data, &settings, &run);
  if (status == SHOAL_OK)
    status = time_steps(context, run, steps, rank);
  if (status != SHOAL_OK && rank == 0)
    fprintf(stderr, "cluster: %s\n", shoal_message(context));
  shoal_run_destroy(run);
  shoal_data_destroy(data);
  shoal_context_destroy(context);
  MPI_Finalize();
  return status == SHOAL_OK ? 0 : 1;
}
