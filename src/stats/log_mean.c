#include "stats/log_mean.h"

#include <math.h>
#include <shoal/vector_math.h>

log_mean log_mean_of(const double *logs, int64_t count) {
  double terms = (double)count;
  double top = -INFINITY;
  for (int64_t i = 0; i < count; i++)
    top = fmax(top, logs[i]);
  if (top == -INFINITY)
    return (log_mean){-INFINITY, NAN};
  double mean = 0;
  for (int64_t i = 0; i < count; i++)
    mean += shoal_exp(logs[i] - top) / terms;
  double squares = 0;
  for (int64_t i = 0; i < count; i++) {
    double deviation = shoal_exp(logs[i] - top) / mean - 1;
    squares += deviation * deviation;
  }
  return (log_mean){top + shoal_log(mean), count > 1 ? sqrt(squares / (terms - 1) / terms) : NAN};
}
