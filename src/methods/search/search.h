/* A search for the maximum of the likelihood from many starts. Each unit has one swarm, and all go
 * through the same phases, with a meeting after each. A pass leaves a record, and everything else
 * here follows from the records. Nothing here is collective.
 *
 * Units form groups, each with a maximum of its own. Group 0 has the free searches, and each other
 * group has a point of the profile. */
#ifndef SHOAL_METHODS_SEARCH_SEARCH_H
#define SHOAL_METHODS_SEARCH_SEARCH_H

#include "methods/search/estimands.h"
#include "stats/log_mean.h"

#define ROUNDS 3
#define UNITS_PER_GRID_POINT 2

/* In all but a climb, the units share out plain filters at a list of points. */
typedef enum {
  PHASE_CLIMB,   /* iterated filtering */
  PHASE_CULL,    /* at each unit's point, to drop the poor ones */
  PHASE_ENDS,    /* likewise, after the last climb */
  PHASE_PLAYOFF, /* at each group's best end point, and at the centre of its good ones */
  PHASE_CONFIRM, /* at each group's estimate */
  PHASE_PROBE    /* on each side of the free estimate, along each axis */
} phase_kind;

typedef struct {
  phase_kind kind;
  int round;
  int64_t first_pass;
  int64_t passes;
  int64_t first_iteration; /* of a climb */
  int point_count;
  int replicates;
  double *points;
} phase;

/* The members of a record. The second is of a plain filter alone, and the rest of a climb. */
enum { RECORD_LOG_LIKELIHOOD, RECORD_LEAST_ESS, RECORD_FAULTS, RECORD_POINT };

/* Where a unit's swarm is as a round begins. */
typedef struct {
  int origin;  /* the unit whose start it descends from */
  bool placed; /* it begins afresh at `point` */
  double *point;
} departure;

typedef struct {
  estimands wanted;
  int starts;
  int groups;
  int units;
  int64_t iterations;
  int rounds;

  phase phases[2 * ROUNDS + 3];
  int phase_count;
  int64_t passes;
  double *records; /* unit x pass x member; other teams' are as at the last meeting */
  departure *departures[ROUNDS];

  /* Of the latest phase that had a point for each unit. */
  log_mean *scores;
  double noise;       /* the standard error of a good score */
  int *ranking;       /* the units of each group, best first */
  double *replicates; /* room for those of one point */
} search;

/* Given the estimands, lays out the phases. */
void search_plan(search *self, int starts, int64_t iterations, int replicates);

double search_bytes(const search *self);

/* Takes the memory, and draws the starts. */
void search_create(search *self, pool *memory, sweep_address address);

/* The one that `pass` is in; the last for a pass beyond it. */
const phase *search_phase(const search *self, int64_t pass);
const phase *search_last(const search *self, phase_kind kind);

static inline int64_t record_width(const search *self) {
  return RECORD_POINT + self->wanted.count;
}

static inline double *search_record(const search *self, int unit, int64_t pass) {
  return self->records + (unit * self->passes + pass) * record_width(self);
}

static inline double *phase_point(const search *self, const phase *of, int index) {
  return of->points + index * self->wanted.count;
}

shard search_group(const search *self, int group);

/* The group of a unit. */
int search_group_of(const search *self, int unit);

/* The point at which a unit runs a plain filter in that pass, or NULL if it has none to run. */
const double *search_filter_point(const search *self, const phase *of, int unit, int64_t pass);

/* The record of one of the filters at a finished phase's point number `index`. */
const double *search_replicate(const search *self, const phase *of, int index, int replicate);

/* All their log-likelihoods, until the next call, with NaN as a likelihood of zero; and their mean.
 */
const double *search_replicates(const search *self, const phase *of, int index);
log_mean search_score(const search *self, const phase *of, int index);

#endif
