/* A Gaussian random walk on the unconstrained scale, and two ways for it to learn its shape. */
#ifndef SHOAL_STATS_PROPOSAL_H
#define SHOAL_STATS_PROPOSAL_H

#include "math/stream.h"

/* Matrices are size x size, by rows, of which the lower triangle is used. */
typedef struct {
  int size;
  double *mean;       /* of recent positions, for proposal_learn_covariance */
  double *covariance; /* of a step */
  double *factor;     /* its Cholesky factor */
  double *scratch;    /* a vector and two matrices */
} proposal;

typedef struct {
  double *move;
  double noise_square; /* the squared length of the standard normals that made it */
  double log_uniform;  /* accept if the log of the Metropolis ratio exceeds this */
} proposal_step;

/* The doubles that a proposal works in. */
static inline int64_t proposal_room(int size) {
  return 2 * (int64_t)size * (1 + 2 * size);
}

/* `room` is all zeros, and must outlive the proposal. */
void proposal_start(proposal *self, int size, double *room, const double *position,
                    const double *sd);

/* Remakes the factor. False if the covariance is not positive definite. */
bool proposal_factorise(proposal *self);

/* Draws step number `index` of `stream`. */
void proposal_draw(const proposal *self, shoal_stream stream, int64_t index, proposal_step *step);

/* Robust adaptive Metropolis (Vihola, 2012), after the chain's step number `count`, from 1. It
 * learns from acceptance alone, so it fits the law given the path and not the wider posterior. */
void proposal_learn_acceptance(proposal *self, int64_t count, const proposal_step *step,
                               double log_ratio);

/* Adaptive Metropolis (Haario, Saksman and Tamminen, 2001). It aims at no acceptance rate, since a
 * noisy likelihood can put any rate out of reach however short the steps. It is wary of
 * correlations, which would blunt a sharp ridge, unless the walk was `reshaped`. */
void proposal_learn_covariance(proposal *self, int64_t count, const double *position,
                               bool reshaped);

/* The standard deviation of a step's component. */
double proposal_sd(const proposal *self, int i);

/* A `shape` is `size` rows: independent directions of the target, each a standard deviation long.
 * These say by what factor the steps miss the best for it, in about the worst direction. */
typedef struct {
  double too_short;
  double too_long;
} proposal_misfit;

proposal_misfit proposal_compare(const proposal *self, const double *shape);

/* Forgets what it has learnt, for the best steps in a target of that shape about `position`. */
void proposal_reshape(proposal *self, const double *position, const double *shape);

#endif
