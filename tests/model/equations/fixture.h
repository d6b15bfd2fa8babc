/* A model from its text, bound to a few rows of data, for calling its block functions directly. */
#ifndef SHOAL_TESTS_EQUATIONS_FIXTURE_H
#define SHOAL_TESTS_EQUATIONS_FIXTURE_H

#include "model/equations/equations.h"
#include "support/harness.h"

#define MOST_COMPONENTS 16
#define MOST_PARAMETERS 32
#define ROWS 4

/* Rows are at the times 0, 1, 3 and 3.5, with nothing observed; the first stands for a start. The
 * covariate number k is (k + 1) times the square of the time at each. */
typedef struct {
  equations *made;
  model_interface model;
  pool memory;
  void *workspace;
  double parameters[MOST_PARAMETERS];
  double y[ROWS * MOST_COMPONENTS];
  double covariates[ROWS * MOST_COMPONENTS];
  shoal_series series;
  timeline times;
  shoal_step step;
} bench;

/* Component k of lane i is [k][i]. */
typedef double lane_rows[MOST_COMPONENTS][BLOCK];

shoal_status translate_text(const char *text, equations **made);

/* The text is a format. The bench lasts until the next one is set up. */
bench *bench_for(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Whether the processor has that code path; if so, the bench goes over to it. */
bool bench_use(bench *self, shoal_isa isa);

/* Lets lanes have their own values of these parameters. */
void bench_vary(bench *self, parameter_list which);

/* A block at a row. Its previous states are left out at row 0. */
model_block bench_block(bench *self, int row, int count, lane_rows previous, lane_rows state,
                        double *value);

void add_language_tests(TCase *tests);
void add_mistake_tests(TCase *tests);
void add_routine_tests(TCase *tests);
void add_law_tests(TCase *tests);

#endif
