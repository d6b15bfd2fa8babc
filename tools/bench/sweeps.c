/* Times filter passes and conditional sweeps of the stochastic-volatility model in turns. They
 * share one process so that the first turn, which touches a history's memory for the first time,
 * can be left out. The filter's later replicates keep no moments, and nor do the sweeps.
 *
 * Usage: sweeps PARTICLES TURNS < observations as raw doubles */
#include <shoal/shoal.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_STEPS 1000
#define ENTRANTS 4

static const struct {
  const char *name;
  shoal_task task;
  shoal_path_rule path;
} entrants[ENTRANTS] = {{"filter", SHOAL_FILTER, SHOAL_PATH_AUTOMATIC},
                        {"trace", SHOAL_SMOOTH, SHOAL_PATH_TRACE},
                        {"ancestor", SHOAL_SMOOTH, SHOAL_PATH_ANCESTOR},
                        {"backward", SHOAL_SMOOTH, SHOAL_PATH_BACKWARD}};

static shoal_status take_turns(shoal_run *const *runs, int64_t steps, int64_t turns) {
  shoal_status status = SHOAL_OK;
  for (int64_t turn = 0; turn <= turns; turn++)
    for (int k = 0; status == SHOAL_OK && k < ENTRANTS; k++) {
      double start = MPI_Wtime();
      status = shoal_run_advance(runs[k], steps);
      if (turn > 0)
        printf("%s %.6f\n", entrants[k].name, MPI_Wtime() - start);
    }
  return status;
}

static shoal_status race(shoal_context *context, int64_t particles, int64_t turns) {
  static double y[MOST_STEPS];
  shoal_series series = {sizeof series, (int64_t)fread(y, sizeof *y, MOST_STEPS, stdin), 1, y};
  const shoal_model *model = NULL;
  shoal_data *data = NULL;
  shoal_run *runs[ENTRANTS] = {NULL};
  shoal_status status = shoal_model_open(context, "stochastic-volatility", NULL, &model);
  if (status == SHOAL_OK)
    status = shoal_data_create(context, &series, &data);
  for (int k = 0; status == SHOAL_OK && k < ENTRANTS; k++) {
    shoal_settings settings = SHOAL_SETTINGS_DEFAULT;
    settings.task = entrants[k].task;
    settings.path = entrants[k].path;
    settings.particles = particles;
    settings.replicates = settings.iterations = 1 + turns;
    status = shoal_run_create(context, model, data, &settings, &runs[k]);
  }
  if (status == SHOAL_OK)
    status = take_turns(runs, series.steps, turns);
  for (int k = 0; k < ENTRANTS; k++)
    shoal_run_destroy(runs[k]);
  shoal_data_destroy(data);
  shoal_model_close(model);
  return status;
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: sweeps PARTICLES TURNS < observations as raw doubles\n");
    return 2;
  }
  MPI_Init(NULL, NULL);
  shoal_context *context = NULL;
  shoal_status status = shoal_context_create(MPI_COMM_SELF, &context);
  if (status == SHOAL_OK)
    status = race(context, strtoll(argv[1], NULL, 10), strtoll(argv[2], NULL, 10));
  if (status != SHOAL_OK)
    fprintf(stderr, "sweeps: %s\n", shoal_message(context));
  shoal_context_destroy(context);
  MPI_Finalize();
  return status == SHOAL_OK ? 0 : 1;
}
