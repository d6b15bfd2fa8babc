/* The signals that ask a run to stop, and the alarm that lets the command look up from a run. */
#ifndef SHOAL_CLI_SIGNALS_H
#define SHOAL_CLI_SIGNALS_H

#include <shoal/run.h>

/* From now on SIGUSR1 is only noted, and so are SIGTERM and SIGINT if there is a checkpoint to
 * write. Call it before MPI starts, so that a signal during start-up is kept for the run. */
void signals_catch(bool can_checkpoint);

/* The last signal noted on this rank since the previous call, or 0. */
int signals_take(void);

const char *signal_name(int number);

/* Like shoal_run_advance, but returns at the run's first poll after `seconds`. Collective. */
shoal_status advance_briefly(shoal_run *run, int64_t steps, double seconds);

#endif
