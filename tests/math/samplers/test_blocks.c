/* A lane's draw depends on the stream, its slot and its arguments alone. */
#include "drawing.h"
#include "math/bits.h"
#include "math/kernels.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT 2000

enum { BINOMIAL, POISSON, GAMMA, LOG_GAMMA, LAWS };

static sampler *sampler_of(shoal_isa isa, int law) {
  const samplers *table = code_path_for(isa)->samplers;
  return (sampler *[]){table->binomial, table->poisson, table->gamma, table->log_gamma}[law];
}

/* Trials, means or shapes; and probabilities. Both have values for each method, and bad ones. */
static const double sizes[] = {0,          -0.0,  1,       2,     5,    12,       23,
                               24,         65,    120,     5000,  1e5,  1e12,     0x1p53,
                               0x1p53 + 2, 1e300, 0.355,   11.99, 1e-3, 1e-300,   5e-324,
                               DBL_MAX,    -1,    -1e-300, NAN,   -NAN, INFINITY, -INFINITY};
static const double chances[] = {0,       -0.0,        1,    0.5,     0.076,  0.3,
                                 0.9,     0.9993,      7e-4, 1e-11,   1e-300, 1 - 0x1p-53,
                                 -1e-300, 1 + 0x1p-52, NAN,  INFINITY};

static double size[COUNT], chance[COUNT];

static batch mixed_lanes(int64_t first_slot) {
  for (int i = 0; i < COUNT; i++) {
    size[i] = sizes[stream_word(stream_number(0), i, 0) % LENGTH(sizes)];
    chance[i] = chances[stream_word(stream_number(0), i, 1) % LENGTH(chances)];
  }
  return (batch){stream_number(1), first_slot, COUNT, BLOCK, 3, {size, chance}};
}

static bool is_valid(int law, double first, double p) {
  if (law == BINOMIAL)
    return first >= 0 && first <= 0x1p53 && first == floor(first) && p >= 0 && p <= 1;
  return isfinite(first) && (law == POISSON ? first >= 0 : first > 0);
}

/* Within ten standard deviations, and then some for skewed laws. */
static bool is_plausible(int law, double first, double p, double x) {
  double mean = law == BINOMIAL ? first * p : first;
  double variance = law == BINOMIAL ? mean * (1 - p) : mean;
  if (law == LOG_GAMMA)
    return isfinite(x) && x < log(first + 30) + 1;
  if (signbit(x) || (law != GAMMA && x != floor(x)) || (law == BINOMIAL && x > first))
    return false;
  return fabs(x - mean) <= (variance < 1e-100 ? variance : 10 * sqrt(variance) + 10);
}

START_TEST(bad_arguments_give_nan_and_spoil_no_other_lane) {
  double *x = draw_batch(sampler_of(SHOAL_PORTABLE, _i), mixed_lanes(0));
  for (int i = 0; i < COUNT; i++)
    if (!(is_valid(_i, size[i], chance[i]) ? is_plausible(_i, size[i], chance[i], x[i])
                                           : isnan(x[i])))
      ck_abort_msg("law %d gave %g for (%g, %g)", _i, x[i], size[i], chance[i]);
  free(x);
}
END_TEST

static void assert_draws(const double *expected, int law, batch lanes) {
  for (shoal_isa isa = SHOAL_PORTABLE; isa <= SHOAL_AVX512; isa++) {
    if (!kernels_for(isa))
      continue;
    double *x = draw_batch(sampler_of(isa, law), lanes);
    ck_assert_msg(!memcmp(x, expected, (size_t)lanes.count * sizeof *x),
                  "law %d on %s, in blocks of %d from (%g, %g)", law, kernels_for(isa)->name,
                  lanes.block, lanes.argument[0][0], lanes.argument[1][0]);
    free(x);
  }
}

START_TEST(bits_do_not_depend_on_blocks_or_code_path) {
  const int64_t firsts[] = {0, 7, (INT64_C(1) << 33) - 301, (INT64_C(1) << 37) - COUNT};
  const int blocks[] = {1, 2, 3, 7, 16, 61, 384, 511, BLOCK};
  const double junk[] = {NAN, 0.5, 100, -1};
  for (int k = 0; k < LENGTH(firsts); k++) {
    batch lanes = mixed_lanes(firsts[k]);
    double *expected = draw_batch(sampler_of(SHOAL_PORTABLE, _i), lanes);
    lanes.junk = junk[k];
    for (int j = 0; j < LENGTH(blocks); j++) {
      lanes.block = blocks[j];
      assert_draws(expected, _i, lanes);
    }
    free(expected);
  }
}
END_TEST

static void assert_sharing_changes_nothing(int law, unsigned varying, double first, double p) {
  enum { SOME = 150 };
  batch lanes = mixed_lanes(5);
  lanes.count = SOME;
  for (int i = 0; i < SOME; i++) {
    size[i] = varying & 1 ? size[i] : first;
    chance[i] = varying & 2 ? chance[i] : p;
  }
  double *expected = draw_batch(sampler_of(SHOAL_PORTABLE, law), lanes);
  lanes.varying = varying;
  lanes.junk = 0.25;
  assert_draws(expected, law, lanes);
  free(expected);
}

START_TEST(bits_do_not_depend_on_what_is_shared) {
  for (int k = 0; k < LENGTH(sizes); k++)
    for (int j = 0; j < (_i == BINOMIAL ? LENGTH(chances) : 1); j++)
      for (unsigned varying = 0; varying < 3; varying++)
        assert_sharing_changes_nothing(_i, varying, sizes[k], chances[j]);
}
END_TEST

/* The streams are fixed for all 1.x releases. Ordinary lanes, in such numbers that some take each
 * slow path, follow the mixed ones. */
START_TEST(the_streams_are_pinned) {
  const uint64_t pinned[LAWS] = {0xfd3047da9079b3a3, 0xcf8d56a179252e39, 0x5344a98c70bbfad3,
                                 0xc375ae8c126fb0a7};
  uint64_t digest = 0;
  for (int round = 0; round < 50; round++) {
    batch lanes = mixed_lanes((INT64_C(1) << 33) + (round - 25) * COUNT + 1);
    for (int i = 0; round > 0 && i < COUNT; i++) {
      chance[i] = stream_uniform(stream_number(2), i, 0);
      size[i] = _i == BINOMIAL ? i % 200 : 30 * chance[i] * chance[i];
    }
    double *x = draw_batch(sampler_of(SHOAL_AVX2, _i), lanes);
    for (int i = 0; i < COUNT; i++)
      digest = (digest ^ digest >> 32 ^ bits_of(x[i])) * UINT64_C(0x9e3779b97f4a7c15);
    free(x);
  }
  ck_assert_msg(digest == pinned[_i], "law %d has the digest %#" PRIx64, _i, digest);
}
END_TEST

void add_tests(TCase *tests) {
  for (shoal_isa isa = SHOAL_AVX2; isa <= SHOAL_AVX512; isa++)
    if (kernels_for(isa))
      printf("checked the %s samplers\n", kernels_for(isa)->name);
  tcase_add_loop_test(tests, bad_arguments_give_nan_and_spoil_no_other_lane, 0, LAWS);
  tcase_add_loop_test(tests, bits_do_not_depend_on_blocks_or_code_path, 0, LAWS);
  tcase_add_loop_test(tests, bits_do_not_depend_on_what_is_shared, 0, LAWS);
  if (kernels_for(SHOAL_AVX2))
    tcase_add_loop_test(tests, the_streams_are_pinned, 0, LAWS);
}
