/* Block kernels. Every code path gives the bits of the plain loops in kernels_portable.c.
 * Arrays need no alignment or padding. */
#ifndef SHOAL_MATH_KERNEL_TABLE_H
#define SHOAL_MATH_KERNEL_TABLE_H

#include "math/stream.h"
#include "math/sum.h"

/* The most elements in one call: that many masses or digits still add up in 63 bits. */
#define BLOCK 512

/* The length of the next block, with `left` elements to go. */
static inline int block_length(int64_t left) {
  return (int)smaller(left, BLOCK);
}

/* Fetches an 8-byte element, which may lie past the array's end, into the cache. Loops that compute
 * do this for the next block, so that memory is busy all the time and not in bursts. */
static inline void warm(const void *base, size_t element) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic may not leave the array
  __builtin_prefetch((const void *)((uintptr_t)base + 8 * element), 0, 2);
}

/* The mass of the heaviest particle. */
#define MASS_BITS 52
#define MASS_ONE (UINT64_C(1) << MASS_BITS)

typedef struct {
  uint64_t mass;
  uint64_t square; /* the sum of mass^2 / MASS_ONE, each rounded */
} mass_sums;

/* Arrays of 8-byte elements that the caller is about to use. A kernel that is given these, and not
 * NULL, may fetch `count` elements of each into the cache while it computes. None is read. */
#define UPCOMING_ARRAYS 4
typedef struct {
  const void *array[UPCOMING_ARRAYS];
} upcoming;

/* Takes a length to the double (length >> coarseness) * rate + origin, and reads its bits as a
 * fixed-point number with `places` binary places, to whose whole part `base` is added. */
typedef struct {
  int coarseness; /* leaves a length at most 52 bits */
  int places;     /* from 1 to 32 */
  double rate;
  double origin;
  uint64_t base;
} ruler;

typedef struct {
  uint64_t sum;            /* of the lengths */
  uint64_t least_fraction; /* of any reading, in units of 2^-64 */
} measurement;

typedef struct {
  const char *name;
  shoal_isa isa;

  /* out[i] = stream_word, stream_uniform or stream_normal at (first + i, draw). */
  void (*words)(shoal_stream stream, int64_t first, uint32_t draw, int count, uint64_t *out);
  void (*uniforms)(shoal_stream stream, int64_t first, uint32_t draw, int count, double *out);
  void (*normals)(shoal_stream stream, int64_t first, uint32_t draw, int count, double *out,
                  const upcoming *soon);

  /* out[i] = shoal_log(in[i]); `out` may be `in`. */
  void (*log)(const double *in, int count, double *out);

  /* The largest value; NaN if any is NaN, and -infinity if there are none. */
  double (*maximum)(const double *value, int count);

  /* Adds inherited[i] to log_weight[i], and returns their maximum. A particle of weight zero stays
   * so, whatever a model has made of its state. */
  double (*inherit)(const double *inherited, int count, double *log_weight);

  /* mass[i] = exp(log_weight[i] - top) * MASS_ONE, to within 3; no log-weight exceeds the finite
   * top.
   */
  mass_sums (*masses)(const double *log_weight, double top, int count, uint64_t *mass);

  /* Adds mass[i] * (x[i] - centre) to sums[0] and mass[i] * (x[i] - centre)^2 to sums[1],
   * leaving out particles without mass. */
  void (*moments)(const uint64_t *mass, const double *x, double centre, int count,
                  exact_sum sums[2]);

  /* sums[i] = start + value[0] + ... + value[i], in another array. */
  void (*running_sums)(const uint64_t *value, int count, uint64_t start, uint64_t *sums);

  /* mark[i] is the whole part, on the ruler, of length[0] + ... + length[i]. */
  measurement (*measure)(const ruler *scale, const uint64_t *length, int count, int64_t *mark);

  /* Raises each value to the largest so far. */
  void (*running_maxima)(uint32_t *value, int count);

  /* Bit i says that value[i] differs from value[i - 1]. The last word of `bits` is filled up with
   * zeros. */
  void (*step_bits)(const int64_t *value, int count, uint64_t *bits);
  void (*change_bits)(const uint32_t *value, int count, uint64_t *bits);
} kernels;

extern const kernels portable_kernels, avx2_kernels, avx512_kernels;

#endif
