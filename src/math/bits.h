/* Small exact operations on doubles. */
#ifndef SHOAL_MATH_BITS_H
#define SHOAL_MATH_BITS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define SIGN_BIT (UINT64_C(1) << 63)

static inline uint64_t bits_of(double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static inline double double_of(uint64_t bits) {
  double value = 0;
  memcpy(&value, &bits, sizeof value);
  return value;
}

/* 2^exponent, for exponents from -1022 to 1023. */
static inline double power_of_two(int64_t exponent) {
  return double_of((uint64_t)(exponent + 1023) << 52);
}

/* Unlike fmax, this lets a NaN through. */
static inline double larger_or_nan(double a, double b) {
  return b > a || isnan(b) ? b : a;
}

#endif
