#include "math/scale.h"

#include <shoal/vector_math.h>

double scale_position(range of, double value) {
  if (range_ends(of) == 0)
    return value;
  if (range_ends(of) == 1)
    return shoal_log(isfinite(of.low) ? value - of.low : of.high - value);
  return shoal_log(value - of.low) - shoal_log(of.high - value);
}

double scale_value(range of, double position) {
  if (range_ends(of) == 0)
    return position;
  return scale_value_from(of, position, shoal_exp(scale_exponent(of, position)));
}

range range_interior(range of) {
  return (range){nextafter(of.low, of.high), nextafter(of.high, of.low)};
}
