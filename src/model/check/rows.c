#include "model/check/rows.h"
#include "model/check/law.h"

/* The ordinary rows come first: in quarters, but for a few at each end. */
enum {
  QUARTERS = 4,
  FIRST = QUARTERS,
  LAST,
  ORDINARY,
  LONG_GAP = ORDINARY,
  SHORT_GAP,
  ODD_INPUT,
  ODD_LAW
};
_Static_assert(ODD_LAW + 1 == ROW_GROUPS, "each group has a name");

/* Months differ by less than this. */
#define UNEVEN 1.2

#define END_SHARE 40 /* each end has one row in so many */

const char *group_name(int group) {
  static const char *const names[] = {"in the first quarter of the rows",
                                      "in the second quarter of the rows",
                                      "in the third quarter of the rows",
                                      "in the last quarter of the rows",
                                      "in the first rows",
                                      "in the last rows",
                                      "after long gaps",
                                      "after short gaps",
                                      "at rows with an unusual covariate or a missing value",
                                      "at rows that the model treats apart"};
  return names[group];
}

typedef double row_feature(const rehearsal *self, int64_t t, int which);

/* A covariate, or after those the number of values observed. */
static double input_of(const rehearsal *self, int64_t t, int which) {
  shoal_step step = rehearsal_step(self, t);
  return which < step.covariates ? step.covariate[which] : step.observed;
}

/* The same noise and the same state give the same draw at rows that a model treats alike. The
 * density of that draw is the same also at rows that differ only by a shift, as with a season. */
static double fingerprint(const rehearsal *self, int64_t t, int of_density) {
  double x[SHOAL_MAX_DIMENSION];
  law move = law_at(self, TRANSITION, t, rehearsal_previous(self, 1, 0));
  law_sample(&move, rehearsal_stream(self, FOR_CHECK, 0), 0, x);
  double sum = of_density ? round(1e4 * law_log_density_at(&move, x)) : 0;
  for (int k = 0; !of_density && k < move.step.dimension; k++)
    sum += x[k];
  return isnan(sum) ? INFINITY : sum;
}

/* If most of the ordinary rows share a value of the feature, moves the others to `group`. The
 * candidate comes from Boyer and Moore's vote. */
static void set_apart(rehearsal *self, row_feature *feature, int which, int group) {
  double usual = 0;
  int64_t lead = 0;
  for (int64_t t = 1; t < self->steps; t++)
    if (self->group_of[t] < ORDINARY) {
      double value = feature(self, t, which);
      usual = lead ? usual : value;
      lead += value == usual ? 1 : -1;
    }
  int64_t *odd = self->grouped; /* which is not yet in use */
  int64_t count = 0;
  int64_t alike = 0;
  for (int64_t t = 1; t < self->steps; t++)
    if (self->group_of[t] < ORDINARY && feature(self, t, which) == usual)
      alike++;
    else if (self->group_of[t] < ORDINARY)
      odd[count++] = t;
  for (int64_t i = 0; count < alike && i < count; i++)
    self->group_of[odd[i]] = (unsigned char)group;
}

static double gap_at(const rehearsal *self, int64_t t) {
  return self->problem.series->times[t] - self->problem.series->times[t - 1];
}

/* Of evenly spread rows, the gap that is nearest their median. */
static double usual_gap(const rehearsal *self) {
  enum { SAMPLE = 31 };
  double gaps[SAMPLE];
  for (int i = 0; i < SAMPLE; i++)
    gaps[i] = gap_at(self, 1 + (self->steps - 1) * i / SAMPLE);
  double median = INFINITY;
  for (int i = 0; i < SAMPLE; i++) {
    int not_above = 0;
    for (int other = 0; other < SAMPLE; other++)
      not_above += gaps[other] <= gaps[i];
    median = 2 * not_above > SAMPLE ? fmin(median, gaps[i]) : median;
  }
  return median;
}

void group_rows(rehearsal *self) {
  if (self->steps < 2)
    return;
  double usual = usual_gap(self);
  for (int64_t t = 1; t < self->steps; t++) {
    self->group_of[t] = (unsigned char)(QUARTERS * (t - 1) / (self->steps - 1));
    int64_t end = self->steps / END_SHARE;
    if (t <= end || t >= self->steps - end)
      self->group_of[t] = t <= end ? FIRST : LAST;
    if (gap_at(self, t) > usual * UNEVEN || gap_at(self, t) < usual / UNEVEN)
      self->group_of[t] = gap_at(self, t) > usual ? LONG_GAP : SHORT_GAP;
  }
  for (int which = 0; which <= self->problem.series->covariates; which++)
    set_apart(self, input_of, which, ODD_INPUT);
  for (int which = 0; which <= self->problem.model.has_transition_density; which++)
    set_apart(self, fingerprint, which, ODD_LAW);
  int64_t count = 0;
  for (int group = 0; group < ROW_GROUPS; group++) {
    for (int64_t t = 1; t < self->steps; t++)
      if (self->group_of[t] == group)
        self->grouped[count++] = t;
    self->group_start[group + 1] = count;
  }
}

int64_t row_in_group(const rehearsal *self, int group, double share) {
  const int64_t *start = self->group_start;
  int found = group;
  /* An empty group's turn goes to a quarter, so that no quarter gets them all. */
  for (int next = group % QUARTERS; start[found] == start[found + 1]; next++)
    found = next % ROW_GROUPS;
  int64_t size = start[found + 1] - start[found];
  return self->grouped[start[found] + smaller((int64_t)(share * (double)size), size - 1)];
}
