#include "trial.h"

#include "shard/collective.h"

#include <math.h>
#include <string.h>

static const char *const compositions[] = {
    "mean-partition-multinomial",
    "residual-mean-partition-stratified",
    "residual-hilbert-systematic",
    "hilbert-killing",
    "hilbert-residual-multinomial",
    "chopthin:10",
    "partial:0.3:residual-multinomial",
    "islands:3:multinomial",
    "islands:4:stratified",
    "power:0:stratified",
    "power:2:killing",
    "adaptive:0.8:chopthin",
    "mixture:optimal=1,islands:2=2,(mixture:none=1,stratified=3)=1",
};

int registry_size(void) {
  int size = 0;
  while (shoal_scheme_list(size))
    size++;
  return size;
}

int spelling_count(void) {
  return registry_size() + (int)(sizeof compositions / sizeof *compositions);
}

const char *spelling_at(int index) {
  if (index < registry_size())
    return shoal_scheme_list(index)->example;
  return index < spelling_count() ? compositions[index - registry_size()] : NULL;
}

shoal_scheme *parsed(const char *spelling) {
  shoal_scheme *scheme = NULL;
  assert_ok(world, shoal_scheme_parse(world, spelling, &scheme));
  return scheme;
}

static shoal_stream stream_for(uint64_t seed, purpose use) {
  return stream_open((sweep_address){.seed = seed}, 0, use);
}

int64_t draw_below(uint64_t seed, int64_t index, int64_t bound) {
  return (int64_t)stream_below(stream_for(seed, PURPOSE_CHECK), index, 0, (wide)bound);
}

static double awkward_weight(weight_kind kind, double normal, int64_t i, int64_t parents) {
  switch (kind) {
  case EQUAL_WEIGHTS:
    return -700;
  case HEAVY_TAILED:
    return 6 * normal;
  case ONE_HOT:
    return -INFINITY;
  case ZEROS_AT_THE_ENDS:
    return i < (parents + 3) / 4 || i >= parents * 3 / 4 ? -INFINITY : normal;
  case FIRST_HALF_ZERO:
    return i < parents / 2 ? -INFINITY : normal;
  case FAR_APART:
    return 700 * normal;
  case FEW_LEVELS:
    return normal < -1 ? -INFINITY : floor(normal);
  default:
    return normal;
  }
}

void trial_make(trial *self, weight_kind kind, int64_t parents, int64_t children, bool conditional,
                uint64_t seed) {
  shoal_stream stream = stream_for(seed, PURPOSE_MOVE);
  self->parents = parents;
  self->children = children;
  self->seed = seed;
  self->dimension = 1 + (int)(seed % STATE_COMPONENTS);
  for (int64_t i = 0; i < parents; i++) {
    self->log_weight[i] = awkward_weight(kind, stream_normal(stream, i, 0), i, parents);
    for (int k = 0; k < STATE_COMPONENTS; k++) {
      double x = stream_normal(stream, i, 1 + k);
      self->state[k][i] = kind == FEW_LEVELS ? floor(x) : x;
    }
  }
  int64_t chosen = draw_below(seed, 0, parents);
  if (kind == ZEROS_AT_THE_ENDS || kind == FIRST_HALF_ZERO)
    chosen = parents / 2;
  if (self->log_weight[chosen] == -INFINITY)
    self->log_weight[chosen] = 0;
  if (kind == ONE_TINY)
    self->log_weight[chosen] = -5000;
  self->reference = conditional ? chosen : NO_REFERENCE;
}

void trial_normalise(const trial *self, double *log_weight) {
  double top = -INFINITY;
  double sum = 0;
  for (int64_t i = 0; i < self->parents; i++)
    top = fmax(top, self->log_weight[i]);
  for (int64_t i = 0; i < self->parents; i++)
    sum += exp(self->log_weight[i] - top);
  for (int64_t i = 0; i < self->parents; i++)
    log_weight[i] = self->log_weight[i] - top - log(sum);
}

bool trial_is_possible(const trial *self, const shoal_scheme *scheme) {
  return resampler_check(world, scheme, self->parents, self->children, self->dimension) == SHOAL_OK;
}

shard trial_shard(const trial *self, const shoal_context *context, shard_kind kind) {
  if (kind == EVEN_SHARDS)
    return partition_shard(self->parents, context->ranks, context->rank);
  shard part = {self->parents, 0, 0};
  for (int rank = 0; rank <= context->rank; rank++) {
    part.first += part.count;
    int64_t left = self->parents - part.first;
    bool empty = kind == LAST_RANK_ONLY || draw_below(self->seed, 100 + rank, 4) == 0;
    part.count = empty ? 0 : draw_below(self->seed, 200 + rank, left / 2 + 1);
    if (rank == context->ranks - 1)
      part.count = left;
  }
  return part;
}

static void record(const resampling *problem, const offspring *counted, outcome *result) {
  const weights *w = &problem->weights;
  int64_t sum = 0;
  for (int64_t i = 0; i < w->part.count; i++) {
    int64_t count = counted->unchanged ? 1 : (int64_t)counted->count[i];
    double log_weight = counted->unchanged    ? w->log_weight[i] - w->log_total
                        : counted->log_weight ? counted->log_weight[i]
                                              : -log((double)problem->children);
    result->count[w->part.first + i] = count;
    result->log_weight[w->part.first + i] = count ? log_weight : 0;
    sum += count;
  }
  require(counted->unchanged || sum == counted->local_children, "local_children is wrong");
  if (!counted->unchanged && shard_holds(w->part, problem->reference))
    result->reference_copy = counted->reference_copy;
}

shoal_status trial_try(shoal_context *context, const shoal_scheme *scheme, const trial *self,
                       shard_kind kind, outcome *result) {
  static uint64_t mass[MOST_PARENTS];
  shard part = trial_shard(self, context, kind);
  resampling problem = {
      .weights = {.part = part, .log_weight = self->log_weight + part.first, .mass = mass},
      .children = self->children,
      .reference = self->reference,
      .stream = stream_for(self->seed, PURPOSE_RESAMPLE),
      .state = self->state[0] + part.first,
      .stride = MOST_PARENTS,
      .dimension = self->dimension};
  result->reference_copy = 0;
  memset(result->count, 0, (size_t)self->parents * sizeof *result->count);
  memset(result->log_weight, 0, (size_t)self->parents * sizeof *result->log_weight);
  resampler *counter = NULL;
  offspring counted;
  shoal_status status = resampler_create(context, scheme, part.count, self->dimension, &counter);
  if (status == SHOAL_OK)
    status = weights_reduce(context, &problem.weights);
  if (status == SHOAL_OK)
    status = resampler_run(counter, &problem, &counted);
  if (status == SHOAL_OK) {
    record(&problem, &counted, result);
    /* Only one rank has bits other than zero in any word. */
    collective_add_counts(context, &result->reference_copy, 1 + (int)self->parents);
    collective_add_counts(context, (int64_t *)result->log_weight, (int)self->parents);
  }
  resampler_destroy(counter);
  return status;
}

void trial_run(const shoal_scheme *scheme, const trial *self, outcome *result) {
  require(trial_try(world, scheme, self, EVEN_SHARDS, result) == SHOAL_OK, "%s: %s",
          shoal_scheme_spelling(scheme), shoal_message(world));
}

bool outcomes_match(const outcome *a, const outcome *b, int64_t parents) {
  return a->reference_copy == b->reference_copy &&
         memcmp(a->count, b->count, (size_t)parents * sizeof *a->count) == 0 &&
         memcmp(a->log_weight, b->log_weight, (size_t)parents * sizeof *a->log_weight) == 0;
}
