#include "methods/search/judging.h"

#include "stats/diagnostics.h"
#include <string.h>

/* A start is dropped when it is this far beyond the tolerance, as early scores are rough. */
#define GRACE 3

/* How far to look on each side of the estimate: on a scale of logs or log-odds, and otherwise in
 * spreads of a first pass, which makes the width of the box. */
#define LOG_PROBE 3
#define PLAIN_PROBE 4

static void copy_point(const search *self, double *to, const double *from) {
  memcpy(to, from, (size_t)self->wanted.count * sizeof *to);
}

static double score_of(const search *self, int unit) {
  return self->scores[unit].value;
}

static int best_of(const search *self, int group) {
  return self->ranking[search_group(self, group).first];
}

static int best_of_all(const search *self) {
  int best = best_of(self, 0);
  for (int group = 1; group < self->groups; group++)
    if (score_of(self, best_of(self, group)) > score_of(self, best))
      best = best_of(self, group);
  return best;
}

static double shortfall(const search *self, int unit) {
  return score_of(self, best_of(self, search_group_of(self, unit))) - score_of(self, unit);
}

static void rank_units(search *self, const phase *ended) {
  for (int unit = 0; unit < self->units; unit++) {
    self->scores[unit] = search_score(self, ended, unit);
    int first = (int)search_group(self, search_group_of(self, unit)).first;
    int place = unit;
    for (; place > first && score_of(self, self->ranking[place - 1]) < score_of(self, unit);
         place--)
      self->ranking[place] = self->ranking[place - 1];
    self->ranking[place] = unit;
  }
}

/* One point has too few replicates to tell its own error, and poor points have larger ones. So the
 * variances of the best few are pooled. */
static void measure_noise(search *self, const phase *ended) {
  double total = 0;
  int count = 0;
  self->noise = 0;
  for (int place = 0; place < self->starts; place++) {
    int unit = self->ranking[place];
    double variance = sample_variance(search_replicates(self, ended, unit), ended->replicates);
    if (isfinite(variance) && shortfall(self, unit) <= search_tolerance(self) + GRACE) {
      total += variance;
      self->noise = sqrt(total / ++count / ended->replicates);
    }
  }
}

double search_tolerance(const search *self) {
  return 1.5 + self->wanted.count / 4.0 + search_chance(self);
}

bool search_unit_is_good(const search *self, int unit) {
  return shortfall(self, unit) <= search_tolerance(self);
}

/* The unit leaves its own swarm, and goes on from another's point. */
static void take_over(search *self, const phase *ended, int unit, int donor) {
  departure *next = &self->departures[ended->round + 1][unit];
  int group = search_group_of(self, unit);
  if (score_of(self, donor) == -INFINITY)
    return;
  next->origin = self->departures[ended->round][donor].origin;
  next->placed = true;
  copy_point(self, next->point, phase_point(self, ended, donor));
  if (group > 0)
    next->point[self->wanted.profiled] = self->wanted.grid[group - 1];
}

/* At most half go at once, as a start may be only slow. */
static void drop_poor_starts(search *self, const phase *ended) {
  double margin = search_tolerance(self) + GRACE;
  int donors = 1;
  while (donors < self->starts && shortfall(self, self->ranking[donors]) <= margin)
    donors++;
  int dropped = 0;
  for (int place = self->starts - 1; place >= donors; place--)
    if (dropped < self->starts / 2 || score_of(self, self->ranking[place]) == -INFINITY)
      take_over(self, ended, self->ranking[place], self->ranking[dropped++ % donors]);
  int leader = best_of_all(self);
  if (score_of(self, leader) > score_of(self, best_of(self, 0)) + margin)
    take_over(self, ended, self->ranking[self->starts - 1], leader);
}

/* The worse unit at each point of the grid tries the best point of all, and later that of the
 * better neighbour, so that what one search finds spreads along the profile. */
static void spread_along_grid(search *self, const phase *ended) {
  for (int group = 1; group < self->groups; group++) {
    int below = best_of(self, group > 1 ? group - 1 : group + 1);
    int above = best_of(self, group + 1 < self->groups ? group + 1 : group - 1);
    int neighbour = score_of(self, above) > score_of(self, below) ? above : below;
    shard units = search_group(self, group);
    take_over(self, ended, self->ranking[units.first + units.count - 1],
              ended->round == 0 ? best_of_all(self) : neighbour);
  }
}

static void cull(search *self, const phase *ended) {
  for (int unit = 0; unit < self->units; unit++) {
    departure *next = &self->departures[ended->round + 1][unit];
    *next = (departure){self->departures[ended->round][unit].origin, false, next->point};
    copy_point(self, next->point, phase_point(self, ended, unit));
  }
  drop_poor_starts(self, ended);
  spread_along_grid(self, ended);
}

/* End points scatter about the maximum, so their centre is usually nearer to it than any. */
static void find_centre(const search *self, const phase *ends, int group, double *centre) {
  const estimands *wanted = &self->wanted;
  shard units = search_group(self, group);
  copy_point(self, centre, phase_point(self, ends, best_of(self, group)));
  for (int k = 0; k < wanted->count; k++) {
    double total = 0;
    int count = 0;
    for (int unit = (int)units.first; unit < units.first + units.count; unit++)
      if (search_unit_is_good(self, unit)) {
        total += estimand_position(wanted, k, phase_point(self, ends, unit)[k]);
        count++;
      }
    if (count > 1 && !(group > 0 && k == wanted->profiled))
      centre[k] = estimand_value(wanted, k, total / count);
  }
}

static void list_rivals(const search *self, const phase *ends, const phase *playoff) {
  int leader = best_of_all(self);
  bool outdone = score_of(self, leader) > score_of(self, best_of(self, 0)) + search_tolerance(self);
  for (int group = 0; group < self->groups; group++) {
    int best = group == 0 && outdone ? leader : best_of(self, group);
    find_centre(self, ends, group, phase_point(self, playoff, centre_index(group)));
    copy_point(self, phase_point(self, playoff, best_index(group)), phase_point(self, ends, best));
  }
}

static void list_probes(const search *self, const phase *confirm, const phase *probes) {
  const estimands *wanted = &self->wanted;
  const double *estimate = phase_point(self, confirm, 0);
  for (int k = 0; k < wanted->count; k++)
    for (int upwards = 0; upwards < 2; upwards++) {
      double reach = range_ends(wanted->riders[k].allowed) > 0
                         ? LOG_PROBE
                         : PLAIN_PROBE * wanted->each[k].pass_spread;
      double *probe = phase_point(self, probes, probe_index(k, upwards));
      copy_point(self, probe, estimate);
      probe[k] = estimand_value(
          wanted, k, estimand_position(wanted, k, estimate[k]) + (upwards ? reach : -reach));
    }
}

/* The centre loses only by more than chance, as it does between two maxima or off a bent ridge. */
static void choose_estimates(const search *self, const phase *playoff, const phase *confirm) {
  for (int group = 0; group < self->groups; group++) {
    double centre = search_score(self, playoff, centre_index(group)).value;
    double best = search_score(self, playoff, best_index(group)).value;
    int winner = best > centre + 2 * self->noise ? best_index(group) : centre_index(group);
    copy_point(self, phase_point(self, confirm, group), phase_point(self, playoff, winner));
  }
}

void search_decide(search *self, const phase *ended) {
  const phase *next = ended + 1;
  if (ended->kind == PHASE_CULL || ended->kind == PHASE_ENDS) {
    rank_units(self, ended);
    measure_noise(self, ended);
  }
  for (int unit = 0; ended->kind == PHASE_CLIMB && unit < self->units; unit++)
    copy_point(self, phase_point(self, next, unit),
               search_record(self, unit, next->first_pass - 1) + RECORD_POINT);
  if (ended->kind == PHASE_CULL)
    cull(self, ended);
  if (ended->kind == PHASE_ENDS)
    list_rivals(self, ended, next);
  if (ended->kind == PHASE_PLAYOFF)
    choose_estimates(self, ended, next);
  if (ended->kind == PHASE_CONFIRM)
    list_probes(self, ended, next);
}
