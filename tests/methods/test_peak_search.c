/* The search, on densities whose peak and widths are known. */
#include "support/harness.h"

#include "math/stream.h"
#include "stats/peak_search.h"
#include <math.h>
#include <stdlib.h>

#define SIZE 6
#define BUDGET 700
#define CORRELATION 0.8

static const double widths[SIZE] = {1, 1e-7, 1e6, 1e-3, 1e3, 0.1};
static const double peak[SIZE] = {2, 3e-7, -5e6, 0.5, 0, -40};

/* Each standardised component is CORRELATION times the one before, plus one of these. */
static void whiten(const double *offset, double *white) {
  for (int i = 0; i < SIZE; i++)
    white[i] = i == 0 ? offset[i] / widths[i]
                      : (offset[i] / widths[i] - CORRELATION * offset[i - 1] / widths[i - 1]) /
                            sqrt(1 - CORRELATION * CORRELATION);
}

static double product(const double *one, const double *other) {
  double white[2][SIZE];
  whiten(one, white[0]);
  whiten(other, white[1]);
  double sum = 0;
  for (int i = 0; i < SIZE; i++)
    sum += white[0][i] * white[1][i];
  return sum;
}

static double normal(const double *position) {
  double offset[SIZE];
  for (int i = 0; i < SIZE; i++)
    offset[i] = position[i] - peak[i];
  return -product(offset, offset) / 2;
}

static peak_search *searched(int size, double (*density)(const double *), double noise) {
  static const double start[SIZE] = {0.3, 0.3, 0.3, 0.3, 0.3, 0.3};
  shoal_stream stream = stream_open((sweep_address){1, 0, 0}, 0, PURPOSE_CHECK);
  size_t bytes = (size_t)peak_search_words(size) * sizeof(double);
  peak_search *self = malloc(bytes);
  peak_search_start(self, size, BUDGET, start, density(start), start);
  for (int i = 0; i < BUDGET && !peak_search_finished(self); i++) {
    double position[SIZE];
    peak_search_ask(self, position);
    peak_search_tell(self, position, density(position) + noise * stream_normal(stream, i, 0));
    ck_assert(peak_search_sound(self, size));
  }
  ck_assert(peak_search_finished(self) && self->shaped);
  return self;
}

START_TEST(a_normal_density_is_found_exactly) {
  peak_search *found = searched(SIZE, normal, 0);
  const double *shape = peak_search_shape(found);
  ck_assert_double_eq_tol(normal(peak_search_position(found)), 0, 1e-6);
  for (int i = 0; i < SIZE; i++)
    for (int j = 0; j < SIZE; j++)
      ck_assert_double_eq_tol(product(shape + i * SIZE, shape + j * SIZE), i == j, 1e-4);
  free(found);
}
END_TEST

/* A random walk loses little if it starts in the bulk with steps that are out by half. */
START_TEST(noise_leaves_it_good_enough_for_a_walk) {
  peak_search *found = searched(SIZE, normal, 1);
  const double *shape = peak_search_shape(found);
  ck_assert_double_gt(normal(peak_search_position(found)), -SIZE / 2.0);
  for (int i = 0; i < SIZE; i++)
    ck_assert_double_eq_tol(log2(product(shape + i * SIZE, shape + i * SIZE)) / 2, 0, 1);
  free(found);
}
END_TEST

/* Flat, with zero density on one side and NaN on the other. */
static double ledge(const double *position) {
  return *position < 0.3 - 1e-5 ? -INFINITY : *position > 0.3 + 1e-5 ? NAN : 0;
}

START_TEST(walls_set_the_width) {
  peak_search *found = searched(1, ledge, 0);
  ck_assert(ledge(peak_search_position(found)) == 0);
  ck_assert(*peak_search_shape(found) > 1e-6 && *peak_search_shape(found) < 1e-5);
  free(found);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_normal_density_is_found_exactly);
  tcase_add_test(tests, noise_leaves_it_good_enough_for_a_walk);
  tcase_add_test(tests, walls_set_the_width);
}
