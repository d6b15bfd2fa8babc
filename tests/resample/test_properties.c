/* What every scheme promises, over awkward weights. */
#include "trial.h"

#include <math.h>
#include <string.h>

#define HUGE_COUNT ((INT64_C(1) << 33) + 5)

static const int64_t sizes[][2] = {
    {1, 1},      {1, 5},        {2, 2},           {3, 1},
    {5, 5},      {7, 3},        {4, 9},           {49, 49},
    {49, 20},    {40, 97},      {513, 513},       {1543, 1543},
    {1543, 600}, {600, 100000}, {25, HUGE_COUNT}, {21, SHOAL_MAX_PARTICLES}};

typedef void property(const shoal_scheme *scheme, const trial *given, const outcome *result);

static void check_on_awkward_weights(const char *spelling, property *check) {
  static trial given;
  static outcome result;
  shoal_scheme *scheme = parsed(spelling);
  int runs = 0;
  uint64_t seed = 0;
  for (size_t size = 0; size < sizeof sizes / sizeof *sizes; size++)
    for (weight_kind kind = 0; kind < WEIGHT_KINDS; kind++)
      for (int repeat = 0; repeat < (sizes[size][0] < 100 ? 12 : 2); repeat++) {
        trial_make(&given, kind, sizes[size][0], sizes[size][1], repeat % 2, ++seed);
        if (!trial_is_possible(&given, scheme))
          continue;
        trial_run(scheme, &given, &result);
        check(scheme, &given, &result);
        runs++;
      }
  ck_assert_int_gt(runs, 100);
  shoal_scheme_destroy(scheme);
}

#define expect(condition)                                                                          \
  require(condition, "%s, seed %d, N %d: not %s", shoal_scheme_spelling(scheme), (int)given->seed, \
          (int)given->parents, #condition)

static void is_valid(const shoal_scheme *scheme, const trial *given, const outcome *result) {
  int64_t children = 0;
  bool trivial = true;
  for (int64_t i = 0; i < given->parents; i++) {
    expect(result->count[i] >= 0);
    children += result->count[i];
    trivial &= result->count[i] == 1;
  }
  expect(children == given->children);
  const char *spelling = shoal_scheme_spelling(scheme);
  bool may_skip = strstr(spelling, "none") || strstr(spelling, "adaptive");
  for (int64_t i = 0; i < given->parents; i++) {
    if (given->log_weight[i] > -INFINITY)
      expect(isfinite(result->log_weight[i]));
    else
      expect(result->count[i] == 0 || (may_skip && trivial && result->log_weight[i] == -INFINITY));
  }
  if (given->reference != NO_REFERENCE)
    expect(result->reference_copy >= 0 && result->reference_copy < result->count[given->reference]);
}

static void keeps_total_weight(const shoal_scheme *scheme, const trial *given,
                               const outcome *result) {
  double total = 0;
  for (int64_t i = 0; i < given->parents; i++)
    total += (double)result->count[i] * exp(result->log_weight[i]);
  expect(fabs(total - 1) < 1e-10);
}

static void rounds_expected_counts(const shoal_scheme *scheme, const trial *given,
                                   const outcome *result) {
  static double log_weight[MOST_PARENTS];
  trial_normalise(given, log_weight);
  for (int64_t i = 0; i < given->parents; i++) {
    double expected = (double)given->children * exp(log_weight[i]);
    expect(fabs((double)result->count[i] - expected) <= 1 + 1e-12 * (double)given->children);
  }
}

static void check_ratio(const shoal_scheme *scheme, const trial *given, const outcome *result,
                        double beta) {
  double least = INFINITY;
  double most = -INFINITY;
  for (int64_t i = 0; i < given->parents; i++)
    if (result->count[i] > 0) {
      least = fmin(least, result->log_weight[i]);
      most = fmax(most, result->log_weight[i]);
    }
  expect(most - least <= log(beta) + 1e-9);
}

static void keeps_ratio_4(const shoal_scheme *scheme, const trial *given, const outcome *result) {
  check_ratio(scheme, given, result, 4);
}

static void keeps_ratio_10(const shoal_scheme *scheme, const trial *given, const outcome *result) {
  check_ratio(scheme, given, result, 10);
}

static void loses_least(const shoal_scheme *scheme, const trial *given, const outcome *result) {
  static double log_weight[MOST_PARENTS];
  trial_normalise(given, log_weight);
  int64_t positive = 0;
  int64_t survivors = 0;
  for (int64_t i = 0; i < given->parents; i++) {
    positive += log_weight[i] > -INFINITY;
    survivors += result->count[i] > 0;
    /* A survivor weighs max(W, 1 / C). */
    if (result->count[i] == 1)
      expect(result->log_weight[i] >= log_weight[i] - 1e-6);
  }
  expect(survivors == smaller(positive, given->children));
}

START_TEST(every_scheme_gives_valid_offspring) {
  check_on_awkward_weights(spelling_at(_i), is_valid);
}

static const char *const conserving[] = {"optimal", "partial:0.5", "islands:3", "islands:20"};

START_TEST(partitioned_schemes_keep_the_total_weight) {
  check_on_awkward_weights(conserving[_i], keeps_total_weight);
}

static const char *const rounding[] = {"systematic", "residual-systematic",
                                       "mean-partition-systematic", "hilbert-systematic"};

START_TEST(systematic_schemes_round_expected_counts) {
  check_on_awkward_weights(rounding[_i], rounds_expected_counts);
}

START_TEST(chopthin_bounds_the_weight_ratio) {
  check_on_awkward_weights("chopthin", keeps_ratio_4);
  check_on_awkward_weights("chopthin:10", keeps_ratio_10);
}

START_TEST(optimal_makes_no_needless_duplicates) {
  check_on_awkward_weights("optimal", loses_least);
}

START_TEST(equal_weights_keep_every_particle) {
  static trial given;
  static outcome result;
  if (strstr(spelling_at(_i), "multinomial") && !strstr(spelling_at(_i), "residual"))
    return;
  shoal_scheme *scheme = parsed(spelling_at(_i));
  /* In doubles, 49 x (1 / 49) is below 1. */
  for (uint64_t seed = 0; seed < 20; seed++) {
    trial_make(&given, EQUAL_WEIGHTS, 49, 49, seed % 2, seed);
    trial_run(scheme, &given, &result);
    for (int i = 0; i < 49; i++)
      require(result.count[i] == 1 && fabs(result.log_weight[i] + log(49)) < 1e-12, "%s",
              spelling_at(_i));
  }
  shoal_scheme_destroy(scheme);
}

START_TEST(huge_counts_follow_the_weights) {
  static trial given;
  static outcome result;
  static double log_weight[MOST_PARENTS];
  shoal_scheme *scheme = parsed(spelling_at(_i));
  trial_make(&given, RANDOM_WEIGHTS, 21, SHOAL_MAX_PARTICLES, true, 7);
  trial_normalise(&given, log_weight);
  bool possible = trial_is_possible(&given, scheme);
  ck_assert(possible == !(shoal_scheme_traits(scheme) & SHOAL_SCHEME_SAME_COUNT));
  if (possible)
    trial_run(scheme, &given, &result);
  int64_t most = 0;
  for (int i = 0; possible && i < given.parents; i++) {
    double count = (double)result.count[i];
    double ratio = count * exp(result.log_weight[i] - log_weight[i]);
    ck_assert_double_eq_tol(ratio, 1, 5 / sqrt(count));
    most = larger(most, result.count[i]);
  }
  ck_assert(!possible || most > INT64_C(1) << 32);
  shoal_scheme_destroy(scheme);
}

START_TEST(an_island_has_its_own_scale) {
  static trial given = {6, 6, NO_REFERENCE, .dimension = 1};
  static outcome result;
  memcpy(given.log_weight, (double[]){0, 0, -INFINITY, -INFINITY, -5000, -5000 + log(2)},
         6 * sizeof(double));
  shoal_scheme *scheme = parsed("islands:3");
  trial_run(scheme, &given, &result);
  ck_assert_int_eq(result.count[0] + result.count[1], 3);
  ck_assert_int_eq(result.count[4], 1);
  ck_assert_int_eq(result.count[5], 2);
  ck_assert_double_eq_tol(result.log_weight[5], -5000 - log(2), 1e-9);
  shoal_scheme_destroy(scheme);
}

START_TEST(hilbert_order_steps_between_neighbours) {
  /* With equal weights and M = N / 2, systematic resampling takes every other point along the
   * curve. Steps between neighbours change the colour of a chessboard, so it takes all of one
   * colour; and unlike a raster's rows, the curve fills each 2 x 2 square before it leaves. */
  static trial given;
  static outcome result;
  int dimension = _i;
  int bits = dimension == 2 ? 5 : 3;
  int64_t cells = 1 << (bits * dimension);
  shoal_scheme *scheme = parsed("hilbert-systematic");
  trial_make(&given, EQUAL_WEIGHTS, cells, cells / 2, false, 3);
  given.dimension = dimension;
  for (int k = 0; k < dimension; k++)
    for (int64_t i = 0; i < cells; i++)
      given.state[k][i] = (double)((i >> (bits * k)) % (1 << bits));
  trial_run(scheme, &given, &result);
  for (int64_t i = 0; i < cells; i++) {
    int64_t colour = (i + (i >> bits) + (i >> 2 * bits)) % 2;
    require(result.count[i] == (result.count[0] ^ colour), "cell %d", (int)i);
  }

  given.children = cells >> dimension;
  trial_run(scheme, &given, &result);
  int64_t low_bits = 1 | 1 << bits | 1 << 2 * bits;
  for (int64_t corner = 0; corner < cells; corner++) {
    int64_t children = 0;
    for (int64_t i = 0; i < cells; i++)
      children += (i & ~low_bits) == (corner & ~low_bits) ? result.count[i] : 0;
    require(children == 1, "square at %d", (int)corner);
  }
  shoal_scheme_destroy(scheme);
}

START_TEST(hilbert_takes_states_that_are_not_finite) {
  static trial given;
  static outcome result;
  shoal_scheme *scheme = parsed("hilbert-stratified");
  for (uint64_t seed = 0; seed < STATE_COMPONENTS; seed++) {
    trial_make(&given, RANDOM_WEIGHTS, 40, 40, true, seed);
    memcpy(given.state[0], (double[]){NAN, INFINITY, -INFINITY, 1e308, -1e308}, 5 * sizeof(double));
    memset(given.state[1], 0, sizeof given.state[1]);
    trial_run(scheme, &given, &result);
    is_valid(scheme, &given, &result);
  }
  shoal_scheme_destroy(scheme);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_scheme_gives_valid_offspring, 0, spelling_count());
  tcase_add_loop_test(tests, partitioned_schemes_keep_the_total_weight, 0, 4);
  tcase_add_loop_test(tests, systematic_schemes_round_expected_counts, 0, 4);
  tcase_add_test(tests, chopthin_bounds_the_weight_ratio);
  tcase_add_test(tests, optimal_makes_no_needless_duplicates);
  tcase_add_loop_test(tests, equal_weights_keep_every_particle, 0, spelling_count());
  tcase_add_loop_test(tests, huge_counts_follow_the_weights, 0, spelling_count());
  tcase_add_test(tests, an_island_has_its_own_scale);
  tcase_add_loop_test(tests, hilbert_order_steps_between_neighbours, 2, 4);
  tcase_add_test(tests, hilbert_takes_states_that_are_not_finite);
}
