/* What the tests of the block samplers share. */
#ifndef SHOAL_TESTS_SAMPLERS_DRAWING_H
#define SHOAL_TESTS_SAMPLERS_DRAWING_H

#include "math/code_path.h"
#include "support/harness.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof(array)[0]))

extern const samplers hasty_samplers;

const samplers *fastest_samplers(void);

shoal_stream stream_number(int number);

/* Draws for any number of lanes, in blocks of `block`. Arguments need no alignment or padding: the
 * sampler gets copies, with `junk` in every lane that it should not read. */
typedef struct {
  shoal_stream stream;
  int64_t first_slot;
  int count, block;
  unsigned varying;
  const double *argument[2];
  double junk;
} batch;

/* The caller frees the result. */
double *draw_batch(sampler *draw, batch lanes);

/* `count` draws from slot 0 on, of one law. */
double *draw_alike(sampler *draw, shoal_stream stream, int count, double first, double second);

void add_bound_tests(TCase *tests);
void add_count_tests(TCase *tests);
void add_gamma_tests(TCase *tests);

#endif
