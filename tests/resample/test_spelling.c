/* Spellings, the registry, and what is refused before a run. */
#include "trial.h"

#include <stdio.h>
#include <string.h>

START_TEST(spellings_read_back) {
  shoal_scheme *scheme = parsed(spelling_at(_i));
  ck_assert_str_eq(shoal_scheme_spelling(scheme), spelling_at(_i));
  if (_i < registry_size())
    ck_assert_uint_eq(shoal_scheme_traits(scheme), shoal_scheme_list(_i)->traits);
  shoal_scheme_destroy(scheme);
}

static const char *const synonyms[][2] = {
    {"chopthin:4.0", "chopthin"},
    {"islands:1e6:systematic", "islands:1000000"},
    {"power:.50:(stratified)", "power:0.5:stratified"},
    {"power:-0", "power:0"},
    {"partial:0.30000000000000004", "partial:0.30000000000000004"},
    {"mixture:(power:0.5)=1,(none)=0", "mixture:power:0.5=1,none=0"},
    {"residual-(mixture:systematic=1,stratified=2)", "residual-mixture:systematic=1,stratified=2"},
};

START_TEST(equal_schemes_have_one_spelling) {
  shoal_scheme *scheme = parsed(synonyms[_i][0]);
  ck_assert_str_eq(shoal_scheme_spelling(scheme), synonyms[_i][1]);
  shoal_scheme_destroy(scheme);
}

static const char *const mistakes[][2] = {
    {"", "the schemes are systematic, stratified"},
    {"sistematic", "unknown resampling scheme 'sistematic'"},
    {"systematic:2", "unknown"},
    {"systematic ", "unknown"},
    {"residual", "residual-multinomial"},
    {"(none", "unknown"},
    {"residual-killing", "any number of children, not 'killing'"},
    {"residual-none", "equal weights, not 'none'"},
    {"power:0.5:chopthin", "equal weights"},
    {"mean-partition-killing", "multinomial, stratified or systematic"},
    {"hilbert-hilbert-systematic", "does not read the states"},
    {"chopthin:3.9", "BETA of chopthin resampling must be from 4"},
    {"chopthin:x", "needs chopthin:BETA"},
    {"partial", "needs partial:FRACTION"},
    {"partial:0", "above 0"},
    {"partial:nan", "above 0"},
    {"islands:2.5", "whole number"},
    {"islands:1e300", "whole number"},
    {"power:-1", "from 0 to 16, not -1"},
    {"adaptive:1.5", "from 0 to 1"},
    {"mixture", "a share"},
    {"mixture:systematic,none", "a share"},
    {"mixture:systematic=1,", "unknown"},
    {"mixture:systematic=0,none=0", "not all 0"},
    {"mixture:systematic=2,none=-1", "at least 0"},
    {"mixture:systematic=inf", "finite"},
};

START_TEST(mistakes_are_named) {
  shoal_scheme *scheme = NULL;
  assert_refused(shoal_scheme_parse(world, mistakes[_i][0], &scheme), SHOAL_BAD_INPUT,
                 mistakes[_i][1]);
  ck_assert_ptr_null(scheme);
}

static shoal_status parse_repeated(const char *head, const char *part, int times,
                                   const char *tail) {
  static char text[1 << 16];
  char *end = stpcpy(text, head);
  for (int k = 0; k < times; k++)
    end = stpcpy(end, part);
  stpcpy(end, tail);
  shoal_scheme *scheme = NULL;
  shoal_status status = shoal_scheme_parse(world, text, &scheme);
  shoal_scheme_destroy(scheme);
  return status;
}

START_TEST(size_is_limited) {
  assert_ok(world, parse_repeated("", "residual-", 7, "systematic"));
  assert_refused(parse_repeated("", "residual-", 8, "systematic"), SHOAL_BAD_INPUT, "8 deep");
  assert_refused(parse_repeated("", "(", 60000, ""), SHOAL_BAD_INPUT, "8 deep");
  assert_ok(world, parse_repeated("mixture:", "none=1,", 15, "none=1"));
  assert_refused(parse_repeated("mixture:", "none=1,", 99, "none=1"), SHOAL_BAD_INPUT, "1 to 16");
}

static const struct {
  const char *spelling;
  int64_t parents, children;
  const char *message;
} impossible[] = {
    {"killing", 10, 20, "'killing' needs a constant particle count (M = N)"},
    {"none", 10, 9, "M = N"},
    {"partial:0.5", 10, 9, "M = N"},
    {"mixture:systematic=1,power:2:killing=1", 10, 9, "M = N"},
    {"adaptive:0.5:islands:10", 10, 9, "one particle for each island"},
    {"hilbert-systematic", 10, 10, "needs the particles' states"},
    {"systematic", 10, 0, "from 1 to"},
    {"systematic", 0, 10, "from 1 to"},
};

START_TEST(impossible_runs_are_refused_up_front) {
  shoal_scheme *scheme = parsed(impossible[_i].spelling);
  shoal_resampler *sampler = NULL;
  assert_refused(shoal_resampler_create(world, scheme, impossible[_i].parents,
                                        impossible[_i].children, 0, &sampler),
                 SHOAL_BAD_INPUT, impossible[_i].message);
  ck_assert_ptr_null(sampler);
  shoal_scheme_destroy(scheme);
}

START_TEST(constructors_compose_and_copy) {
  shoal_scheme *base = parsed("stratified");
  shoal_scheme *made[8] = {0};
  assert_ok(world, shoal_scheme_mean_partition(world, base, &made[0]));
  assert_ok(world, shoal_scheme_residual(world, made[0], &made[1]));
  assert_ok(world, shoal_scheme_hilbert(world, made[1], &made[2]));
  assert_ok(world, shoal_scheme_partial(world, 0.25, made[2], &made[3]));
  assert_ok(world, shoal_scheme_islands(world, 4, base, &made[4]));
  assert_ok(world, shoal_scheme_power(world, 0.5, base, &made[5]));
  assert_ok(world, shoal_scheme_mixture(world, 3, (const shoal_scheme *const *)made + 3,
                                        (double[]){1, 2, 0.5}, &made[6]));
  assert_ok(world, shoal_scheme_adaptive(world, 0.5, made[6], &made[7]));
  shoal_scheme_destroy(base);
  for (int k = 0; k < 7; k++)
    shoal_scheme_destroy(made[k]);
  ck_assert_str_eq(shoal_scheme_spelling(made[7]),
                   "adaptive:0.5:mixture:partial:0.25:hilbert-residual-mean-partition-stratified=1,"
                   "islands:4:stratified=2,power:0.5:stratified=0.5");
  ck_assert_uint_eq(shoal_scheme_traits(made[7]),
                    SHOAL_SCHEME_SAME_COUNT | SHOAL_SCHEME_NEEDS_STATES);
  shoal_scheme_destroy(made[7]);
  assert_refused(shoal_scheme_residual(world, NULL, &base), SHOAL_BAD_INPUT, "NULL");
}

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, spellings_read_back, 0, spelling_count());
  tcase_add_loop_test(tests, equal_schemes_have_one_spelling, 0, LENGTH(synonyms));
  tcase_add_loop_test(tests, mistakes_are_named, 0, LENGTH(mistakes));
  tcase_add_test(tests, size_is_limited);
  tcase_add_loop_test(tests, impossible_runs_are_refused_up_front, 0, LENGTH(impossible));
  tcase_add_test(tests, constructors_compose_and_copy);
}
