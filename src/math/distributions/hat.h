/* Hats for Hörmann's transformed rejection, from "The transformed rejection method for generating
 * Poisson random variables" and "The generation of binomial random variates" (both 1993).
 *
 * With the published constants, the Poisson law rises 0.6% above its hat at some means, and dips as
 * far below its squeeze. Each hat is therefore raised by 1%, and each squeeze lowered by 2%. */
#ifndef SHOAL_MATH_DISTRIBUTIONS_HAT_H
#define SHOAL_MATH_DISTRIBUTIONS_HAT_H

#include <math.h>

#define HAT_LEAST_MEAN 10
#define HAT_SQUEEZE_MARGIN 0.07

/* For u in (-1/2, 1/2) and margin = 1/2 - |u|, the candidate is the floor of
 * mean + shift + (2 a / margin + b) u, and the hat's height is scale / (a / margin^2 + b). Where
 * margin >= HAT_SQUEEZE_MARGIN, the law is at least `squeeze` times that. */
typedef struct {
  double mean;
  double shift;
  double a;
  double b;
  double scale;
  double squeeze; /* v_r */
} hat;

static inline hat poisson_hat(double mean) {
  double b = 0.931 + 2.53 * sqrt(mean);
  return (hat){.mean = mean,
               .shift = 0.43,
               .a = -0.059 + 0.02483 * b,
               .b = b,
               .scale = 1.01 * (1.1239 + 1.1328 / (b - 3.4)),
               .squeeze = 0.98 * (0.9277 - 3.6224 / (b - 2))};
}

/* For p <= 1/2. Heights are relative to the probability of the mode. */
static inline hat binomial_hat(double trials, double p) {
  double sd = sqrt(trials * p * (1 - p)), b = 1.15 + 2.53 * sd;
  return (hat){.mean = trials * p,
               .shift = 0.5,
               .a = -0.0873 + 0.0248 * b + 0.01 * p,
               .b = b,
               .scale = 1.01 * (2.83 + 5.1 / b) * sd,
               .squeeze = 0.98 * (0.92 - 4.2 / b)};
}

#endif
