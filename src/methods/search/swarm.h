/* Iterated filtering of one swarm of parameters: IF2 (Ionides, Nguyen, Atchadé, Stoev and King,
 * 2015). Each iteration filters the riding model, from the swarm that the last one left. Calls are
 * collective over the swarm's team, unless they say otherwise. */
#ifndef SHOAL_METHODS_SEARCH_SWARM_H
#define SHOAL_METHODS_SEARCH_SWARM_H

#include "methods/search/estimands.h"
#include "smc/sweep.h"

/* It must stay where it is once it has been created. */
typedef struct {
  const estimands *wanted;
  int held; /* an estimand that keeps its value, or -1 */
  riding model;
  sweep_plan plan;
  sweep *particles;
  shard part;
  double *step_size;
} swarm;

/* `plan` is the plain filter's, here and below. Not collective. */
double swarm_bytes(const estimands *wanted, const sweep_plan *plan, int ranks);

/* Says why the riding model cannot run by that plan, if it cannot. Not collective. */
shoal_status swarm_check(shoal_context *context, const estimands *wanted, const sweep_plan *plan);

shoal_status swarm_create(shoal_run *run, const estimands *wanted, const sweep_plan *plan, int held,
                          swarm *self);

/* Accepts one that is all zeros. */
void swarm_destroy(swarm *self);

/* Puts every particle at one point. Not collective. */
void swarm_place(swarm *self, const double *point);

/* Starts an iteration, with steps of `cooled` times their first size. `parameters` has the values
 * that do not ride. sweep_step does the rest. Not collective. */
void swarm_begin(swarm *self, sweep_address address, const double *parameters, double cooled);

/* After the last row. Keeps the swarm, and gives its mean in `point`, but for a held estimand.
 * Returns the riding model's log-likelihood. */
double swarm_finish(swarm *self, double *point);

/* The particles whose weight was NaN since the last call. */
int64_t swarm_take_faults(swarm *self, shoal_context *team);

/* As sweep_archive: collective over the run, and `self` is NULL outside the team. */
shoal_status swarm_archive(swarm *self, const estimands *wanted, const sweep_plan *plan,
                           int64_t rows_done, const char *group, archive *store);

#endif
