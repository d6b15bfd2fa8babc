/* The kernels that turn masses or counts into the parents of children. */
#ifndef SHOAL_MATH_VECTOR_FAMILIES_H
#define SHOAL_MATH_VECTOR_FAMILIES_H

#include "math/vector/lanes.h"

/* The running sums at the vector from element i, given those at the vector before or, for the
 * first, their start. Lanes beyond the end repeat the last sum. */
static inline integers next_sums(integers sums, const uint64_t *value, ptrdiff_t i, int left) {
  if (i > 0 && left == LANES)
    return sums + trailing_sums(value + i);
  uint64_t sum = sums[LANES - 1];
  for (int lane = 0; lane < LANES; lane++)
    sums[lane] = sum += lane < left ? value[i + lane] : 0;
  return sums;
}

static void running_sums(const uint64_t *value, int count, uint64_t start, uint64_t *out) {
  integers sums = (integers){0} + start;
  EACH_VECTOR_FIRST_APART(count, {
    sums = next_sums(sums, value, i, left);
    store(out + i, left, (reals)sums);
  });
}

static measurement measure(const ruler *scale, const uint64_t *length, int count, int64_t *mark) {
  const integers zero = {0};
  const integers coarseness = zero + (uint64_t)scale->coarseness;
  const integers places = zero + (uint64_t)scale->places;
  const integers whole_places = 64 - places;
  const integers base = zero + scale->base;
  const reals rate = splat(scale->rate);
  const reals origin = splat(scale->origin);
  integers sums = zero;
  integers least = ~zero;
  EACH_VECTOR_FIRST_APART(count, {
    sums = next_sums(sums, length, i, left);
    integers fixed = (integers)(lanes_whole(shift_right(sums, coarseness)) * rate + origin);
    least = min_halves(least, shift_left(fixed, whole_places));
    store(mark + i, left, (reals)(shift_right(fixed, places) + base));
  });
  measurement found = {sums[LANES - 1], least[0]};
  for (int lane = 1; lane < LANES; lane++)
    found.least_fraction = least[lane] < found.least_fraction ? least[lane] : found.least_fraction;
  return found;
}

/* Eight at a time on either instruction set, as wider vectors would need more steps. */
static void running_maxima(uint32_t *value, int count) {
  __m256i before = _mm256_setzero_si256();
  int i = 0;
  for (; i + 8 <= count; i += 8) {
    __m256i own = _mm256_loadu_si256((const __m256i *)(value + i));
    own = _mm256_max_epu32(own, _mm256_slli_epi64(own, 32));
    own = _mm256_max_epu32(own, _mm256_shuffle_epi32(own, _MM_SHUFFLE(1, 1, 1, 0)));
    __m256i half = _mm256_shuffle_epi32(own, _MM_SHUFFLE(3, 3, 3, 3));
    __m256i other_half = _mm256_permute2x128_si256(half, half, 1);
    own = _mm256_max_epu32(own, _mm256_blend_epi32(other_half, own, 0x0f));
    _mm256_storeu_si256((__m256i *)(value + i), _mm256_max_epu32(before, own));
    before = _mm256_max_epu32(before, _mm256_max_epu32(half, other_half));
  }
  for (uint32_t top = (uint32_t)_mm256_cvtsi256_si32(before); i < count; i++)
    value[i] = top = value[i] > top ? value[i] : top;
}

/* The bits of as many values of 4 or 8 bytes as fill whole words; returns that number. */
static inline int difference_bits(const char *value, ptrdiff_t size, int count, uint64_t *bits) {
  int whole = count / 64 * 64;
  for (int start = 0; start < whole; start += 64) {
    uint64_t word = 0;
    for (int i = 0; i < 64; i += (int)(sizeof(integers) / size)) {
      integers here = (integers)load(value + (start + i) * size, LANES, 0);
      integers before = (integers)load(value + (start + i - 1) * size, LANES, 0);
      word |= (uint64_t)(size == 8 ? unequal_lanes(here, before) : unequal_halves(here, before))
              << i;
    }
    bits[start / 64] = word;
  }
  return whole;
}

static void step_bits(const int64_t *value, int count, uint64_t *bits) {
  int done = difference_bits((const char *)value, sizeof *value, count, bits);
  portable_kernels.step_bits(value + done, count - done, bits + done / 64);
}

static void change_bits(const uint32_t *value, int count, uint64_t *bits) {
  int done = difference_bits((const char *)value, sizeof *value, count, bits);
  portable_kernels.change_bits(value + done, count - done, bits + done / 64);
}

#endif
