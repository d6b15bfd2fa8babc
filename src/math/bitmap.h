/* Arrays of bits, lowest bit first. */
#ifndef SHOAL_MATH_BITMAP_H
#define SHOAL_MATH_BITMAP_H

#include <stdint.h>

static inline int64_t bitmap_words(int64_t bits) {
  return (bits + 63) / 64;
}

static inline void bitmap_set(uint64_t *map, int64_t bit) {
  map[bit / 64] |= UINT64_C(1) << bit % 64;
}

/* Sets the bits from `at` on that are set in the words of `bits` that hold `count`. The map needs
 * one spare word. */
void bitmap_merge(uint64_t *map, int64_t at, const uint64_t *bits, int count);

/* The number of set bits before bit `end`. */
int64_t bitmap_rank(const uint64_t *map, int64_t end);

/* The position of the set bit with `rank` set bits before it, which must exist. */
int64_t bitmap_select(const uint64_t *map, int64_t rank);

#endif
