/* Runs a scheme on weights that every rank knows, however they are sharded, and gives every rank
 * the whole result. */
#ifndef SHOAL_TESTS_RESAMPLE_TRIAL_H
#define SHOAL_TESTS_RESAMPLE_TRIAL_H

#include "resample/resampler.h"
#include "support/harness.h"
#include <shoal/resample.h>

#define MOST_PARENTS 1600
#define STATE_COMPONENTS 3

typedef enum {
  EQUAL_WEIGHTS,
  RANDOM_WEIGHTS,
  HEAVY_TAILED,
  ONE_HOT,
  ZEROS_AT_THE_ENDS,
  FIRST_HALF_ZERO,
  FAR_APART,  /* over 600 orders of magnitude */
  ONE_TINY,   /* the reference weighs exp(-5000) */
  FEW_LEVELS, /* many ties, in weights and states */
  WEIGHT_KINDS
} weight_kind;

typedef enum { EVEN_SHARDS, RANDOM_SHARDS, LAST_RANK_ONLY, SHARD_KINDS } shard_kind;

typedef struct {
  int64_t parents;
  int64_t children;
  int64_t reference;
  uint64_t seed;
  int dimension;
  double log_weight[MOST_PARENTS];
  double state[STATE_COMPONENTS][MOST_PARENTS];
} trial;

/* Trivial resampling is spelt out. A parent without children has log-weight 0. */
typedef struct {
  int64_t reference_copy;
  int64_t count[MOST_PARENTS];
  double log_weight[MOST_PARENTS];
} outcome;

/* The registry's examples, then compositions of them; NULL past the last. */
const char *spelling_at(int index);
int spelling_count(void);
int registry_size(void);

shoal_scheme *parsed(const char *spelling);

/* A seeded draw from 0 to bound - 1. */
int64_t draw_below(uint64_t seed, int64_t index, int64_t bound);

void trial_make(trial *self, weight_kind kind, int64_t parents, int64_t children, bool conditional,
                uint64_t seed);

/* log W, worked out plainly. */
void trial_normalise(const trial *self, double *log_weight);

bool trial_is_possible(const trial *self, const shoal_scheme *scheme);

shard trial_shard(const trial *self, const shoal_context *context, shard_kind kind);

/* Collective. */
shoal_status trial_try(shoal_context *context, const shoal_scheme *scheme, const trial *self,
                       shard_kind kind, outcome *result);

/* Collective over the job, on even shards. Asserts success. */
void trial_run(const shoal_scheme *scheme, const trial *self, outcome *result);

bool outcomes_match(const outcome *a, const outcome *b, int64_t parents);

#define assert_refused(call, expected, text)                                                       \
  do {                                                                                             \
    ck_assert_int_eq(call, expected);                                                              \
    ck_assert_msg(strstr(shoal_message(world), text), "got: %s", shoal_message(world));            \
  } while (0)

/* Unlike ck_assert_msg, costs nothing when it holds. */
#define require(condition, ...)                                                                    \
  do {                                                                                             \
    if (!(condition))                                                                              \
      ck_abort_msg(__VA_ARGS__);                                                                   \
  } while (0)

#endif
