#include "table/hdf5/cf_units.h"

#include "base/calendar.h"
#include "table/reader.h"
#include <math.h>

#define MEAN_YEAR (365.25 * SECONDS_IN_DAY)

static const struct {
  const char *names;
  double seconds;
  int months;
} lengths[] = {{"nanoseconds nanosecond nsecs nsec ns", 1e-9},
               {"microseconds microsecond microsecs microsec usecs usec us", 1e-6},
               {"milliseconds millisecond millisecs millisec msecs msec ms", 1e-3},
               {"seconds second secs sec s", 1},
               {"minutes minute mins min", 60},
               {"hours hour hrs hr h", 3600},
               {"days day d", SECONDS_IN_DAY},
               {"weeks week", 7 * SECONDS_IN_DAY},
               {"common_years common_year", 365 * SECONDS_IN_DAY},
               {"months month mon", MEAN_YEAR / 12, 1},
               {"years year yrs yr", MEAN_YEAR, 12}};

static cf_calendar calendar_named(const char *name) {
  static const char *const names[] = {[CF_STANDARD] = "standard gregorian",
                                      [CF_PROLEPTIC] = "proleptic_gregorian tai",
                                      [CF_JULIAN] = "julian",
                                      [CF_360] = "360_day 360",
                                      [CF_365] = "noleap no_leap 365_day 365",
                                      [CF_366] = "all_leap 366_day 366"};
  for (cf_calendar calendar = CF_STANDARD; calendar <= CF_366; calendar++)
    if (is_one_of(name, strcspn(name, " "), names[calendar]))
      return calendar;
  return *name ? CF_UNKNOWN : CF_STANDARD;
}

double cf_day(cf_calendar calendar, int month, int day) {
  static const int days_before[12] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  enum { OCTOBER_1582 = 12 * (1582 - 1970) + 9, JULIAN_LAG_IN_1970 = 13 };
  int year = (int)floor(month / 12.0);
  int within = month - 12 * year;
  double common = 365.0 * year + days_before[within] + day - 1;
  int leap_year = year + (within >= 2); /* the first whose leap day is still to come */
  if (calendar == CF_STANDARD && (month < OCTOBER_1582 || (month == OCTOBER_1582 && day < 15)))
    calendar = CF_JULIAN;
  double seconds = 0;
  switch (calendar) {
  case CF_360:
    return 30.0 * month + day - 1;
  case CF_365:
    return common;
  case CF_366:
    return common + leap_year;
  case CF_JULIAN:
    return common + floor((leap_year + 1) / 4.0) + JULIAN_LAG_IN_1970;
  default:
    calendar_day(1970 + year, within + 1, day, &seconds);
    return seconds / SECONDS_IN_DAY;
  }
}

static bool take_any(const char **at, const char *marks) {
  size_t count = strspn(*at, marks);
  *at += count;
  return count > 0;
}

static bool take_words(const char **at, const char *words) {
  take_any(at, " _");
  size_t length = **at == '@' ? 1 : word_length(*at);
  bool found = is_one_of(*at, length, words);
  *at += found ? length : 0;
  take_any(at, " _");
  return found;
}

static int take_field(const char **at, int most_digits, int absent) {
  int value = is_digit(**at) ? 0 : absent;
  for (; most_digits > 0 && is_digit(**at); most_digits--)
    value = 10 * value + *(*at)++ - '0';
  return value;
}

/* Hours, minutes and seconds, of which the later ones and the colons may be left out. */
static double take_clock(const char **at) {
  double seconds = 3600 * take_field(at, strspn(*at, "0123456789") == 3 ? 1 : 2, 0);
  for (int unit = 60; unit > 0; unit /= 60) {
    take_any(at, ":");
    seconds += unit * take_field(at, 2, 0);
  }
  if (take_any(at, "."))
    for (int place = 1; is_digit(**at); place++)
      seconds += take_field(at, 1, 0) / pow(10, place);
  return seconds;
}

/* The year comes first, with any count of digits. Real calendars but the proleptic have no year 0.
 */
static bool take_date(const char **at, cf_units *read) {
  bool negative = take_any(at, "-");
  int year = take_field(at, 4, -1);
  take_any(at, "-/");
  int month = take_field(at, 2, 1);
  take_any(at, "-/");
  read->day = take_field(at, 2, 1);
  bool lacks_zero = read->calendar == CF_STANDARD || read->calendar == CF_JULIAN;
  read->month = 12 * ((negative ? lacks_zero - year : year) - 1970) + month - 1;
  return year >= lacks_zero && month >= 1 && month <= 12 && read->day >= 1 && !is_digit(**at) &&
         cf_day(read->calendar, read->month, read->day) <
             cf_day(read->calendar, read->month + 1, 1);
}

static bool read_reference(const char *at, cf_units *read) {
  if (read->calendar == CF_UNKNOWN || !take_date(&at, read))
    return false;
  take_any(&at, " T_");
  double clock = take_clock(&at);
  take_words(&at, "Z UTC GMT UT");
  int sign = *at == '-' ? -1 : 1;
  take_any(&at, "+-");
  double zone = take_clock(&at);
  take_words(&at, "UTC GMT");
  read->clock = clock - sign * zone;
  return !*at && clock <= SECONDS_IN_DAY && zone < SECONDS_IN_DAY;
}

cf_units cf_units_read(const char *units, const char *calendar) {
  cf_units read = {.calendar = calendar_named(calendar)};
  const char *at = units + strspn(units, " ");
  size_t length = strcspn(at, " @");
  for (size_t i = 0; i < COUNT_OF(lengths); i++)
    if (is_one_of(at, length, lengths[i].names)) {
      read.seconds = lengths[i].seconds;
      read.months = lengths[i].months;
    }
  at += length;
  read.digits = read.seconds == SECONDS_IN_DAY && strcmp(at, " as %Y%m%d.%f") == 0;
  bool counted = take_words(&at, "since after from ref @");
  read.since = read.digits || (counted && strpbrk(at, "0123456789"));
  if (*at && !counted && !read.digits)
    read.seconds = 0;
  read.has_reference = read.digits ? read.calendar != CF_UNKNOWN
                                   : read.since && read.seconds > 0 && read_reference(at, &read);
  return read;
}
