/* The state of one run of tempering: its members, its tallies and its next round's candidates. */
#ifndef SHOAL_METHODS_TEMPERING_MEMBERS_H
#define SHOAL_METHODS_TEMPERING_MEMBERS_H

#include "resample/resampler.h"
#include "stats/metropolis.h"

/* The filter's variance is measured at so many of the final draws, by so many filters at each. */
#define PROBES 8
#define PROBE_FILTERS 8

typedef enum { DRAWING, MOVING, PROBING, FINISHED, POPULATION_PHASES } population_phase;

/* Two kinds of move, which moves.c describes. */
enum { BY_DIFFERENCE, BY_FIT, MOVE_KINDS };

typedef struct {
  double log_likelihood; /* may be -infinity or NaN */
  int64_t steps;         /* that the filter survived, or REFUSED by the model or the priors */
} outcome;

#define REFUSED (-1)

/* What all runs have in common. */
typedef struct {
  unknowns fitted;
  int64_t size;          /* members of a run */
  log_concave *samplers; /* of the priors */
  shoal_context *alone;  /* this rank by itself */
  resampler *resampler;
  double *log_weight; /* scratch, for each member */
  uint64_t *mass;
  double *scratch; /* room for the members, or for a proposal and its step */
} sampler_kit;

typedef struct {
  int64_t phase;
  int64_t rounds;
  int64_t filters;
  int64_t refused; /* of the draws from the prior */
  int64_t admitted;
  int64_t survived; /* of those, with a likelihood above zero */
  int64_t furthest; /* the most steps that any other survived */
  int64_t temperatures;
  int64_t moves;         /* rounds at this temperature */
  int64_t earlier_moves; /* and at those before it */
  int64_t accepted;      /* at this temperature */
  int64_t stuck;         /* temperatures at which the members had not moved in the most rounds */
  int64_t nan_count;
  int64_t nan_sweep; /* of the first such filter */
} population_counts;

typedef struct {
  double temperature;
  double last_temperature;
  double log_evidence;
  double travel;                   /* of a member at this temperature, on average */
  double usual_travel[MOVE_KINDS]; /* of a proposal of each kind, in the last round */
  double variance[PROBES];
} population_figures;

/* A member is a row: these, its position, and the position that it had when it was resampled. */
enum { MEMBER_LIKELIHOOD, MEMBER_PRIOR, MEMBER_POSITION };

/* What is known of a proposed move before its filter is run. */
typedef struct {
  int kind;
  double log_prior;
  double bar;    /* accept if the tempered log-likelihood rises by more */
  double travel; /* 1 for a fresh draw, and less for a short step */
} proposed_move;

typedef struct {
  const sampler_kit *kit;
  sweep_address address;

  /* All that a checkpoint needs. */
  population_counts count;
  population_figures figure;
  double *members;
  double *nan_examples;

  /* The round that follows from those. */
  int64_t listed;
  double *candidates; /* positions */
  proposed_move *proposed;
} population;

static inline int member_width(const sampler_kit *kit) {
  return MEMBER_POSITION + 2 * kit->fitted.count;
}

static inline double *member_of(const population *self, int64_t i) {
  return self->members + i * member_width(self->kit);
}

static inline double *candidate_of(const population *self, int64_t i) {
  return self->candidates + i * self->kit->fitted.count;
}

static inline int64_t most_candidates(const sampler_kit *kit) {
  return larger(kit->size, PROBES * PROBE_FILTERS);
}

/* Each half of a population guides the other's moves, so it must span the parameters. */
static inline int64_t fewest_members(const sampler_kit *kit) {
  return 2 * ((int64_t)kit->fitted.count + 1);
}

/* The log-density of a position under the priors, up to a constant. */
double position_density(const unknowns *fitted, const double *position);

/* Writes the fitted parameters at a position. */
void position_values(const unknowns *fitted, const double *position, double *values);

/* The streams of this round's candidate `i`, and of its filter. */
sweep_address candidate_address(const population *self, int64_t i);

#endif
