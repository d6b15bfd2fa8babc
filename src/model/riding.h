/* A model whose particles carry some of its parameters, each on a random walk: the extended model
 * of iterated filtering. Its state is the inner one, and then the riders' unconstrained positions.
 * It has no densities of moves, and is for sweeps without a reference. Nothing here is collective.
 */
#ifndef SHOAL_MODEL_RIDING_H
#define SHOAL_MODEL_RIDING_H

#include "math/scale.h"
#include "model/problem.h"

/* In place of a weight of zero, so that a row which no particle can explain is passed over and the
 * rest can still lead the parameters somewhere better. */
#define LOWEST_LOG_WEIGHT (-1e250)

typedef struct {
  int parameter;
  range allowed;
  bool only_initial; /* it moves at the first step alone */
} rider;

/* What the caller sets, and may change between passes. */
typedef struct {
  const problem *inner;
  const rider *riders;
  int count;
  const double *admitted; /* parameters that the model does not refuse */

  const double *step_size; /* for each rider; one with 0 keeps the sweep's value, at position 0 */
  sweep_address address;

  /* The swarm before the first step, for this rank's slots: a row of positions for each rider, and
   * one of log-weights. */
  double *swarm;
  size_t swarm_stride;
  int64_t first_slot;

  int64_t faults;  /* the model counts here the particles whose weight was NaN or infinite */
  void *workspace; /* the inner model's, which a sweep makes and the caller frees */
} riding;

/* Lets the model's lanes have their own values of the riders, as `inner` below must. It can still
 * serve plain filters, and lasts as long as `memory`. */
shoal_status riding_prepare(problem *inner, const rider *riders, int count, pool *memory);

/* For one sweep, which `self` must outlive. */
problem riding_problem(riding *self);

#endif
