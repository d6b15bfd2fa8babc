#include "table/time/order.h"

#include "table/names.h"
#include "table/time/series.h"
#include "table/where.h"
#include <math.h>
#include <stdio.h>

/* 1 or -1, as most of the steps shorter than `longest` go. */
static int direction_of(const double *times, size_t count, double longest) {
  int64_t balance = 0;
  for (size_t row = 1; row < count; row++) {
    double step = times[row] - times[row - 1];
    balance += fabs(step) < longest ? (step > 0) - (step < 0) : 0;
  }
  return balance < 0 ? -1 : 1;
}

shoal_status order_pass_midnight(const table_reader *reader, const table_body *body,
                                 const time_columns *time, double day, double *times) {
  size_t count = body->cells.row_count;
  for (size_t row = 0; row < count; row++)
    if (times[row] > day)
      return SHOAL_OK;
  bool told = reader->options.time_format;
  int direction = direction_of(times, count, day / 2);
  /* Unasked, a short step back is more likely a row out of place. */
  double least_fall = told ? 0 : day / 2 * (1 - 1e-9);
  size_t first = 1;
  while (first < count && direction * (times[first - 1] - times[first]) <= least_fall)
    first++;
  if (first >= count)
    return SHOAL_OK;
  separator found =
      told ? (separator){ABSENT} : series_separator(body, time, times, first, first - 1);
  if (found.sure)
    return series_refuse(reader, body, first, found.column);
  double last = times[first - 1];
  int64_t days = 0;
  for (size_t row = first; row < count; row++) {
    days += direction * (last - times[row]) > least_fall ? direction : 0;
    last = times[row];
    times[row] += (double)days * day;
  }
  for (size_t row = 0; days < 0 && row < count; row++)
    times[row] -= (double)days * day;
  if (!told)
    reader_warn(reader,
                "the times in column %s are taken to pass one midnight before %s %d, and at each "
                "later turn; give --time-format clock if that is right, or write the dates",
                body_title(body, time->main).text, reader->unit, body->cells.rows[first].line);
  return SHOAL_OK;
}

static excerpt time_excerpt(const table_body *body, const time_columns *time, size_t row) {
  char text[2 * sizeof(excerpt)] = "";
  for (time_part part = 0; part < PARTS; part++)
    if (has_part(time, part))
      (void)snprintf(text + strlen(text), sizeof text - strlen(text), "%s%s", *text ? " " : "",
                     excerpt_of(body_cell(body, row, time->part[part])).text);
  return excerpt_of(text);
}

const char *order_label_advice(const table_reader *reader, const time_columns *time) {
  return reader->role == DATA_TABLE && parts_count(time) == 1 && !reader->options.time_unit &&
                 !reader->options.start && !reader->options.covariate_data
             ? ". If the rows are in order and one unit apart, give --time-format label"
             : "";
}

static double seconds_of(const table_reader *reader, double time) {
  return calendar_seconds(time_unit_named(reader->options.time_unit), time);
}

/* Whether the row and the one before it have years like 68 and 69. */
static bool century_turns(const table_reader *reader, const table_body *body,
                          const time_columns *time, const double *times, size_t row) {
  double seconds = seconds_of(reader, times[row]);
  date_text year = calendar_spell(seconds, false);
  year.text[4] = '\0';
  return time->format >= FORMAT_DATE && time->format < FORMAT_UNIX &&
         fabs(seconds - seconds_of(reader, times[row - 1])) > 80 * 365.25 * SECONDS_IN_DAY &&
         !strstr(time_excerpt(body, time, row).text, year.text);
}

/* For a clock that falls back from `seconds`. */
static const char *clock_advice(double seconds) {
  if (seconds > SECONDS_IN_DAY)
    return ". If these are minutes and seconds, write the hours too, like 1:00:30";
  return seconds < 13 * 3600 ? ". If this is a 12-hour clock, add AM and PM; only if a new day "
                               "starts here, give --time-format clock"
                             : ". If a new day starts here, give --time-format clock";
}

static const char *further_advice(const table_reader *reader, const table_body *body,
                                  const time_columns *time, bool may_go_round, double before) {
  if (reader->role != DATA_TABLE)
    return "";
  for (int column = 0; column < body->width; column++)
    if (!parts_include(time, column) && part_named(body_name(body, column)) < PARTS)
      return ". If several columns make up the time, list them, as with --time year,month";
  if (may_go_round && time->format == FORMAT_CLOCK && parts_count(time) == 1)
    return clock_advice(seconds_of(reader, before));
  time_part part = part_named(body_name(body, time->main));
  if (may_go_round && time->format == FORMAT_NUMBER && part > PART_YEAR && part < PARTS)
    return ". If the column only goes round, in one series with no row missing, give --time none";
  return "";
}

static bool is_counter(const table_body *body, const time_columns *time) {
  return time->format == FORMAT_NUMBER &&
         count_scan(body_cell(body, 0, time->main), &(written_count){0});
}

static shoal_status refuse_order(const table_reader *reader, const table_body *body,
                                 const time_columns *time, const double *times, size_t row,
                                 int direction) {
  separator found = series_separator(body, time, times, row, row - 1);
  if (found.sure)
    return series_refuse(reader, body, row, found.column);
  if (century_turns(reader, body, time, times, row))
    return reader_refuse(reader, body->cells.rows[row].line,
                         "the century turns between '%s' and '%s', as two-digit years run from "
                         "1969 to 2068; write the years in full%s",
                         time_excerpt(body, time, row - 1).text, time_excerpt(body, time, row).text,
                         order_label_advice(reader, time));
  bool adjacent = times[row] == times[row - 1];
  bool repeated = false;
  for (size_t earlier = 0; earlier < row; earlier++)
    repeated |= times[earlier] == times[row];
  char series[sizeof(where_advice) + 80] = "";
  if (found.column != ABSENT)
    (void)snprintf(series, sizeof series,
                   "if the table holds several series, choose one, as with %s; otherwise ",
                   where_suggest(reader, body, found.column).text);
  char cause[MESSAGE_SIZE / 4];
  (void)snprintf(cause, sizeof cause, "is not %s than '%s' on %s %d%s; %s%s%s%s",
                 direction > 0 ? "later" : "earlier", time_excerpt(body, time, row - 1).text,
                 reader->unit, body->cells.rows[row - 1].line,
                 direction > 0 ? "" : ", though the newest row seems to be first", series,
                 repeated ? "each time can have only one row, and each series needs its own run"
                          : "sort the rows by time",
                 further_advice(reader, body, time, !adjacent && !*series, times[row - 1]),
                 *series || (time->format == FORMAT_NUMBER && !is_counter(body, time))
                     ? ""
                     : order_label_advice(reader, time));
  if (parts_count(time) == 1)
    return body_refuse_cell(reader, body, row, time->main, "%s", cause);
  return reader_refuse(reader, body->cells.rows[row].line, "the time '%s' %s",
                       time_excerpt(body, time, row).text, cause);
}

static void turn_round(table_body *body, double *times) {
  for (size_t i = 0, j = body->cells.row_count - 1; i < j; i++, j--) {
    sheet_row row = body->cells.rows[i];
    body->cells.rows[i] = body->cells.rows[j];
    body->cells.rows[j] = row;
    double time = times[i];
    times[i] = times[j];
    times[j] = time;
  }
}

shoal_status order_settle(const table_reader *reader, table_body *body, const time_columns *time,
                          double *times) {
  int direction = direction_of(times, body->cells.row_count, INFINITY);
  for (size_t row = 1; row < body->cells.row_count; row++)
    if (direction > 0 ? times[row] <= times[row - 1] : times[row] >= times[row - 1])
      return refuse_order(reader, body, time, times, row, direction);
  if (direction > 0)
    return SHOAL_OK;
  column_title title = body_title(body, time->main);
  if (name_has_word(body_name(body, time->main), "bp bc bce ago before until left remaining"))
    return reader_refuse(reader, 0,
                         "column %s seems to count down; write its times with a minus sign, so "
                         "that they rise",
                         title.text);
  turn_round(body, times);
  const char *doubt = "";
  bool told = reader->options.time_format;
  if (!told && is_counter(body, time))
    doubt =
        "; if they count down, write them like 'day -7', and otherwise give --time-format number";
  else if (!told && time->format == FORMAT_CLOCK && parts_count(time) == 1)
    doubt = "; if the clock goes round instead, write the dates, and otherwise give --time-format "
            "clock";
  (*doubt ? reader_warn : reader_note)(
      reader, "the newest row %s first in column %s, so the rows are read from the last up%s",
      *doubt ? "seems to be" : "is", title.text, doubt);
  return SHOAL_OK;
}
