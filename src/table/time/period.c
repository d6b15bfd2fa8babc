#include "table/time/period.h"

#include "base/calendar.h"
#include "base/number.h"
#include "table/time/date.h"
#include "table/time/scan.h"
#include <math.h>

enum { MOST_WEEKS = 53 };

static bool take_gap(const char **at) {
  const char *start = *at;
  if (strncmp(*at, "\u2013", strlen("\u2013")) == 0)
    *at += strlen("\u2013");
  *at += strspn(*at, "-/_:, ");
  return *at > start;
}

static period_kind take_mark(const char **at) {
  period_kind kind = take_word(at, "w wk week ew epiweek kw") ? PERIOD_WEEK
                     : take_word(at, "q qtr quarter")         ? PERIOD_QUARTER
                     : take_word(at, "m")                     ? PERIOD_MONTH
                                                              : PERIOD_UNMARKED;
  if (kind != PERIOD_UNMARKED)
    take_gap(at);
  return kind;
}

static bool ends_with_clock(const char *at, written_period *period) {
  size_t gap = strspn(at, "T ");
  return !*at || (gap > 0 && clock_scan(at + gap, &period->clock));
}

/* The year comes last: Q1 2024, 1Q2024, week 5 2024 or 05/2024. */
static bool scan_year_last(const char *at, written_period *period) {
  period->kind = take_mark(&at);
  if (!take_digits(&at, 2, &period->number))
    return false;
  if (period->kind == PERIOD_UNMARKED && take_word(&at, "q"))
    period->kind = PERIOD_QUARTER;
  bool parted = take_gap(&at) || period->kind == PERIOD_QUARTER;
  return parted && take_digits(&at, 4, &period->year) == 4 && !*at;
}

static bool scan_short_month(const char *at, written_period *period) {
  *period = (written_period){PERIOD_SHORT_MONTH, .number = month_named(at, word_length(at))};
  at += word_length(at);
  take_gap(&at);
  int digits = take_digits(&at, 2, &period->year);
  period->year = year_in_full(period->year, digits);
  return period->number > 0 && digits == 2 && !*at;
}

static bool scan_unmarked(const char *at, written_period *period) {
  bool decimal = take(&at, '.');
  int digits = take_digits(&at, 4, &period->number);
  if (decimal && digits == 1)
    period->number *= 10; /* a spreadsheet drops the zero of 2024.10 */
  if (digits == 3 && !decimal) {
    period->kind = PERIOD_DAY;
    return period->number <= 366 && ends_with_clock(at, period);
  }
  if (period->number > MOST_WEEKS || digits > 2) {
    period->kind = PERIOD_SPAN;
    return !*at && !decimal && period->number == (period->year + 1) % (digits == 4 ? 10000 : 100);
  }
  return digits > 0 && !*at;
}

/* 2020-12-21/2020-12-27, which stands for its first day. */
static bool scan_range(const char *text, written_period *period) {
  enum { LENGTH = sizeof "2020-12-21" - 1 };
  char first[LENGTH + 1] = "";
  written_date date;
  if (strlen(text) != 2 * LENGTH + 1 || text[LENGTH] != '/' || text[4] != '-' ||
      !date_scan(text + LENGTH + 1, &date) || !date_scan(memcpy(first, text, LENGTH), &date))
    return false;
  *period = (written_period){PERIOD_MONTH, date.part[0], date.part[1], date.part[2]};
  return period->day > 0;
}

bool period_scan(const char *text, written_period *period) {
  if (scan_range(text, period))
    return true;
  *period = (written_period){0};
  const char *at = text;
  if (take_digits(&at, 4, &period->year) != 4)
    return scan_year_last(text, period) || scan_short_month(text, period);
  take_gap(&at);
  period->kind = take_mark(&at);
  if (period->kind == PERIOD_UNMARKED)
    return scan_unmarked(at, period);
  if (!take_digits(&at, 2, &period->number))
    return false;
  if (period->kind != PERIOD_WEEK || !*at)
    return !*at;
  take(&at, '-');
  take_digits(&at, 1, &period->day);
  return period->day > 0 && ends_with_clock(at, period);
}

bool period_spans(const written_period *period) {
  return period->kind == PERIOD_SPAN ||
         (period->kind == PERIOD_UNMARKED && period->number == (period->year + 1) % 100);
}

static double new_year(int year) {
  double seconds = 0;
  calendar_day(year, 1, 1, &seconds);
  return seconds / SECONDS_IN_DAY;
}

/* In both systems, week 1 is the one that holds January 4. 1970 began on a Thursday. */
static double first_week(int year, bool mmwr) {
  double into_week = mmwr ? 4 : 3;
  return 7 * floor((new_year(year) + 3 + into_week) / 7) - into_week;
}

bool period_midnight(const written_period *period, bool mmwr, double *seconds) {
  int year = period->year;
  int number = period->number;
  if (period->kind == PERIOD_WEEK) {
    double day = first_week(year, mmwr) + 7 * (number - 1) + fmax(period->day - 1, 0);
    *seconds = day * SECONDS_IN_DAY;
    return number > 0 && period->day <= 7 && day < first_week(year + 1, mmwr);
  }
  if (period->kind == PERIOD_DAY) {
    double day = new_year(year) + number - 1;
    *seconds = day * SECONDS_IN_DAY;
    return number > 0 && day < new_year(year + 1);
  }
  return calendar_day(year, period->kind == PERIOD_QUARTER ? 3 * number - 2 : number,
                      period->day ? period->day : 1, seconds);
}

bool count_scan(const char *text, written_count *count) {
  const char *at = text;
  bool word_first = is_letter(*at);
  at += word_length(at);
  /* In day-1 the dash only joins; in "day -1" it is a sign. */
  at += word_first ? (*at == '-' ? 1 : strspn(at, " _=.")) : 0;
  if (!is_digit(at[*at == '-' || *at == '+']) || !number_read(&at, &count->value))
    return false;
  count->word = word_first ? text : at;
  size_t length = word_length(count->word);
  bool plural = length > 2 && (count->word[length - 1] | 0x20) == 's';
  count->word_length = length - plural;
  count->counts_time = is_one_of(count->word, count->word_length,
                                 "t time step year yr y quarter q month mo m week wk w day d hour "
                                 "hr h minute min second sec generation gen") ||
                       (!word_first && is_one_of(count->word, length, "s ms"));
  return length > 0 && !at[word_first ? 0 : length];
}
