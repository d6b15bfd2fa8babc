/* Instants of the Gregorian calendar, as seconds since 1970-01-01 00:00 with no leap seconds, and
 * the units in which a model sees them. */
#ifndef SHOAL_BASE_CALENDAR_H
#define SHOAL_BASE_CALENDAR_H

#include <stdbool.h>

#define SECONDS_IN_DAY 86400
#define TIME_UNIT_NAMES "seconds, minutes, hours, days, weeks, months or years"

typedef struct {
  const char *name;
  double seconds; /* its length; 0 for the calendar's months, which differ */
  double origin;  /* the time at 1970-01-01 */
} time_unit;

/* NULL if there is none of this name. No name means days. */
const time_unit *time_unit_named(const char *name);

/* The start of a day, with months and days from 1. False if there is no such day. */
bool calendar_day(int year, int month, int day, double *seconds);

double calendar_time(const time_unit *unit, double seconds);

/* The inverse of calendar_time, to the nearest microsecond that the time's digits can tell. */
double calendar_seconds(const time_unit *unit, double time);

typedef struct {
  char text[40];
} date_text;

/* As 2024-01-31, or 2024-01-31 14:30:05.25 if it is not midnight or with `clock`. Empty outside
 * the years 0 to 9999. */
date_text calendar_spell(double seconds, bool clock);

#endif
