#ifndef SHOAL_TABLE_PROFILE_H
#define SHOAL_TABLE_PROFILE_H

#include "table/body.h"

/* What the top of a column looks like. */
typedef struct {
  int numbers, dates, texts;
  int near_numbers;  /* among the texts */
  int rare_dates;    /* among the texts, like 2024-W01, or with a zone's name */
  int clocks;        /* among the texts, like 14:30 */
  int durations;     /* among the texts: those, and ones like 36:00:00 */
  int counters;      /* among the texts, like "week 3" */
  int compact_dates; /* among the numbers, like 19970102 */
  int periods;       /* among the numbers, like 199701 */
  bool rises, falls; /* the numbers do */
  bool even;         /* by a constant step */
  bool whole;
  double first, last, step, least, most;
  bool taken;
} column_profile;

column_profile profile_column(const table_reader *reader, const table_body *body, int column);

static inline bool holds_dates(const column_profile *profile) {
  return profile->dates > profile->numbers + profile->texts ||
         (profile->numbers > 0 && profile->compact_dates == profile->numbers);
}

/* In any spelling, and even if half the cells are damaged. */
static inline bool holds_any_dates(const column_profile *profile) {
  int dates = profile->dates + profile->rare_dates;
  return holds_dates(profile) ||
         (dates > 0 && dates >= profile->numbers + profile->texts - profile->rare_dates);
}

static inline bool holds_clocks(const column_profile *profile) {
  return profile->durations > 0 && 2 * profile->durations >= profile->numbers + profile->texts;
}

static inline bool holds_text(const column_profile *profile) {
  return profile->numbers == 0 && profile->texts > 2 * profile->near_numbers;
}

static inline bool is_regular(const column_profile *profile) {
  return profile->rises && profile->even && profile->texts == 0 &&
         (profile->numbers >= 3 || (profile->numbers == 2 && profile->step == 1));
}

static inline bool counts_rows(const column_profile *profile) {
  return is_regular(profile) && profile->step == 1 && (profile->first == 0 || profile->first == 1);
}

static inline bool counts_years(const column_profile *profile) {
  return profile->even && profile->texts == 0 && profile->first > 1000 && profile->first < 3000 &&
         (profile->step == 1 || (profile->step == -1 && profile->numbers > 2));
}

#endif
