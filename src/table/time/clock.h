/* Times of day, and durations that are written like them. */
#ifndef SHOAL_TABLE_TIME_CLOCK_H
#define SHOAL_TABLE_TIME_CLOCK_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  double seconds;   /* since midnight, less the offset */
  bool has_offset;  /* as +02:00 */
  bool shifted;     /* and it is not zero */
  bool two_parts;   /* as 14:30 */
  const char *zone; /* within the text: a name that stands in place of an offset */
  size_t zone_length;
} written_clock;

/* Whether all the text at `at` is a time of day, with any zone. */
bool clock_scan(const char *at, written_clock *clock);

/* The same with any number of hours, or after days, as "2 days 12:00:00". */
bool duration_scan(const char *at, written_clock *clock);

/* The same without colons: 14, 1430 or 143005. */
bool clock_scan_digits(const char *at, written_clock *clock);

/* Whether all the text at `at` is an offset, a zone's name, both or nothing. */
bool clock_scan_zone(const char *at, written_clock *clock);

#endif
