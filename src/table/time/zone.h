/* Names of time zones. The machine's own zone and its database of zones play no part. */
#ifndef SHOAL_TABLE_TIME_ZONE_H
#define SHOAL_TABLE_TIME_ZONE_H

#include "table/time/clock.h"

/* The zones of a column so far. Zero it to start. */
typedef struct {
  char vague[48]; /* a name that is unknown or has several meanings */
  char known[8];  /* the latest of the others */
  int known_minutes;
  bool settled; /* the known name showed what the vague one means */
  int vague_minutes;
  bool bare, offsets; /* some time has no zone; some has an offset */
  bool shifted;       /* some time was moved to UTC */
} zone_tally;

bool zone_is_known(const char *name);

/* Moves `clock` to UTC, or leaves it if its zone is vague. False if the zones so far cannot be put
 * on one scale. Times that came before the tally was settled must be read again. */
bool zone_apply(zone_tally *tally, written_clock *clock);

/* Whether the times were left in a zone that may change its clocks, like Europe/Paris. */
bool zone_may_change(const zone_tally *tally);

/* Whether two sets of times are surely on one scale. */
bool zones_agree(const zone_tally *one, const zone_tally *other);

#endif
