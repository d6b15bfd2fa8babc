#include "table/time/column.h"

#include "table/cell.h"
#include "table/convert.h"
#include "table/time/order.h"
#include <math.h>
#include <stdio.h>

typedef struct {
  const table_reader *reader;
  const table_body *body;
  const time_columns *time;
  time_spelling *spelling;
  size_t lacking, first_lacking; /* the rows with no time of day */
} reading;

static const char *cell_of(const reading *self, size_t row, time_part part) {
  return body_cell(self->body, row, self->time->part[part]);
}

static shoal_status refuse(const reading *self, size_t row, time_part part, const char *cause) {
  int column = has_part(self->time, part) ? self->time->part[part] : self->time->main;
  return body_refuse_cell(self->reader, self->body, row, column, "%s%s", cause,
                          order_label_advice(self->reader, self->time));
}

static shoal_status refuse_part(const reading *self, size_t row, time_part part) {
  static const char *const names[PARTS] = {[PART_YEAR] = "a year",
                                           [PART_QUARTER] = "a quarter",
                                           [PART_MONTH] = "a month",
                                           [PART_WEEK] = "a week from 1 to 53",
                                           [PART_DAY_OF_YEAR] = "a day of the year",
                                           [PART_DAY] = "a day",
                                           [PART_CLOCK] = "a time of day",
                                           [PART_HOUR] = "an hour",
                                           [PART_MINUTE] = "a minute",
                                           [PART_SECOND] = "a second",
                                           [PART_ZONE] = "a zone"};
  return body_refuse_cell(self->reader, self->body, row, self->time->part[part],
                          "is not %s (see --time)", names[part]);
}

static shoal_status read_day(const reading *self, size_t row, double *midnight,
                             written_clock *clock) {
  const time_columns *time = self->time;
  if (has_part(time, PART_WHOLE)) {
    const char *cause = spelling_split(self->reader, self->spelling, cell_of(self, row, PART_WHOLE),
                                       midnight, clock);
    return cause ? refuse(self, row, PART_WHOLE, cause) : SHOAL_OK;
  }
  time_part finest = PART_DAY;
  while (finest > PART_YEAR && !has_part(time, finest))
    finest--;
  if (!has_part(time, PART_YEAR)) {
    *midnight = finest > PART_YEAR ? SECONDS_IN_DAY * part_value(self->body, time, row, finest) : 0;
    return isfinite(*midnight) ? SHOAL_OK : refuse_part(self, row, finest);
  }
  written_period period;
  time_part bad = parts_period(self->body, time, row, &period);
  if (bad < PARTS)
    return refuse_part(self, row, bad);
  const char *cause = spelling_period(self->spelling, period, midnight);
  return cause ? refuse(self, row, finest, cause) : SHOAL_OK;
}

static shoal_status read_time_of_day(reading *self, size_t row, written_clock *clock) {
  static const double lengths[] = {3600, 60, 1};
  const time_columns *time = self->time;
  if (has_part(time, PART_CLOCK) && !clock_scan(cell_of(self, row, PART_CLOCK), clock)) {
    if (!cell_is_missing(cell_of(self, row, PART_CLOCK), self->reader->options.missing))
      return refuse_part(self, row, PART_CLOCK);
    self->first_lacking = self->lacking++ ? self->first_lacking : row;
  }
  for (time_part part = PART_HOUR; part <= PART_SECOND && has_part(time, part); part++) {
    clock->seconds += lengths[part - PART_HOUR] * part_value(self->body, time, row, part);
    if (isnan(clock->seconds))
      return refuse_part(self, row, part);
  }
  if (has_part(time, PART_ZONE) && !clock_scan_zone(cell_of(self, row, PART_ZONE), clock))
    return refuse_part(self, row, PART_ZONE);
  return SHOAL_OK;
}

/* Sets *open to the first row whose date can be read in several orders, or to the count of rows. */
static shoal_status read_rows(reading *self, double *times, size_t *open) {
  const time_unit *unit = time_unit_named(self->spelling->unit);
  size_t count = self->body->cells.row_count;
  self->lacking = 0;
  *open = count;
  for (size_t row = 0; row < count; row++) {
    double midnight = 0;
    written_clock clock = {0};
    if (read_day(self, row, &midnight, &clock) != SHOAL_OK ||
        read_time_of_day(self, row, &clock) != SHOAL_OK)
      return SHOAL_BAD_INPUT;
    const char *cause = spelling_join(self->spelling, unit, midnight, clock, &times[row]);
    if (cause)
      return refuse(self, row, has_part(self->time, PART_ZONE) ? PART_ZONE : PART_CLOCK, cause);
    *open = self->spelling->order_open && *open == count ? row : *open;
  }
  return SHOAL_OK;
}

static void tell_of_assumptions(const reading *self) {
  const table_reader *reader = self->reader;
  if (self->lacking > 0)
    (reader->options.timed ? reader_warn : reader_note)(
        reader, "column %s has no time of day in %zu of %zu rows, first on %s %d; 00:00 is taken",
        body_title(self->body, self->time->part[PART_CLOCK]).text, self->lacking,
        self->body->cells.row_count, reader->unit,
        self->body->cells.rows[self->first_lacking].line);
  if (zone_may_change(&self->spelling->zones))
    reader_warn(reader,
                "the times in zone %s are taken as written, so a gap across a change of its clocks "
                "is wrong; write each with its offset, like +01:00",
                excerpt_of(self->spelling->zones.vague).text);
}

/* The first pass learns the order of dates and the zones from the whole column; only then is doubt
 * an error. */
static shoal_status read_dates(reading *self, double *times) {
  size_t count = self->body->cells.row_count;
  size_t open = count;
  shoal_status status = read_rows(self, times, &open);
  if (status == SHOAL_OK && (open < count || self->spelling->zones.settled))
    status = read_rows(self, times, &open);
  if (status == SHOAL_OK && open < count)
    return body_refuse_cell(self->reader, self->body, open, self->time->main,
                            "can be read as more than one date; give --date-order dmy, mdy or ymd");
  if (status != SHOAL_OK)
    return status;
  tell_of_assumptions(self);
  if (is_dated(self->spelling) || has_part(self->time, PART_DAY) ||
      has_part(self->time, PART_DAY_OF_YEAR))
    return SHOAL_OK;
  double day = SECONDS_IN_DAY / time_unit_named(self->spelling->unit)->seconds;
  return order_pass_midnight(self->reader, self->body, self->time, day, times);
}

static bool holds_counts(const table_body *body, const time_columns *time) {
  return time->format == FORMAT_SEASON ||
         (count_scan(body_cell(body, 0, time->main), &(written_count){0}) &&
          count_scan(body_cell(body, body->cells.row_count - 1, time->main), &(written_count){0}));
}

static shoal_status read_counts(const reading *self, double *times) {
  for (size_t row = 0; row < self->body->cells.row_count; row++) {
    times[row] = spelling_count(self->spelling, cell_of(self, row, PART_WHOLE));
    if (isnan(times[row]))
      return refuse(self, row, PART_WHOLE,
                    self->time->format == FORMAT_SEASON
                        ? "is not a year and the next, like 2001-02 (see --time-format)"
                        : "is not a word and a number, as the other times are");
  }
  return SHOAL_OK;
}

static bool labels_match(const reading *self, time_spelling *spelling, const time_unit *unit,
                         const double *times) {
  for (size_t row = 0; row < self->body->cells.row_count; row++) {
    double midnight = 0;
    double value = 0;
    written_clock clock;
    if (spelling_split(self->reader, spelling, body_cell(self->body, row, self->time->labels),
                       &midnight, &clock) ||
        spelling_join(spelling, unit, midnight, clock, &value) || value != times[row])
      return false;
  }
  return true;
}

/* Sets the spelling if the labels are the dates of `times` in this format and unit. */
static bool try_labels(const reading *self, time_format format, const time_unit *unit,
                       const double *times) {
  bool ruled_out[DATE_ORDERS] = {true, true, true};
  bool found = false;
  for (date_order order = 0; order < DATE_ORDERS; order++) {
    time_spelling trial = {format, {true, true, true}};
    trial.ruled_out[order] = false;
    ruled_out[order] = !labels_match(self, &trial, unit, times);
    *self->spelling = ruled_out[order] ? *self->spelling : trial;
    found |= !ruled_out[order];
  }
  if (found)
    memcpy(self->spelling->ruled_out, ruled_out, sizeof ruled_out);
  return found;
}

/* A table that Shoal wrote has dates as labels, beside the numbers that the model saw. */
static void recover_dates(const reading *self, double *times) {
  static const char *const units[] = {"days",  "weeks",   "months", "years",
                                      "hours", "minutes", "seconds"};
  for (size_t i = 0; i < COUNT_OF(units); i++)
    for (time_format format = FORMAT_DATE; format <= FORMAT_MMWR_WEEK; format++) {
      const time_unit *unit = time_unit_named(units[i]);
      if (!try_labels(self, format, unit, times))
        continue;
      const char *asked = self->reader->options.time_unit;
      const time_unit *wanted = asked ? time_unit_named(asked) : unit;
      for (size_t row = 0; wanted != unit && row < self->body->cells.row_count; row++)
        times[row] = calendar_time(wanted, calendar_seconds(unit, times[row]));
      (void)snprintf(self->spelling->unit, sizeof self->spelling->unit, "%s", wanted->name);
      return;
    }
}

/* A day is a different share of each month, so only the first days are whole months apart. */
static void tell_of_uneven_months(const reading *self, const double *times) {
  bool uneven = false;
  for (size_t row = 1; row < self->body->cells.row_count; row++) {
    double drift = fabs(remainder(times[row] - times[0], 1));
    if (drift > 0.095 || fabs(times[row] - times[row - 1]) < 0.5)
      return;
    uneven |= drift > 1e-9;
  }
  if (uneven)
    reader_warn(self->reader,
                "the dates in column %s are monthly but not at the start of the month, so their "
                "gaps are not whole months, and a model may take an extra sub-step; for whole "
                "gaps, write them like 2024-01",
                body_title(self->body, self->time->main).text);
}

shoal_status column_read(const table_reader *reader, table_body *body, const time_columns *time,
                         time_spelling *spelling, double *times) {
  reading self = {reader, body, time, spelling};
  shoal_status status = time->format >= FORMAT_CLOCK ? read_dates(&self, times)
                        : holds_counts(body, time)
                            ? read_counts(&self, times)
                            : convert_numbers(reader, body, time->main, "a time", times, 1);
  if (status == SHOAL_OK && time->labels != ABSENT &&
      !option_is(reader->options.time_format, "number"))
    recover_dates(&self, times);
  if (status == SHOAL_OK && reader->options.timed && reader->role == DATA_TABLE &&
      option_is(spelling->unit, "months"))
    tell_of_uneven_months(&self, times);
  return status == SHOAL_OK ? order_settle(reader, body, time, times) : status;
}

bool column_has_labels(const table_body *body, const time_columns *time) {
  if (time->main == ABSENT || time->format != FORMAT_NUMBER)
    return time->main != ABSENT;
  /* Times like 007 are also kept as they were written. */
  for (size_t row = 0; row < body->cells.row_count; row++) {
    const char *text = body_cell(body, row, time->main);
    if (text[0] == '0' && is_digit(text[1]))
      return true;
  }
  return time->labels != ABSENT || holds_counts(body, time);
}

const char *column_label(const table_body *body, const time_columns *time,
                         const time_spelling *spelling, size_t row, double value,
                         label_room *room) {
  const char *text = body_cell(body, row, time->labels != ABSENT ? time->labels : time->main);
  bool has_hour = has_part(time, PART_HOUR);
  if (time->format >= FORMAT_UNIX || has_part(time, PART_YEAR) ||
      (is_dated(spelling) && has_hour)) {
    double seconds = calendar_seconds(time_unit_named(spelling->unit), value);
    date_text date = calendar_spell(seconds, has_hour || has_part(time, PART_CLOCK));
    return memcpy(room->text, date.text, sizeof date.text);
  }
  if (has_part(time, PART_WHOLE) && !has_part(time, PART_CLOCK) && !has_part(time, PART_ZONE))
    return text;
  size_t length = 0;
  for (time_part part = 0; part < PARTS; part++) {
    const char *cell = has_part(time, part) ? body_cell(body, row, time->part[part]) : "";
    size_t size = strlen(cell);
    if (cell_is_missing(cell, NULL) || length + size + 1 > MAX_LABEL_BYTES)
      continue;
    if (length > 0)
      room->text[length++] = ' ';
    memcpy(room->text + length, cell, size);
    length += size;
  }
  room->text[length] = '\0';
  return room->text;
}
