/* Systematic resampling (Carpenter, Clifford and Fearnhead, 1999): one point in each stratum, all
 * at the same offset.
 *
 * With mass C before it, a boundary has floor((C M + phase) / total) points to its left. That is
 * found in 64-bit fixed point, and exactly whenever rounding could change the answer. */
#include "resample/scheme.h"

/* A fixed-point value is rounded up, by less than this many units of its last place. */
#define SLACK 16

/* Below this many parents, or binary places, setting up the fixed point does not pay. */
#define FEWEST_PARENTS 5
#define FEWEST_PLACES 8

typedef struct {
  int places;
  int shift;        /* total >> shift fits in 64 bits */
  uint64_t divisor; /* total >> shift */
  uint64_t rate;    /* points per unit of mass, times 2^(64 + places) */
} fixed_point;

static fixed_point fixed_point_for(const axis *line, int places) {
  int shift = shift_to_fit(line->total, 64);
  uint64_t divisor = (uint64_t)(line->total >> shift);
  wide points = (wide)line->points << (64 + places - shift);
  return (fixed_point){places, shift, divisor, (uint64_t)(points / divisor)};
}

static uint64_t points_below(const axis *line, wide offset, wide mass) {
  return (uint64_t)((offset + mass * (uint64_t)line->points) / line->total);
}

/* How far a block has got. */
typedef struct {
  uint64_t *next;
  uint64_t sum;    /* of the masses read */
  uint64_t passed; /* the points counted */
} progress;

/* Counts points up to `end`, or to a parent whose boundary is in doubt. The hottest loop of all is
 * kept apart from its callers so that it has the registers to itself. */
static __attribute__((noinline)) void place_while_certain(const fixed_point *fixed, uint64_t origin,
                                                          const uint64_t *end, progress *block) {
  const int places = fixed->places;
  const uint64_t rate = fixed->rate;
  const uint64_t certain = (UINT64_C(1) << places) - SLACK;
  progress at = *block;
#pragma GCC unroll 4
  for (; at.next != end; at.next++) {
    at.sum += *at.next;
    uint64_t value = origin + (uint64_t)((wide)at.sum * rate >> 64);
    if (__builtin_expect(!(value & certain), 0))
      break;
    *at.next = (value >> places) - at.passed;
    at.passed = value >> places;
  }
  *block = at;
}

/* Counts the points on a block that starts at `offset` into a stratum, and returns its mass. */
static uint64_t place_block(const axis *line, const fixed_point *fixed, wide offset, uint64_t *mass,
                            int count) {
  uint64_t origin = (uint64_t)((offset >> fixed->shift << fixed->places) / fixed->divisor);
  for (progress at = {mass};; at.next++) {
    place_while_certain(fixed, origin + SLACK / 2, mass + count, &at);
    if (at.next == mass + count)
      return at.sum;
    uint64_t below = points_below(line, offset, at.sum);
    *at.next = below - at.passed;
    at.passed = below;
  }
}

static int64_t place_exactly(const axis *line, wide offset, uint64_t *mass, int64_t count) {
  wide sum = 0;
  uint64_t passed = 0;
  for (int64_t i = 0; i < count; i++) {
    sum += mass[i];
    uint64_t below = points_below(line, offset, sum);
    mass[i] = below - passed;
    passed = below;
  }
  return (int64_t)passed;
}

int64_t place_systematic(const axis *line, wide before, uint64_t *mass, int64_t count) {
  wide phase = line->reference.mass ? line->total - 1 - axis_pin(line).offset
                                    : stream_below(line->stream, line->address, 0, line->total);
  return place_systematic_at(line, phase, before, mass, count);
}

int64_t place_systematic_at(const axis *line, wide phase, wide before, uint64_t *mass,
                            int64_t count) {
  uint64_t points = (uint64_t)line->points;
  wide offset = before ? axis_position(line, before * points + phase).offset : phase;
  int places = (int)smaller(48, wide_bits(line->total) - wide_bits(points | 1) - 1);
  if (count < FEWEST_PARENTS || places < FEWEST_PLACES)
    return place_exactly(line, offset, mass, count);

  fixed_point fixed = fixed_point_for(line, places);
  int64_t placed = 0;
  for (int64_t start = 0; start < count; start += BLOCK) {
    wide sum = place_block(line, &fixed, offset, mass + start, block_length(count - start));
    position end = axis_position(line, offset + sum * points);
    placed += end.stratum;
    offset = end.offset;
  }
  return placed;
}

const scheme_kind systematic_kind = {.name = "systematic",
                                     .traits = SHOAL_SCHEME_EQUAL_WEIGHTS,
                                     .run = run_points,
                                     .place = place_systematic};
