#include "methods/tempering/population.h"

#include "methods/tempering/moves.h"
#include "stats/diagnostics.h"
#include <math.h>
#include <shoal/vector_math.h>
#include <string.h>

/* Each temperature is the highest that keeps this share of the ESS. */
#define ESS_KEPT 0.5

/* A run draws from the prior until half its places are filled. It gives up after the first of these
 * many draws if none has survived, and else makes do after the second. */
#define DRAWS_IN_VAIN 5000
#define MOST_DRAWS_FOR_EACH_MEMBER 100

#define USUAL_MOVES 5

static size_t position_bytes(const population *self) {
  return (size_t)self->kit->fitted.count * sizeof(double);
}

static void list_draws(population *self) {
  for (int64_t i = 0; i < self->listed; i++) {
    shoal_stream stream = stream_open(candidate_address(self, i), 0, PURPOSE_PARAMETER);
    for (int k = 0; k < self->kit->fitted.count; k++)
      candidate_of(self, i)[k] = prior_draw_position(&self->kit->samplers[k], stream, k);
  }
}

static void list_probes(population *self) {
  for (int64_t i = 0; i < self->listed; i++)
    memcpy(candidate_of(self, i),
           member_of(self, i / PROBE_FILTERS * self->kit->size / PROBES) + MEMBER_POSITION,
           position_bytes(self));
}

void population_list(population *self) {
  int64_t phase = self->count.phase;
  self->listed = phase == FINISHED  ? 0
                 : phase == PROBING ? PROBES * PROBE_FILTERS
                                    : self->kit->size;
  if (phase == DRAWING)
    list_draws(self);
  else if (phase == MOVING)
    propose_moves(self);
  else
    list_probes(self);
}

/* The weights that take the first `living` members to a higher temperature. */
static weights reweigh(const population *self, int64_t living, double temperature) {
  const sampler_kit *kit = self->kit;
  for (int64_t i = 0; i < living; i++)
    kit->log_weight[i] =
        (temperature - self->figure.temperature) * member_of(self, i)[MEMBER_LIKELIHOOD];
  weights made = {{living, 0, living}, kit->log_weight, kit->mass};
  weights_reduce(kit->alone, &made); /* which cannot fail, as they are all finite */
  return made;
}

static bool keeps_ess(const population *self, int64_t living, double temperature) {
  return reweigh(self, living, temperature).ess >= ESS_KEPT * (double)living;
}

/* Bisects the log of the rise, which a vague prior can make as small as 1e-300. */
static double next_temperature(const population *self, int64_t living) {
  double now = self->figure.temperature;
  if (keeps_ess(self, living, 1))
    return 1;
  double low = fmax(now * 0x1p-50, 0x1p-1020);
  double high = 1 - now;
  while (high > 1.001 * low) {
    double middle = sqrt(low) * sqrt(high);
    *(keeps_ess(self, living, now + middle) ? &low : &high) = middle;
  }
  return fmin(now + low, 1);
}

/* Copies of a member stay side by side, so the two halves have hardly an ancestor in common. */
static void resample(population *self, weights by) {
  const sampler_kit *kit = self->kit;
  int width = member_width(kit);
  resampling task = {by, kit->size, NO_REFERENCE,
                     stream_open(candidate_address(self, 0), 1, PURPOSE_PARAMETER)};
  offspring drawn;
  resampler_run(kit->resampler, &task, &drawn); /* systematic, which cannot fail */
  memcpy(kit->scratch, self->members, (size_t)(by.part.count * width) * sizeof(double));
  double *child = self->members;
  for (int64_t parent = 0; parent < by.part.count; parent++)
    for (uint64_t copy = 0; copy < drawn.count[parent]; copy++, child += width) {
      memcpy(child, kit->scratch + parent * width, (size_t)width * sizeof(double));
      memcpy(child + MEMBER_POSITION + kit->fitted.count, child + MEMBER_POSITION,
             position_bytes(self));
    }
}

static void heat(population *self, int64_t living) {
  double temperature = next_temperature(self, living);
  weights by = reweigh(self, living, temperature);
  self->figure.log_evidence += by.log_total - shoal_log((double)living);
  resample(self, by);
  self->figure.last_temperature = self->figure.temperature;
  self->figure.temperature = temperature;
  self->figure.travel = 0;
  self->count.phase = MOVING;
  self->count.temperatures++;
  self->count.earlier_moves += self->count.moves;
  self->count.moves = self->count.accepted = 0;
}

static void take_draw(population *self, int64_t i, outcome found) {
  population_counts *count = &self->count;
  count->refused += found.steps == REFUSED;
  count->admitted += found.steps != REFUSED;
  if (!isfinite(found.log_likelihood))
    count->furthest = larger(count->furthest, found.steps);
  else if (count->survived++ < self->kit->size) {
    double *member = member_of(self, count->survived - 1);
    member[MEMBER_LIKELIHOOD] = found.log_likelihood;
    member[MEMBER_PRIOR] = position_density(&self->kit->fitted, candidate_of(self, i));
    memcpy(member + MEMBER_POSITION, candidate_of(self, i), position_bytes(self));
  }
}

/* What the model refuses is no part of the prior, but a likelihood of zero counts in the evidence.
 */
static bool learn_from_draws(population *self, const outcome *outcomes) {
  const population_counts *count = &self->count;
  int64_t size = self->kit->size;
  for (int64_t i = 0; i < self->listed; i++)
    take_draw(self, i, outcomes[i]);
  int64_t most = larger(DRAWS_IN_VAIN, count->survived ? MOST_DRAWS_FOR_EACH_MEMBER * size : 0);
  bool enough = count->survived >= fewest_members(self->kit);
  if (!(enough && 2 * count->survived >= size) && count->refused + count->admitted < most)
    return true;
  if (enough) {
    self->figure.log_evidence = shoal_log((double)count->survived / (double)count->admitted);
    heat(self, smaller(count->survived, size));
  }
  return enough;
}

static void learn_from_moves(population *self, const outcome *outcomes) {
  settle_moves(self, outcomes);
  bool moved = has_moved(self);
  if (!moved && self->count.moves < most_moves(self->kit))
    return;
  self->count.stuck += !moved;
  if (self->figure.temperature < 1)
    heat(self, self->kit->size);
  else
    self->count.phase = PROBING;
}

static void learn_from_probes(population *self, const outcome *outcomes) {
  for (int probe = 0; probe < PROBES; probe++) {
    double estimates[PROBE_FILTERS];
    for (int i = 0; i < PROBE_FILTERS; i++)
      estimates[i] = outcomes[probe * PROBE_FILTERS + i].log_likelihood;
    double variance = sample_variance(estimates, PROBE_FILTERS);
    self->figure.variance[probe] = isnan(variance) ? INFINITY : variance;
  }
  self->count.phase = FINISHED;
}

static void count_filters(population *self, const outcome *outcomes) {
  const unknowns *fitted = &self->kit->fitted;
  population_counts *count = &self->count;
  for (int64_t i = 0; i < self->listed; i++) {
    count->filters += outcomes[i].steps != REFUSED;
    if (!isnan(outcomes[i].log_likelihood))
      continue;
    if (count->nan_count == 0)
      count->nan_sweep = (int64_t)candidate_address(self, i).sweep;
    if (count->nan_count < NAN_EXAMPLES)
      position_values(fitted, candidate_of(self, i),
                      self->nan_examples + count->nan_count * fitted->count);
    count->nan_count++;
  }
}

bool population_learn(population *self, const outcome *outcomes) {
  bool going = true;
  count_filters(self, outcomes);
  if (self->count.phase == DRAWING)
    going = learn_from_draws(self, outcomes);
  else if (self->count.phase == MOVING)
    learn_from_moves(self, outcomes);
  else if (self->count.phase == PROBING)
    learn_from_probes(self, outcomes);
  self->count.rounds += self->listed > 0;
  return going;
}

bool population_is_sound(const population *self) {
  const population_figures *figure = &self->figure;
  int64_t counts[sizeof self->count / sizeof(int64_t)];
  memcpy(counts, &self->count, sizeof counts);
  bool sound = self->count.phase < POPULATION_PHASES && isfinite(figure->log_evidence) &&
               figure->temperature <= 1 && figure->last_temperature >= 0 &&
               (self->count.phase == DRAWING ? figure->temperature == 0
                                             : figure->temperature > figure->last_temperature) &&
               self->count.furthest <= self->kit->fitted.problem->series->steps;
  for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
    sound = sound && counts[i] >= 0;
  for (int64_t i = 0; i < self->kit->size * member_width(self->kit); i++)
    sound = sound && isfinite(self->members[i]);
  return sound;
}

/* In a normal target each temperature is a fixed multiple of the last. */
double temperatures_to_come(const population *self) {
  const population_figures *figure = &self->figure;
  double usual = 1.7 / sqrt(self->kit->fitted.count);
  if (self->count.phase == DRAWING)
    return ceil(shoal_log(1000) / usual);
  double last = figure->last_temperature;
  double rise = fmax(usual, last > 0 ? shoal_log(figure->temperature / last) : 0);
  return ceil(-shoal_log(figure->temperature) / rise) + (self->count.phase == MOVING);
}

double filters_to_come(const population *self) {
  const population_counts *count = &self->count;
  if (count->phase >= PROBING)
    return (double)self->listed;
  double moves = (double)count->moves;
  double usual = count->temperatures > 1
                     ? (double)count->earlier_moves / (double)(count->temperatures - 1)
                     : USUAL_MOVES;
  double rounds = fmax(usual, moves + 1) * temperatures_to_come(self) - moves;
  return (rounds + (count->phase == DRAWING)) * (double)self->kit->size + PROBES * PROBE_FILTERS;
}
