/* A test of proper weighting that needs no knowledge of the scheme. For every parent a and slot k,
 * and every statistic f of the ancestors,
 *
 *     E[ f, times the weight of slot k if its parent is a ] = W^a E[ f, if K = k | reference a ].
 */
#ifndef SHOAL_TESTS_RESAMPLE_WEIGHTING_H
#define SHOAL_TESTS_RESAMPLE_WEIGHTING_H

#include "trial.h"

#define WEIGHTED_PARENTS 5

/* The largest of 125 differences, in standard errors, passes this once in 10,000 tests. */
#define WEIGHTING_LIMIT 5.0

typedef shoal_status resample_call(void *sampler, const shoal_resample_input *input,
                                   shoal_resample_output *output);

/* The worst difference between the two sides, in standard errors, for up to WEIGHTED_PARENTS
 * children. The parents have one-dimensional states. `options` gives the order and shuffle. */
double weighting_error(resample_call *call, void *sampler, int children,
                       shoal_resample_input options);

/* The same for a scheme, with as many children as parents. */
double scheme_weighting_error(const shoal_scheme *scheme, shoal_resample_input options);

#endif
