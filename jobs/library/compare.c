/* Compares two models of the Nile at once: the even ranks filter one, and the odd ranks the other.
 *
 *   cc compare.c -o compare $(pkg-config --cflags --libs shoal)
 *   mpirun -n 4 ./compare ../nile/nile.csv
 */
#include <shoal/shoal.h>
#include <stdio.h>

static shoal_status filter(shoal_context *context, const shoal_model *model, const shoal_data *data,
                           const char *assignments, double *log_likelihood) {
  double parameters[SHOAL_MAX_NAMES];
  shoal_model_defaults(model, parameters);
  shoal_settings settings = SHOAL_SETTINGS_DEFAULT;
  settings.parameters = parameters;
  settings.particles = 10000;
  settings.seed = 1;

  shoal_run *run = NULL;
  const shoal_results *results = NULL;
  shoal_status status = shoal_model_set(context, model, assignments, parameters);
  if (status == SHOAL_OK)
    status = shoal_run_create(context, model, data, &settings, &run);
  if (status == SHOAL_OK)
    status = shoal_run_advance(run, SHOAL_ALL_STEPS);
  if (status == SHOAL_OK)
    status = shoal_run_results(run, &results);
  if (status == SHOAL_OK)
    *log_likelihood = results->log_likelihood;
  shoal_run_destroy(run);
  return status;
}

/* Every rank of the group gets the same status and message, so one of them speaks for all. */
static shoal_status report(MPI_Comm group, const char *path, const char *assignments) {
  shoal_context *context = NULL;
  const shoal_model *model = NULL;
  shoal_data *data = NULL;
  double log_likelihood = 0;
  shoal_status status = shoal_context_create(group, &context);
  if (status == SHOAL_OK)
    status = shoal_model_open(context, "linear-gaussian", NULL, &model);
  if (status == SHOAL_OK)
    status = shoal_table_read(context, path, NULL, &data);
  if (status == SHOAL_OK)
    status = filter(context, model, data, assignments, &log_likelihood);

  int rank = 0;
  MPI_Comm_rank(group, &rank);
  if (rank == 0 && status == SHOAL_OK)
    printf("%s: log-likelihood %.17g\n", assignments, log_likelihood);
  else if (rank == 0)
    fprintf(stderr, "compare: %s\n", context ? shoal_message(context) : "out of memory");

  shoal_data_destroy(data);
  shoal_model_close(model);
  shoal_context_destroy(context);
  return status;
}

int main(int argc, char **argv) {
  const char *const candidates[] = {"q=1469.1,r=15099,m0=1000,p0=1e5", /* a level that wanders */
                                    "q=1,r=28000,m0=1000,p0=1e5"};     /* one that hardly does */
  int rank = 0;
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &group);
  shoal_status status = report(group, argc > 1 ? argv[1] : "nile.csv", candidates[rank % 2]);
  MPI_Comm_free(&group);
  MPI_Finalize();
  return status != SHOAL_OK;
}
