/* The chaotic ring dx[k]/dt = (x[k+1] - x[k-2]) x[k-1] - x[k] + forcing (Lorenz, 1996), advanced by
 * the classical Runge-Kutta method and then disturbed by Gaussian noise. The columns observe evenly
 * spaced components. */
#include "model/builtin.h"
#include "model/builtin/gaussian_errors.h"
#include <shoal/model.h>

enum { DIMENSION, FORCING, DT, Q, R, M0, P0 };

#define LONGEST_GAP 1e6
#define SMALLEST_RING 4

/* Particles that flow together. Their rings are interleaved, so that one flat loop vectorises
 * across them at any dimension. */
#define TILE 8

/* Observed columns that are weighed in one pass over a block. */
#define GROUP 4

/* Copies of the neighbours that wrap around: two before a ring and one after. */
#define BEFORE 2
#define MARGINS 3

/* As a loop, this is copied in whole vectors. */
static void copy(double *to, const double *from, ptrdiff_t count) {
  SHOAL_INDEPENDENT
  for (ptrdiff_t i = 0; i < count; i++)
    to[i] = from[i];
}

static void wrap(double *ring, ptrdiff_t size, ptrdiff_t width) {
  copy(ring - BEFORE * width, ring + size - BEFORE * width, BEFORE * width);
  copy(ring + size, ring, width);
}

static double slope(const double *ring, ptrdiff_t i, ptrdiff_t width, double forcing) {
  return (ring[i + width] - ring[i - 2 * width]) * ring[i - width] - ring[i] + forcing;
}

/* The second or third stage: adds the slope at `from` to the total, and follows it from x. */
static void middle_stage(const double *x, double *from, double reach, ptrdiff_t size,
                         ptrdiff_t width, double forcing, double *restrict total,
                         double *restrict to) {
  wrap(from, size, width);
  SHOAL_INDEPENDENT
  for (ptrdiff_t i = 0; i < size; i++) {
    double rate = slope(from, i, width, forcing);
    total[i] += 2 * rate;
    to[i] = x[i] + reach * rate;
  }
}

static void runge_kutta(double *restrict x, ptrdiff_t size, ptrdiff_t width, double forcing,
                        double h) {
  _Alignas(64) double total[size];
  _Alignas(64) double odd_room[size + MARGINS * width];
  _Alignas(64) double even_room[size + MARGINS * width];
  double *odd = odd_room + BEFORE * width;
  double *even = even_room + BEFORE * width;
  wrap(x, size, width);
  SHOAL_INDEPENDENT
  for (ptrdiff_t i = 0; i < size; i++) {
    total[i] = slope(x, i, width, forcing);
    odd[i] = x[i] + h / 2 * total[i];
  }
  middle_stage(x, odd, h / 2, size, width, forcing, total, even);
  middle_stage(x, even, h, size, width, forcing, total, odd);
  wrap(odd, size, width);
  SHOAL_INDEPENDENT
  for (ptrdiff_t i = 0; i < size; i++)
    x[i] += h / 6 * (total[i] + slope(odd, i, width, forcing));
}

/* Carries `width` particles, laid out as in a block, over the step's gap. Their rings end up
 * interleaved in `room`, which also has space for the margins, at the place returned. */
static const double *flow(const shoal_step *step, ptrdiff_t width, const double *from,
                          size_t stride, double *room) {
  const int components = step->dimension;
  if (components < SMALLEST_RING)
    __builtin_unreachable();
  double *x = room + BEFORE * width;
  for (int k = 0; k < components; k++)
    copy(x + k * width, from + k * stride, width);
  int parts = shoal_substeps(step, 1);
  for (int part = 0; part < parts; part++)
    runge_kutta(x, components * width, width, step->parameter[FORCING],
                step->parameter[DT] * step->gap / parts);
  return x;
}

static double step_variance(const shoal_step *step) {
  return step->parameter[Q] * step->gap;
}

static int seen_by(const shoal_step *step, int column) {
  return column * step->dimension / step->columns;
}

static int dimension(const double *parameter, int columns) {
  (void)columns;
  return (int)parameter[DIMENSION];
}

static const char *refuse(const shoal_step *step) {
  if (step->columns > step->dimension)
    return "there must be no more columns than the dimension d";
  return step->gap > LONGEST_GAP ? "observations must be at most 1e6 time units apart" : NULL;
}

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  for (int k = 0; k < step->dimension; k++)
    x[k] = step->parameter[M0] + sqrt(step->parameter[P0]) * shoal_normal(random);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  double room[step->dimension + MARGINS];
  const double *expected = flow(step, 1, previous, 1, room);
  for (int k = 0; k < step->dimension; k++)
    x[k] = expected[k] + sqrt(step_variance(step)) * shoal_normal(random);
}

static void move_tile(const shoal_block *block, const double *const *noise, ptrdiff_t lane,
                      ptrdiff_t width) {
  const shoal_step *step = block->step;
  _Alignas(64) double room[(step->dimension + MARGINS) * width];
  const double *expected = flow(step, width, block->previous + lane, block->previous_stride, room);
  double deviation = sqrt(step_variance(step));
  for (int k = 0; k < step->dimension; k++) {
    double *x = block->state + k * block->stride + lane;
    const double *own = noise[k] + lane;
    SHOAL_INDEPENDENT
#pragma GCC unroll 1 /* once unrolled, it would not be vectorised */
    for (ptrdiff_t i = 0; i < width; i++)
      x[i] = expected[k * width + i] + deviation * own[i];
  }
}

/* Draws that were not made ahead wait in the rows of the state that they will be added to. */
static void move_block(shoal_block *block) {
  const double *noise[block->step->dimension];
  for (int k = 0; k < block->step->dimension; k++)
    noise[k] = shoal_normal_row(block, k, block->state + k * block->stride);
  int lane = 0;
  for (; lane + TILE <= block->count; lane += TILE)
    move_tile(block, noise, lane, TILE);
  for (; lane < block->count; lane++)
    move_tile(block, noise, lane, 1);
}

static void add_squares(int count, int columns, const double *const *x, const double *y,
                        double *restrict value) {
  SHOAL_INDEPENDENT
  for (int lane = 0; lane < count; lane++)
    for (int k = 0; k < columns; k++)
      value[lane] += square(y[k] - x[k][lane]);
}

/* For `count` particles laid out as in a block. */
static void weigh(const shoal_step *step, int count, const double *states, size_t stride,
                  double *value) {
  for (int lane = 0; lane < count; lane++)
    value[lane] = 0;
  const double *x[GROUP];
  double y[GROUP];
  int waiting = 0;
  for (int column = 0; column < step->columns; column++) {
    x[waiting] = states + seen_by(step, column) * stride;
    y[waiting] = step->y[column];
    waiting += !isnan(y[waiting]);
    if (waiting == GROUP) {
      add_squares(count, GROUP, x, y, value);
      waiting = 0;
    }
  }
  for (int k = 0; k < waiting; k++)
    add_squares(count, 1, x + k, y + k, value);
  int observed = step->observed;
  double variance = step->parameter[R];
  for (int lane = 0; lane < count; lane++)
    value[lane] = gaussian_errors_log_density(observed, value[lane], variance);
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  (void)previous;
  double value = 0;
  weigh(step, 1, x, 1, &value);
  return value;
}

static void log_potential_block(const shoal_block *block) {
  weigh(block->step, block->count, block->state, block->stride, block->value);
}

static double log_initial(const shoal_step *step, const double *x) {
  return gaussian_start_log_density(step->dimension, x, step->parameter[M0], step->parameter[P0]);
}

static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  double room[step->dimension + MARGINS];
  const double *expected = flow(step, 1, previous, 1, room);
  double squares = 0;
  for (int k = 0; k < step->dimension; k++)
    squares += square(x[k] - expected[k]);
  return gaussian_errors_log_density(step->dimension, squares, step_variance(step));
}

static void observe(const shoal_step *step, shoal_random *random, const double *previous,
                    const double *x, double *y) {
  (void)previous;
  for (int column = 0; column < step->columns; column++)
    y[column] = x[seen_by(step, column)] + sqrt(step->parameter[R]) * shoal_normal(random);
}

SHOAL_NAMED_MODEL(
    lorenz96_model, .name = "lorenz-96",
    .about = "a chaotic ring of d components with noise; the columns observe evenly spaced ones",
    .states = {"x"},
    .parameters = {{"d", 40, SHOAL_WHOLE_FROM_TO(SMALLEST_RING, SHOAL_MAX_DIMENSION), "dimension"},
                   {"forcing", 8, SHOAL_REAL, "constant forcing"},
                   {"dt", 0.05, SHOAL_FROM_TO(0, 0.1), "model time in one unit of the data's time"},
                   {"q", 0.1, SHOAL_POSITIVE, "variance added in one unit of the data's time"},
                   {"r", 1, SHOAL_POSITIVE, "variance of an observation"},
                   {"m0", 2, SHOAL_REAL, "mean of the first state"},
                   {"p0", 1, SHOAL_NOT_NEGATIVE, "variance of the first state"}},
    .dimension = dimension, .refuse = refuse, .initial = initial, .move = move,
    .log_potential = log_potential, .log_initial = log_initial, .log_transition = log_transition,
    .observe = observe, .move_block = move_block, .log_potential_block = log_potential_block);
