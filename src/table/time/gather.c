#include "table/time/gather.h"

#include "table/names.h"
#include <math.h>

/* Whether two rows in succession agree in all the parts before `end`. */
static bool has_ties(const table_body *body, const time_columns *time, time_part end) {
  for (size_t row = 1; row < body->cells.row_count; row++) {
    bool tie = sheet_filled(&body->cells, &body->cells.rows[row]) > 0;
    for (time_part part = 0; tie && part < end; part++)
      tie = !has_part(time, part) || strcmp(body_cell(body, row, time->part[part]),
                                            body_cell(body, row - 1, time->part[part])) == 0;
    if (tie)
      return true;
  }
  return false;
}

/* `found` has the columns to the left: after an hour, mm is a minute. */
static time_part part_of(const selection *table, const time_columns *found, int column) {
  const column_profile *profile = &table->profiles[column];
  const char *name = name_of(table, column);
  if (holds_any_dates(profile))
    return PART_WHOLE;
  if (holds_clocks(profile))
    return PART_CLOCK;
  time_part part = part_named(name);
  if (part < PARTS)
    return profile->numbers > 0 || !isnan(part_number(body_cell(table->body, 0, column))) ? part
                                                                                          : PARTS;
  for (part = PARTS - 1; part > PART_WHOLE; part--)
    if (part_may_be_named(name, part) && part_fits(profile, part) &&
        (part <= PART_HOUR || has_part(found, part - 1)))
      return part;
  return PARTS;
}

static void drop(time_columns *time, time_part first, time_part last) {
  for (time_part part = first; part <= last; part++)
    time->part[part] = ABSENT;
}

static bool has_day(const time_columns *time) {
  return has_part(time, PART_WHOLE) || has_part(time, PART_DAY) || has_part(time, PART_DAY_OF_YEAR);
}

/* Of several ways to count within a year, keeps the finest. */
static void keep_finest(const selection *table, time_columns *time) {
  if (has_part(time, PART_MONTH) && has_part(time, PART_DAY))
    drop(time, PART_WEEK, PART_DAY_OF_YEAR);
  if (has_part(time, PART_WEEK) && has_part(time, PART_DAY) &&
      table->profiles[time->part[PART_DAY]].most > 7)
    drop(time, PART_WEEK, PART_WEEK);
  if (has_part(time, PART_DAY_OF_YEAR))
    drop(time, PART_DAY, PART_DAY);
  for (time_part part = PART_MONTH; part <= PART_DAY_OF_YEAR; part++)
    if (has_part(time, part))
      drop(time, PART_QUARTER, part - 1);
  if (has_part(time, PART_DAY))
    drop(time, PART_QUARTER, PART_QUARTER);
}

static bool is_complete(const time_columns *time) {
  bool within_year =
      has_part(time, PART_QUARTER) || has_part(time, PART_MONTH) || has_part(time, PART_WEEK);
  bool of_day = has_part(time, PART_CLOCK) || has_part(time, PART_HOUR);
  if ((has_part(time, PART_CLOCK) && has_part(time, PART_HOUR)) ||
      (has_part(time, PART_MINUTE) && !has_part(time, PART_HOUR)) ||
      (has_part(time, PART_SECOND) && !has_part(time, PART_MINUTE)))
    return false;
  if (has_part(time, PART_YEAR))
    return !has_part(time, PART_WHOLE) && (has_day(time) || (within_year && !of_day));
  return !within_year && of_day && parts_count(time) > 1 &&
         has_part(time, PART_WHOLE) + has_part(time, PART_DAY) + has_part(time, PART_DAY_OF_YEAR) <
             2;
}

static void find_main(time_columns *time) {
  for (time_part part = PARTS; part-- > 0;)
    time->main = has_part(time, part) ? time->part[part] : time->main;
}

static time_part part_after(const selection *table, time_part last) {
  time_format format = format_named(table->reader->options.time_format);
  if (last == PART_YEAR && (format == FORMAT_WEEK || format == FORMAT_MMWR_WEEK))
    return PART_WEEK;
  if (last == PART_YEAR)
    return format == FORMAT_QUARTER ? PART_QUARTER : PART_MONTH;
  if (last == PART_WHOLE || last == PART_DAY || last == PART_DAY_OF_YEAR)
    return PART_HOUR;
  if (last == PART_CLOCK)
    return PART_ZONE;
  return last == PARTS ? PART_YEAR : last < PART_DAY ? PART_DAY : last + 1;
}

shoal_status gather_given(const selection *table, const int *columns, int count,
                          time_columns *time) {
  time_part part = PARTS;
  for (int i = 0; i < count; i++) {
    time_part own = part_of(table, time, columns[i]);
    const char *first = body_cell(table->body, 0, columns[i]);
    if (own == PARTS && (zone_is_known(first) || part_is_offset(first)))
      own = PART_ZONE;
    part = own < PARTS ? own : part_after(table, part);
    if (part < PARTS)
      time->part[part] = columns[i];
  }
  keep_finest(table, time);
  find_main(time);
  bool zoned_dates = count == 2 && has_part(time, PART_WHOLE) && has_part(time, PART_ZONE);
  if (parts_count(time) == count && (is_complete(time) || zoned_dates))
    return SHOAL_OK;
  return reader_refuse(table->reader, 0,
                       "the columns of --time '%s' do not make one time; give a year with a "
                       "quarter, month, week or day, or a day with its time of day",
                       excerpt_of(table->reader->options.time).text);
}

static bool is_free(const selection *table, int column) {
  return column >= 0 && column < table->body->width && !table->profiles[column].taken;
}

static bool holds_times_of_day(const selection *table, int column) {
  return is_free(table, column) &&
         table->profiles[column].clocks > table->profiles[column].texts / 2;
}

/* One zone throughout alters no gap. */
static bool holds_changing_zones(const selection *table, int column) {
  for (size_t row = 0; is_free(table, column) && row < table->body->cells.row_count; row++) {
    const char *text = body_cell(table->body, row, column);
    if (*text && !zone_is_known(text))
      return false;
  }
  return is_free(table, column) && part_varies(table->body, column);
}

/* The free columns that are named as parts, with `main` among them if it is one. */
static time_columns find_parts(const selection *table, int main) {
  time_columns found = parts_none();
  for (int column = 0; column < table->body->width; column++) {
    time_part part = is_free(table, column) ? part_of(table, &found, column) : PARTS;
    if (column != main &&
        (part == PART_WHOLE || (part == PART_CLOCK && !name_mentions_time(name_of(table, column)))))
      continue;
    if (part < PARTS && (!has_part(&found, part) || column == main))
      found.part[part] = column;
  }
  return found;
}

/* A name like hr or min may be that of a measurement, so such a column is used only if needed. So
 * is the hour beside a column of dates. */
static void keep_time_of_day(const selection *table, time_columns *time) {
  if (has_part(time, PART_CLOCK))
    drop(time, PART_HOUR, PART_SECOND);
  for (time_part part = PART_CLOCK; part <= PART_SECOND; part++) {
    const char *name = has_part(time, part) ? name_of(table, time->part[part]) : "";
    bool sure = has_part(time, PART_WHOLE)
                    ? part > PART_HOUR && part_named(name) == part
                    : part == PART_CLOCK || part_named(name) == part || name_in_list(name, "mm");
    if ((part > PART_HOUR && !has_part(time, part - 1)) ||
        (has_part(time, PART_YEAR) && !has_day(time)) ||
        (has_part(time, part) && !sure && !has_ties(table->body, time, part)))
      drop(time, part, part);
  }
}

/* Beside dates that need no time of day, a column like 14:30 may be a duration or the sunrise. */
static bool accepts_clock(const selection *table, const time_columns *time, int column) {
  const shoal_table_options *given = &table->reader->options;
  const char *name = name_of(table, column);
  bool named = (name_mentions_time(name) || name_has_word(name, "utc gmt clock hh") ||
                part_names_clock(name)) &&
               !name_has_word(name, "duration elapsed sunrise sunset length");
  if (named || !*name || has_ties(table->body, time, PART_CLOCK))
    return true;
  if (option_is(given->time_format, "date"))
    return false;
  if (given->timed)
    reader_warn(table->reader,
                "column %s is taken as the time of day; give --time %d,%d if that is right, or "
                "--time %d --time-format date to leave it out",
                body_title(table->body, column).text, time->main + 1, column + 1, time->main + 1);
  return true;
}

static void complete_dates(const selection *table, time_columns *time) {
  int date = time->main;
  if (holds_times_of_day(table, date + 1) && accepts_clock(table, time, date + 1)) {
    time->part[PART_CLOCK] = date + 1;
  } else if (holds_times_of_day(table, date - 1) && name_is_time(name_of(table, date - 1))) {
    time->part[PART_CLOCK] = date - 1;
  } else if (!table->reader->options.time || table->reader->role != DATA_TABLE) {
    *time = find_parts(table, date);
    time->main = time->part[PART_WHOLE] = date;
    drop(time, PART_YEAR, PART_DAY);
    keep_time_of_day(table, time);
  }
  int last = has_part(time, PART_CLOCK) ? time->part[PART_CLOCK] : date;
  if (strchr(body_cell(table->body, 0, last), ':') && holds_changing_zones(table, last + 1))
    time->part[PART_ZONE] = last + 1;
}

static bool leaves_numbers(const selection *table, const time_columns *time) {
  for (int column = 0; column < table->body->width; column++)
    if (table->profiles[column].numbers > 0 && !parts_include(time, column) &&
        !body_selects(table->body, column))
      return true;
  return table->reader->options.design;
}

/* A column that is in order alone keeps its own unit, as the months of one year do. It may also
 * run on from year to year, as the weeks of a study do. */
static bool stands_alone(const selection *table, const time_columns *found, int main) {
  const column_profile *profile = &table->profiles[main];
  if (profile->numbers == 0 || !(profile->rises || profile->falls))
    return false;
  int varying = 0;
  bool in_range = false;
  for (time_part part = 0; part < PARTS; part++) {
    varying += has_part(found, part) && part_varies(table->body, found->part[part]);
    in_range |= found->part[part] == main && part_fits(profile, part) &&
                (part != PART_DAY || !has_part(found, PART_MONTH) || profile->most <= 31);
  }
  bool full_date = has_part(found, PART_MONTH) && has_part(found, PART_DAY);
  if (in_range && (dates_are_wanted(table->reader) || (full_date && varying > 1)))
    return false;
  if (in_range && varying > 1 && table->reader->options.timed)
    reader_warn(table->reader,
                "the times are the numbers in column %s alone; give --time %d if that is right, "
                "or join columns, as with --time year,month",
                body_title(table->body, main).text, main + 1);
  return true;
}

static time_frame frame_of(const selection *table, const time_columns *found, time_part own) {
  time_frame frame = {0};
  for (time_part part = PART_YEAR; part < own; part++) {
    bool fixed = has_part(found, part) && !part_varies(table->body, found->part[part]);
    double value = fixed ? part_value(table->body, found, 0, part) : NAN;
    frame.part[part] = fabs(value) < 1e4 ? (int)value - 1 : 0;
  }
  return frame;
}

void gather_parts(const selection *table, bool sure, time_columns *time) {
  int main = time->main;
  time_part own = main == ABSENT ? PARTS : part_of(table, time, main);
  if (own == PART_CLOCK && is_free(table, main - 1) &&
      holds_any_dates(&table->profiles[main - 1])) {
    time->part[PART_CLOCK] = main;
    time->main = time->part[PART_WHOLE] = main - 1;
    own = PART_WHOLE;
  }
  if (own == PART_WHOLE) {
    complete_dates(table, time);
    return;
  }
  if ((sure && own == PARTS) || (table->reader->options.time && table->reader->role == DATA_TABLE))
    return;
  time_columns found = find_parts(table, main);
  keep_finest(table, &found);
  keep_time_of_day(table, &found);
  if (is_complete(&found) && leaves_numbers(table, &found) &&
      (own == PARTS || !stands_alone(table, &found, main))) {
    *time = found;
    find_main(time);
  } else if (own < PARTS && is_complete(&found) && part_fits(&table->profiles[main], own)) {
    time->frame = frame_of(table, &found, own);
  }
}
