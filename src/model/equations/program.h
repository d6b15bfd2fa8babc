/* A translated model. */
#ifndef SHOAL_MODEL_EQUATIONS_PROGRAM_H
#define SHOAL_MODEL_EQUATIONS_PROGRAM_H

#include "model/equations/formula.h"
#include "model/equations/routine.h"
#include <math.h>

typedef enum {
  ROUTINE_DRAW_FIRST,
  ROUTINE_DRAW_NEXT,
  ROUTINE_WEIGH,
  ROUTINE_LINK_FIRST,
  ROUTINE_LINK_NEXT,
  ROUTINE_DERIVE,
  ROUTINE_OBSERVE,
  ROUTINE_PATH_STEPS, /* in these two, the lanes are the times of one path */
  ROUTINE_PATH_WEIGHTS,
  ROUTINES
} routine_name;

/* Those before it can have a second form, for lanes with their own parameters. */
#define BLOCK_ROUTINES ROUTINE_OBSERVE

/* What a routine is made from. It has no nodes if the model has no such routine. */
typedef struct {
  const node_entry *nodes;
  int count;
  unsigned varying;
  bool looping;
} routine_recipe;

typedef struct equations {
  model_interface interface;
  pool memory;
  listing source;
  const char *about;
  name_list findings;

  const routine *routines[ROUTINES][2]; /* NULL where the model has none */
  routine_recipe recipes[BLOCK_ROUTINES];
  memory_needs needs;
  double longest_substep; /* 0 for a step that has none */
  int step_offset;
  int date_offset; /* of the first date in the text, or 0 */

  const char *accumulator; /* the first, or NULL */
  const column_support *columns;
  const bool *covariates_read[BLOCKS];
} equations;

/* The number of sub-steps in a gap. Times in files are rounded, so a sub-step may be a little
 * longer than was asked. */
static inline double substeps_in(const equations *self, double gap) {
  if (!self->longest_substep)
    return 1;
  return fmax(1, ceil(gap / (self->longest_substep * 1.0001)));
}

#endif
