/* All the tables of one code path. Code that needs only the block kernels has kernels.h. */
#ifndef SHOAL_MATH_CODE_PATH_H
#define SHOAL_MATH_CODE_PATH_H

#include "math/elementwise/operations.h"
#include "math/samplers/sampler_table.h"

typedef struct {
  const kernels *kernels;
  const operation_kernels *operations;
  const samplers *samplers;
} code_path;

/* NULL if this processor cannot run it. */
const code_path *code_path_for(shoal_isa isa);

#endif
