/* The kernels of kernels_portable.c on vectors. Compiled once for each instruction set. */
#include "math/bits.h"
#include "math/kernels.h"
#include "math/mass.h"
#include "math/ziggurat.h"

#ifdef __AVX512F__
#include "math/lanes_avx512.h"
#else
#include "math/lanes_avx2.h"
#endif

#include <Random123/philox.h>

/* Philox's rounds wait on a multiplication, so several vectors of counters advance together. */
#define CHAINS 3
#define BATCH (2 * LANES * CHAINS)
#define LINE 8 /* elements in a cache line */
#define PHILOX_ROUNDS 10

#define SIGN (UINT64_C(1) << 63)

/* Runs a statement for each vector of an array, from element i with `left` to go. The last, partial
 * vector gets a copy of its own, so that the loop does not test for it. */
#define EACH_VECTOR(count, ...)                                                                    \
  do {                                                                                             \
    ptrdiff_t i = 0;                                                                               \
    _Pragma("GCC unroll 2") for (; i + LANES <= (count); i += LANES) {                             \
      const int left = LANES;                                                                      \
      __VA_ARGS__                                                                                  \
    }                                                                                              \
    if (i < (count)) {                                                                             \
      const int left = (int)((count)-i);                                                           \
      __VA_ARGS__                                                                                  \
    }                                                                                              \
  } while (0)

static inline reals splat(double value) {
  return (reals)((integers){0} + bits_of(value));
}

/* The next vector of an array with `left` elements to go. */
static inline reals load(const void *from, int left, double fill) {
  if (left < LANES)
    return load_some(from, left, splat(fill));
  reals value;
  memcpy(&value, from, sizeof value);
  return value;
}

static inline void store(void *to, int left, reals value) {
  if (left < LANES)
    store_some(to, left, value);
  else
    memcpy(to, &value, sizeof value);
}

static inline uint64_t add_lanes(integers value) {
  uint64_t sum = 0;
  for (int lane = 0; lane < LANES; lane++)
    sum += value[lane];
  return sum;
}

static inline uint64_t padded(int count) {
  return ((uint64_t)count + LANES - 1) / LANES * LANES;
}

/* Room for a block of words that starts at an odd index and is read to the end of a vector. */
typedef struct {
  _Alignas(64) uint64_t word[BLOCK + 2 * BATCH];
} word_buffer;

/* Each 64-bit lane holds one 32-bit word of a counter. Nothing reads the upper halves. */
static inline void philox_batch(integers key[PHILOX_ROUNDS][2], uint64_t pair, uint32_t draw,
                                uint32_t tag, integers *out) {
  const integers zero = {0};
  integers c[CHAINS][4];
  for (int k = 0; k < CHAINS; k++) {
    c[k][0] = (integers)INTERLEAVE_ORDER + (pair + (uint64_t)k * LANES);
    c[k][1] = c[k][0] >> 32;
    c[k][2] = zero + draw;
    c[k][3] = zero + tag;
  }
#pragma GCC unroll 10
  for (int round = 0; round < PHILOX_ROUNDS; round++)
    for (int k = 0; k < CHAINS; k++) {
      integers first = multiply_low(c[k][0], zero + PHILOX_M4x32_0);
      integers second = multiply_low(c[k][2], zero + PHILOX_M4x32_1);
      c[k][0] = (second >> 32) ^ (c[k][1] ^ key[round][0]);
      c[k][1] = second;
      c[k][2] = (first >> 32) ^ (c[k][3] ^ key[round][1]);
      c[k][3] = first;
    }
  for (size_t k = 0; k < CHAINS; k++)
    interleave(join_low(c[k][0], c[k][1]), join_low(c[k][2], c[k][3]), out + 2 * k);
}

/* Returns where in `buffer` the word of index `first` is. */
static const uint64_t *generate(shoal_stream stream, int64_t first, uint32_t draw, int count,
                                word_buffer *buffer, const upcoming *soon) {
  integers key[PHILOX_ROUNDS][2];
  for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
    key[round][0] = (integers){0} + (uint32_t)(stream.key[0] + round * PHILOX_W32_0);
    key[round][1] = (integers){0} + (uint32_t)(stream.key[1] + round * PHILOX_W32_1);
  }
  int skip = (int)(first & 1);
  for (int done = 0; done < skip + (int)padded(count); done += BATCH) {
    for (int line = 0; soon && line < BATCH; line += LINE)
      for (int k = 0; k < UPCOMING_ARRAYS; k++)
        warm(soon->array[k], (size_t)done + (size_t)line);
    philox_batch(key, (uint64_t)(first + done) / 2, draw, stream.tag,
                 (integers *)(buffer->word + done));
  }
  return buffer->word + skip;
}

/* The top 52 bits of each word, as a number in [1, 2). */
static inline reals one_to_two(integers word) {
  return (reals)(word >> 12 | bits_of(1));
}

static void words(shoal_stream stream, int64_t first, uint32_t draw, int count, uint64_t *out) {
  word_buffer buffer;
  memcpy(out, generate(stream, first, draw, count, &buffer, NULL), (size_t)count * sizeof *out);
}

static void uniforms(shoal_stream stream, int64_t first, uint32_t draw, int count, double *out) {
  word_buffer buffer;
  const uint64_t *word = generate(stream, first, draw, count, &buffer, NULL);
  for (int i = 0; i < count; i += LANES)
    store(out + i, count - i, one_to_two((integers)load(word + i, LANES, 0)) - (1 - 0x1p-53));
}

static void normals(shoal_stream stream, int64_t first, uint32_t draw, int count, double *out,
                    const upcoming *soon) {
  word_buffer buffer;
  const uint64_t *word = generate(stream, first, draw, count, &buffer, soon);
  /* About one draw in 240 needs more work. Those are listed, and done last. */
  unsigned doubts[BLOCK / LANES + 1];
  size_t doubt_count = 0;
  EACH_VECTOR(count, {
    integers bits = (integers)load(word + i, LANES, 0);
    reals edge[2];
    look_up_pairs(ziggurat_edge, word + i, ZIGGURAT_LAYERS - 1, edge);
    reals size = (one_to_two(bits) - 1) * edge[0];
    store(out + i, left, (reals)((integers)size | (bits << (63 - ZIGGURAT_SIGN_BIT) & SIGN)));
    unsigned lanes = not_below(size, edge[1]);
    if (__builtin_expect(lanes, 0))
      doubts[doubt_count++] = (unsigned)i << 8 | lanes;
  });
  for (size_t k = 0; k < doubt_count; k++)
    for (unsigned lanes = doubts[k] & 0xff; lanes; lanes &= lanes - 1) {
      int i = (int)(doubts[k] >> 8) + __builtin_ctz(lanes);
      if (i < count)
        out[i] = stream_normal_from(stream, first + i, draw, word[i]);
    }
}

static void exponentials(const double *in, int count, double *out) {
  for (int i = 0; i < count; i += LANES)
    store(out + i, count - i, lanes_exp(load(in + i, count - i, 0)));
}

static void logarithms(const double *in, int count, double *out) {
  for (int i = 0; i < count; i += LANES)
    store(out + i, count - i, lanes_log(load(in + i, count - i, 1)));
}

static double maximum(const double *value, int count) {
  reals top = splat(-INFINITY);
  integers unordered = {0};
  EACH_VECTOR(count, {
    reals next = load(value + i, left, -INFINITY);
    top = lanes_max(top, next);
    unordered |= (integers)(next != next); // NOLINT(misc-redundant-expression): finds NaN
  });
  double best = top[0];
  for (int lane = 1; lane < LANES; lane++)
    best = top[lane] > best ? top[lane] : best;
  return nonzero_lanes(unordered) ? NAN : best;
}

static double inherit(const double *inherited, int count, double *log_weight) {
  EACH_VECTOR(count, {
    reals old = load(inherited + i, left, 0);
    integers own = (integers)load(log_weight + i, left, 0) & (old != -INFINITY);
    store(log_weight + i, left, (reals)own + old);
  });
  return maximum(log_weight, count);
}

/* In three short loops, whose turns the processor can overlap better than those of one long one. */
static mass_sums masses(const double *log_weight, double top, int count, uint64_t *mass) {
  reals fraction[BLOCK / LANES];
  integers exponent[BLOCK / LANES];
  EACH_VECTOR(count, {
    reals power =
        lanes_max(load(log_weight + i, left, -INFINITY) - top, splat(NEGLIGIBLE)) * M_LOG2E;
    reals whole = power + TO_INTEGER;
    fraction[(size_t)i / LANES] = power - (whole - TO_INTEGER);
    exponent[(size_t)i / LANES] = (integers)whole << 52;
  });
  for (size_t k = 0; k < padded(count) / LANES; k++) {
    warm(log_weight, BLOCK + k * LANES);
    warm(mass, BLOCK + k * LANES);
    reals f = fraction[k];
    reals f2 = f * f;
    reals f4 = f2 * f2;
    fraction[k] = POWER_OF_FRACTION(f, f2, f4);
  }
  integers sum = {0};
  integers squares = {0};
  EACH_VECTOR(count, {
    reals shifted =
        (reals)((integers)fraction[(size_t)i / LANES] + exponent[(size_t)i / LANES]) + 1;
    reals weight = shifted - 1;
    integers rounded = (integers)shifted - bits_of(1);
    store(mass + i, left, (reals)rounded);
    sum += rounded;
    squares += (integers)(weight * weight + 1);
  });
  return (mass_sums){add_lanes(sum), add_lanes(squares) - padded(count) * bits_of(1)};
}

/* sum_add across lanes, on the guess that the sum's level will do. */
typedef struct {
  double upper;
  double lower;
  integers high;
  integers low;
  integers reach; /* the upper halves of the largest magnitudes, which settle the level */
} lane_sum;

static inline lane_sum lane_sum_at(const exact_sum *sum) {
  int64_t level = smaller(sum->level, SUM_LEVELS - 1);
  return (lane_sum){.upper = sum_rounder(level), .lower = sum_rounder(level - 1)};
}

static inline void lane_sum_add(lane_sum *sum, reals term) {
  reals rounded = term + sum->upper;
  sum->high += (integers)rounded;
  sum->low += (integers)(term - (rounded - sum->upper) + sum->lower);
  sum->reach = max_halves(sum->reach, (integers)term & ~SIGN);
}

/* Raises the level as the terms demand, and says whether the guess held. */
static inline bool lane_sum_fits(const lane_sum *lanes, exact_sum *sum) {
  uint64_t reach = 0;
  for (int lane = 0; lane < LANES; lane++)
    reach = lanes->reach[lane] > reach ? lanes->reach[lane] : reach;
  int64_t guess = sum->level;
  sum_admit(sum, double_of(reach));
  return sum->level == guess;
}

static inline void lane_sum_deposit(const lane_sum *lanes, uint64_t terms, exact_sum *sum) {
  if (sum->level == SUM_LEVELS)
    return;
  sum->high += (int64_t)(add_lanes(lanes->high) - terms * bits_of(lanes->upper));
  sum->low += (int64_t)(add_lanes(lanes->low) - terms * bits_of(lanes->lower));
}

static void moments(const uint64_t *mass, const double *x, double centre, int count,
                    exact_sum sums[2]) {
  for (;;) {
    lane_sum first = lane_sum_at(&sums[0]);
    lane_sum second = lane_sum_at(&sums[1]);
    EACH_VECTOR(count, {
      warm(x, BLOCK + (size_t)i);
      integers whole = (integers)load(mass + i, left, 0);
      reals offset = (reals)((integers)(load(x + i, left, 0) - centre) & ~(whole == 0));
      reals term = ((reals)(whole + bits_of(0x1p52)) - 0x1p52) * offset;
      lane_sum_add(&first, term);
      lane_sum_add(&second, term * offset);
    });
    bool fits = lane_sum_fits(&first, &sums[0]);
    if (lane_sum_fits(&second, &sums[1]) && fits) {
      lane_sum_deposit(&first, padded(count), &sums[0]);
      lane_sum_deposit(&second, padded(count), &sums[1]);
      return;
    }
  }
}

static void nonzero_bits(const uint64_t *value, int count, uint64_t *bits) {
  int whole = count / 64 * 64;
  for (int start = 0; start < whole; start += 64) {
    uint64_t word = 0;
    for (int i = 0; i < 64; i += LANES)
      word |= (uint64_t)nonzero_lanes((integers)load(value + start + i, LANES, 0)) << i;
    bits[start / 64] = word;
  }
  portable_kernels.nonzero_bits(value + whole, count - whole, bits + whole / 64);
}

static void change_bits(const uint32_t *value, int count, uint64_t *bits) {
  int whole = count / 64 * 64;
  for (int start = 0; start < whole; start += 64) {
    uint64_t word = 0;
    for (int i = 0; i < 64; i += 2 * LANES) {
      const uint32_t *here = value + start + i;
      word |= (uint64_t)unequal_halves((integers)load(here, LANES, 0),
                                       (integers)load(here - 1, LANES, 0))
              << i;
    }
    bits[start / 64] = word;
  }
  portable_kernels.change_bits(value + whole, count - whole, bits + whole / 64);
}

const kernels KERNEL_TABLE = {KERNEL_NAME,  KERNEL_ISA,   words,      uniforms, normals,
                              exponentials, logarithms,   maximum,    inherit,  masses,
                              moments,      nonzero_bits, change_bits};
