/* Intervals from profiles whose exact ones are known. */
#include "support/harness.h"

#include "math/stream.h"
#include "stats/profile_interval.h"
#include <math.h>

#define EXACT_CUTOFF 1.920729410347062
#define TRIALS 4000

typedef double shape(double position);

static double normal(double mean) {
  return -mean * mean / 2;
}

/* Of ten observations whose mean square is 1. */
static double log_variance(double logarithm) {
  return -5 * (logarithm + exp(-logarithm) - 1);
}

static double variance(double value) {
  return log_variance(log(value));
}

static double flat(double position) {
  (void)position;
  return 0;
}

static double convex(double position) {
  return 10 * exp(-position);
}

static double two_peaks(double position) {
  return log(exp(normal(position - 4)) + exp(normal(position + 4)));
}

typedef struct {
  int count;
  double position[MOST_PROFILE_POINTS];
  double height[MOST_PROFILE_POINTS];
  double error[MOST_PROFILE_POINTS];
} sample;

static sample sampled(shape *profile, double from, double to, int count) {
  sample points = {.count = count};
  for (int i = 0; i < count; i++) {
    points.position[i] = from + (to - from) * i / (count - 1);
    points.height[i] = profile(points.position[i]) - 700;
  }
  return points;
}

static profile_interval interval_of(sample points) {
  profile_interval found;
  ck_assert(profile_interval_find(
      &(profile_points){points.count, points.position, points.height, points.error}, &found));
  bool sound = isfinite(found.cutoff);
  for (int i = 0; i < CURVE_POINTS; i++)
    sound &= isfinite(found.smoothed[i]) && found.smoothed[i] <= found.top;
  ck_assert(sound);
  return found;
}

static double exact_end(shape *profile, double within, double beyond) {
  for (int i = 0; i < 60; i++) {
    double middle = (within + beyond) / 2;
    *(profile(middle) > -EXACT_CUTOFF ? &within : &beyond) = middle;
  }
  return within;
}

static const struct {
  shape *profile;
  double from, peak, to;
  int count;
  double tolerance; /* as a share of the interval's width */
} exact_cases[] = {
    {normal, -4.3, 0, 5, 7, 1e-5},        {normal, -30, 0, 41, 7, 1e-5},
    {normal, -30, 0, 41, 200, 1e-5},      {log_variance, -2, 0, 2.5, 7, 0.03},
    {log_variance, -2, 0, 2.5, 15, 0.01}, {log_variance, -5, 0, 4.5, 15, 0.03},
    {variance, 0.1, 1, 5, 11, 0.03},      {variance, 0.02, 1, 8, 30, 0.02},
};

START_TEST(without_noise_the_interval_is_the_exact_one) {
  shape *profile = exact_cases[_i].profile;
  double low = exact_end(profile, exact_cases[_i].peak, exact_cases[_i].from);
  double high = exact_end(profile, exact_cases[_i].peak, exact_cases[_i].to);
  sample points = sampled(profile, exact_cases[_i].from, exact_cases[_i].to, exact_cases[_i].count);
  profile_interval found = interval_of(points);
  ck_assert_double_eq_tol(found.low, low, exact_cases[_i].tolerance * (high - low));
  ck_assert_double_eq_tol(found.high, high, exact_cases[_i].tolerance * (high - low));
  ck_assert_double_eq_tol(found.cutoff, EXACT_CUTOFF, 0.03);
  int inside = 0;
  for (int i = 0; i < points.count; i++)
    inside += found.low <= points.position[i] && points.position[i] <= found.high;
  ck_assert_int_eq(found.inside, inside);
  ck_assert(found.peaked && !found.broken && found.failed == 0);
}

START_TEST(failed_and_missing_points_are_left_out) {
  sample points = sampled(normal, -5, 5, 15);
  points.height[0] = -INFINITY;
  points.height[4] -= 30;
  points.height[7] = NAN;
  points.height[9] -= 200;
  points.height[10] -= 12;
  points.height[14] = -1e300;
  points.error[6] = NAN;
  profile_interval found = interval_of(points);
  ck_assert_double_eq_tol(found.low, -1.96, 1e-3);
  ck_assert_double_eq_tol(found.high, 1.96, 1e-3);
  ck_assert_double_eq_tol(found.top, -700, 1e-3);
  ck_assert_double_eq(found.position[0], points.position[1]);
  ck_assert(found.failed == 3 && !found.broken);
}

START_TEST(too_few_finite_points_give_nothing) {
  sample points = sampled(normal, -3, 3, FEWEST_PROFILE_POINTS);
  for (int i = FEWEST_FINITE_POINTS - 1; i < points.count; i++)
    points.height[i] = -INFINITY;
  profile_interval found;
  ck_assert(!profile_interval_find(
      &(profile_points){points.count, points.position, points.height, points.error}, &found));
  ck_assert(isnan(found.low) && isnan(found.high) && isnan(found.top) && isnan(found.smoothed[0]));
}

START_TEST(cliffs_on_both_sides_hold_the_interval) {
  sample points = sampled(flat, 0, 6, 7);
  for (int i = 0; i < points.count; i++)
    points.height[i] -= i == 2 || i == 3 ? 0 : 1e200;
  profile_interval found = interval_of(points);
  ck_assert(1 < found.low && found.low < found.high && found.high < 4);
  ck_assert_int_le(found.inside, 2);
}

START_TEST(a_cliff_beside_the_best_point_is_noticed) {
  profile_interval found = interval_of(sampled(variance, 0.02, 6, 7));
  ck_assert(found.coarse && found.inside >= 2);
  ck_assert(!interval_of(sampled(variance, 0.02, 6, 15)).coarse);
}

START_TEST(an_end_that_the_grid_does_not_reach_is_open) {
  profile_interval found = interval_of(sampled(normal, -1, 4, 9));
  ck_assert(isnan(found.low));
  ck_assert_double_eq_tol(found.high, 1.96, 1e-3);
  found = interval_of(sampled(normal, -5, -1, 9));
  ck_assert(isnan(found.high) && found.peak == -1);
  ck_assert_double_eq_tol(found.low, -sqrt(1 + 2 * EXACT_CUTOFF), 0.01);
}

START_TEST(flat_and_convex_profiles_have_no_peak) {
  profile_interval found = interval_of(sampled(flat, 0, 1, 9));
  ck_assert(isnan(found.low) && isnan(found.high) && !found.peaked && found.inside == 9);
  found = interval_of(sampled(convex, 0, 1, 15));
  ck_assert(isnan(found.low) && !found.peaked && found.peak == 0);
  ck_assert_double_eq_tol(found.high, -log(1 - EXACT_CUTOFF / 10), 0.005);
}

START_TEST(an_interval_spans_two_peaks) {
  profile_interval found = interval_of(sampled(two_peaks, -8, 8, 30));
  ck_assert(found.broken);
  ck_assert_double_eq_tol(found.low, -5.96, 0.05);
  ck_assert_double_eq_tol(found.high, 5.96, 0.05);
}

typedef struct {
  double adjusted, unadjusted, unsmoothed;
} coverage;

/* Data move the profile about the truth, which is the middle point. Filters add the noise. */
static coverage covered(shape *profile, double reach, int count, double noise, double stated) {
  coverage share = {0};
  for (int trial = 0; trial < TRIALS; trial++) {
    shoal_stream stream = stream_open((sweep_address){1, 0, (uint64_t)trial}, 0, PURPOSE_CHECK);
    double mean_square = 0;
    for (int i = 0; i < 10; i++)
      mean_square += pow(stream_normal(stream, i, 0), 2) / 10;
    double estimate = profile == normal ? stream_normal(stream, 0, 0) : log(mean_square);
    sample points = sampled(flat, -reach, reach, count);
    double best = -INFINITY;
    for (int i = 0; i < count; i++) {
      points.height[i] =
          profile(points.position[i] - estimate) + noise * stream_normal(stream, i, 1);
      points.error[i] = stated;
      best = fmax(best, points.height[i]);
    }
    profile_interval found = interval_of(points);
    share.adjusted += !(found.low > 0 || found.high < 0) / (double)TRIALS;
    share.unadjusted +=
        (found.top - found.smoothed[CURVE_POINTS / 2] < EXACT_CUTOFF) / (double)TRIALS;
    share.unsmoothed += (best - points.height[count / 2] < EXACT_CUTOFF) / (double)TRIALS;
  }
  return share;
}

static double three_errors(void) {
  return 3 * sqrt(0.95 * 0.05 / TRIALS);
}

START_TEST(noisy_intervals_cover_the_truth) {
  coverage share = covered(normal, 4.5, 9, 1, 1);
  ck_assert_double_eq_tol(share.adjusted, 0.95, three_errors());
  ck_assert_double_lt(share.unadjusted, 0.95 - three_errors());
  ck_assert_double_lt(share.unsmoothed, 0.95 - three_errors());
}

/* Ten observations are few enough for the exact interval to cover a little less than 95%. */
START_TEST(noise_costs_a_skewed_profile_no_coverage) {
  double exact = covered(log_variance, 2.2, 15, 0, 0).unsmoothed;
  ck_assert_double_eq_tol(covered(log_variance, 2.2, 15, 0.7, 0.7).adjusted, exact, three_errors());
}

START_TEST(scatter_counts_where_errors_are_understated) {
  coverage share = covered(normal, 4.5, 21, 0.7, 0.1);
  ck_assert_double_eq_tol(share.adjusted, 0.95, three_errors());
  ck_assert_double_lt(share.unsmoothed, 0.95 - three_errors());
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, without_noise_the_interval_is_the_exact_one, 0,
                      sizeof exact_cases / sizeof *exact_cases);
  tcase_add_test(tests, failed_and_missing_points_are_left_out);
  tcase_add_test(tests, too_few_finite_points_give_nothing);
  tcase_add_test(tests, cliffs_on_both_sides_hold_the_interval);
  tcase_add_test(tests, a_cliff_beside_the_best_point_is_noticed);
  tcase_add_test(tests, an_end_that_the_grid_does_not_reach_is_open);
  tcase_add_test(tests, flat_and_convex_profiles_have_no_peak);
  tcase_add_test(tests, an_interval_spans_two_peaks);
  tcase_add_test(tests, noisy_intervals_cover_the_truth);
  tcase_add_test(tests, noise_costs_a_skewed_profile_no_coverage);
  tcase_add_test(tests, scatter_counts_where_errors_are_understated);
}
