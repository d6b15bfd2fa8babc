#include "math/kernels.h"
#include "math/ziggurat.h"
#include "support/harness.h"

#include "shard/context.h"
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

static const sweep_address ADDRESS = {20260101, 2, 3};

/* The known answer that Random123 publishes for Philox4x32-10 with a zero counter and key. */
START_TEST(words_are_philox) {
  shoal_stream zero = {{0, 0}, 0};
  ck_assert_uint_eq(stream_word(zero, 0, 0), UINT64_C(0xe169c58d6627e8d5));
  ck_assert_uint_eq(stream_word(zero, 1, 0), UINT64_C(0x9b00dbd8bc57ac4c));
}
END_TEST

START_TEST(every_part_of_an_address_matters) {
  shoal_stream base = stream_open(ADDRESS, 4, PURPOSE_MOVE);
  uint64_t words[] = {
      stream_word(base, 5, 6),
      stream_word(base, 4, 6),
      stream_word(base, 5 + (INT64_C(1) << 33), 6),
      stream_word(base, 5, 7),
      stream_word(stream_fork(base, 0), 5, 6),
      stream_word(stream_fork(base, UINT64_C(1) << 32), 5, 6),
      stream_word(stream_open(ADDRESS, 5, PURPOSE_MOVE), 5, 6),
      stream_word(stream_open(ADDRESS, 4, PURPOSE_RESAMPLE), 5, 6),
      stream_word(stream_open((sweep_address){20260102, 2, 3}, 4, PURPOSE_MOVE), 5, 6),
      stream_word(stream_open((sweep_address){20260101, 3, 3}, 4, PURPOSE_MOVE), 5, 6),
      stream_word(stream_open((sweep_address){20260101, 2, 4}, 4, PURPOSE_MOVE), 5, 6)};
  for (size_t i = 0; i < sizeof words / sizeof *words; i++)
    for (size_t j = 0; j < i; j++)
      ck_assert_uint_ne(words[i], words[j]);
}
END_TEST

START_TEST(ziggurat_layers_have_equal_areas) {
  double start = ziggurat_edge[1];
  double area = start * exp(-0.5 * start * start) + sqrt(2 * M_PI) * gsl_cdf_ugaussian_Q(start);
  ck_assert_double_eq_tol(ziggurat_edge[0] * ziggurat_height[1] / area, 1, 1e-13);
  for (int i = 1; i < ZIGGURAT_LAYERS; i++) {
    double rise = exp(-0.5 * pow(ziggurat_edge[i + 1], 2)) - exp(-0.5 * pow(ziggurat_edge[i], 2));
    ck_assert_double_eq_tol(ziggurat_edge[i] * rise / area, 1, 1e-10);
  }
}
END_TEST

enum { CELLS = 96, SAMPLE_BLOCKS = 40000 };

/* Cells are 0.1 wide, and the outer ones take the tails. */
static int cell_of(double x) {
  return (int)fmin(fmax(floor(10 * x + CELLS / 2.0), 0), CELLS - 1);
}

static double normal_p_value(const double *counts) {
  double statistic = 0;
  double below = 0;
  for (int cell = 0; cell < CELLS; cell++) {
    double upto = cell < CELLS - 1 ? gsl_cdf_ugaussian_P((cell + 1 - CELLS / 2.0) / 10) : 1;
    double expected = (upto - below) * SAMPLE_BLOCKS * BLOCK;
    statistic += pow(counts[cell] - expected, 2) / expected;
    below = upto;
  }
  return gsl_cdf_chisq_Q(statistic, CELLS - 1);
}

/* The wrong sampler skips the wedges and the tail, which only one draw in 240 needs. */
START_TEST(normals_are_normal_and_a_shortcut_is_not) {
  shoal_stream stream = stream_open(ADDRESS, 0, PURPOSE_CHECK);
  double right[CELLS] = {0};
  double wrong[CELLS] = {0};
  for (int64_t block = 0; block < SAMPLE_BLOCKS; block++) {
    double x[BLOCK];
    uint64_t word[BLOCK];
    world->kernels->normals(stream, block * BLOCK, 0, BLOCK, x, NULL);
    world->kernels->words(stream, block * BLOCK, 0, BLOCK, word);
    for (int i = 0; i < BLOCK; i++) {
      right[cell_of(x[i])]++;
      ziggurat_try(word[i], &x[i]);
      wrong[cell_of(x[i])]++;
    }
  }
  ck_assert_double_gt(normal_p_value(right), 1e-4);
  ck_assert_double_lt(normal_p_value(wrong), 1e-4);
}
END_TEST

/* Reducing 128 random bits modulo this bound would put half the draws in its first third. */
START_TEST(bounded_draws_are_uniform) {
  enum { DRAWS = 30000 };
  shoal_stream stream = stream_open(ADDRESS, 1, PURPOSE_CHECK);
  wide third = (wide)1 << 126;
  double low[2] = {0};
  for (int i = 0; i < DRAWS; i++) {
    low[0] += stream_below(stream, i, 0, 3 * third) < third;
    low[1] += stream_below(stream, i, 1, 3) < 1;
    ck_assert(stream_below(stream, i, 2, 1) == 0);
  }
  for (int k = 0; k < 2; k++)
    ck_assert_double_eq_tol(low[k] / DRAWS, 1.0 / 3, 4 * sqrt(2.0 / 9 / DRAWS));
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, words_are_philox);
  tcase_add_test(tests, every_part_of_an_address_matters);
  tcase_add_test(tests, ziggurat_layers_have_equal_areas);
  tcase_add_test(tests, normals_are_normal_and_a_shortcut_is_not);
  tcase_add_test(tests, bounded_draws_are_uniform);
}
