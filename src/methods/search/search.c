#include "methods/search/search.h"

#define CULL_REPLICATES 2

static void add_phase(search *self, phase added) {
  int64_t filters = (int64_t)added.point_count * added.replicates;
  if (added.kind != PHASE_CLIMB)
    added.passes = (filters + self->units - 1) / self->units;
  added.first_pass = self->passes;
  self->passes += added.passes;
  self->phases[self->phase_count++] = added;
}

void search_plan(search *self, int starts, int64_t iterations, int replicates) {
  self->starts = starts;
  self->groups = 1 + self->wanted.grid_points;
  self->units = starts + UNITS_PER_GRID_POINT * self->wanted.grid_points;
  self->iterations = iterations;
  self->rounds = (int)smaller(ROUNDS, iterations);
  int half = (int)larger(replicates / 2, CULL_REPLICATES);
  for (int round = 0; round < self->rounds; round++) {
    shard climb = partition_shard(iterations, self->rounds, round);
    bool last = round == self->rounds - 1;
    add_phase(self,
              (phase){PHASE_CLIMB, round, .passes = climb.count, .first_iteration = climb.first});
    add_phase(self, (phase){last ? PHASE_ENDS : PHASE_CULL, round, .point_count = self->units,
                            .replicates = last ? half : CULL_REPLICATES});
  }
  add_phase(self, (phase){PHASE_PLAYOFF, .point_count = 2 * self->groups, .replicates = half});
  add_phase(self, (phase){PHASE_CONFIRM, .point_count = self->groups, .replicates = replicates});
  add_phase(self, (phase){PHASE_PROBE, .point_count = 2 * self->wanted.count, .replicates = half});
}

/* The results have the traces once more. */
double search_bytes(const search *self) {
  double records = (double)self->passes + (double)self->iterations + 4 * ROUNDS;
  return self->units * records * (double)record_width(self) * sizeof(double);
}

static double *take_points(const search *self, pool *memory, int count) {
  return pool_take(memory, (int64_t)count * self->wanted.count, sizeof(double));
}

static void draw_starts(search *self, sweep_address address, double *points) {
  const estimands *wanted = &self->wanted;
  shoal_stream stream = stream_open(address, 0, PURPOSE_PARAMETER);
  estimands_draw_starts(wanted, stream_fork(stream, 0), self->starts, points);
  estimands_draw_starts(wanted, stream_fork(stream, 1), self->units - self->starts,
                        points + self->starts * wanted->count);
  for (int unit = self->starts; unit < self->units; unit++)
    points[unit * wanted->count + wanted->profiled] = wanted->grid[search_group_of(self, unit) - 1];
}

void search_create(search *self, pool *memory, sweep_address address) {
  self->records =
      pool_take(memory, self->units * self->passes * record_width(self), sizeof(double));
  self->scores = pool_take(memory, self->units, sizeof *self->scores);
  self->ranking = pool_take(memory, self->units, sizeof *self->ranking);
  self->replicates =
      pool_take(memory, search_last(self, PHASE_CONFIRM)->replicates, sizeof(double));
  for (phase *each = self->phases; each < self->phases + self->phase_count; each++)
    each->points = take_points(self, memory, each->point_count);
  for (int round = 0; round < self->rounds; round++) {
    self->departures[round] = pool_take(memory, self->units, sizeof(departure));
    double *points = take_points(self, memory, self->units);
    for (int unit = 0; memory->status == SHOAL_OK && unit < self->units; unit++)
      self->departures[round][unit] = (departure){unit, true, points + unit * self->wanted.count};
  }
  if (memory->status == SHOAL_OK)
    draw_starts(self, address, self->departures[0]->point);
}

const phase *search_phase(const search *self, int64_t pass) {
  const phase *found = self->phases + self->phase_count - 1;
  while (found->first_pass > pass)
    found--;
  return found;
}

const phase *search_last(const search *self, phase_kind kind) {
  const phase *found = self->phases + self->phase_count - 1;
  while (found->kind != kind)
    found--;
  return found;
}

shard search_group(const search *self, int group) {
  if (group == 0)
    return (shard){self->units, 0, self->starts};
  return (shard){self->units, self->starts + (group - 1) * UNITS_PER_GRID_POINT,
                 UNITS_PER_GRID_POINT};
}

int search_group_of(const search *self, int unit) {
  return unit < self->starts ? 0 : 1 + (unit - self->starts) / UNITS_PER_GRID_POINT;
}

/* Filters are dealt to the units in turn, a point's replicates together. */
const double *search_filter_point(const search *self, const phase *of, int unit, int64_t pass) {
  int64_t index = ((pass - of->first_pass) * self->units + unit) / of->replicates;
  return index < of->point_count ? phase_point(self, of, (int)index) : NULL;
}

const double *search_replicate(const search *self, const phase *of, int index, int replicate) {
  int64_t filter = (int64_t)index * of->replicates + replicate;
  return search_record(self, (int)(filter % self->units), of->first_pass + filter / self->units);
}

const double *search_replicates(const search *self, const phase *of, int index) {
  for (int i = 0; i < of->replicates; i++) {
    double estimate = search_replicate(self, of, index, i)[RECORD_LOG_LIKELIHOOD];
    self->replicates[i] = isfinite(estimate) ? estimate : -INFINITY;
  }
  return self->replicates;
}

log_mean search_score(const search *self, const phase *of, int index) {
  return log_mean_of(search_replicates(self, of, index), of->replicates);
}
