/* Systematic resampling (Carpenter, Clifford and Fearnhead, 1999): one point in each stratum, all
 * at the same offset. The points make a comb, whose phase is the one draw. */
#include "resample/scheme.h"

/* Below this many parents, a division for each is the quicker way. */
#define FEWEST_PARENTS 5

static comb comb_for(const axis *line) {
  wide phase = line->reference.mass ? line->total - 1 - axis_pin(line).offset
                                    : stream_below(line->stream, line->address, 0, line->total);
  return (comb){line->total, (uint64_t)line->points, phase};
}

static int64_t place_few(comb points, wide before, uint64_t *mass, int64_t count) {
  int64_t first = comb_points_below(points, before);
  int64_t passed = first;
  for (int64_t i = 0; i < count; i++) {
    int64_t below = comb_points_below(points, before += mass[i]);
    mass[i] = (uint64_t)(below - passed);
    passed = below;
  }
  return passed - first;
}

int64_t place_systematic(const axis *line, wide before, uint64_t *mass, int64_t count) {
  return place_systematic_at(line, comb_for(line).phase, before, mass, count);
}

int64_t place_systematic_at(const axis *line, wide phase, wide before, uint64_t *mass,
                            int64_t count) {
  comb points = {line->total, (uint64_t)line->points, phase};
  if (count < FEWEST_PARENTS)
    return place_few(points, before, mass, count);
  comb_walk walk = comb_walk_from(points, before);
  int64_t first = walk.passed;
  for (int64_t start = 0; start < count; start += BLOCK) {
    int length = block_length(count - start);
    int64_t passed[1 + BLOCK];
    passed[0] = walk.passed;
    comb_walk_over(&walk, line->kernels, mass + start, length, passed + 1);
    for (int i = 0; i < length; i++)
      mass[start + i] = (uint64_t)(passed[i + 1] - passed[i]);
  }
  return walk.passed - first;
}

const scheme_kind systematic_kind = {.name = "systematic",
                                     .traits = SHOAL_SCHEME_EQUAL_WEIGHTS,
                                     .run = run_points,
                                     .place = place_systematic,
                                     .comb = comb_for};
