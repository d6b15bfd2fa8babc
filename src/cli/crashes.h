/* What the user reads if the process crashes, which a model in C can always make it do. */
#ifndef SHOAL_CLI_CRASHES_H
#define SHOAL_CLI_CRASHES_H

/* From now on a crash says where to look, and then takes the course that it would have: MPI's
 * backtrace, a core file and the signal's exit status. Call it after MPI has set its handlers. */
void crashes_explain(void);

#endif
