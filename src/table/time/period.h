/* Times that count within a year, as weeks do, and counters such as "day 12". */
#ifndef SHOAL_TABLE_TIME_PERIOD_H
#define SHOAL_TABLE_TIME_PERIOD_H

#include "table/time/clock.h"

typedef enum {
  PERIOD_UNMARKED, /* 2024-01 or 202401, which may be any of the next three */
  PERIOD_QUARTER,
  PERIOD_MONTH,
  PERIOD_WEEK,
  PERIOD_DAY,
  PERIOD_SPAN,       /* 2023-2024 or 1997-98, which can be nothing else */
  PERIOD_SHORT_MONTH /* Jan-24, which may be a day */
} period_kind;

typedef struct {
  period_kind kind;
  int year, number;
  int day; /* of the week or the month, from 1; or 0 */
  written_clock clock;
} written_period;

bool period_scan(const char *text, written_period *period);

/* Whether it can be a year and the next, as 2001-02 can. */
bool period_spans(const written_period *period);

/* The start of its first day, in seconds since 1970, or false if the year has no such period. A
 * week is that of ISO 8601 or, with `mmwr`, the epidemiological one that starts on a Sunday. */
bool period_midnight(const written_period *period, bool mmwr, double *seconds);

typedef struct {
  double value;
  const char *word; /* within the text, without the s of a plural */
  size_t word_length;
  bool counts_time; /* the word is a unit of time, or t */
} written_count;

/* "week 3", "t12" or "36 h". */
bool count_scan(const char *text, written_count *count);

#endif
