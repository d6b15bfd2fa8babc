/* One trial of the test of calibration.h between two laws of a model, and the tally of many. */
#ifndef SHOAL_MODEL_CHECK_TRIAL_H
#define SHOAL_MODEL_CHECK_TRIAL_H

#include "model/check/calibration.h"
#include "model/check/law.h"
#include <shoal/random.h>

/* The coin picks one of these. */
typedef struct {
  law side[2];
} law_pair;

typedef struct {
  bool for_run; /* see density_test */
  shoal_stream stream;
  int64_t slots;       /* of that stream, used so far */
  shoal_random random; /* for the choices of the present trial */
  calibration overall;
  calibration by_group[ROW_GROUPS];
  int64_t judged[2];  /* by the side that was picked */
  int64_t impossible; /* draws to which their own density gave no weight */
  int64_t undefined;  /* or NaN or infinity */
  int64_t not_number; /* draws to which the rival's density gave one of those */
} tally;

/* From 0 to count - 1. */
int64_t tally_pick(tally *self, int64_t count);

/* Records a draw at step t of the rehearsal, given its log-odds for the first side. */
void tally_add(tally *self, const rehearsal *source, int64_t t, int picked, double log_odds,
               const double *signs, int count);

/* Tosses one coin for `count` pairs, which is 1 or 2, and draws from the picked side of each.
 * Returns the log-odds; infinity if a second side is no law; or NaN if the trial told nothing. */
double hold_trial(tally *self, const law_pair *pairs, int count);

#endif
