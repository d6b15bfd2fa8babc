/* The unconstrained scale of a range of values, on which parameters are moved. */
#ifndef SHOAL_MATH_SCALE_H
#define SHOAL_MATH_SCALE_H

#include <math.h>
#include <stdbool.h>

/* Either end may be infinite. */
typedef struct {
  double low;
  double high;
} range;

static inline int range_ends(range of) {
  return (isfinite(of.low) ? 1 : 0) + (isfinite(of.high) ? 1 : 0);
}

static inline bool range_surrounds(range of, double value) {
  return value > of.low && value < of.high;
}

/* The position of a value: itself, the log of its distance from the one finite end, or its log-odds
 * between the two. */
double scale_position(range of, double value);

/* The inverse. Rounding can put the value on an end. */
double scale_value(range of, double position);

/* The range without its ends, as a closed one. */
range range_interior(range of);

/* The nearest value of a closed range. */
static inline double range_clamp(range closed, double value) {
  value = value < closed.low ? closed.low : value;
  return value > closed.high ? closed.high : value;
}

/* scale_value in two halves, for a caller that makes many exponentials at once: `power` is that of
 * the exponent. The range has a finite end. */
static inline double scale_exponent(range of, double position) {
  return range_ends(of) == 1 ? position : fabs(position);
}

static inline double scale_value_from(range of, double position, double power) {
  if (range_ends(of) == 1)
    return isfinite(of.low) ? of.low + power : of.high - power;
  /* Measured from the nearer end, to keep the digits there. */
  double gap = (of.high - of.low) / (1 + power);
  return position < 0 ? of.low + gap : of.high - gap;
}

#endif
