/* Those operations of lanes_avx2.h that equations use, on two lanes and for any processor. */
#ifndef SHOAL_MATH_VECTOR_LANES_PORTABLE_H
#define SHOAL_MATH_VECTOR_LANES_PORTABLE_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define LANES 2
#define KERNEL_TABLE portable_kernels

typedef double reals __attribute__((vector_size(16)));
typedef uint64_t integers __attribute__((vector_size(16)));
typedef uint32_t unsigned_halves __attribute__((vector_size(16)));

static inline reals load_some(const void *from, int count, reals fill) {
  memcpy(&fill, from, (size_t)count * sizeof(double));
  return fill;
}

static inline void store_some(void *to, int count, reals value) {
  memcpy(to, &value, (size_t)count * sizeof(double));
}

static inline integers narrow_to_singles(reals low, reals high) {
  typedef float singles __attribute__((vector_size(16)));
  return (integers)(singles){(float)low[0], (float)low[1], (float)high[0], (float)high[1]};
}

/* As on x86, these two give b if either is NaN. */
static inline reals lanes_max(reals a, reals b) {
  return (reals){a[0] > b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]};
}

static inline reals lanes_min(reals a, reals b) {
  return (reals){a[0] < b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]};
}

static inline reals lanes_sqrt(reals value) {
  return (reals){sqrt(value[0]), sqrt(value[1])};
}

static inline reals lanes_floor(reals value) {
  return (reals){floor(value[0]), floor(value[1])};
}

static inline integers min_halves(integers a, integers b) {
  integers less = (integers)((unsigned_halves)a < (unsigned_halves)b);
  return (less & a) | (~less & b);
}

static inline unsigned top_bits_of_halves(integers value) {
  unsigned_halves top = (unsigned_halves)value >> 31;
  return top[0] | top[1] << 1 | top[2] << 2 | top[3] << 3;
}

static inline unsigned top_bits(integers value) {
  return (unsigned)(value[0] >> 63 | value[1] >> 63 << 1);
}

#endif
