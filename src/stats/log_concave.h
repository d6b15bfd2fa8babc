/* Exact draws from any log-concave density on an interval, known only up to a constant. They are
 * made by rejection from an envelope with a flat top and exponential tails (Devroye, 1986). */
#ifndef SHOAL_STATS_LOG_CONCAVE_H
#define SHOAL_STATS_LOG_CONCAVE_H

#include "math/stream.h"

/* The envelope on one side of the mode. */
typedef struct {
  double end;   /* of the interval */
  double width; /* of the flat part */
  double fall;  /* of the log-density over that width; infinite if there is no tail */
} flank;

/* Set all but the flanks' widths and falls. */
typedef struct {
  double (*log_density)(const void *subject, double x);
  const void *subject;
  double mode;
  flank side[2]; /* below the mode, and above it */
} log_concave;

/* Fits the envelope. False if the density is still near its top `widest` away from the mode. */
bool log_concave_cover(log_concave *self, double widest);

/* Uses the uniforms at `index` of the stream. */
double log_concave_draw(const log_concave *self, shoal_stream stream, int64_t index);

#endif
