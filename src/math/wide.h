/* 128-bit integers, for totals of masses. */
#ifndef SHOAL_MATH_WIDE_H
#define SHOAL_MATH_WIDE_H

#include <stdint.h>

__extension__ typedef unsigned __int128 wide;
__extension__ typedef __int128 signed_wide;

/* floor(value * fraction / 2^64), without overflow. */
static inline wide wide_scale(wide value, uint64_t fraction) {
  return (value >> 64) * fraction + (((wide)(uint64_t)value * fraction) >> 64);
}

static inline int64_t smaller(int64_t a, int64_t b) {
  return a < b ? a : b;
}

static inline int64_t larger(int64_t a, int64_t b) {
  return a > b ? a : b;
}

#endif
