/* Keeps a run from starting on densities that would bias it. */
#ifndef SHOAL_METHODS_PARTS_GUARD_H
#define SHOAL_METHODS_PARTS_GUARD_H

#include "run/run.h"
#include "smc/plan.h"

/* For a run that is bound, and whose fitted parameters are marked. The checks wait for its first
 * step, because only then is it known not to come from a checkpoint. A run that does must go on, so
 * it gets a warning with its results instead. Not collective. */
shoal_status guard_run(shoal_run *run, const sweep_plan *plan);

#endif
