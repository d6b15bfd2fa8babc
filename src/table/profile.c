#include "table/profile.h"

#include "table/cell.h"
#include "table/layout.h"
#include "table/time/date.h"
#include "table/time/period.h"
#include <math.h>

static bool is_compact_date(const char *text, double value) {
  written_date date;
  return value > 15e6 && value < 22e6 && date_scan(text, &date) &&
         date_midnight(&date, ORDER_YMD, &(double){0});
}

static bool is_compact_period(const char *text, double value) {
  written_period period;
  return value > 15e4 && value < 22e4 && period_scan(text, &period) && period.number > 0;
}

static void add_number(column_profile *profile, const char *text) {
  double value = 0;
  if (!cell_number(text, '.', &value))
    cell_number(text, ',', &value);
  double step = value - profile->last;
  if (profile->numbers == 0)
    profile->first = value;
  else if (profile->numbers == 1)
    profile->step = step;
  if (profile->numbers++ > 0) {
    profile->rises = profile->rises && step > 0;
    profile->falls = profile->falls && step < 0;
    profile->even = profile->even && fabs(step - profile->step) <= 1e-9 * fabs(step);
  }
  profile->last = value;
  profile->compact_dates += is_compact_date(text, value);
  profile->periods += is_compact_period(text, value);
  profile->whole = profile->whole && value == floor(value);
  profile->least = fmin(profile->least, value);
  profile->most = fmax(profile->most, value);
}

static void add_text(column_profile *profile, const char *text) {
  written_period period;
  written_count count;
  profile->near_numbers += cell_resembles_number(text) && !strchr(text, ':');
  if (profile->texts++ >= SAMPLE_ROWS)
    return;
  bool duration = duration_scan(text, &(written_clock){0});
  profile->durations += duration;
  profile->clocks += duration && clock_scan(text, &(written_clock){0});
  profile->rare_dates += period_scan(text, &period) && period.kind != PERIOD_SHORT_MONTH &&
                         period.year >= 1500 && period.year < 2200;
  profile->counters += count_scan(text, &count) && count.counts_time;
}

static void add_date(column_profile *profile, const char *text) {
  written_date date;
  const written_clock *clock = &date.clock;
  bool rare = date_scan(text, &date) && clock->zone_length > 0 &&
              !is_one_of(clock->zone, clock->zone_length, "Z UTC GMT");
  profile->dates += !rare;
  profile->texts += rare;
  profile->rare_dates += rare;
}

/* Goes on past the sample while a column has shown nothing but missing values. */
column_profile profile_column(const table_reader *reader, const table_body *body, int column) {
  column_profile profile = {.rises = true,
                            .falls = true,
                            .even = true,
                            .whole = true,
                            .least = INFINITY,
                            .most = -INFINITY};
  int marks = 0;
  for (size_t row = 0; row < body->cells.row_count; row++) {
    if (row >= SAMPLE_ROWS && profile.numbers + profile.dates + profile.near_numbers +
                                      profile.rare_dates + profile.durations + profile.counters >
                                  0)
      break;
    const char *text = body_cell(body, row, column);
    cell_kind kind = cell_classify(text, reader->options.missing);
    if (kind == CELL_NUMBER)
      add_number(&profile, text);
    else if (kind == CELL_DATE)
      add_date(&profile, text);
    else if (kind == CELL_TEXT)
      add_text(&profile, text);
    marks += kind == CELL_MARK;
  }
  if (profile.numbers + profile.dates + profile.texts == 0)
    profile.texts = marks; /* with nothing beside them, they are flags */
  return profile;
}
