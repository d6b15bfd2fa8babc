#include "weighting.h"

#include <math.h>
#include <string.h>

enum { N = WEIGHTED_PARENTS, RUNS = 10000 };

static const double weight[N] = {0.12, 0.43, 0.07, 0.27, 0.11};
static const double state[N] = {0.3, -1, 2, 0.1, -0.4};

/* By parent, slot and statistic. Statistic n is the number of children of parent n. */
typedef struct {
  double sum[N][N][N];
  double squares[N][N][N];
} tally;

static void add(tally *self, const int64_t *ancestor, int children, int64_t slot, double factor) {
  double count[N] = {0};
  for (int m = 0; m < children; m++)
    count[ancestor[m]]++;
  for (int n = 0; n < N; n++) {
    self->sum[ancestor[slot]][slot][n] += factor * count[n];
    self->squares[ancestor[slot]][slot][n] += pow(factor * count[n], 2);
  }
}

static double worst_difference(const tally sides[2]) {
  double worst = 0;
  for (int cell = 0; cell < N * N * N; cell++) {
    double difference = 0;
    double variance = 1e-20;
    for (int side = 0; side < 2; side++) {
      double mean = sides[side].sum[cell / N / N][cell / N % N][cell % N] / RUNS;
      double square = sides[side].squares[cell / N / N][cell / N % N][cell % N] / RUNS;
      difference = mean - difference;
      variance += fabs(square - mean * mean) / RUNS;
    }
    worst = fmax(worst, fabs(difference) / sqrt(variance));
  }
  return worst;
}

double weighting_error(resample_call *call, void *sampler, int children,
                       shoal_resample_input options) {
  double log_weight[N];
  for (int n = 0; n < N; n++)
    log_weight[n] = log(weight[n]) + 30;
  int64_t ancestor[N];
  double log_child_weight[N];
  shoal_resample_output output = {sizeof output, ancestor, log_child_weight};
  shoal_resample_input input = {sizeof input, log_weight, .state = state, .order = options.order,
                                .shuffle = options.shuffle};
  tally sides[2];
  memset(sides, 0, sizeof sides);
  for (input.reference = -1; input.reference < N; input.reference++) {
    input.conditional = input.reference >= 0;
    for (int run = 0; run < RUNS; run++, input.draw++) {
      require(call(sampler, &input, &output) == SHOAL_OK, "%s", shoal_message(world));
      if (input.conditional) {
        require(ancestor[output.reference_slot] == input.reference, "the reference is lost");
        add(&sides[1], ancestor, children, output.reference_slot, weight[input.reference]);
      }
      for (int slot = 0; !input.conditional && slot < children; slot++)
        add(&sides[0], ancestor, children, slot, exp(log_child_weight[slot]));
    }
  }
  return worst_difference(sides);
}

static shoal_status call_resampler(void *sampler, const shoal_resample_input *input,
                                   shoal_resample_output *output) {
  return shoal_resample(sampler, input, output);
}

double scheme_weighting_error(const shoal_scheme *scheme, shoal_resample_input options) {
  shoal_resampler *sampler = NULL;
  assert_ok(world, shoal_resampler_create(world, scheme, N, N, 1, &sampler));
  double error = weighting_error(call_resampler, sampler, N, options);
  shoal_resampler_destroy(sampler);
  return error;
}
