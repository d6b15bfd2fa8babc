/* Tests and choices without branches, since a branch around a call stops a loop from being
 * vectorised. Part of <shoal/distributions.h>; names that end in _ are private. */
#ifndef SHOAL_DETAIL_LANEWISE_H
#define SHOAL_DETAIL_LANEWISE_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#define SHOAL_LANEWISE_ static inline __attribute__((always_inline))

/* A loop over particles is vectorised only once the loops inside it are gone. */
#ifdef __clang__
#define SHOAL_SHORT_LOOP_
#else
#define SHOAL_SHORT_LOOP_ _Pragma("GCC unroll 8")
#endif

/* GCC would move the work behind each arm of a ?: into a branch; it cannot see through a mask. */
SHOAL_LANEWISE_ double shoal_choose_(int condition, double yes, double no) {
  uint64_t mask = condition ? UINT64_MAX : 0, bits, other;
  memcpy(&bits, &yes, sizeof bits);
  memcpy(&other, &no, sizeof other);
  bits = other ^ ((bits ^ other) & mask);
  memcpy(&yes, &bits, sizeof yes);
  return yes;
}

SHOAL_LANEWISE_ int shoal_is_finite_(double x) {
  return fabs(x) <= DBL_MAX;
}

SHOAL_LANEWISE_ int shoal_is_positive_(double x) {
  return (x > 0) & (x <= DBL_MAX);
}

SHOAL_LANEWISE_ int shoal_is_nonnegative_(double x) {
  return (x >= 0) & (x <= DBL_MAX);
}

SHOAL_LANEWISE_ int shoal_is_probability_(double x) {
  return (x >= 0) & (x <= 1);
}

SHOAL_LANEWISE_ int shoal_is_count_(double x) {
  return shoal_is_nonnegative_(x) & (floor(x) == x);
}

/* NaN unless the weights are those of a categorical law. */
SHOAL_LANEWISE_ double shoal_total_weight_(int categories, const double *weights) {
  double total = 0;
  SHOAL_SHORT_LOOP_
  for (int k = 0; k < categories; k++)
    total += shoal_choose_(weights[k] >= 0, weights[k], NAN);
  return shoal_choose_(shoal_is_positive_(total), total, NAN);
}

#endif
