/* A trial may be left out for anything but the coin: for its laws, or for the value drawn. */
#include "model/check/trial.h"

/* Components beyond this many share their signs. */
#define SIGNED_COMPONENTS 12
enum { SIDE, NEARER, DRIFT, SHIFT, SIZE, SIGN_KINDS };

/* A landmark is a further draw from each side, with the same noise, to set the value against. */
typedef struct {
  double value[SHOAL_MAX_DIMENSION];
  double landmark[2][SHOAL_MAX_DIMENSION];
  double log_odds;
  double landmark_odds; /* about 0, unless the densities lean to one side */
} outcome;

int64_t tally_pick(tally *self, int64_t count) {
  return smaller((int64_t)(shoal_uniform(&self->random) * (double)count), count - 1);
}

void tally_add(tally *self, const rehearsal *source, int64_t t, int picked, double log_odds,
               const double *signs, int count) {
  self->judged[picked]++;
  calibration_add(&self->overall, picked == 0, log_odds, signs, count);
  if (t > 0)
    calibration_add(&self->by_group[source->group_of[t]], picked == 0, log_odds, signs, count);
}

/* Whether the value is one at which the density matters and can be right. */
static bool counts(const tally *self, const law *under, const double *value) {
  bool observation = under->kind == OBSERVATION;
  for (int k = 0; k < law_size(under); k++)
    if (is_squeezed(value[k]))
      return false;
  return observation ||
         (rehearsal_is_tame(under->source, value) && (!self->for_run || law_allows(under, value)));
}

/* A rival's parameters may be ones that the model does not mean to allow. */
static void note_own_density(tally *self, const law *own, const double *value, double log_density) {
  if (isfinite(log_density) || own->step.parameter != own->source->parameters ||
      !counts(self, own, value))
    return;
  self->impossible += log_density == -INFINITY;
  self->undefined += log_density != -INFINITY;
}

static bool observes_equations(const law *self) {
  return self->kind == OBSERVATION && !self->source->model;
}

/* Returns false if either side cannot account for its own. */
static bool draw_landmarks(tally *self, const law_pair *pair, outcome *out) {
  int64_t slot = self->slots++;
  for (int k = 0; k < 2; k++)
    law_sample(&pair->side[k], self->stream, slot, out->landmark[k]);
  out->landmark_odds = 0;
  for (int k = 0; k < 2; k++) {
    const double *mark = out->landmark[k];
    double own = law_log_density_at(&pair->side[k], mark);
    note_own_density(self, &pair->side[k], mark, own);
    if (!isfinite(own) ||
        (pair->side[k].kind != OBSERVATION && !rehearsal_is_tame(pair->side[k].source, mark)))
      return false;
    out->landmark_odds += (k ? -1 : 1) * (own - law_log_density_at(&pair->side[!k], mark));
  }
  return true;
}

static void draw_value(tally *self, const law_pair *pair, int picked, outcome *out) {
  const law *own = &pair->side[picked];
  const law *other = &pair->side[!picked];
  int64_t slot = self->slots++;
  if (observes_equations(other)) /* for its state */
    law_sample(other, self->stream, slot, out->value);
  law_sample(own, self->stream, slot, out->value);
  out->log_odds = NAN;
  if (!counts(self, own, out->value) || !counts(self, other, out->value))
    return;
  double log_own = law_log_density_at(own, out->value);
  double log_other = law_log_density_at(other, out->value);
  note_own_density(self, own, out->value, log_own);
  self->not_number += !(log_other < INFINITY) && own->step.parameter == other->step.parameter;
  if (log_own < INFINITY && log_other < INFINITY)
    out->log_odds = picked ? log_other - log_own : log_own - log_other;
}

/* The state that a law starts from. */
static const double *given(const law *self) {
  return self->kind == OBSERVATION ? self->x : self->previous;
}

/* Each is a guess at the coin, or at where the densities' forecast of it is wrong: from where the
 * value lies, how the draws differ, and how the starting states do. Returns how many there are. */
static int make_signs(const law *first, const law *last, const outcome *out, double *signs) {
  double sums[SIGNED_COMPONENTS][SIGN_KINDS] = {{0}};
  double nearer = 0;
  for (int k = 0; k < law_size(first); k++) {
    double *sum = sums[k % SIGNED_COMPONENTS];
    double from[] = {out->value[k] - out->landmark[0][k], out->value[k] - out->landmark[1][k]};
    sum[SIDE] += sign_of(from[0]);
    sum[NEARER] += sign_of(fabs(from[1]) - fabs(from[0]));
    nearer += sign_of(fabs(from[1]) - fabs(from[0]));
    sum[DRIFT] += sign_of(out->landmark[0][k] - out->landmark[1][k]);
  }
  for (int k = 0; given(first) != given(last) && k < first->step.dimension; k++) {
    double *sum = sums[k % SIGNED_COMPONENTS];
    sum[SHIFT] += sign_of(given(first)[k] - given(last)[k]);
    sum[SIZE] += sign_of(fabs(given(first)[k]) - fabs(given(last)[k]));
  }
  int count = 0;
  signs[count++] = sign_of(out->landmark_odds);
  signs[count++] = dissent(nearer, out->log_odds);
  for (int k = 0; k < smaller(larger(law_size(first), first->step.dimension), SIGNED_COMPONENTS);
       k++)
    for (int kind = 0; kind < SIGN_KINDS; kind++)
      signs[count++] = sign_of(sums[k][kind]);
  return count;
}

static bool sides_differ(const law *first, const outcome *out) {
  bool differ = out->log_odds != 0;
  for (int k = 0; k < law_size(first) && !differ; k++)
    differ = sign_of(out->landmark[0][k] - out->landmark[1][k]) != 0;
  return differ;
}

double hold_trial(tally *self, const law_pair *pairs, int count) {
  int picked = (int)tally_pick(self, 2);
  outcome out;
  double log_odds = 0;
  double landmark_odds = 0;
  int part = count;
  do { /* the first comes last, and gives the signs */
    if (!draw_landmarks(self, &pairs[--part], &out))
      return INFINITY;
    draw_value(self, &pairs[part], picked, &out);
    out.log_odds = log_odds += out.log_odds;
    out.landmark_odds = landmark_odds += out.landmark_odds;
  } while (part > 0);
  const law *first = &pairs[0].side[0];
  if (isnan(log_odds) || !sides_differ(first, &out))
    return NAN;
  double signs[CALIBRATION_SIGNS];
  int signed_count = make_signs(first, &pairs[count - 1].side[1], &out, signs);
  tally_add(self, first->source, first->step.index, picked, log_odds, signs, signed_count);
  return log_odds;
}
