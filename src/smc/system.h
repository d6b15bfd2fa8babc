/* The inside of a sweep, shared by the files that make one up. */
#ifndef SHOAL_SMC_SYSTEM_H
#define SHOAL_SMC_SYSTEM_H

#include "shard/pool.h"
#include "smc/ancestry.h"
#include "smc/quantile.h"
#include "smc/sweep.h"

/* This rank's particles at one step. Component k of particle i is state[k * stride + i]. The
 * log-weights leave out any constant that all of them share. */
typedef struct {
  shard part;
  double *state;
  double *log_weight;
} generation;

/* One time step, from one generation to the next. At the first step the parents are all zeros. */
typedef struct {
  shoal_step step;
  generation parents;
  generation children;
} transition;

/* Which parent each child has, and what it inherits. */
typedef struct {
  bool resampled;    /* if not, each child takes its parent's slot and weight */
  families families; /* if so */
  /* For each local parent, the log-weight of its children; NULL if they all weigh 1 / N. */
  const double *log_weight;
  int64_t reference_slot; /* among the children */
} ancestors;

/* The largest log-weight on this rank, and the first block that has it. */
typedef struct {
  double top;
  int64_t start;
  bool reference_lost; /* the reference is here, and has weight zero */
} peak;

struct sweep {
  shoal_context *context;
  sweep_plan plan;
  int64_t steps;
  int dimension;

  /* The pass under way. */
  sweep_address address;
  const double *parameters;
  const double *reference;
  bool summarising;
  int64_t restarts; /* see sweep_persist */
  int64_t most_restarts;
  int64_t *reference_slot; /* K_t; NULL if the plan draws no path */
  weights weights;         /* of the latest generation */
  sweep_summary summary;
  int64_t logged_count; /* see log_count */
  double logged;

  size_t stride;
  int64_t buffer_count;
  double *buffers; /* each holds a generation */
  uint64_t *mass;
  double *tilted; /* for a model with look-ahead weights */
  int64_t *path_slot;
  double *centre;
  exact_sum *sums;
  double *derived; /* a row for each quantity: of one block, or of all if quantiles need them */
  size_t derived_stride;

  int lanes;        /* the most particles that are drawn at once */
  double *gathered; /* room for the parents of that many */
  void *workspace;  /* the model's */
  resampler *resampler;
  migration *migration;
  ancestry *ancestry; /* for tracing and ancestor sampling */
  quantile_finder *quantiles;
  pool memory; /* holds the arrays */
};

static inline bool keeps_ancestry(const sweep_plan *plan) {
  return plan->path == PATH_TRACE || plan->path == PATH_ANCESTOR;
}

/* Where the particles of step t are, or will be. */
generation generation_at(const sweep *self, int64_t t);
transition transition_to(const sweep *self, int64_t t);

/* log N_t. The latest is remembered, as it costs 2% of a step of 100 particles. */
double log_count(sweep *self, const transition *now);

/* Puts the step and its label before the context's message, and returns `status`. */
shoal_status fail_at(const sweep *self, int64_t t, shoal_status status);

/* Collective, after a weight was NaN among `particles`. Puts the model's fault, if it has one to
 * tell, in place of the context's message, and says whether it had. */
bool tell_fault(const sweep *self, shard particles);

/* Collective, after the weights of `particles` have failed. Adds to the context's message a state
 * that is not finite, if the particles at fault have one. */
void tell_flaw(const sweep *self, generation particles);

/* Collective, after step t. Fails if a particle with mass has a state that is NaN. */
shoal_status check_states(const sweep *self, int64_t t, bool summarised);

/* Makes `weights` those of step t, from its stored log-weights. */
shoal_status recall_weights(sweep *self, int64_t t);

/* Makes and weighs the particles of step t from those before, whose weights are in `weights`, and
 * leaves their own there. Sets *increment to the step's share of the log-likelihood. */
shoal_status advance_to(sweep *self, int64_t t, bool summarise, double *increment);

/* Its three stages. The second takes ancestors however they were chosen, and the third must follow
 * it. What the first chooses lasts until the third. */
shoal_status choose_ancestors(sweep *self, const transition *now, ancestors *chosen);
peak make_children(sweep *self, const transition *now, const ancestors *chosen);
shoal_status reduce_children(sweep *self, const transition *now, peak local, bool summarise);

/* Draws a parent's slot from the backward kernel towards the state x. Uses the room of `scratch`,
 * which is as long as a shard. */
shoal_status draw_backward(sweep *self, const transition *now, const double *x, shoal_stream stream,
                           void *scratch, int64_t *slot);

/* The auxiliary filter resamples from the weights times the model's look-ahead weights. Its
 * children then inherit the scheme's weight times the ratio of the true weight to the tilted one.
 */
shoal_status tilt(sweep *self, const transition *now, int64_t ancestor, weights *tilted);
const double *untilt(sweep *self, const transition *now, double tilted_log_total,
                     const double *log_weight);

#endif
