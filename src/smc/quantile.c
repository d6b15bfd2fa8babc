/* One histogram of all the particles narrows each quantile to a bin. The few particles in those
 * bins are then told apart a byte of their bits at a time. */
#include "smc/quantile.h"

#include "shard/collective.h"
#include "shard/sort.h"

#define BINS 1024
#define REACH 4.0 /* standard deviations on each side of the mean; the end bins take the rest */
#define DIGITS 256

/* What is known of one quantile. */
typedef struct {
  wide needed; /* mass still to pass among its candidates */
  int bin;
  uint64_t prefix; /* the leading bytes of its key */
} search;

struct quantile_finder {
  shoal_context *context;
  const double *probabilities;
  int count;
  double low;
  double scale;
  search *searches;
  wide *histogram;
  uint32_t *candidates;
};

static size_t histogram_length(int probability_count) {
  return (size_t)larger(BINS, (int64_t)probability_count * DIGITS);
}

double quantile_finder_bytes(int probability_count, int64_t capacity) {
  return (double)(sizeof(quantile_finder) + sizeof(wide) +
                  histogram_length(probability_count) * sizeof(wide) +
                  (size_t)probability_count * sizeof(search) +
                  (size_t)(capacity + 1) * sizeof(uint32_t));
}

quantile_finder *quantile_finder_create(shoal_context *context, const double *probabilities,
                                        int probability_count, int64_t capacity) {
  quantile_finder *self =
      context_allocate(context, (size_t)quantile_finder_bytes(probability_count, capacity), 1);
  if (!self)
    return NULL;
  *self = (quantile_finder){context, probabilities, probability_count};
  self->histogram = (wide *)self + (sizeof *self + sizeof(wide) - 1) / sizeof(wide);
  self->searches = (search *)(self->histogram + histogram_length(probability_count));
  self->candidates = (uint32_t *)(self->searches + probability_count);
  return self;
}

/* Never falls as the value rises, and puts NaN last. */
static int bin_of(const quantile_finder *self, double value) {
  double position = (value - self->low) * self->scale;
  position = position < BINS - 1 ? position : BINS - 1;
  return (int)(position > 0 ? position : 0);
}

/* The cell of `histogram` in which the needed mass is reached. */
static int descend(search *quantile, const wide *histogram) {
  int cell = 0;
  for (; histogram[cell] < quantile->needed; cell++)
    quantile->needed -= histogram[cell];
  return cell;
}

/* ceil(total * probability), but at least 1. */
static wide mass_needed(wide total, double probability) {
  if (probability >= 1)
    return total;
  uint64_t fraction = (uint64_t)(probability * 0x1p64);
  wide needed = wide_scale(total, fraction) + ((uint64_t)total * fraction != 0);
  return needed ? needed : 1;
}

/* Finds each quantile's bin, and returns how many local particles are in those bins. */
static size_t choose_bins(quantile_finder *self, const weights *w, const double *value) {
  memset(self->histogram, 0, BINS * sizeof(wide));
  for (int64_t i = 0; i < w->part.count; i++)
    self->histogram[bin_of(self, value[i])] += w->mass[i];
  collective_add(self->context, self->histogram, BINS);
  bool chosen[BINS] = {false};
  for (int k = 0; k < self->count; k++) {
    search *quantile = &self->searches[k];
    *quantile = (search){.needed = mass_needed(w->total, self->probabilities[k])};
    quantile->bin = descend(quantile, self->histogram);
    chosen[quantile->bin] = true;
  }
  size_t found = 0;
  for (int64_t i = 0; i < w->part.count; i++) {
    self->candidates[found] = (uint32_t)i;
    found += chosen[bin_of(self, value[i])];
  }
  return found;
}

/* Settles the byte at `shift` of every quantile, and returns how many candidates are left. */
static size_t choose_byte(quantile_finder *self, const weights *w, const double *value,
                          size_t candidates, int shift) {
  memset(self->histogram, 0, (size_t)self->count * DIGITS * sizeof(wide));
  size_t kept = 0;
  for (size_t c = 0; c < candidates; c++) {
    uint32_t i = self->candidates[c];
    int bin = bin_of(self, value[i]);
    uint64_t leading = sort_key(value[i]) >> shift;
    bool wanted = false;
    for (int k = 0; k < self->count; k++)
      if (self->searches[k].bin == bin && self->searches[k].prefix == leading / DIGITS) {
        self->histogram[(size_t)k * DIGITS + leading % DIGITS] += w->mass[i];
        wanted = true;
      }
    self->candidates[kept] = i;
    kept += wanted;
  }
  collective_add(self->context, self->histogram, self->count * DIGITS);
  for (int k = 0; k < self->count; k++) {
    search *quantile = &self->searches[k];
    int digit = descend(quantile, self->histogram + (size_t)k * DIGITS);
    quantile->prefix = quantile->prefix * DIGITS + (uint64_t)digit;
  }
  return kept;
}

void quantile_finder_run(quantile_finder *self, const weights *w, const double *value, double mean,
                         double variance, double *out, size_t stride) {
  double reach = REACH * sqrt(variance);
  bool guided = isfinite(mean - reach) && isnormal(BINS / (2 * reach));
  self->low = guided ? mean - reach : 0;
  self->scale = guided ? BINS / (2 * reach) : 1;
  size_t candidates = choose_bins(self, w, value);
  for (int shift = 56; shift >= 0; shift -= 8)
    candidates = choose_byte(self, w, value, candidates, shift);
  for (int k = 0; k < self->count; k++)
    out[(size_t)k * stride] = sort_key_value(self->searches[k].prefix);
}
