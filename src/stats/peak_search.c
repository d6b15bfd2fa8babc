#include "stats/peak_search.h"

#include <math.h>
#include <string.h>

/* A line's fall is the loss of log-density at its two ends together: k^2 for k standard deviations.
 * Five of them stand clear of the noise of a usable filter. */
#define USUAL_FALL 25
#define FALL_LATITUDE 3
#define LONGEST_STRETCH 10
#define MOST_STRETCHES 20
#define MOST_NEWTON_TRIES 3
#define MOST_ROUNDS 16

/* A pivot is the share of an axis's curvature that earlier axes do not explain. One below the floor
 * is lost in noise, and the next round finds that axis's length. */
#define PIVOT_FLOOR 0.02
#define SETTLED_PIVOT 0.5

enum { AT_CENTRE, AHEAD, BEHIND, AT_NEWTON, FINISHED };

typedef struct {
  double *centre;
  double *peak;
  double *slope;     /* along each axis */
  double *newton;    /* the step */
  double *axes;      /* by rows */
  double *curvature; /* between the axes: a lower triangle */
  double *shape;
} parts;

static parts parts_of(const peak_search *self) {
  int64_t n = self->size;
  double *vectors = (double *)self->arrays;
  double *matrices = vectors + 4 * n;
  return (parts){vectors,  vectors + n,      vectors + 2 * n,     vectors + 3 * n,
                 matrices, matrices + n * n, matrices + 2 * n * n};
}

int64_t peak_search_words(int size) {
  return (int64_t)(sizeof(peak_search) / sizeof(double)) + (int64_t)size * (4 + 3 * size);
}

/* Enough for a few rounds, each of which probes two ends of so many lines. */
static bool affords(int64_t lines, int64_t budget) {
  return 4 * (2 * lines + 2) <= budget;
}

bool peak_search_affordable(int size, int64_t budget) {
  return size > 0 && affords(size, budget);
}

static void scale_row(double *row, int64_t size, double factor) {
  for (int64_t k = 0; k < size; k++)
    row[k] *= factor;
}

static void add_row(double *row, int64_t size, double factor, const double *other) {
  for (int64_t k = 0; k < size; k++)
    row[k] += factor * other[k];
}

void peak_search_start(peak_search *self, int size, int64_t budget, const double *position,
                       double value, const double *sd) {
  memset(self, 0, (size_t)peak_search_words(size) * sizeof(double));
  self->size = size;
  self->crossed = affords(size * (size + 1) / 2, budget);
  self->level = self->best = value;
  parts its = parts_of(self);
  for (int i = 0; i < size; i++) {
    its.peak[i] = position[i];
    its.axes[i * size + i] = sd[i];
  }
}

bool peak_search_sound(const peak_search *self, int size) {
  return self->size == size && self->stage >= AT_CENTRE && self->stage <= FINISHED &&
         self->other >= 0 && self->other <= self->axis && self->axis < size && self->tries >= 0 &&
         self->tries <= MOST_STRETCHES && self->round >= 0 && self->round <= MOST_ROUNDS;
}

bool peak_search_finished(const peak_search *self) {
  return self->stage == FINISHED;
}

const double *peak_search_position(const peak_search *self) {
  return parts_of(self).peak;
}

const double *peak_search_shape(const peak_search *self) {
  return parts_of(self).shape;
}

void peak_search_ask(const peak_search *self, double *position) {
  parts its = parts_of(self);
  int64_t n = self->size;
  memcpy(position, self->stage == AT_CENTRE ? its.peak : its.centre, (size_t)n * sizeof *position);
  if (self->stage == AT_NEWTON)
    add_row(position, n, 1, its.newton);
  if (self->stage != AHEAD && self->stage != BEHIND)
    return;
  /* A line between two axes is as long as either, so that heavy tails do not pass for correlation.
   */
  double share = (self->stage == AHEAD ? 1 : -1) * (self->axis == self->other ? 0.5 : M_SQRT1_2);
  add_row(position, n, share, its.axes + self->axis * n);
  add_row(position, n, share, its.axes + self->other * n);
}

/* Far from the peak a filter is very noisy, and even rounding counts. */
static double wanted_fall(const peak_search *self) {
  return USUAL_FALL + self->noise * (8 + self->noise) + 1e-9 * fabs(self->level);
}

static void begin_line(peak_search *self, int64_t axis, int64_t other) {
  self->stage = AHEAD;
  self->axis = axis;
  self->other = other;
  self->tries = 0;
  self->too_short = 0;
  self->too_long = INFINITY;
}

static void end_round(peak_search *self) {
  bool settled = self->least_pivot >= SETTLED_PIVOT &&
                 self->best - self->level < 2 + (double)self->size && self->shaped;
  self->stage = ++self->round == MOST_ROUNDS || settled ? FINISHED : AT_CENTRE;
}

/* Gram and Schmidt's process under the curvature, which leaves its Cholesky factor in its place.
 * The axes end one standard deviation long, and the slopes are then the step along each. */
static void conjugate_axes(peak_search *self) {
  parts its = parts_of(self);
  int64_t n = self->size;
  self->least_pivot = 1;
  for (int64_t i = 0; i < n; i++) {
    double *row = its.curvature + i * n;
    double whole = row[i];
    for (int64_t j = 0; self->crossed && j < i; j++) {
      const double *earlier = its.curvature + j * n;
      for (int64_t k = 0; k < j; k++)
        row[j] -= row[k] * earlier[k];
      row[j] = copysign(fmin(fabs(row[j]) / earlier[j], sqrt(whole)), row[j]);
      row[i] -= row[j] * row[j];
      add_row(its.axes + i * n, n, -row[j], its.axes + j * n);
      its.slope[i] -= row[j] * its.slope[j];
    }
    self->least_pivot = fmin(self->least_pivot, row[i] / whole);
    row[i] = sqrt(fmax(row[i], PIVOT_FLOOR * whole));
    scale_row(its.axes + i * n, n, 1 / row[i]);
    its.slope[i] /= row[i];
  }
}

static void begin_newton(peak_search *self) {
  parts its = parts_of(self);
  int64_t n = self->size;
  conjugate_axes(self);
  if (self->least_pivot >= SETTLED_PIVOT)
    memcpy(its.shape, its.axes, (size_t)(n * n) * sizeof *its.shape);
  memset(its.newton, 0, (size_t)n * sizeof *its.newton);
  for (int64_t i = 0; i < n; i++)
    add_row(its.newton, n, its.slope[i], its.axes + i * n);
  scale_row(its.axes, n * n, sqrt(USUAL_FALL));
  self->stage = AT_NEWTON;
  self->tries = 0;
}

/* These lengths have been tried, so they hold even if the density is far from normal. */
static void take_shape(peak_search *self) {
  parts its = parts_of(self);
  int64_t n = self->size;
  memcpy(its.shape, its.axes, (size_t)(n * n) * sizeof *its.shape);
  for (int64_t i = 0; i < n; i++)
    scale_row(its.shape + i * n, n, 1 / sqrt(its.curvature[i * n + i]));
  self->shaped = true;
}

/* The axes come first, and then the lines between them. */
static void next_line(peak_search *self) {
  int64_t axis = self->axis;
  int64_t other = self->other;
  bool last = axis + 1 == self->size;
  if (axis == other && last)
    take_shape(self);
  if (axis == other && !last)
    begin_line(self, axis + 1, axis + 1);
  else if (axis == other && axis > 0 && self->crossed)
    begin_line(self, 1, 0);
  else if (other + 1 < axis)
    begin_line(self, axis, other + 1);
  else if (!last)
    begin_line(self, axis + 1, 0);
  else
    begin_newton(self);
}

/* Changes the length of the axis, unless it will do or no better one is to be found. */
static bool stretch_axis(peak_search *self, double fall) {
  double wanted = wanted_fall(self);
  bool too_short = fall < wanted / FALL_LATITUDE;
  if (!too_short && fall <= wanted * FALL_LATITUDE)
    return false;
  *(too_short ? &self->too_short : &self->too_long) = 1;
  if (self->too_long < 1.5 * self->too_short || ++self->tries == MOST_STRETCHES)
    return false;
  double factor = fall == INFINITY ? 1.0 / LONGEST_STRETCH
                                   : fmin(sqrt(wanted / fmax(fall, 0.01)), LONGEST_STRETCH);
  /* A wall that is steeper than a parabola would shrink the axis to nothing. */
  factor = fmax(factor, 1e-3);
  if (factor < 1.2 * self->too_short || 1.2 * factor > self->too_long)
    factor = sqrt(self->too_short * self->too_long);
  scale_row(parts_of(self).axes + self->axis * self->size, self->size, factor);
  self->too_short /= factor;
  self->too_long /= factor;
  return true;
}

static void end_line(peak_search *self, double behind) {
  parts its = parts_of(self);
  int64_t n = self->size;
  int64_t i = self->axis;
  int64_t j = self->other;
  double fall = (self->level - self->ahead) + (self->level - behind);
  bool known = isfinite(fall);
  self->stage = AHEAD;
  if (i != j) {
    double own = (its.curvature[i * n + i] + its.curvature[j * n + j]) / 2;
    its.curvature[i * n + j] = known ? fall - own : 0;
  } else if (stretch_axis(self, fall)) {
    return;
  } else {
    double wanted = wanted_fall(self);
    its.curvature[i * n + i] = fmin(fmax(fall, wanted / FALL_LATITUDE), wanted * FALL_LATITUDE);
    its.slope[i] = known && fall <= wanted * FALL_LATITUDE ? (self->ahead - behind) / 2 : 0;
  }
  next_line(self);
}

static void begin_round(peak_search *self, double value) {
  parts its = parts_of(self);
  memcpy(its.centre, its.peak, (size_t)self->size * sizeof *its.centre);
  self->noise = fabs(value - self->best);
  self->level = self->best = value;
  self->best_round = self->round;
  begin_line(self, 0, 0);
}

void peak_search_tell(peak_search *self, const double *position, double value) {
  parts its = parts_of(self);
  value = isfinite(value) ? value : -INFINITY;
  if (self->stage != AT_CENTRE && value > self->best) {
    self->best = value;
    memcpy(its.peak, position, (size_t)self->size * sizeof *position);
  }
  if (self->stage == AT_CENTRE && value > -INFINITY) {
    begin_round(self, value);
  } else if (self->stage == AHEAD) {
    self->ahead = value;
    self->stage = BEHIND;
  } else if (self->stage == BEHIND) {
    end_line(self, value);
  } else if (self->stage == AT_NEWTON && value < self->level && ++self->tries < MOST_NEWTON_TRIES) {
    scale_row(its.newton, self->size, 0.25);
  } else {
    end_round(self);
  }
}
