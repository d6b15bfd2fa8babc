/* A confidence interval from noisy points of a profile log-likelihood: the Monte Carlo adjusted
 * profile of Ionides, Bretó, Park, Smith and King (2017). Nothing here is collective. */
#ifndef SHOAL_STATS_PROFILE_INTERVAL_H
#define SHOAL_STATS_PROFILE_INTERVAL_H

#include <stdbool.h>

#define FEWEST_PROFILE_POINTS 7
#define FEWEST_FINITE_POINTS 5
#define MOST_PROFILE_POINTS 200
#define CURVE_POINTS 201

typedef struct {
  int count;
  const double *position;       /* increasing, on the scale on which to smooth */
  const double *log_likelihood; /* a point where it is not finite is left out */
  const double *error;          /* the standard error of each, or NaN */
} profile_points;

typedef struct {
  double position[CURVE_POINTS]; /* evenly spaced between the outermost points that were used */
  double smoothed[CURVE_POINTS];
  double peak;   /* the position of the curve's maximum */
  double top;    /* and its value */
  double cutoff; /* how far below that the 95% interval ends: 1.92 without Monte Carlo error */
  double low;    /* NaN where the curve ends above the cutoff */
  double high;
  int inside;  /* the points between those, or from one to the curve's end */
  int failed;  /* the points left out as far below those on both sides, where a search failed */
  bool coarse; /* beside the best point is one so far down that the end between them is a guess */
  bool broken; /* the curve falls below the cutoff between them too */
  bool peaked; /* concave about the peak, or with both ends; if not, the cutoff is a guess */
} profile_interval;

/* False, and all NaN, if fewer than FEWEST_FINITE_POINTS are finite or three are left. */
bool profile_interval_find(const profile_points *points, profile_interval *found);

#endif
