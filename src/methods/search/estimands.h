/* The parameters that a search estimates: their boxes of starts, their step sizes, and the grid of
 * a profile. Nothing here is collective. */
#ifndef SHOAL_METHODS_SEARCH_ESTIMANDS_H
#define SHOAL_METHODS_SEARCH_ESTIMANDS_H

#include "model/riding.h"
#include "run/run.h"

#define MOST_ESTIMANDS 256

extern const setting estimate_setting, step_size_setting, profile_setting;

typedef struct {
  range box;
  double first_start; /* the model's value if the user gave no box, and otherwise NaN */
  double pass_spread; /* of its random walk over a whole first pass, by default */
  double step_size;   /* at each step of the first pass */
} estimand;

/* In the model's order. A point is a value for each. */
typedef struct {
  int count;
  estimand *each;
  rider *riders;
  const char **names;

  int profiled; /* one of them, if there is a grid */
  int grid_points;
  double *grid;
} estimands;

/* Reads the three settings, marks those parameters as fitted, and gives them values for run_bind.
 */
shoal_status estimands_read(shoal_run *run, estimands *self);

/* Spreads `count` points over the boxes, as a Latin hypercube. */
void estimands_draw_starts(const estimands *self, shoal_stream stream, int count, double *points);

/* From a value of estimand k to its unconstrained position and back. Both keep off the ends. */
double estimand_position(const estimands *self, int k, double value);
double estimand_value(const estimands *self, int k, double position);

#endif
