/* Runs a compiled model on lanes that have their own values of some parameters: in its loops for
 * such lanes where it has them, and otherwise on each lane as a block of one. */
#ifndef SHOAL_MODEL_OWN_LANES_H
#define SHOAL_MODEL_OWN_LANES_H

#include "model/model.h"
#include <shoal/detail/model_loops.h>

typedef struct {
  const shoal_loops *shared;
  shoal_own_loops loops; /* NULL in a model built by release 1.0 */
  int parameter_count;
  parameter_list varying;
  double *fixed; /* a row for each of the other parameters, as the loops read rows alone */
} own_lanes;

/* The doubles of zeroed `memory` that it needs. */
size_t own_lanes_length(const model_interface *model);

own_lanes own_lanes_create(const model_interface *model, const shoal_loops *shared, double *memory);

/* As in shoal_loops, but any of the eager normals that it used may have been stale. */
void own_lanes_draw(own_lanes *self, model_block *block);

void own_lanes_weigh(own_lanes *self, const model_block *block);
void own_lanes_link(const own_lanes *self, const model_block *block);
void own_lanes_look_ahead(const own_lanes *self, const model_block *block);

#endif
