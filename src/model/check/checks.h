/* The checks that are made on a rehearsal. Nothing here is collective. */
#ifndef SHOAL_MODEL_CHECK_CHECKS_H
#define SHOAL_MODEL_CHECK_CHECKS_H

#include "model/check/law.h"

/* Takes the rehearsal's steps, and fails at the first value that a run could not use. */
finding check_finite(rehearsal *self);

/* These two need a rehearsal of LANES that passed it. */
finding check_missing_cells(const rehearsal *self);
finding check_same_bits(const rehearsal *self);

/* The rest need one whose rows are grouped. */

/* What a law is held against. From 0, it is the same law with another value of that parameter. */
enum { RIVAL_FLAT = -3, RIVAL_TRANSITION = -2, RIVAL_STATE = -1 };

/* The open interval in which a parameter may be varied, besides what the model allows. */
typedef struct {
  double low;
  double high;
} interval;

#define ANY_VALUE ((interval){-INFINITY, INFINITY})

/* A test of one respect in which a density must agree with its sampler. */
typedef struct {
  law_kind kind;
  int rival;
  interval within; /* for a parameter */
  int64_t trials;  /* for a small state; a larger one gets fewer */
  /* For a proposal: tests only its ratio to the transition, and that up to a constant. */
  bool as_ratio;
  /* Passes over what cannot bias a run: states of weight zero, and values that would stop it. */
  bool for_run;
  bool may_be_impossible; /* the model may rule out these parameters by a density of zero */
} density_test;

/* Adds to *judged the trials that told something. */
finding test_density(const rehearsal *source, density_test test, int64_t *judged);

#define THOROUGH_TRIALS 24000

/* Every test of a law's density. */
finding check_density(const rehearsal *source, law_kind kind);

/* Holds a model's conjugate update against its densities. */
finding check_update(const rehearsal *source, int64_t trials);

/* A component of the state that fixes this parameter's value, or -1. */
int find_pin(const rehearsal *source, int parameter, interval within);

/* Sets source->changed to the parameters with one of them moved by `change`, and returns whether
 * that value is allowed. */
bool change_parameter(const rehearsal *source, int parameter, double change, interval within);

#endif
