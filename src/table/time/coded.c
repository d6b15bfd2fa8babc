#include "table/time/coded.h"

#include "table/cell.h"
#include <math.h>

/* A number whose last digits count from `first` to `last`, and then carry into the others. */
typedef struct {
  double scale; /* makes it whole */
  double least, most;
  int base, first, last;
  int spare; /* 1 if some years have one more */
  const char *meaning, *remedy;
} code;

static const code codes[] = {
    {1, 15001, 22004, 10, 1, 4, 0, "years with quarters", "give --time-format quarter"},
    {10, 15001, 22004, 10, 1, 4, 0, "years with quarters", "give --time-format quarter"},
    {1, 101, 9912, 100, 1, 12, 0, "years with months", "give --time-format month"},
    {1, 101, 9953, 100, 1, 52, 1, "years with weeks", "give --time-format week or mmwr-week"},
    {1, 1001, 99366, 1000, 1, 365, 1, "years with days", "write them like 2024-031"},
    {1, 0, 2400, 100, 0, 59, 0, "hours with minutes", "give --time-format clock"}};

/* NaN unless the text fits the code. */
static double coded_value(const code *rule, const char *text) {
  double value = NAN;
  if (!cell_number(text, '.', &value) && !cell_number(text, ',', &value))
    return NAN;
  double whole = round(value * rule->scale);
  double low = fmod(whole, rule->base);
  return whole / rule->scale == value && whole >= rule->least && whole <= rule->most &&
                 low >= rule->first && low <= rule->last + rule->spare
             ? whole
             : NAN;
}

/* Uneven numbers can fit a code by chance, so most turns must close up to just the least gap. */
static bool jumps_at_turns(const table_body *body, int column, const code *rule) {
  double least = INFINITY;
  size_t turns = 0;
  size_t closed = 0;
  bool ends_in_turn = false;
  for (int pass = 0; pass < 2; pass++) {
    double last = NAN;
    for (size_t row = 0; row < body->cells.row_count; row++) {
      if (!*body_cell(body, row, column))
        continue;
      double value = coded_value(rule, body_cell(body, row, column));
      if (isnan(value))
        return false;
      double gap = fabs(value - last);
      double carries = fabs(floor(value / rule->base) - floor(last / rule->base));
      double top = fmax(rule->last, fmod(fmin(value, last), rule->base));
      least = fmin(least, gap);
      ends_in_turn = pass > 0 && carries > 0;
      turns += ends_in_turn;
      closed += ends_in_turn && gap - carries * (rule->base - (top - rule->first + 1)) == least;
      last = value;
    }
  }
  /* 30, 40, 50, 100 is a common design. */
  return 2 * closed > turns && (rule->first > 0 || closed > 1 || !ends_in_turn);
}

static bool is_short_date(const char *text) {
  written_date date;
  return date_scan_short(text, &date) && date_midnight(&date, ORDER_YMD, &(double){0});
}

static bool is_season(const char *text) {
  written_period period;
  return period_scan(text, &period) && period_spans(&period) && period.year >= 1500 &&
         period.year < 2200;
}

static bool all_are(const table_body *body, int column, bool (*test)(const char *)) {
  for (size_t row = 0; row < body->cells.row_count; row++)
    if (*body_cell(body, row, column) && !test(body_cell(body, row, column)))
      return false;
  return true;
}

static void warn(const selection *table, int column, const char *meaning, const char *remedy) {
  reader_warn(table->reader,
              "the times in column %s are read as plain numbers, but look like %s, whose gaps "
              "would differ; if they are, %s, and otherwise give --time-format number",
              body_title(table->body, column).text, meaning, remedy);
}

void coded_warn(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  const table_body *body = table->body;
  if (profile->numbers > 1 && profile->least > 1e5 && all_are(body, column, is_season)) {
    warn(table, column, "seasons of two years", "give --time-format season");
    return;
  }
  if (floor(profile->least / 100) != floor(profile->most / 100) &&
      (!profile->even || profile->numbers == 2) && all_are(body, column, is_short_date)) {
    warn(table, column, "dates as YYMMDD", "give --time-format date --date-order ymd");
    return;
  }
  for (size_t i = 0; i < COUNT_OF(codes); i++)
    if (jumps_at_turns(body, column, &codes[i])) {
      warn(table, column, codes[i].meaning, codes[i].remedy);
      return;
    }
}
