/* The quick checks before a run: of just the densities that it relies on, in just the respects that
 * could bias it. They have streams of their own, so every rank and every seed gets the same
 * verdict. Nothing here is collective. */
#ifndef SHOAL_MODEL_CHECK_BEFORE_RUN_H
#define SHOAL_MODEL_CHECK_BEFORE_RUN_H

#include "model/problem.h"

/* How a run treats a parameter. */
typedef struct {
  enum { STAYS_FIXED, MOVES_BY_LIKELIHOOD, MOVES_BY_DENSITY, MOVES_BY_UPDATE } how;
  double low; /* it moves between these */
  double high;
} parameter_use;

typedef struct {
  const problem *problem;
  const double *start;
  const parameter_use *uses; /* one for each parameter */
  bool samples_parents;      /* by ancestor or backward sampling */
  bool gives_likelihood;     /* as its result, so that even a constant in the weights matters */
} reliance;

/* Fails with SHOAL_BAD_INPUT if the run would be biased. If it only may be, writes a warning to
 * `doubt`, and otherwise leaves that as it is. */
shoal_status check_before_run(shoal_context *context, const reliance *run,
                              char doubt[MESSAGE_SIZE]);

/* Fails, saying that particle Gibbs cannot move a parameter because of this state. */
shoal_status refuse_pinned(shoal_context *context, const char *parameter, const char *state);

#endif
