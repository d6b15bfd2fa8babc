/* Rows of lanes, and lists of the lanes that need more work. */
#ifndef SHOAL_MATH_SAMPLERS_ROWS_H
#define SHOAL_MATH_SAMPLERS_ROWS_H

#include "math/samplers/sampler_table.h"
#include "math/vector/masks.h"

/* A mask on the lanes that get a slow test. The tests build a copy with 0, and reject it. */
#ifndef SLOW_TESTS
#define SLOW_TESTS (-1)
#endif

typedef struct {
  _Alignas(64) double at[BLOCK + 2 * LANES]; /* loops may look ahead */
} row;

INLINE reals vector_at(const double *values, int i) {
  return load(values + i, LANES, 0);
}

/* Samplers pass these a local copy of their task, so that it is not read again after each store. */
INLINE bool varies(const sampling *task, int k) {
  return task->varying >> k & 1;
}

INLINE double argument_of(const sampling *task, int k, int lane) {
  return task->argument[k][varies(task, k) ? lane : 0];
}

/* From lane i on, with `left` to go. A row is read as zeros beyond its end. */
INLINE reals arguments_at(const sampling *task, int k, int i, int left) {
  return varies(task, k) ? load(task->argument[k] + i, left, 0) : splat(task->argument[k][0]);
}

/* For a lane or two, a whole batch of the vector generator would cost more than the plain one. */
static inline const kernels *generator_for(const sampling *task) {
  const kernels *own = &KERNEL_TABLE;
  return task->count > 2 ? own : &portable_kernels;
}

/* Loops mark lanes without a branch, and the marked ones are then listed. */
typedef struct {
  uint64_t bits[BLOCK / 64];
} lane_marks;

INLINE void mark_lanes(lane_marks *marks, int first, unsigned bits) {
  marks->bits[(unsigned)first / 64] |= (uint64_t)bits << (unsigned)first % 64;
}

typedef struct {
  int count;
  int lane[BLOCK];
} lane_list;

static inline void list_lanes(const lane_marks *marks, int block_count, lane_list *list) {
  int count = 0;
  for (int first = 0; first < block_count; first += 64)
    for (uint64_t bits = marks->bits[first / 64]; bits; bits &= bits - 1)
      list->lane[count++] = first + __builtin_ctzll(bits);
  while (count > 0 && list->lane[count - 1] >= block_count)
    count--;
  list->count = count;
}

#endif
