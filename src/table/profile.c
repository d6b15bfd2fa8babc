#include "table/profile.h"

#include "table/cell.h"
#include "table/layout.h"
#include "table/time/date.h"
#include <math.h>

static bool is_compact_date(const char *text, double value) {
  written_date date;
  double days = 0;
  return value > 15e6 && value < 22e6 && date_scan(text, &date) &&
         date_days(&date, ORDER_YMD, &days);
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
    profile->even = profile->even && fabs(step - profile->step) <= 1e-9 * fabs(step);
  }
  profile->last = value;
  profile->compact_dates += is_compact_date(text, value);
}

/* Goes on past the sample while a column has shown nothing but missing values. */
column_profile profile_column(const table_reader *reader, const table_body *body, int column) {
  column_profile profile = {.rises = true, .even = true};
  for (size_t row = 0; row < body->cells.row_count; row++) {
    if (row >= SAMPLE_ROWS && profile.numbers + profile.dates + profile.near_numbers > 0)
      break;
    const char *text = body_cell(body, row, column);
    cell_kind kind = cell_classify(text, reader->options.missing);
    if (kind == CELL_NUMBER)
      add_number(&profile, text);
    profile.dates += kind == CELL_DATE;
    profile.texts += kind == CELL_TEXT;
    profile.clocks += kind == CELL_TEXT && clock_scan(text, &(double){0});
    profile.near_numbers += kind == CELL_TEXT && cell_resembles_number(text) && !strchr(text, ':');
  }
  return profile;
}
