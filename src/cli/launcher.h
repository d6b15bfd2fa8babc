/* What can be known of mpirun or srun before MPI starts, from the environment that they set. */
#ifndef SHOAL_CLI_LAUNCHER_H
#define SHOAL_CLI_LAUNCHER_H

#include <stdbool.h>

bool launcher_present(void);

/* 0 when there is no launcher. */
int launcher_rank(void);

/* Whether srun started several tasks with no sign of a way for them to meet. */
bool launcher_lacks_pmi(void);

/* Starts MPI, and when there is no launcher, without the parts that only several ranks need. */
void launcher_start_mpi(void);

#endif
