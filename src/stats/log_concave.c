#include "stats/log_concave.h"

#include <math.h>
#include <shoal/vector_math.h>

static double step_from_mode(const log_concave *self, int side, double distance) {
  return side ? self->mode + distance : self->mode - distance;
}

static double fall_at(const log_concave *self, int side, double distance) {
  double x = step_from_mode(self, side, distance);
  if (distance > fabs(self->side[side].end - self->mode))
    return INFINITY;
  return self->log_density(self->subject, self->mode) - self->log_density(self->subject, x);
}

/* Finds a width over which the log-density falls by 1 or more, and over half of which it does not.
 * A fixed share of draws is then accepted, whatever the scale. */
static bool cover_side(log_concave *self, int side, double widest) {
  flank *part = &self->side[side];
  double width = part->end == self->mode ? 0 : 1;
  while (width > 0 && fall_at(self, side, width / 2) >= 1)
    width /= 2;
  while (width > 0 && width <= widest && !(fall_at(self, side, width) >= 1))
    width *= 2;
  part->width = width;
  part->fall = width > 0 ? fall_at(self, side, width) : INFINITY;
  return width <= widest;
}

bool log_concave_cover(log_concave *self, double widest) {
  return isfinite(self->log_density(self->subject, self->mode)) && cover_side(self, 0, widest) &&
         cover_side(self, 1, widest);
}

/* Beyond the flat part, the density lies below the chord from the mode. */
static double tail_area(const flank *part) {
  return part->width * shoal_exp(-part->fall) / part->fall;
}

double log_concave_draw(const log_concave *self, shoal_stream stream, int64_t index) {
  double below = self->side[0].width + tail_area(&self->side[0]);
  double above = self->side[1].width + tail_area(&self->side[1]);
  for (uint32_t draw = 0;; draw += 4) {
    int side = stream_uniform(stream, index, draw) * (below + above) >= below;
    const flank *part = &self->side[side];
    bool in_tail = stream_uniform(stream, index, draw + 1) * (side ? above : below) > part->width;
    double u = stream_uniform(stream, index, draw + 2);
    double envelope_fall = in_tail ? part->fall - shoal_log(u) : 0;
    double distance = part->width * (in_tail ? envelope_fall / part->fall : u);
    if (shoal_log(stream_uniform(stream, index, draw + 3)) <
        envelope_fall - fall_at(self, side, distance))
      return step_from_mode(self, side, distance);
  }
}
