/* From one text to a time, in the way that its column is written. */
#ifndef SHOAL_TABLE_TIME_SPELLING_H
#define SHOAL_TABLE_TIME_SPELLING_H

#include "base/calendar.h"
#include "table/reader.h"
#include "table/time/date.h"
#include "table/time/period.h"
#include "table/time/zone.h"

/* The values of --time-format. From FORMAT_DATE on, the times are dates. */
typedef enum {
  FORMAT_NUMBER,
  FORMAT_LABEL,
  FORMAT_SEASON,
  FORMAT_CLOCK,
  FORMAT_DATE,
  FORMAT_QUARTER,
  FORMAT_MONTH,
  FORMAT_WEEK,
  FORMAT_MMWR_WEEK,
  FORMAT_UNIX,
  FORMAT_SPREADSHEET,
  FORMATS
} time_format;

/* FORMATS for NULL, or for no format's name. */
time_format format_named(const char *name);
const char *format_name(time_format format);

/* What a column has shown of how its times are written. It holds no pointer, to be broadcast. */
typedef struct {
  time_format format;
  bool ruled_out[DATE_ORDERS];
  bool order_open; /* the last date could be read in several orders */
  zone_tally zones;
  char unit[8]; /* of dates and clock times; otherwise empty */
} time_spelling;

static inline bool is_dated(const time_spelling *spelling) {
  return spelling->format >= FORMAT_DATE;
}

/* Fails for a bad --time-format or --time-unit. */
shoal_status spelling_check_options(const table_reader *reader);

/* Sets the format, and the unit that goes with it. */
void spelling_begin(const table_reader *reader, time_format format, time_spelling *spelling);

/* The next three return NULL, or what is wrong, as in "is not a date". */

/* A date or a clock time, as the seconds from 1970 to its midnight, and the time since. */
const char *spelling_split(const table_reader *reader, time_spelling *spelling, const char *text,
                           double *midnight, written_clock *clock);

const char *spelling_period(const time_spelling *spelling, written_period period, double *midnight);

/* Their sum in UTC, in the spelling's unit. */
const char *spelling_join(time_spelling *spelling, const time_unit *unit, double midnight,
                          written_clock clock, double *time);

/* The number in a season, as 2001-02, or in a counter, as "week 3"; otherwise NaN. */
double spelling_count(const time_spelling *spelling, const char *text);

#endif
