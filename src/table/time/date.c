#include "table/time/date.h"

#include "base/calendar.h"
#include "table/time/scan.h"

int month_named(const char *text, size_t length) {
  static const char *const names[] = {"jan january", "feb february", "mar march",
                                      "apr april",   "may",          "jun june",
                                      "jul july",    "aug august",   "sep sept september",
                                      "oct october", "nov november", "dec december"};
  for (int month = 0; month < 12; month++)
    if (is_one_of(text, length, names[month]))
      return month + 1;
  return 0;
}

static bool take_part(const char **at, written_date *date, int index) {
  date->digits[index] = take_digits(at, 4, &date->part[index]);
  if (date->digits[index] > 0) {
    take_word(at, "st nd rd th");
    return date->digits[index] != 3 && !is_digit(**at);
  }
  size_t length = word_length(*at);
  date->part[index] = month_named(*at, length);
  *at += length;
  return date->part[index] > 0;
}

static written_date first_of_month(int year, int month) {
  return (written_date){.part = {year, month, 1}, .digits = {4, 2, 2}};
}

/* 19970102, with any time of day, 1997Q1 and 1997M01. */
static bool scan_compact(const char *at, written_date *date) {
  int year = 0;
  int period = 0;
  if (take_digits(&at, 4, &year) != 4)
    return false;
  if (is_digit(*at)) {
    if (take_digits(&at, 4, &period) != 4)
      return false;
    *date = first_of_month(year, period / 100);
    date->part[2] = period % 100;
    size_t gap = strspn(at, "T_ ");
    return period > 100 &&
           (!*at || clock_scan(at + gap, &date->clock) ||
            (strspn(at + gap, "0123456789") % 2 == 0 && clock_scan_digits(at + gap, &date->clock)));
  }
  at += strspn(at, " -");
  bool quarter = take(&at, 'Q');
  if ((!quarter && !take(&at, 'M')) || !take_digits(&at, 2, &period))
    return false;
  *date = first_of_month(year, quarter ? 3 * period - 2 : period);
  return !*at;
}

/* 1997-01, 01/1997 and Jan 1997, but not the span 1997-98. */
static bool complete_month(written_date *date) {
  int year = date->digits[0] == 4 ? 0 : 1;
  if (date->digits[year] != 4 || date->part[1 - year] > 12 || date->dotted)
    return false;
  *date = first_of_month(date->part[year], date->part[1 - year]);
  return true;
}

bool date_scan(const char *text, written_date *date) {
  if (scan_compact(text, date))
    return true;
  *date = (written_date){{0}};
  const char *at = text;
  if (take_word(&at, WEEKDAY_NAMES))
    at += strspn(at, ", ");
  for (int index = 0; index < 3; index++) {
    if (!take_part(&at, date, index))
      return false;
    if (index == 1 && !*at)
      return complete_month(date);
    if (index == 2)
      break;
    bool by_name = date->digits[index] == 0 || is_letter(at[strspn(at, "-/., ")]);
    date->dotted = *at == '.' && !by_name;
    size_t gap = strspn(at, by_name || date->digits[0] == 0 ? "-/., " : "-/.");
    if (gap == 0 && !by_name)
      return false;
    at += gap;
  }
  size_t gap = strspn(at, "T,_: ");
  if (*at == 'T' && clock_scan_digits(at + 1, &date->clock))
    return true;
  return !*at || (gap > 0 && clock_scan(at + gap, &date->clock));
}

bool date_scan_short(const char *text, written_date *date) {
  *date = (written_date){{0}};
  for (int index = 0; index < 3; index++)
    date->digits[index] = take_digits(&text, 2, &date->part[index]);
  return date->digits[2] == 2 && !*text;
}

int year_in_full(int year, int digits) {
  return digits != 2 ? year : year + (year < 69 ? 2000 : 1900); /* as POSIX has it */
}

bool date_midnight(const written_date *date, date_order order, double *seconds) {
  static const int places[DATE_ORDERS][3] = {{0, 1, 2}, {2, 1, 0}, {2, 0, 1}};
  const int *place = places[order];
  int year_digits = date->digits[place[0]];
  int day_digits = date->digits[place[2]];
  if (year_digits < 2 || date->digits[place[1]] > 2 || day_digits == 0 || day_digits > 2)
    return false;
  return calendar_day(year_in_full(date->part[place[0]], year_digits), date->part[place[1]],
                      date->part[place[2]], seconds);
}

bool date_days(const written_date *date, date_order order, double *days) {
  double seconds = 0;
  bool exists = date_midnight(date, order, &seconds);
  *days = (seconds + date->clock.seconds) / SECONDS_IN_DAY;
  return exists;
}
