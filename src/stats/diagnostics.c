#include "stats/diagnostics.h"

#include "stats/autocovariance.h"
#include <math.h>
#include <shoal/vector_math.h>
#include <stdlib.h>
#include <string.h>

#define FIGURE(member)                                                                             \
  { #member, offsetof(shoal_estimate, member) }

const estimate_figure estimate_figures[ESTIMATE_FIGURES] = {
    FIGURE(mean), FIGURE(sd),    FIGURE(q5),       FIGURE(median),   FIGURE(q95),
    FIGURE(mcse), FIGURE(r_hat), FIGURE(ess_bulk), FIGURE(ess_tail), FIGURE(acceptance_rate)};

typedef struct {
  double value;
  int64_t index;
} ranked;

/* Each chain is cut in two; with an odd number of draws the middle one is left out. */
typedef struct {
  const double *values;
  int chains;
  int64_t draws;
  int halves;
  int64_t length; /* of a half */
  double *series; /* halves x length */
  ranked *order;
  autocovariance *lags;
} workspace;

typedef struct {
  double within; /* the mean of the halves' variances */
  double pooled; /* the paper's var+ */
} variances;

/* Hoare's selection: puts the value of rank `wanted` in its place, with none smaller after it. */
static void select_rank(double *values, int64_t count, int64_t wanted) {
  int64_t low = 0;
  int64_t high = count - 1;
  while (low < high) {
    double pivot = values[low + (high - low) / 2];
    int64_t left = low;
    int64_t right = high;
    while (left <= right) {
      while (values[left] < pivot)
        left++;
      while (values[right] > pivot)
        right--;
      if (left <= right) {
        double held = values[left];
        values[left++] = values[right];
        values[right--] = held;
      }
    }
    if (right < wanted)
      low = left;
    if (left > wanted)
      high = right;
  }
}

/* Returns how many are not NaN. */
static int64_t put_nan_last(double *values, int64_t count) {
  for (int64_t i = count - 1; i >= 0; i--)
    if (isnan(values[i])) {
      values[i] = values[--count];
      values[count] = NAN;
    }
  return count;
}

double sample_quantile(double *values, int64_t count, double probability) {
  double place = probability * (double)(count - 1);
  int64_t below = (int64_t)place;
  int64_t numbers = put_nan_last(values, count);
  if (place > (double)(numbers - 1))
    return NAN;
  select_rank(values, numbers, below);
  double above = INFINITY;
  for (int64_t i = below + 1; i < numbers; i++)
    above = values[i] < above ? values[i] : above;
  double share = place - (double)below;
  if (share == 0 || above == values[below])
    return values[below];
  return (1 - share) * values[below] + share * above;
}

double sample_mean(const double *values, int64_t count) {
  double sum = 0;
  for (int64_t i = 0; i < count; i++)
    sum += values[i] - values[0];
  return values[0] + sum / (double)count;
}

double sample_variance(const double *values, int64_t count) {
  double mean = sample_mean(values, count);
  double sum = 0;
  for (int64_t i = 0; i < count; i++)
    sum += (values[i] - mean) * (values[i] - mean);
  return count > 1 ? sum / (double)(count - 1) : NAN;
}

/* Halley's iteration, from a start that is within 0.3 of the root. */
static double normal_quantile(double probability) {
  double tail = fmin(probability, 1 - probability);
  double root = sqrt(-2 * shoal_log(tail));
  double z = shoal_log(root * 2.5 + 1) / root - root;
  for (int i = 0; i < 3; i++) {
    double miss = (shoal_erfc(-z * M_SQRT1_2) / 2 - tail) * sqrt(2 * M_PI) * shoal_exp(z * z / 2);
    z -= miss / (1 + z * miss / 2);
  }
  return probability < 0.5 ? z : -z;
}

static int64_t split_size(const workspace *self) {
  return self->halves * self->length;
}

static void split_chains(workspace *self) {
  for (int half = 0; half < self->halves; half++) {
    int64_t first = half % 2 ? self->draws - self->length : 0;
    for (int64_t i = 0; i < self->length; i++)
      self->series[half * self->length + i] = self->values[(first + i) * self->chains + half / 2];
  }
}

static int by_value(const void *a, const void *b) {
  double left = ((const ranked *)a)->value;
  double right = ((const ranked *)b)->value;
  return (left > right) - (left < right);
}

/* Replaces each value by the normal score of its rank; ties share their mean rank. */
static void normalise_ranks(workspace *self) {
  int64_t size = split_size(self);
  for (int64_t i = 0; i < size; i++)
    self->order[i] = (ranked){self->series[i], i};
  qsort(self->order, (size_t)size, sizeof *self->order, by_value);
  for (int64_t first = 0, end = 1; first < size; first = end++) {
    while (end < size && self->order[end].value == self->order[first].value)
      end++;
    double rank = (double)(first + end + 1) / 2;
    double score = normal_quantile((rank - 0.375) / ((double)size + 0.25));
    for (int64_t i = first; i < end; i++)
      self->series[self->order[i].index] = score;
  }
}

/* Leaves each half centred on zero. */
static variances compare_halves(workspace *self) {
  double means[2 * SHOAL_MAX_CHAINS];
  double within = 0;
  for (int half = 0; half < self->halves; half++) {
    double *series = self->series + half * self->length;
    means[half] = sample_mean(series, self->length);
    within += sample_variance(series, self->length) / self->halves;
    for (int64_t i = 0; i < self->length; i++)
      series[i] -= means[half];
  }
  double kept = (double)(self->length - 1) / (double)self->length;
  return (variances){within, within * kept + sample_variance(means, self->halves)};
}

static double r_hat(variances spread) {
  return sqrt(spread.pooled / spread.within);
}

/* Geyer's initial monotone sequence: sums pairs of autocorrelations while they are positive. */
static double effective_size(workspace *self, variances spread) {
  if (self->length < 6 || !(spread.pooled > 0))
    return NAN;
  const double *covariance = autocovariance_mean(self->lags, self->series, self->halves);
  double time = -1;
  double least = INFINITY;
  for (int64_t lag = 0;; lag += 2) {
    double even = lag == 0 ? 1 : 1 - (spread.within - covariance[lag]) / spread.pooled;
    double pair = even + 1 - (spread.within - covariance[lag + 1]) / spread.pooled;
    if (!(pair > 0) || lag >= self->length - 5) {
      time += even > 0 || pair >= 0 ? even : 0;
      break;
    }
    least = fmin(least, pair);
    time += 2 * least;
  }
  double size = (double)split_size(self);
  return size / fmax(time, 1 / shoal_log10(size));
}

static double quantile_effective_size(workspace *self, double quantile) {
  split_chains(self);
  for (int64_t i = 0; i < split_size(self); i++)
    self->series[i] = self->series[i] <= quantile;
  return effective_size(self, compare_halves(self));
}

static void measure_convergence(workspace *self, shoal_estimate *estimate) {
  split_chains(self);
  estimate->mcse = estimate->sd / sqrt(effective_size(self, compare_halves(self)));

  split_chains(self);
  normalise_ranks(self);
  variances bulk = compare_halves(self);
  estimate->ess_bulk = effective_size(self, bulk);

  split_chains(self);
  for (int64_t i = 0; i < split_size(self); i++)
    self->series[i] = fabs(self->series[i] - estimate->median);
  normalise_ranks(self);
  estimate->r_hat = fmax(r_hat(bulk), r_hat(compare_halves(self)));

  double lower = quantile_effective_size(self, estimate->q5);
  double upper = quantile_effective_size(self, estimate->q95);
  estimate->ess_tail = isnan(lower) || isnan(upper) ? NAN : fmin(lower, upper);
}

static void describe(workspace *self, shoal_estimate *estimate) {
  int64_t count = self->chains * self->draws;
  estimate->mean = sample_mean(self->values, count);
  estimate->sd = sqrt(sample_variance(self->values, count));
  memcpy(self->series, self->values, (size_t)count * sizeof *self->series);
  estimate->q5 = sample_quantile(self->series, count, 0.05);
  estimate->median = sample_quantile(self->series, count, 0.5);
  estimate->q95 = sample_quantile(self->series, count, 0.95);
  estimate->mcse = estimate->r_hat = estimate->ess_bulk = estimate->ess_tail = NAN;
  if (self->length >= 2)
    measure_convergence(self, estimate);
}

shoal_status diagnose(shoal_context *context, const double *values, int chains, int64_t draws,
                      shoal_estimate *estimate) {
  workspace self = {values, chains, draws, 2 * chains, draws / 2};
  self.series = context_allocate(context, (size_t)(chains * draws), sizeof *self.series);
  self.order = context_allocate(context, (size_t)(chains * draws), sizeof *self.order);
  self.lags = autocovariance_create(context, self.length);
  bool room = self.series && self.order && self.lags;
  if (room)
    describe(&self, estimate);
  context_release(self.series);
  context_release(self.order);
  context_release(self.lags);
  return room ? SHOAL_OK : SHOAL_NO_MEMORY;
}
