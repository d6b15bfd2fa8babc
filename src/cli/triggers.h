/* When to write a checkpoint, and when to stop. */
#ifndef SHOAL_CLI_TRIGGERS_H
#define SHOAL_CLI_TRIGGERS_H

#include "job.h"

/* Advances the job's run until it finishes, or until a trigger stops it and the checkpoint is
 * written. Takes at least one step, so that a job that is always stopped at once still gets to its
 * end. Collective. */
shoal_status advance_until_trigger(job *self);

#endif
