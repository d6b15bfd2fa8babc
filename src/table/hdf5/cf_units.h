/* The units and calendars of times in the CF conventions, such as "hours since 1900-1-1 0:0". */
#ifndef SHOAL_TABLE_HDF5_CF_UNITS_H
#define SHOAL_TABLE_HDF5_CF_UNITS_H

#include <stdbool.h>

/* The last three are those of climate models, whose days are not real ones. */
typedef enum {
  CF_UNKNOWN,
  CF_STANDARD,
  CF_PROLEPTIC,
  CF_JULIAN,
  CF_360,
  CF_365,
  CF_366
} cf_calendar;

typedef struct {
  double seconds; /* of the unit; 0 if it is none of time */
  int months;     /* the same, for months and years, whose `seconds` are a mean */
  bool since;     /* a date follows, though perhaps not a readable one */
  bool digits;    /* CDO's "day as %Y%m%d.%f" */

  bool has_reference; /* the rest is known */
  cf_calendar calendar;
  int month, day; /* from January 1970, and from 1 */
  double clock;   /* seconds from that day's start in UTC */
} cf_units;

cf_units cf_units_read(const char *units, const char *calendar);

/* Days since 1970-01-01, which is the Gregorian one for real calendars. Months count from January
 * 1970, and days from 1. */
double cf_day(cf_calendar calendar, int month, int day);

#endif
