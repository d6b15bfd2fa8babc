/* A chain's parameters, and what Metropolis-Hastings moves of them have in common. Every rank of a
 * team makes the same moves, so nothing here is collective. */
#ifndef SHOAL_STATS_METROPOLIS_H
#define SHOAL_STATS_METROPOLIS_H

#include "model/problem.h"
#include "stats/prior.h"
#include "stats/proposal.h"

#define NAN_EXAMPLES 3

/* Learning a proposal takes the cube of this in time. */
#define MOST_PRIORS 1024

/* The parameters that are fitted, in the model's order. Most have a prior. */
typedef struct {
  const problem *problem;
  int count;
  int *index; /* in the model */
  const char **name;
  int prior_count;
  prior *priors;
} unknowns;

typedef struct {
  double *parameters; /* all of the model's */
  double *position;   /* of those with a prior, on the unconstrained scale */
  double log_prior;   /* of the parameters; -infinity where they are not allowed */
  double log_jacobian;
  double log_likelihood; /* an estimate, or the joint density of a path and the data */
} point;

typedef struct {
  int64_t accepted; /* after burn-in */
  int64_t nan_count;
  double *nan_examples; /* NAN_EXAMPLES rows of the fitted parameters */
} move_tally;

typedef struct {
  const unknowns *fitted;
  point current;
  point proposed;
  proposal_step step; /* from the one to the other */
  proposal walk;
  double *first_sd; /* of the walk's steps */
  int accepted_in_sweep;
  move_tally tally;
} metropolis;

/* The prior of the model's parameter number `parameter`, or NULL. */
const prior *prior_of(const unknowns *fitted, int parameter);

/* The doubles that a chain's moves work in. */
int64_t metropolis_room(const unknowns *fitted);

/* Starts at `start`, or at a point drawn near it for each parameter whose `given` value is NaN.
 * `room` is all zeros, and must outlive `self`. */
void metropolis_start(metropolis *self, const unknowns *fitted, double *room, const double *start,
                      const double *given, shoal_stream stream);

/* Works out what follows from loaded parameters, position and covariance. False if no chain could
 * have had them. */
bool metropolis_restore(metropolis *self);

/* Copies what `from` points to as well. */
void point_copy(const unknowns *fitted, point *to, const point *from);

/* Writes the values of the fitted parameters at a point. */
void fitted_values(const unknowns *fitted, const point *at, double *values);

/* Whether the priors allow a point, and the model does at the first `steps` steps. */
bool point_possible(const unknowns *fitted, const point *at, int64_t steps);

/* Sets `proposed`, but for its likelihood, by move number `index` of `stream`. */
void metropolis_propose(metropolis *self, shoal_stream stream, int index);

/* The same, at a given position. */
void metropolis_propose_at(metropolis *self, const double *position);

/* The log-density of the position, up to a constant. */
double point_log_target(const point *at);

double metropolis_log_ratio(const metropolis *self);

/* Whether the proposal would be accepted, or else reported as one where the model gave NaN. */
bool metropolis_matters(const metropolis *self);

/* Accepts the proposal or not. Acceptances in burn-in are left out of the tally. */
bool metropolis_decide(metropolis *self, bool burning_in);

#endif
