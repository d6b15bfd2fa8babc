/* One pass of a sharded particle system over the data: the paper's SMC algorithm or, given a
 * reference path, its conditional version. All calls that take a sweep are collective.
 *
 * A start is taken together with the first row, and is in no summary. Only paths have it. */
#ifndef SHOAL_SMC_SWEEP_H
#define SHOAL_SMC_SWEEP_H

#include "smc/archive.h"
#include "smc/plan.h"

/* The same on every rank. The arrays have the data's rows, and are NULL unless the plan asks. */
typedef struct {
  int64_t steps_done; /* the start included */
  double log_likelihood;
  double *increment;
  double *ess;
  int64_t *resampled; /* 1 if the particles of this step were resampled to make the next */
  double *mean;       /* rows x plan_width */
  double *variance;
  double *quantile; /* rows x probabilities x plan_width */
} sweep_summary;

typedef struct sweep sweep;

/* The memory that a sweep takes on each of `ranks` ranks. */
double sweep_bytes(const sweep_plan *plan, int ranks);

shoal_status sweep_create(shoal_context *context, const sweep_plan *plan, sweep **made);
void sweep_destroy(sweep *self);

/* Starts a pass, conditional on `reference` (steps x dimension) unless that is NULL. Both arrays
 * must stay as they are until the pass is over. With `quietly`, this pass leaves the summary's
 * arrays alone. */
void sweep_begin(sweep *self, sweep_address address, const double *parameters,
                 const double *reference, bool quietly);

/* After sweep_begin, for a pass that needs only to survive: whenever all its weights are zero, it
 * starts again on fresh streams and catches up within that step, at `most` so many times. It has
 * done so `restarts` times already. Its likelihood is then biased. Neither is collective. */
void sweep_persist(sweep *self, int64_t restarts, int64_t most);
int64_t sweep_restarts(const sweep *self);

/* Goes on to the next row. SHOAL_ZERO_WEIGHT and SHOAL_BAD_WEIGHT end the pass; their message names
 * the step and its time label. In a pass that is summarised, or whose address is sweep 0, a state
 * that has weight and is NaN gives SHOAL_BAD_WEIGHT too. */
shoal_status sweep_step(sweep *self);

/* After sweep_begin, goes through all the rows, or up to the first that fails. */
shoal_status sweep_run(sweep *self);

/* Straight after SHOAL_ZERO_WEIGHT. Makes the message name step t, where this pass or an earlier
 * one ended so, and the values observed there. Returns that status. Not collective. */
shoal_status sweep_blame_data(const sweep *self, int64_t t);

/* Fails, naming the state and the step, if a path has a NaN. Not collective. */
shoal_status sweep_check_path(const sweep *self, const double *path);

/* After the last step, draws a path by the plan's rule. `path` must not be the reference. */
shoal_status sweep_draw_path(sweep *self, double *path);

/* After sweep_draw_path. Adds 1 for each row whose state was drawn afresh and yet came out as the
 * reference's, as a discrete state can. Not collective. */
void sweep_count_repeats(const sweep *self, const double *path, int64_t *repeats);

/* The log of the joint density of a path and the data. The model needs both its densities. Not
 * collective. */
double sweep_path_density(sweep *self, const double *parameters, const double *path);

/* For a path whose density is NaN. Fails with the step and the model's fault, if it has one to
 * tell. Not collective. */
shoal_status sweep_path_fault(sweep *self, const double *parameters, const double *path);

/* Writes a path as results show it: rows x problem_width. Not collective. */
void sweep_show_path(sweep *self, const double *parameters, const double *path, double *shown);

/* Of the latest step's particles. Only the mean is collective. The copies are of this rank's, and
 * those of the log-weights are of weights whose mean is 1. */
double sweep_ess(const sweep *self);
double sweep_mean(sweep *self, int component);
void sweep_copy_component(const sweep *self, int component, double *values);
void sweep_copy_log_weights(const sweep *self, double *values);

const sweep_summary *sweep_summary_of(const sweep *self);

/* Saves or loads a pass that has run `rows_done` rows without failing, and the summary's arrays
 * in any case. Collective over the whole run: ranks outside the sweep's team pass NULL for `self`.
 * To load, first call sweep_begin as the saved run did. Fails if what was loaded is impossible. */
shoal_status sweep_archive(sweep *self, const sweep_plan *plan, int64_t rows_done,
                           const char *group, archive *store);

#endif
