/* The paper smooths with one span, which suits many points near the top. Real grids are coarse and
 * run far down steep tails, so here a point's weight also allows for how badly a quadratic may fit
 * between it and the point being smoothed. Less noise thus means less smoothing, and none means
 * interpolation. That is done on the signed root of the fall from the top, which is straight for a
 * quadratic and nearly so for a skewed profile. */
#include "stats/profile_interval.h"

#include <math.h>
#include <stdlib.h>

#define CHI_SQUARE_95 3.841458820694124
#define MEDIAN_ABSOLUTE_NORMAL 0.6744897501960817

#define NEAR_TOP 10       /* the fall within which points tell the noise and the span */
#define SPAN 0.75         /* the share of those that a local quadratic sees */
#define LEAST_NOISE 1e-3  /* keeps weights finite */
#define DEEPEST_FALL 1e6  /* keeps them above zero */
#define MOST_ADJUSTMENT 2 /* of the cutoff, in standard deviations of the noise */

/* A quadratic's misfit one standard error away: for any profile, and more for a one-sided one. */
#define CUBIC_TERM 0.02
#define SKEWED_CUBIC_TERM 0.25

typedef struct {
  int count;
  double position[MOST_PROFILE_POINTS];
  double height[MOST_PROFILE_POINTS];
  double error[MOST_PROFILE_POINTS];
  double root[MOST_PROFILE_POINTS]; /* signed: standard errors from the peak */
  double noise;                     /* the standard deviation of a usual point near the top */
  double cubic_term;
} grid;

/* level + slope t - curvature t^2, with t measured from a point of the grid in units of `reach`. */
typedef struct {
  double reach;
  double level;
  double slope;
  double curvature;
  double slope_variance;
  double curvature_variance;
  double covariance;
} quadratic;

static double larger(double one, double other) {
  return one > other ? one : other;
}

static double smaller(double one, double other) {
  return one < other ? one : other;
}

static double cube(double value) {
  return value * value * value;
}

static int ascending(const void *one, const void *other) {
  double first = *(const double *)one;
  double second = *(const double *)other;
  return (first > second) - (first < second);
}

/* Sorts the values. 0 if there are none. */
static double median(double *values, int count) {
  qsort(values, (size_t)count, sizeof *values, ascending);
  return count == 0 ? 0 : (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static int highest(const double *values, int count) {
  int best = 0;
  for (int i = 1; i < count; i++)
    if (values[i] > values[best])
      best = i;
  return best;
}

static void add_point(grid *self, double position, double height, double error) {
  self->position[self->count] = position;
  self->height[self->count] = height;
  self->error[self->count++] = isfinite(error) ? error : 0;
}

/* What a cubic leaves of five points in a row, scaled to have the variance of one. */
static double roughness(const double *position, const double *height) {
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < 5; i++) {
    double factor = 1;
    for (int k = 0; k < 5; k++)
      if (k != i)
        factor *= (position[4] - position[0]) / (position[i] - position[k]);
    sum += factor * (height[i] - height[2]);
    squares += factor * factor;
  }
  return fabs(sum) / sqrt(squares);
}

/* The stated errors are only a floor, as they leave out how far each search fell short. */
static double usual_noise(const grid *self) {
  double top = self->height[highest(self->height, self->count)];
  double errors[MOST_PROFILE_POINTS];
  double scatter[MOST_PROFILE_POINTS];
  int near = 0;
  int runs = 0;
  for (int i = 0, in_a_row = 0; i < self->count; i++) {
    in_a_row = top - self->height[i] <= NEAR_TOP ? in_a_row + 1 : 0;
    if (in_a_row > 0)
      errors[near++] = self->error[i];
    if (in_a_row >= 5)
      scatter[runs++] = roughness(self->position + i - 4, self->height + i - 4);
  }
  return larger(larger(median(errors, near), median(scatter, runs) / MEDIAN_ABSOLUTE_NORMAL),
                LEAST_NOISE);
}

/* The better of the next two points in a direction, so that two failures in a row are seen. */
static double shoulder(const grid *self, int point, int direction) {
  double best = -INFINITY;
  for (int step = 1; step <= 2; step++) {
    int other = point + step * direction;
    if (other >= 0 && other < self->count)
      best = larger(best, self->height[other] - 2 * self->error[other]);
  }
  return best;
}

static bool search_failed(const grid *self, int point) {
  double dip = smaller(shoulder(self, point, -1), shoulder(self, point, 1)) - self->height[point];
  return dip > CHI_SQUARE_95 / 2 + 2 * self->error[point];
}

static void take_roots(grid *self, const double *height, double peak, double top) {
  for (int i = 0; i < self->count; i++)
    self->root[i] = (self->position[i] < peak ? -1 : 1) * sqrt(2 * (top - height[i]));
}

static double variance_at(const grid *self, int point) {
  double deviation = larger(self->noise, self->error[point]);
  return deviation * deviation;
}

/* A little beyond the farthest of the points that a local quadratic sees. */
static double reach_from(const grid *self, int centre) {
  double distance[MOST_PROFILE_POINTS];
  int near = 0;
  for (int i = 0; i < self->count; i++) {
    distance[i] = fabs(self->position[i] - self->position[centre]);
    near += self->root[i] * self->root[i] <= 2 * NEAR_TOP;
  }
  qsort(distance, (size_t)self->count, sizeof *distance, ascending);
  int seen = (int)smaller(larger(SPAN * near, FEWEST_FINITE_POINTS), self->count);
  return 1.25 * distance[seen - 1];
}

/* Tricube weights over each point's variance and squared misfit. */
static void weigh(const grid *self, int centre, const double *offset, double *weight) {
  for (int direction = -1; direction <= 1; direction += 2) {
    double away = 0;
    for (int i = centre; i >= 0 && i < self->count; i += direction) {
      away = larger(away, fabs(self->root[i] - self->root[centre]));
      double misfit = self->cubic_term * cube(away);
      weight[i] =
          cube(larger(1 - cube(fabs(offset[i])), 0)) / (variance_at(self, i) + misfit * misfit);
    }
  }
}

static double inner(const double *weight, const double *one, const double *other, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += weight[i] * one[i] * other[i];
  return sum;
}

/* Takes from `values` their projection on `basis`, and returns its coefficient. The second
 * pass removes the first one's rounding, which a heavy weight would magnify. */
static double project_out(const double *weight, const double *basis, double *values, int count) {
  double coefficient = 0;
  for (int pass = 0; pass < 2; pass++) {
    double share = inner(weight, basis, values, count) / inner(weight, basis, basis, count);
    for (int i = 0; i < count; i++)
      values[i] -= share * basis[i];
    coefficient += share;
  }
  return coefficient;
}

/* By orthogonal polynomials, as the weights differ too much for the normal equations. */
static quadratic fit_about(const grid *self, int centre) {
  int count = self->count;
  quadratic fit = {.reach = reach_from(self, centre), .level = self->height[centre]};
  double one[MOST_PROFILE_POINTS];
  double line[MOST_PROFILE_POINTS];
  double bend[MOST_PROFILE_POINTS];
  double weight[MOST_PROFILE_POINTS];
  for (int i = 0; i < count; i++) {
    one[i] = 1;
    line[i] = (self->position[i] - self->position[centre]) / fit.reach;
    bend[i] = line[i] * line[i];
  }
  weigh(self, centre, line, weight);
  double mean = project_out(weight, one, line, count);
  double mean_square = project_out(weight, one, bend, count);
  double lean = project_out(weight, line, bend, count);
  double total = inner(weight, one, one, count);
  double line_norm = inner(weight, line, line, count);
  double bend_norm = inner(weight, bend, bend, count);
  for (int i = 0; i < count; i++) {
    /* What a unit of this point's height adds to each coefficient. */
    double curvature = -weight[i] * bend[i] / bend_norm;
    double slope = weight[i] * line[i] / line_norm + lean * curvature;
    double level = weight[i] / total - mean * slope + mean_square * curvature;
    double rise = self->height[i] - self->height[centre];
    fit.level += level * rise;
    fit.slope += slope * rise;
    fit.curvature += curvature * rise;
    fit.slope_variance += slope * slope * variance_at(self, i);
    fit.curvature_variance += curvature * curvature * variance_at(self, i);
    fit.covariance += slope * curvature * variance_at(self, i);
  }
  return fit;
}

/* The root's mean slope from the best point to the first that is far down, or to the grid's end. */
static double steepness(const grid *self, int best, int direction) {
  int i = best;
  while (i + direction >= 0 && i + direction < self->count &&
         self->root[i] * self->root[i] < NEAR_TOP)
    i += direction;
  return i == best ? 0 : self->root[i] / (self->position[i] - self->position[best]);
}

static double cubic_term(const grid *self, int best) {
  double left = steepness(self, best, -1);
  double right = steepness(self, best, 1);
  double skew = left + right > 0 ? (left - right) / (left + right) : 0;
  return CUBIC_TERM + SKEWED_CUBIC_TERM * skew * skew;
}

/* Twice, so that the weights in the end owe little to each point's own noise. */
static void smooth(grid *self, double *smoothed) {
  const double *guide = self->height;
  for (int pass = 0; pass < 2; pass++) {
    int best = highest(guide, self->count);
    take_roots(self, guide, self->position[best], guide[best]);
    self->cubic_term = cubic_term(self, best);
    for (int i = 0; i < self->count; i++)
      smoothed[i] = fit_about(self, i).level;
    guide = smoothed;
  }
}

/* The paper's a SE_mc^2, by the delta method, times the quantile. It grows without bound as a
 * profile flattens, though noise cannot move the curve by more than a few of its deviations. */
static double adjustment(const grid *self, const quadratic *fit) {
  double most = MOST_ADJUSTMENT * self->noise;
  if (!(fit->curvature > 0))
    return most;
  double ratio = fit->slope / fit->curvature;
  double spread =
      fit->slope_variance - 2 * ratio * fit->covariance + ratio * ratio * fit->curvature_variance;
  return smaller(CHI_SQUARE_95 * spread / (4 * fit->curvature), most);
}

/* The top of the quadratic about the best point, between that point's neighbours. */
static void find_peak(const grid *self, const double *smoothed, profile_interval *found) {
  int best = highest(smoothed, self->count);
  quadratic fit = fit_about(self, best);
  double centre = self->position[best];
  double before = self->position[best > 0 ? best - 1 : best];
  double after = self->position[best + 1 < self->count ? best + 1 : best];
  found->peaked = fit.curvature > 0;
  found->peak = centre;
  for (int i = best - 1; i <= best + 1; i++)
    found->coarse |= i >= 0 && i < self->count && smoothed[best] - smoothed[i] > NEAR_TOP;
  if (found->peaked)
    found->peak =
        larger(smaller(centre + fit.reach * fit.slope / (2 * fit.curvature), (centre + after) / 2),
               (centre + before) / 2);
  double offset = (found->peak - centre) / fit.reach;
  found->top = smoothed[best] + larger(offset * (fit.slope - fit.curvature * offset), 0);
  found->cutoff = CHI_SQUARE_95 / 2 + adjustment(self, &fit);
}

static double secant(const grid *self, int cell) {
  return (self->root[cell + 1] - self->root[cell]) /
         (self->position[cell + 1] - self->position[cell]);
}

/* A harmonic mean, which keeps a cubic between its two ends (Fritsch and Butland, 1984). */
static double tangent(const grid *self, int point) {
  double before = secant(self, point > 0 ? point - 1 : point);
  double after = secant(self, point + 1 < self->count ? point : point - 1);
  return before * after > 0 ? 2 / (1 / before + 1 / after) : 0;
}

/* How far the curve is below its top. */
static double fall_at(const grid *self, double position) {
  int cell = 0;
  while (cell + 2 < self->count && self->position[cell + 1] <= position)
    cell++;
  double width = self->position[cell + 1] - self->position[cell];
  double t = (position - self->position[cell]) / width;
  double chord = secant(self, cell);
  double bow = (1 - t) * (tangent(self, cell) - chord) - t * (tangent(self, cell + 1) - chord);
  double root = self->root[cell] + width * t * (chord + (1 - t) * bow);
  return root * root / 2;
}

static double crossing(const grid *self, double within, double beyond, double cutoff) {
  for (int halving = 0; halving < 60; halving++) {
    double middle = (within + beyond) / 2;
    *(fall_at(self, middle) <= cutoff ? &within : &beyond) = middle;
  }
  return within;
}

/* The outermost crossings. The curve is monotone from point to point, but for the peak. */
static void find_ends(const grid *self, profile_interval *found) {
  int first = 0;
  int last = self->count - 1;
  double edge = sqrt(2 * found->cutoff);
  while (self->position[first] < found->peak && fabs(self->root[first]) > edge)
    first++;
  while (self->position[last] > found->peak && fabs(self->root[last]) > edge)
    last--;
  if (first > 0)
    found->low = crossing(self, smaller(self->position[first], found->peak),
                          self->position[first - 1], found->cutoff);
  if (last + 1 < self->count)
    found->high = crossing(self, larger(self->position[last], found->peak),
                           self->position[last + 1], found->cutoff);
  found->peaked |= first > 0 && last + 1 < self->count;
  found->inside = last - first + 1;
  for (int i = first; i <= last; i++)
    found->broken |= fabs(self->root[i]) > edge;
}

static void draw_curve(const grid *self, profile_interval *found) {
  for (int i = 0; i < CURVE_POINTS; i++) {
    double share = (double)i / (CURVE_POINTS - 1);
    found->position[i] = (1 - share) * self->position[0] + share * self->position[self->count - 1];
    found->smoothed[i] = found->top - fall_at(self, found->position[i]);
  }
}

bool profile_interval_find(const profile_points *points, profile_interval *found) {
  *found = (profile_interval){.peak = NAN, .top = NAN, .cutoff = NAN, .low = NAN, .high = NAN};
  for (int i = 0; i < CURVE_POINTS; i++)
    found->position[i] = found->smoothed[i] = NAN;
  grid finite = {0};
  for (int i = 0; i < points->count && i < MOST_PROFILE_POINTS; i++)
    if (isfinite(points->log_likelihood[i]))
      add_point(&finite, points->position[i], points->log_likelihood[i], points->error[i]);
  if (finite.count < FEWEST_FINITE_POINTS)
    return false;
  double lowest = finite.height[highest(finite.height, finite.count)] - DEEPEST_FALL;
  grid used = {0};
  for (int i = 0; i < finite.count; i++)
    if (!search_failed(&finite, i))
      add_point(&used, finite.position[i], larger(finite.height[i], lowest), finite.error[i]);
  found->failed = finite.count - used.count;
  if (used.count < 3)
    return false;
  used.noise = usual_noise(&used);
  double smoothed[MOST_PROFILE_POINTS];
  smooth(&used, smoothed);
  find_peak(&used, smoothed, found);
  take_roots(&used, smoothed, found->peak, found->top);
  find_ends(&used, found);
  draw_curve(&used, found);
  return true;
}
