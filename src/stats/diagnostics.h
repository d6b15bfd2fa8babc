/* Summaries of draws, and the convergence diagnostics of Vehtari, Gelman, Simpson, Carpenter and
 * Buerkner (2021). None is collective. */
#ifndef SHOAL_STATS_DIAGNOSTICS_H
#define SHOAL_STATS_DIAGNOSTICS_H

#include "shard/context.h"
#include <shoal/run.h>

/* The figures of a shoal_estimate, by name. */
typedef struct {
  const char *name;
  size_t offset;
} estimate_figure;

#define ESTIMATE_FIGURES 10
extern const estimate_figure estimate_figures[ESTIMATE_FIGURES];

static inline double *figure_of(shoal_estimate *estimate, int figure) {
  return (double *)((char *)estimate + estimate_figures[figure].offset);
}

/* Interpolates between order statistics, as R and NumPy do by default. Reorders `values`. */
double sample_quantile(double *values, int64_t count, double probability);

double sample_mean(const double *values, int64_t count);

/* With count - 1 degrees of freedom; NaN for one value. */
double sample_variance(const double *values, int64_t count);

/* Fills in all but the name and the acceptance rate. Draw i of chain c is values[i * chains + c].
 */
shoal_status diagnose(shoal_context *context, const double *values, int chains, int64_t draws,
                      shoal_estimate *estimate);

#endif
