#include "stats/proposal.h"

#include <math.h>
#include <shoal/vector_math.h>
#include <string.h>

/* The best steps in a normal target are this many of its standard deviations long. */
#define BEST_STEP 2.38

static bool cholesky(int size, const double *matrix, double *factor) {
  for (int i = 0; i < size; i++)
    for (int j = 0; j <= i; j++) {
      double rest = matrix[i * size + j];
      for (int k = 0; k < j; k++)
        rest -= factor[i * size + k] * factor[j * size + k];
      if (!isfinite(rest) || (i == j && rest <= 0))
        return false;
      factor[i * size + j] = i == j ? sqrt(rest) : rest / factor[j * size + j];
    }
  return true;
}

bool proposal_factorise(proposal *self) {
  return cholesky(self->size, self->covariance, self->factor);
}

void proposal_start(proposal *self, int size, double *room, const double *position,
                    const double *sd) {
  double *matrices = room + size;
  *self = (proposal){size, room, matrices, matrices + size * size, matrices + 2 * size * size};
  for (int i = 0; i < size; i++) {
    self->mean[i] = position[i];
    self->covariance[i * size + i] = sd[i] * sd[i];
  }
  proposal_factorise(self);
}

void proposal_draw(const proposal *self, shoal_stream stream, int64_t index, proposal_step *step) {
  double *noise = self->scratch;
  step->noise_square = 0;
  for (int i = 0; i < self->size; i++) {
    noise[i] = stream_normal(stream, index, (uint32_t)i);
    step->noise_square += noise[i] * noise[i];
    step->move[i] = 0;
    for (int j = 0; j <= i; j++)
      step->move[i] += self->factor[i * self->size + j] * noise[j];
  }
  step->log_uniform = shoal_log(stream_uniform(stream, index, UNIFORM_DRAWS));
}

/* Takes the covariance and the factor that are in the scratch matrices. */
static void adopt_scratch(proposal *self) {
  int size = self->size;
  const double *covariance = self->scratch + size;
  const double *factor = covariance + size * size;
  for (int i = 0; i < size; i++)
    for (int j = 0; j <= i; j++) {
      self->covariance[i * size + j] = covariance[i * size + j];
      self->factor[i * size + j] = factor[i * size + j];
    }
}

/* covariance = keep * covariance + gain * v v', with the new term's correlations scaled by `trust`.
 * Changes nothing if rounding or overflow would spoil the factor. */
static void blend(proposal *self, double keep, double gain, double trust, const double *v) {
  int size = self->size;
  double *blended = self->scratch + size;
  double *factor = blended + size * size;
  memcpy(blended, self->covariance, (size_t)(size * size) * sizeof *blended);
  for (int i = 0; i < size; i++)
    for (int j = 0; j <= i; j++)
      blended[i * size + j] =
          keep * blended[i * size + j] + gain * (i == j ? 1 : trust) * v[i] * v[j];
  if (cholesky(size, blended, factor))
    adopt_scratch(self);
}

void proposal_learn_acceptance(proposal *self, int64_t count, const proposal_step *step,
                               double log_ratio) {
  /* The best rate falls from 0.44 in one dimension to 0.234 in many. */
  double target = 0.234 + 0.206 / self->size;
  double acceptance = log_ratio < 0 ? shoal_exp(log_ratio) : 1;
  double rate = fmin(1, self->size / sqrt((double)count));
  blend(self, 1, rate * (acceptance - target) / step->noise_square, 1, step->move);
}

void proposal_learn_covariance(proposal *self, int64_t count, const double *position,
                               bool reshaped) {
  /* Position n weighs about n^2, so that the climb from a poor start is forgotten. The first few
   * span too few directions for their correlations to be believed. */
  double head_start = 10.0 * self->size;
  double rate = 3 / ((double)count + head_start);
  double doubt = reshaped ? 0 : head_start / ((double)count + head_start);
  double *deviation = self->scratch;
  for (int i = 0; i < self->size; i++) {
    deviation[i] = position[i] - self->mean[i];
    self->mean[i] += rate * deviation[i];
  }
  blend(self, 1 - rate, rate * BEST_STEP * BEST_STEP / self->size, 1 - doubt * doubt, deviation);
}

double proposal_sd(const proposal *self, int i) {
  return sqrt(self->covariance[i * self->size + i]);
}

/* Puts the best covariance for a shape, and its factor, in the scratch matrices. */
static bool best_for(const proposal *self, const double *shape) {
  int size = self->size;
  double *covariance = self->scratch + size;
  for (int i = 0; i < size; i++)
    for (int j = 0; j <= i; j++) {
      double sum = 0;
      for (int k = 0; k < size; k++)
        sum += shape[k * size + i] * shape[k * size + j];
      covariance[i * size + j] = sum * BEST_STEP * BEST_STEP / size;
    }
  return cholesky(size, covariance, covariance + size * size);
}

/* The longest of the columns of one factor, in the units of another. */
static double longest_column(int size, const double *factor, const double *unit, double *solved) {
  double longest = 0;
  for (int column = 0; column < size; column++) {
    double square = 0;
    for (int i = column; i < size; i++) {
      solved[i] = factor[i * size + column];
      for (int k = column; k < i; k++)
        solved[i] -= unit[i * size + k] * solved[k];
      solved[i] /= unit[i * size + i];
      square += solved[i] * solved[i];
    }
    longest = fmax(longest, sqrt(square));
  }
  return longest;
}

proposal_misfit proposal_compare(const proposal *self, const double *shape) {
  int size = self->size;
  const double *best = self->scratch + size + size * size;
  if (!best_for(self, shape))
    return (proposal_misfit){1, 1};
  double too_short = longest_column(size, best, self->factor, self->scratch);
  return (proposal_misfit){too_short, longest_column(size, self->factor, best, self->scratch)};
}

void proposal_reshape(proposal *self, const double *position, const double *shape) {
  memcpy(self->mean, position, (size_t)self->size * sizeof *position);
  if (best_for(self, shape))
    adopt_scratch(self);
}
