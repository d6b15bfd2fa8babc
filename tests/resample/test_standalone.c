/* Compositions, and what the stand-alone call offers on one process. */
#include "weighting.h"

#include <math.h>
#include <string.h>

static const shoal_resample_input plain;

START_TEST(compositions_are_properly_weighted) {
  shoal_scheme *scheme = parsed(spelling_at(_i));
  ck_assert_double_lt(scheme_weighting_error(scheme, plain), WEIGHTING_LIMIT);
  shoal_scheme_destroy(scheme);
}

START_TEST(orders_and_shuffles_are_properly_weighted) {
  shoal_scheme *scheme = parsed("chopthin");
  shoal_resample_input options = {.order = (int64_t[]){3, 0, 4, 2, 1}, .shuffle = _i};
  ck_assert_double_lt(scheme_weighting_error(scheme, options), WEIGHTING_LIMIT);
  shoal_scheme_destroy(scheme);
}

START_TEST(an_order_is_the_same_as_moving_the_parents) {
  const int64_t order[5] = {3, 0, 4, 2, 1};
  const double log_weight[2][5] = {{0, 1, -2, 0.5, -1}, {0.5, 0, -1, -2, 1}};
  const double state[2][10] = {{1, 2, 3, 4, 5, 9, 7, 8, 5, 6}, {4, 1, 5, 3, 2, 5, 9, 6, 8, 7}};
  shoal_scheme *scheme = parsed(_i ? "hilbert-systematic" : "systematic");
  shoal_resampler *sampler = NULL;
  assert_ok(world, shoal_resampler_create(world, scheme, 5, 8, 2, &sampler));
  for (uint64_t draw = 0; draw < 50; draw++) {
    int64_t ancestor[2][8];
    shoal_resample_output output[2];
    for (int moved = 0; moved < 2; moved++) {
      shoal_resample_input input = {sizeof input,
                                    log_weight[moved],
                                    1,
                                    draw,
                                    true,
                                    moved ? 2 : 4,
                                    state[moved],
                                    .order = moved ? NULL : order};
      output[moved] = (shoal_resample_output){sizeof *output, ancestor[moved]};
      assert_ok(world, shoal_resample(sampler, &input, &output[moved]));
    }
    ck_assert_int_eq(output[0].reference_slot, output[1].reference_slot);
    for (int m = 0; m < 8; m++)
      ck_assert_int_eq(ancestor[0][m], order[ancestor[1][m]]);
  }
  shoal_resampler_destroy(sampler);
  shoal_scheme_destroy(scheme);
}

START_TEST(shuffles_are_uniform) {
  enum { RUNS = 24000 };
  shoal_scheme *scheme = parsed("none");
  shoal_resampler *sampler = NULL;
  assert_ok(world, shoal_resampler_create(world, scheme, 4, 4, 0, &sampler));
  int64_t a[4];
  int seen[256] = {0};
  shoal_resample_input input = {sizeof input, (double[4]){0}, .shuffle = _i};
  shoal_resample_output output = {sizeof output, a};
  for (input.draw = 0; input.draw < RUNS; input.draw++) {
    require(shoal_resample(sampler, &input, &output) == SHOAL_OK, "%s", shoal_message(world));
    for (int m = 0; _i == SHOAL_SHUFFLE_SHIFT && m < 4; m++)
      require(a[m] == (a[0] + m) % 4, "not a rotation");
    seen[a[0] + 4 * a[1] + 16 * a[2] + 64 * a[3]]++;
  }
  ck_assert_int_eq(output.reference_slot, SHOAL_NO_REFERENCE);
  double expected = _i == SHOAL_SHUFFLE_SHIFT ? RUNS / 4.0 : RUNS / 24.0;
  for (int k = 0; k < 256; k++)
    ck_assert(seen[k] == 0 || fabs(seen[k] - expected) < 4.5 * sqrt(expected));
  shoal_resampler_destroy(sampler);
  shoal_scheme_destroy(scheme);
}

START_TEST(bad_requests_are_named) {
  shoal_scheme *scheme = parsed("hilbert-systematic");
  shoal_resampler *sampler = NULL;
  assert_ok(world, shoal_resampler_create(world, scheme, 2, 2, 1, &sampler));
  int64_t ancestor[2];
  double log_weight[2] = {-INFINITY, -INFINITY};
  shoal_resample_input input = {0};
  shoal_resample_output output = {sizeof output, ancestor};
  assert_refused(shoal_resample(sampler, &input, &output), SHOAL_BAD_INPUT, "input->size");
  input.size = sizeof input;
  assert_refused(shoal_resample(sampler, &input, &output), SHOAL_BAD_INPUT, "log_weight is NULL");
  input.log_weight = log_weight;
  assert_refused(shoal_resample(sampler, &input, &output), SHOAL_BAD_INPUT, "state is NULL");
  input.state = (double[]){1, 2};
  assert_refused(shoal_resample(sampler, &input, &output), SHOAL_ZERO_WEIGHT, "zero");
  input.order = (int64_t[]){1, 1};
  assert_refused(shoal_resample(sampler, &input, &output), SHOAL_BAD_INPUT, "order[1] is 1");
  input.conditional = true;
  input.reference = 2;
  assert_refused(shoal_resample(sampler, &input, &output), SHOAL_BAD_INPUT, "from 0 to 1, not 2");
  shoal_resampler_destroy(sampler);
  shoal_scheme_destroy(scheme);
}

static shoal_status call_alpha(void *alpha, const shoal_resample_input *input,
                               shoal_resample_output *output) {
  return shoal_resample_alpha(world, alpha, input, output);
}

START_TEST(alpha_is_properly_weighted_with_unequal_columns) {
  shoal_sparse_matrix alpha = {sizeof alpha,
                               4,
                               WEIGHTED_PARENTS,
                               (int64_t[]){0, 2, 5, 6, 9},
                               (int64_t[]){0, 1, 1, 2, 3, 4, 4, 0, 1},
                               (double[]){0.5, 0.5, 0.1, 0.6, 0.3, 1, 0.2, 0.1, 0.7}};
  ck_assert_double_lt(weighting_error(call_alpha, &alpha, 4, plain), WEIGHTING_LIMIT);
}

START_TEST(alpha_identity_does_not_resample) {
  int64_t start[] = {0, 1, 2, 3};
  int64_t column[] = {0, 1, 2};
  double value[] = {1, 1, 1};
  shoal_sparse_matrix alpha = {sizeof alpha, 3, 3, start, column, value};
  int64_t ancestor[3];
  double log_weight[3];
  shoal_resample_input input = {sizeof input, (double[]){-INFINITY, 2, -4998}, .conditional = true,
                                .reference = 2};
  shoal_resample_output output = {sizeof output, ancestor, log_weight};
  assert_ok(world, shoal_resample_alpha(world, &alpha, &input, &output));
  ck_assert_mem_eq(ancestor, column, sizeof ancestor);
  ck_assert(log_weight[0] == -INFINITY && log_weight[1] == 0 && log_weight[2] == -5000);
  ck_assert_int_eq(output.reference_slot, 2);

  column[1] = 0;
  assert_refused(call_alpha(&alpha, &input, &output), SHOAL_BAD_INPUT, "column 1 ");
  column[1] = 3;
  assert_refused(call_alpha(&alpha, &input, &output), SHOAL_BAD_INPUT, "out of range");
  value[0] = 0;
  assert_refused(call_alpha(&alpha, &input, &output), SHOAL_BAD_INPUT, "no positive entry");
  value[0] = NAN;
  assert_refused(call_alpha(&alpha, &input, &output), SHOAL_BAD_INPUT, "NaN");
  start[1] = 9;
  assert_refused(call_alpha(&alpha, &input, &output), SHOAL_BAD_INPUT, "after the next");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, compositions_are_properly_weighted, 0, spelling_count());
  tcase_add_loop_test(tests, orders_and_shuffles_are_properly_weighted, 0, 3);
  tcase_add_loop_test(tests, an_order_is_the_same_as_moving_the_parents, 0, 2);
  tcase_add_loop_test(tests, shuffles_are_uniform, SHOAL_SHUFFLE_SHIFT, SHOAL_SHUFFLE_PERMUTE + 1);
  tcase_add_test(tests, bad_requests_are_named);
  tcase_add_test(tests, alpha_is_properly_weighted_with_unequal_columns);
  tcase_add_test(tests, alpha_identity_does_not_resample);
}
