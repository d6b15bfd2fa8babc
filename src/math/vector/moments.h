/* The kernel that sums weighted states. */
#ifndef SHOAL_MATH_VECTOR_MOMENTS_H
#define SHOAL_MATH_VECTOR_MOMENTS_H

#include "math/vector/lanes.h"

/* sum_add_all across lanes, on the guess that the sum's level will do. */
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

/* Multiplying by one changes nothing, but moves an addition to the units that multiply. */
static inline void lane_sum_add(lane_sum *sum, reals term, integers magnitude) {
  reals rounded = lanes_fma(term, splat(1), splat(sum->upper));
  sum->high += (integers)rounded;
  sum->low += (integers)(term - (rounded - sum->upper) + sum->lower);
  sum->reach = max_halves(sum->reach, magnitude);
}

static inline double lane_sum_reach(const lane_sum *lanes) {
  uint64_t reach = 0;
  for (int lane = 0; lane < LANES; lane++)
    reach = lanes->reach[lane] > reach ? lanes->reach[lane] : reach;
  return double_of(reach);
}

/* Raises the level as the terms demand, and says whether the guess held. */
static inline bool lane_sum_fits(const lane_sum *lanes, exact_sum *sum) {
  int64_t guess = sum->level;
  sum_admit(sum, lane_sum_reach(lanes));
  return sum->level == guess;
}

static inline void lane_sum_deposit(const lane_sum *lanes, uint64_t terms, exact_sum *sum) {
  if (sum->level == SUM_LEVELS)
    return;
  sum->high += (int64_t)(add_lanes(lanes->high) - terms * bits_of(lanes->upper));
  sum->low += (int64_t)(add_lanes(lanes->low) - terms * bits_of(lanes->lower));
}

/* Adds the terms if the sums' levels will do, and otherwise raises them. A particle without mass
 * adds zero by itself, unless its state is not finite: only then is `careful` needed. */
static inline __attribute__((always_inline)) bool try_moments(const uint64_t *mass, const double *x,
                                                              double centre, int count,
                                                              bool careful, exact_sum sums[2]) {
  lane_sum first = lane_sum_at(&sums[0]);
  lane_sum second = lane_sum_at(&sums[1]);
  EACH_VECTOR(count, {
    warm(x, BLOCK + (size_t)i);
    integers whole = (integers)load(mass + i, left, 0);
    reals offset = load(x + i, left, centre) - centre;
    if (careful)
      offset = (reals)((integers)offset & ~(whole == 0));
    reals term = lanes_whole(whole) * offset;
    reals square = term * offset;
    lane_sum_add(&first, term, (integers)term & ~SIGN_BIT);
    lane_sum_add(&second, square, (integers)square);
  });
  if (!careful && !isfinite(lane_sum_reach(&first)))
    return false;
  bool fits = lane_sum_fits(&first, &sums[0]);
  if (!lane_sum_fits(&second, &sums[1]) || !fits)
    return false;
  lane_sum_deposit(&first, padded(count), &sums[0]);
  lane_sum_deposit(&second, padded(count), &sums[1]);
  return true;
}

static void moments(const uint64_t *mass, const double *x, double centre, int count,
                    exact_sum sums[2]) {
  for (bool done = try_moments(mass, x, centre, count, false, sums); !done;)
    done = try_moments(mass, x, centre, count, true, sums);
}

#endif
