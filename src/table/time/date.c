#include "table/time/date.h"

#include "table/words.h"
#include <string.h>
#include <time.h>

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

/* Returns the count of digits read, which is at most `most`. */
static int take_digits(const char **at, int most, int *value) {
  int count = 0;
  for (*value = 0; count < most && is_digit(**at); count++)
    *value = *value * 10 + *(*at)++ - '0';
  return count;
}

static bool take(const char **at, char wanted) {
  bool found = **at == wanted;
  *at += found;
  return found;
}

static bool take_word(const char **at, const char *words) {
  const char *word = *at + strspn(*at, " ");
  size_t length = word_length(word);
  bool found = is_one_of(word, length, words);
  if (found)
    *at = word + length;
  return found;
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

static bool take_offset(const char **at, double *seconds) {
  take_word(at, "Z UTC GMT");
  *at += strspn(*at, " ");
  int sign = **at == '-' ? -1 : 1;
  if (!take(at, '+') && !take(at, '-'))
    return true;
  int hours = 0;
  int minutes = 0;
  bool valid = take_digits(at, 2, &hours) > 0;
  take(at, ':');
  take_digits(at, 2, &minutes);
  *seconds -= sign * (hours * 3600 + minutes * 60);
  return valid && hours < 24 && minutes < 60;
}

static double take_fraction(const char **at) {
  double fraction = 0;
  if (take(at, '.') || take(at, ','))
    for (double unit = 10; is_digit(**at); (*at)++) {
      fraction += (**at - '0') / unit;
      unit *= 10;
    }
  return fraction;
}

bool clock_scan(const char *at, double *seconds) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (!take_digits(&at, 2, &hour) || !take(&at, ':') || take_digits(&at, 2, &minute) != 2)
    return false;
  if (take(&at, ':') && take_digits(&at, 2, &second) != 2)
    return false;
  double fraction = take_fraction(&at);
  bool afternoon = take_word(&at, "pm");
  if (afternoon || take_word(&at, "am")) {
    if (hour > 12)
      return false;
    hour = hour % 12 + 12 * afternoon;
  }
  *seconds = hour * 3600 + minute * 60 + second + fraction;
  return *seconds <= 86400 && minute < 60 && second <= 60 && take_offset(&at, seconds) && !*at;
}

static written_date first_of_month(int year, int month) {
  return (written_date){.part = {year, month, 1}, .digits = {4, 2, 2}};
}

/* 19970102, 1997Q1 and 1997M01. */
static bool scan_compact(const char *at, written_date *date) {
  int year = 0;
  int period = 0;
  if (take_digits(&at, 4, &year) != 4)
    return false;
  if (take_digits(&at, 4, &period) > 0) {
    *date = first_of_month(year, period / 100);
    date->part[2] = period % 100;
    return !*at && period > 100;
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
  if (take_word(&at, "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday "
                     "saturday sunday"))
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
  size_t gap = strspn(at, "T, ");
  return !*at || (gap > 0 && clock_scan(at + gap, &date->seconds));
}

bool date_days(const written_date *date, date_order order, double *days) {
  static const int places[DATE_ORDERS][3] = {{0, 1, 2}, {2, 1, 0}, {2, 0, 1}};
  const int *place = places[order];
  int year_digits = date->digits[place[0]];
  int day_digits = date->digits[place[2]];
  if (year_digits < 2 || date->digits[place[1]] > 2 || day_digits == 0 || day_digits > 2)
    return false;
  int year = date->part[place[0]];
  if (year_digits == 2)
    year += year < 69 ? 2000 : 1900; /* as POSIX has it */
  int month = date->part[place[1]] - 1;
  int day = date->part[place[2]];
  struct tm calendar = {.tm_year = year - 1900, .tm_mon = month, .tm_mday = day};
  *days = ((double)timegm(&calendar) + date->seconds) / 86400;
  return calendar.tm_mon == month && calendar.tm_mday == day;
}
