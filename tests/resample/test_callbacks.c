/* Users' own schemes, masses and mixtures. */
#include "weighting.h"

#include <math.h>
#include <string.h>

typedef enum { SOUND, NAIVE, FAILS, MISCOUNTS, DROPS_REFERENCE, NEGATIVE } behaviour;

/* Multinomial resampling for a handful of parents, whose weights are summed onto every rank. */
static int draw_each_child(void *data, const shoal_parents *parents, int64_t reference,
                           shoal_stream stream, int64_t *count, double *log_weight) {
  behaviour how = *(behaviour *)data;
  double weight[16] = {0};
  for (int64_t i = 0; i < parents->count; i++)
    weight[parents->first + i] = exp(parents->log_weight[i]);
  MPI_Allreduce(MPI_IN_PLACE, weight, 16, MPI_DOUBLE, MPI_SUM, parents->communicator);
  int64_t drawn[16] = {0};
  for (int64_t child = how == MISCOUNTS; child < parents->children; child++) {
    double point = shoal_uniform_at(stream, child, 0);
    int64_t parent = 0;
    while (parent + 1 < parents->total && point >= weight[parent])
      point -= weight[parent++];
    bool pinned = reference >= 0 && child == parents->children - 1;
    drawn[pinned && !(how == NAIVE && drawn[reference]) ? reference : parent]++;
  }
  if (how == DROPS_REFERENCE || how == NEGATIVE)
    drawn[reference] = -(how == NEGATIVE);
  for (int64_t i = 0; i < parents->count; i++) {
    count[i] = drawn[parents->first + i];
    if (log_weight)
      log_weight[i] = -log((double)parents->children);
  }
  return how == FAILS && parents->first + parents->count == parents->total ? 7 : 0;
}

static int favour_large_states(void *data, const shoal_parents *parents, double *log_mass) {
  for (int64_t i = 0; i < parents->count; i++)
    log_mass[i] = parents->log_weight[i] + *(double *)data * parents->state[i];
  return 0;
}

static int share_by_ess(void *data, const shoal_parents *parents, double *share) {
  share[0] = parents->ess + *(double *)data;
  share[1] = (double)parents->total - parents->ess;
  return 0;
}

static behaviour conduct;
static double tilt;

enum { OWN, OWN_INSIDE_RESIDUAL, MASSES, CHOICE, VARIETIES };

static shoal_scheme *make_variety(int variety) {
  shoal_scheme *parts[2] = {NULL, parsed("none")};
  shoal_scheme *scheme = NULL;
  unsigned traits = variety == OWN ? 0 : SHOAL_SCHEME_EQUAL_WEIGHTS;
  assert_ok(world, shoal_scheme_custom(world, "mine", draw_each_child, &conduct, traits,
                                       variety == OWN ? &scheme : &parts[0]));
  if (variety == OWN_INSIDE_RESIDUAL)
    assert_ok(world, shoal_scheme_residual(world, parts[0], &scheme));
  if (variety == MASSES)
    assert_ok(world,
              shoal_scheme_masses(world, "tilt", favour_large_states, &tilt, parts[0], &scheme));
  if (variety == CHOICE)
    assert_ok(world, shoal_scheme_choice(world, "by-ess", share_by_ess, &tilt, 2,
                                         (const shoal_scheme *const *)parts, &scheme));
  shoal_scheme_destroy(parts[0]);
  shoal_scheme_destroy(parts[1]);
  conduct = SOUND;
  tilt = 0.7;
  return scheme;
}

START_TEST(callbacks_appear_by_name) {
  const char *const spellings[] = {"custom(mine)", "residual-custom(mine)",
                                   "masses(tilt):custom(mine)", "choice(by-ess):custom(mine),none"};
  shoal_scheme *scheme = make_variety(_i);
  ck_assert_str_eq(shoal_scheme_spelling(scheme), spellings[_i]);
  shoal_scheme_destroy(scheme);
  assert_refused(shoal_scheme_custom(world, "a b", draw_each_child, NULL, 0, &scheme),
                 SHOAL_BAD_INPUT, "needs a name");
  assert_refused(shoal_scheme_custom(world, "a", NULL, NULL, 0, &scheme), SHOAL_BAD_INPUT, "NULL");
}

START_TEST(callbacks_are_properly_weighted) {
  shoal_scheme *scheme = make_variety(_i);
  ck_assert_double_lt(scheme_weighting_error(scheme, (shoal_resample_input){0}), WEIGHTING_LIMIT);
  conduct = NAIVE;
  ck_assert_double_gt(scheme_weighting_error(scheme, (shoal_resample_input){0}), WEIGHTING_LIMIT);
  shoal_scheme_destroy(scheme);
}

START_TEST(masses_set_the_expected_counts) {
  static trial given;
  static outcome result;
  shoal_scheme *inner = parsed("systematic");
  shoal_scheme *scheme = NULL;
  tilt = 1;
  assert_ok(world, shoal_scheme_masses(world, "tilt", favour_large_states, &tilt, inner, &scheme));
  trial_make(&given, ZEROS_AT_THE_ENDS, 12, 100000, true, 1);
  trial_run(scheme, &given, &result);
  double total = 0;
  for (int i = 0; i < 12; i++)
    total += exp(given.log_weight[i] + given.state[0][i]);
  for (int i = 0; i < 12; i++)
    ck_assert_double_eq_tol((double)result.count[i],
                            1e5 * exp(given.log_weight[i] + given.state[0][i]) / total, 1);
  shoal_scheme_destroy(scheme);
  shoal_scheme_destroy(inner);
}

START_TEST(callbacks_ignore_the_shards) {
  static trial given;
  static outcome result[SHARD_KINDS];
  shoal_scheme *scheme = make_variety(_i);
  for (weight_kind weights_kind = 0; weights_kind < WEIGHT_KINDS; weights_kind++) {
    trial_make(&given, weights_kind, 13, 13, true, weights_kind);
    for (shard_kind kind = 0; kind < SHARD_KINDS; kind++) {
      assert_ok(world, trial_try(world, scheme, &given, kind, &result[kind]));
      ck_assert(outcomes_match(&result[0], &result[kind], given.parents));
    }
  }
  shoal_scheme_destroy(scheme);
}

static const struct {
  int variety;
  behaviour conduct;
  double tilt;
  const char *message;
} faults[] = {
    {OWN, FAILS, 0, "callback 'mine' returned 7"},
    {OWN, MISCOUNTS, 0, "do not sum"},
    {OWN, DROPS_REFERENCE, 0, "left the reference without a child"},
    {OWN, NEGATIVE, 0, "negative count"},
    {MASSES, FAILS, 0, "callback 'mine' returned 7"},
    {MASSES, SOUND, NAN, "callback 'tilt' gave a particle of positive weight"},
    {CHOICE, SOUND, -100, "callback 'by-ess' gave shares that are negative"},
    {CHOICE, SOUND, INFINITY, "differ between ranks"},
};

START_TEST(faults_fail_on_every_rank) {
  static trial given;
  static outcome result;
  shoal_scheme *scheme = make_variety(faults[_i].variety);
  conduct = faults[_i].conduct;
  tilt = isinf(faults[_i].tilt) ? world->rank : faults[_i].tilt;
  trial_make(&given, RANDOM_WEIGHTS, 9, 9, true, 1);
  assert_refused(trial_try(world, scheme, &given, EVEN_SHARDS, &result), SHOAL_FAILED,
                 faults[_i].message);
  shoal_scheme_destroy(scheme);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, callbacks_appear_by_name, 0, VARIETIES);
  tcase_add_test(tests, masses_set_the_expected_counts);
  if (world->ranks == 1) {
    tcase_add_loop_test(tests, callbacks_are_properly_weighted, 0, VARIETIES);
    return;
  }
  tcase_add_loop_test(tests, callbacks_ignore_the_shards, 0, VARIETIES);
  tcase_add_loop_test(tests, faults_fail_on_every_rank, 0, (int)(sizeof faults / sizeof *faults));
}
