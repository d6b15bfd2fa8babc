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

/* The number of binary digits of a positive value. */
static inline int wide_bits(wide value) {
  uint64_t high = (uint64_t)(value >> 64);
  return high ? 128 - __builtin_clzll(high) : 64 - __builtin_clzll((uint64_t)value);
}

/* The right shift that leaves a positive value with at most `bits` digits. */
static inline int shift_to_fit(wide value, int bits) {
  return (int)larger(0, wide_bits(value) - bits);
}

#endif
