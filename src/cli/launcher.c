#include "launcher.h"

#include "values.h"

#include <mpi.h>
#include <stdlib.h>

static const char *rank_text(void) {
  static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (getenv(names[i]))
      return getenv(names[i]);
  /* A batch script has SLURM_PROCID too, but is no job step. */
  return getenv("SLURM_STEP_NUM_TASKS") ? getenv("SLURM_PROCID") : NULL;
}

bool launcher_present(void) {
  return rank_text() != NULL;
}

int launcher_rank(void) {
  const char *text = rank_text();
  int64_t rank = 0;
  return text && parse_count(text, &rank) ? (int)rank : 0;
}

void launcher_start_mpi(void) {
  /* Open MPI would start a daemon and probe every network and accelerator, which takes longer than
   * many runs. */
  if (!launcher_present()) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("HWLOC_PLUGINS_PATH", "", 0);
    /* All lone processes would share one such folder, and remove it from under one another. */
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
  MPI_Init(NULL, NULL);
}
