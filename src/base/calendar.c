#include "base/calendar.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define FIRST_SECOND (-62167219200.0) /* of the year 0 */
#define END_SECOND 253402300800.0     /* and of the year 10000 */
#define MICROSECONDS 1000000

static const time_unit units[] = {{"days", SECONDS_IN_DAY},
                                  {"seconds", 1},
                                  {"minutes", 60},
                                  {"hours", 3600},
                                  {"weeks", 7 * SECONDS_IN_DAY},
                                  {"months", 0},
                                  {"years", 365.25 * SECONDS_IN_DAY, 1970}};

const time_unit *time_unit_named(const char *name) {
  for (size_t i = 0; i < sizeof units / sizeof *units; i++)
    if (!name || strcmp(name, units[i].name) == 0)
      return &units[i];
  return NULL;
}

bool calendar_day(int year, int month, int day, double *seconds) {
  struct tm parts = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
  *seconds = (double)timegm(&parts);
  return parts.tm_mon == month - 1 && parts.tm_mday == day;
}

static bool split(double seconds, struct tm *parts) {
  return seconds >= FIRST_SECOND && seconds < END_SECOND &&
         gmtime_r(&(time_t){(time_t)floor(seconds)}, parts);
}

/* Months count from January 1970. */
static double month_start(int month) {
  return (double)timegm(&(struct tm){.tm_year = 70, .tm_mon = month, .tm_mday = 1});
}

double calendar_time(const time_unit *unit, double seconds) {
  if (unit->seconds > 0)
    return seconds / unit->seconds + unit->origin;
  struct tm parts;
  if (!split(seconds, &parts))
    return NAN;
  int month = 12 * (parts.tm_year - 70) + parts.tm_mon;
  return month + (seconds - month_start(month)) / (month_start(month + 1) - month_start(month));
}

double calendar_seconds(const time_unit *unit, double time) {
  double length = unit->seconds;
  double seconds = (time - unit->origin) * length;
  if (length == 0) {
    if (!(fabs(time) < 12 * 10000))
      return NAN;
    int month = (int)floor(time);
    length = month_start(month + 1) - month_start(month);
    seconds = month_start(month) + (time - month) * length;
  }
  double blur = DBL_EPSILON * fmax(fabs(time) * length, fabs(seconds));
  double ticks = MICROSECONDS;
  while (ticks > 1 && 2 * blur * ticks > 1)
    ticks /= 10;
  double whole = floor(seconds);
  return whole + round((seconds - whole) * ticks) / ticks;
}

date_text calendar_spell(double seconds, bool clock) {
  date_text date = {""};
  long fraction = isfinite(seconds) ? lround((seconds - floor(seconds)) * MICROSECONDS) : 0;
  struct tm parts;
  if (!split(floor(seconds) + (fraction == MICROSECONDS), &parts))
    return date;
  fraction %= MICROSECONDS;
  int length = snprintf(date.text, sizeof date.text, "%04d-%02d-%02d %02d:%02d:%02d.%06ld",
                        parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday, parts.tm_hour,
                        parts.tm_min, parts.tm_sec, fraction);
  if (fraction == 0)
    length = clock || parts.tm_hour || parts.tm_min || parts.tm_sec
                 ? sizeof "2024-01-31 14:30:05" - 1
                 : sizeof "2024-01-31" - 1;
  while (fraction > 0 && date.text[length - 1] == '0')
    length--;
  date.text[length] = '\0';
  return date;
}
