#include "table/time/spelling.h"

#include "table/cell.h"
#include "table/time/scan.h"
#include <math.h>
#include <stdio.h>

/* Spreadsheets count from 1899-12-30, but for the days before their 29 February 1900. */
enum { SPREADSHEET_1970 = 25569, SPREADSHEET_FIRST = 61 };

static const char *const format_names[FORMATS] = {"number",    "label",   "season",     "clock",
                                                  "date",      "quarter", "month",      "week",
                                                  "mmwr-week", "unix",    "spreadsheet"};

time_format format_named(const char *name) {
  time_format format = 0;
  while (format < FORMATS && !option_is(name, format_names[format]))
    format++;
  return format;
}

const char *format_name(time_format format) {
  return format_names[format];
}

shoal_status spelling_check_options(const table_reader *reader) {
  const shoal_table_options *given = &reader->options;
  if (!time_unit_named(given->time_unit))
    return context_fail(reader->context, SHOAL_BAD_INPUT,
                        "--time-unit is '%s', but must be " TIME_UNIT_NAMES,
                        excerpt_of(given->time_unit).text);
  if (!given->time_format || format_named(given->time_format) < FORMATS)
    return SHOAL_OK;
  listing names = {0};
  for (time_format format = 0; format < FORMATS; format++)
    listing_add(&names, format_names[format]);
  return context_fail(reader->context, SHOAL_BAD_INPUT,
                      "--time-format is '%s', but must be one of %s",
                      excerpt_of(given->time_format).text, names.text);
}

void spelling_begin(const table_reader *reader, time_format format, time_spelling *spelling) {
  *spelling = (time_spelling){.format = format};
  if (format >= FORMAT_CLOCK)
    (void)snprintf(spelling->unit, sizeof spelling->unit, "%s",
                   time_unit_named(reader->options.time_unit)->name);
}

static bool order_applies(const table_reader *reader, const written_date *date, date_order order) {
  static const char *const names[DATE_ORDERS] = {"ymd", "dmy", "mdy"};
  if (reader->options.date_order)
    return option_is(reader->options.date_order, names[order]);
  return !date->dotted || order == ORDER_DMY;
}

/* Rules out the orders in which `date` does not exist. A full year in front, or a month's name,
 * settles the order. */
static bool read_date(const table_reader *reader, time_spelling *spelling, const written_date *date,
                      double *midnight) {
  if (date->digits[0] == 4)
    return date_midnight(date, ORDER_YMD, midnight);
  if (date->digits[0] == 0)
    return date_midnight(date, ORDER_MDY, midnight);
  if (date->digits[1] == 0 && !option_is(reader->options.date_order, "ymd"))
    return date_midnight(date, ORDER_DMY, midnight);
  bool found = false;
  for (date_order order = 0; order < DATE_ORDERS; order++) {
    double reading = 0;
    if (spelling->ruled_out[order] || !order_applies(reader, date, order) ||
        !date_midnight(date, order, &reading)) {
      spelling->ruled_out[order] = true;
      continue;
    }
    spelling->order_open |= found && reading != *midnight;
    *midnight = reading;
    found = true;
  }
  return found;
}

static period_kind unmarked_kind(time_format format) {
  if (format == FORMAT_WEEK || format == FORMAT_MMWR_WEEK)
    return PERIOD_WEEK;
  return format == FORMAT_QUARTER ? PERIOD_QUARTER : PERIOD_MONTH;
}

const char *spelling_period(const time_spelling *spelling, written_period period,
                            double *midnight) {
  if (period.kind == PERIOD_UNMARKED)
    period.kind = unmarked_kind(spelling->format);
  if (period_midnight(&period, spelling->format == FORMAT_MMWR_WEEK, midnight))
    return NULL;
  if (period.kind != PERIOD_WEEK)
    return "is not in the calendar of its year (see --time-format)";
  return spelling->format == FORMAT_MMWR_WEEK
             ? "is not an MMWR week of its year; for ISO weeks give --time-format week"
             : "is not an ISO week of its year; for epidemiological weeks from Sunday give "
               "--time-format mmwr-week, and for any others write dates";
}

static const char *read_serial(time_format format, double serial, double *seconds) {
  /* A spreadsheet shows at most milliseconds, and its fractions of a day are not exact. */
  *seconds = format == FORMAT_UNIX
                 ? serial
                 : round((serial - SPREADSHEET_1970) * SECONDS_IN_DAY * 1000) / 1000;
  if (format == FORMAT_SPREADSHEET && serial < SPREADSHEET_FIRST)
    return "is before March 1900, where spreadsheets disagree on dates";
  return *calendar_spell(*seconds, false).text
             ? NULL
             : "is outside the years 0 to 9999 (see --time-format)";
}

static const char *read_clock(const char *text, written_clock *clock) {
  /* As a number, 00:30 has lost its zeros. */
  char padded[8] = "0000";
  size_t length = strlen(text);
  bool is_short = length > 0 && length < 4;
  if (is_short)
    memcpy(padded + 4 - length, text, length + 1);
  return duration_scan(text, clock) || (!text[strspn(text, "0123456789")] &&
                                        clock_scan_digits(is_short ? padded : text, clock))
             ? NULL
             : "is not a time of day, as the other times are (see --time)";
}

/* Also those that only --time-format can tell from numbers: 2015.1 for a quarter, and 1952 for a
 * week of 2019. */
static bool scan_period(const table_reader *reader, time_format format, const char *text,
                        written_period *period) {
  const char *at = text;
  int code = 0;
  if (reader->options.time_format && format >= FORMAT_MONTH && format <= FORMAT_MMWR_WEEK &&
      take_digits(&at, 4, &code) > 2 && !*at) {
    *period = (written_period){PERIOD_UNMARKED, year_in_full(code / 100, 2), code % 100};
    return true;
  }
  bool found = period_scan(text, period);
  if (format == FORMAT_QUARTER && strchr(text, '.') && period->number % 10 == 0)
    period->number /= 10;
  return found;
}

const char *spelling_split(const table_reader *reader, time_spelling *spelling, const char *text,
                           double *midnight, written_clock *clock) {
  *midnight = 0;
  *clock = (written_clock){0};
  spelling->order_open = false;
  time_format format = spelling->format;
  if (format == FORMAT_CLOCK)
    return read_clock(text, clock);
  double serial = 0;
  if (format >= FORMAT_UNIX && (cell_number(text, '.', &serial) || cell_number(text, ',', &serial)))
    return read_serial(format, serial, midnight);
  written_period period;
  written_date date;
  bool is_date = date_scan(text, &date) ||
                 (option_is(reader->options.time_format, "date") && date_scan_short(text, &date));
  if ((!is_date || format != FORMAT_DATE) && scan_period(reader, format, text, &period) &&
      period.kind != PERIOD_SPAN && (period.kind != PERIOD_SHORT_MONTH || format == FORMAT_MONTH) &&
      (period.kind != PERIOD_UNMARKED || format != FORMAT_DATE)) {
    *clock = period.clock;
    return spelling_period(spelling, period, midnight);
  }
  if (!is_date)
    return "is not a date, as the other times are (see --time and --time-format)";
  *clock = date.clock;
  return read_date(reader, spelling, &date, midnight) ? NULL
                                                      : "is not a day of the calendar in the order "
                                                        "of this column's dates (see --date-order)";
}

const char *spelling_join(time_spelling *spelling, const time_unit *unit, double midnight,
                          written_clock clock, double *time) {
  if (!zone_apply(&spelling->zones, &clock))
    return "cannot be compared with the times before it, as a zone among them is unknown, "
           "ambiguous or missing; write each zone as an offset, like +01:00";
  double seconds = midnight + clock.seconds;
  if (!is_dated(spelling) && unit->seconds == 0)
    return "has no date, so it cannot be counted in months (see --time-unit)";
  *time = is_dated(spelling) ? calendar_time(unit, seconds) : seconds / unit->seconds;
  return isnan(*time) ? "is outside the years 0 to 9999" : NULL;
}

double spelling_count(const time_spelling *spelling, const char *text) {
  written_period period;
  written_count count;
  if (spelling->format == FORMAT_SEASON)
    return period_scan(text, &period) && period_spans(&period) ? (double)period.year : NAN;
  return count_scan(text, &count) ? count.value : NAN;
}
