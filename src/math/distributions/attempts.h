#ifndef SHOAL_MATH_DISTRIBUTIONS_ATTEMPTS_H
#define SHOAL_MATH_DISTRIBUTIONS_ATTEMPTS_H

/* Every rejection sampler here accepts more than half of its attempts, so random input never gets
 * this far. The limit is for input that is not random: the draw is then NaN, and not a hang. */
#define MAX_ATTEMPTS 1000

#endif
