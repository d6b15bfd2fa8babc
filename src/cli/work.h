/* What a run costs, in moves of one particle of each chain. Not collective. */
#ifndef SHOAL_CLI_WORK_H
#define SHOAL_CLI_WORK_H

#include <shoal/run.h>

double work_done(const shoal_run *run);
double work_in_all(const shoal_run *run);

/* The next step, which cannot be cut short. */
double work_of_next_step(const shoal_run *run);

/* How many steps there are, from the next one on, before one that may cost far more. At least 1. */
int64_t steps_of_like_work(const shoal_run *run);

/* The particles at `step` of a sweep. */
int64_t particles_at(const shoal_settings *settings, int64_t step);

#endif
