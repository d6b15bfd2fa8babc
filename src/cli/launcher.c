#include "launcher.h"

#include <mpi.h>
#include <shoal/method.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* The variables in which a launcher gives each task its number, and the number of tasks. The first
 * that is set counts, as mpirun's tasks also inherit those of the srun that started its daemons. */
typedef struct {
  const char *rank;
  const char *tasks;
} convention;

static const convention conventions[] = {
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {"PMI_RANK", "PMI_SIZE"},
    {"PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
};
static const convention plain_srun = {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"};

/* 0 if it is not set. */
static int count_in(const char *variable) {
  const char *text = getenv(variable);
  int64_t count = 0;
  if (text)
    shoal_setting_read(&(shoal_setting){variable, .kind = SHOAL_KIND_COUNT}, text, &count,
                       &(double){0}, (char[SHOAL_COMPLAINT_SIZE]){0});
  return (int)count;
}

static bool wants_to_be_alone(void) {
  const char *text = getenv("SHOAL_ALONE");
  return text && *text && strcmp(text, "0") != 0;
}

static const convention *launcher(void) {
  if (wants_to_be_alone())
    return NULL;
  for (size_t i = 0; i < LENGTH(conventions); i++)
    if (getenv(conventions[i].rank))
      return &conventions[i];
  /* A batch script has SLURM_PROCID too, and so has the shell of srun --pty. */
  bool shell = getenv("SLURM_PTY_PORT") && count_in(plain_srun.rank) == 0;
  return getenv(plain_srun.rank) && count_in(plain_srun.tasks) > 1 && !shell ? &plain_srun : NULL;
}

bool launcher_present(void) {
  return launcher() != NULL;
}

int launcher_rank(void) {
  return launcher() ? count_in(launcher()->rank) : 0;
}

int launcher_tasks(void) {
  int tasks = launcher() ? count_in(launcher()->tasks) : 1;
  return tasks > launcher_rank() ? tasks : launcher_rank() + 1;
}

/* Open MPI 4 aborts there, unless it was built with SLURM's own PMI library. */
bool launcher_may_lack_pmi(void) {
#if defined OPEN_MPI && OMPI_MAJOR_VERSION < 5
  return launcher() == &plain_srun;
#else
  return false;
#endif
}

/* Open MPI 5 knows only PMIx. Starting it without would add a page of its own to our message. */
static bool cannot_meet(void) {
#if defined OPEN_MPI && OMPI_MAJOR_VERSION >= 5
  return launcher_tasks() > 1 && !getenv("PMIX_RANK");
#else
  return false;
#endif
}

/* Removes the variables by which MPI would find a launcher. */
static void forget_launcher(void) {
  static const char *const beginnings[] = {"PMI_",
                                           "PMIX_RANK=",
                                           "PMIX_NAMESPACE=",
                                           "PMIX_ID=",
                                           "PMIX_VERSION=",
                                           "PMIX_SERVER_",
                                           "OMPI_COMM_WORLD_",
                                           "OMPI_MCA_ess=",
                                           "OMPI_MCA_orte_hnp_uri=",
                                           "OMPI_MCA_orte_local_daemon_uri=",
                                           "OMPI_MCA_orte_launch=",
                                           "OMPI_MCA_pmix=",
                                           "SLURM_STEP_ID="};
  char **kept = environ;
  for (char **entry = environ; *entry; entry++) {
    size_t i = 0;
    while (i < LENGTH(beginnings) && strncmp(*entry, beginnings[i], strlen(beginnings[i])) != 0)
      i++;
    if (i == LENGTH(beginnings))
      *kept++ = *entry;
  }
  *kept = NULL;
}

static void prepare_to_run_alone(void) {
  forget_launcher();
  /* Open MPI would start a daemon and probe every network and accelerator, which takes longer than
   * many runs. */
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("HWLOC_PLUGINS_PATH", "", 0);
  /* All lone processes would share one such folder, and remove it from under one another. */
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

bool launcher_start_mpi(void) {
  if (cannot_meet())
    return false;
  if (!launcher_present())
    prepare_to_run_alone();
  MPI_Init(NULL, NULL);
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (ranks > 1 || launcher_tasks() == 1)
    return true;
  MPI_Finalize();
  return false;
}

const char *launcher_advice(void) {
#ifdef OPEN_MPI
  return "This shoal is built with Open MPI: start it by that MPI's own mpirun, or by srun "
         "--mpi=pmix.";
#else
  return "Start it by the mpirun of the MPI that it is built with, or by srun --mpi=pmi2 (or "
         "pmix).";
#endif
}
