/* Likelihood estimates are unbiased and their logs are not, so they are averaged first. */
#ifndef SHOAL_STATS_LOG_MEAN_H
#define SHOAL_STATS_LOG_MEAN_H

#include <stdint.h>

typedef struct {
  double value; /* the log of the mean */
  double error; /* its standard error; NaN for one term, or if all are zero */
} log_mean;

/* Given the logs of the terms. Not collective. */
log_mean log_mean_of(const double *logs, int64_t count);

#endif
