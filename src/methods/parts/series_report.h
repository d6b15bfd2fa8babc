/* The results that have a row for each time step, and the warnings that name such steps. */
#ifndef SHOAL_METHODS_PARTS_SERIES_REPORT_H
#define SHOAL_METHODS_PARTS_SERIES_REPORT_H

#include "methods/parts/particles.h"

/* What to do about a row that no particle can explain. */
#define ZERO_WEIGHT_ADVICE                                                                         \
  "check that row of the data, and if it is right, set other parameters or use more particles"

/* Lists a group's mean, variance and, if there are `levels`, quantile. */
void report_states(report *out, const char *group, const double *mean, const double *variance,
                   const double *quantile, const shoal_value *levels);

/* Lists the log-likelihood, its error and its replicates, which must last as long as the report. */
void report_likelihood(report *out, const double *replicates, int64_t count);

/* Collective. Lists the group "filter" from rank 0's sweep, and the log-likelihood from its
 * `count` replicates. */
shoal_status report_filter(report *out, const sweep *particles, const shoal_value *levels,
                           const double *replicates, int64_t count);

typedef bool step_test(const void *subject, int64_t row);

/* Starts a warning with `opening` and the steps that `test` picks, if it picks any: for example
 * "at 4 of 100 times (1899, 1913 to 1915)". */
bool warn_of_steps(const problem *bound, report *out, const char *opening, step_test *test,
                   const void *subject);

/* Warns where too few of the filter's particles carry the weight. */
void warn_of_collapse(const sweep_plan *plan, report *out);

/* Warns of each state or derived quantity whose listed moments are not finite somewhere. */
void warn_of_non_finite(const problem *bound, report *out);

#endif
