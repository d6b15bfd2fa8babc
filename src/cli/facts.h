/* What the readable and the JSON account of a run have in common. Not collective. */
#ifndef SHOAL_CLI_FACTS_H
#define SHOAL_CLI_FACTS_H

#include "job.h"

typedef struct {
  double seconds;        /* since the launch began, on the slowest rank */
  double peak_bytes;     /* of the largest rank */
  shoal_profile profile; /* with --profile */
} launch_cost;

/* By shoal_path_rule and by shoal_phase. */
extern const char *const path_names[];
extern const char *const phase_names[];

/* A figure that each time step has. */
typedef struct {
  double mean;
  double least;
  int64_t least_step;
} step_figure;

step_figure over_steps(const double *values, int64_t steps);

int64_t resampled_steps(const shoal_results *results);

/* The time label of step t, written into `buffer` if it has to be made. */
const char *time_label(const shoal_series *series, int64_t t, char buffer[32]);

/* Lists the parameters that were not fitted, and returns how many there are. */
int fixed_parameters(const job *done, const shoal_results *results,
                     const char *names[SHOAL_MAX_NAMES], double values[SHOAL_MAX_NAMES]);

#endif
