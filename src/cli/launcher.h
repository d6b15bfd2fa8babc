/* What can be known of mpirun or srun before MPI starts, from the environment that they set. */
#ifndef SHOAL_CLI_LAUNCHER_H
#define SHOAL_CLI_LAUNCHER_H

#include <stdbool.h>

/* SHOAL_ALONE=1 hides the launcher, from these functions and from MPI. */
bool launcher_present(void);

/* 0 when there is no launcher. */
int launcher_rank(void);

/* How many tasks were started together, at least. */
int launcher_tasks(void);

/* Whether srun started several tasks in a way that this MPI is likely to abort at. */
bool launcher_may_lack_pmi(void);

/* Starts MPI, and when there is no launcher, without the parts that only several ranks need. Gives
 * false, with MPI not running, if the launcher's tasks have each become a job of one rank. */
bool launcher_start_mpi(void);

/* A sentence on the launchers that suit this build's MPI. */
const char *launcher_advice(void);

#endif
