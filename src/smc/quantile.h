/* Exact weighted quantiles of sharded values, without sorting or gathering them. */
#ifndef SHOAL_SMC_QUANTILE_H
#define SHOAL_SMC_QUANTILE_H

#include "resample/weights.h"

typedef struct quantile_finder quantile_finder;

double quantile_finder_bytes(int probability_count, int64_t capacity);

/* `probabilities` must outlive the finder. NULL, with a message, if memory runs out. Free it with
 * context_release. Not collective. */
quantile_finder *quantile_finder_create(shoal_context *context, const double *probabilities,
                                        int probability_count, int64_t capacity);

/* Collective. For probability k, sets out[k * stride] to the least value of a particle with mass
 * at or below which lies at least that share of the mass. The moments only guide the search. */
void quantile_finder_run(quantile_finder *self, const weights *w, const double *value, double mean,
                         double variance, double *out, size_t stride);

#endif
