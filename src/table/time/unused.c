#include "table/time/unused.h"

#include "table/names.h"

#define PERIODS "biweek biweeks fortnight dekad pentad semester"

static const char *first_cell(const selection *table, int column) {
  size_t row = 0;
  while (row + 1 < table->body->cells.row_count && !*body_cell(table->body, row, column))
    row++;
  return body_cell(table->body, row, column);
}

static bool is_named_part(const selection *table, int column, time_part part) {
  const char *name = name_of(table, column);
  return part_named(name) == part ||
         (part_may_be_named(name, part) && part_fits(&table->profiles[column], part));
}

/* Rising numbers under a name like time are more likely the same times in another form. */
static bool may_be_time_of_day(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  const char *cell = first_cell(table, column);
  bool counts = profile->numbers > 0 && profile->rises && !(cell[0] == '0' && is_digit(cell[1]));
  return holds_clocks(profile) || (strstr(cell, "1899") && strchr(cell, ':')) ||
         is_named_part(table, column, PART_HOUR) ||
         (part_names_clock(name_of(table, column)) && !counts && is_digit(*cell) &&
          strcmp(name_of(table, column), "T") != 0);
}

static bool may_refine_clock(const selection *table, const time_columns *time, int column) {
  const char *clock =
      first_cell(table, has_part(time, PART_CLOCK) ? time->part[PART_CLOCK] : time->main);
  const char *cell = first_cell(table, column);
  written_date date = {0};
  if (!date_scan(clock, &date))
    clock_scan(clock, &date.clock);
  bool zoned = has_part(time, PART_ZONE) || date.clock.has_offset || date.clock.zone_length > 0;
  if (is_one_of(cell, strlen(cell), "am pm a.m. p.m."))
    return !strpbrk(clock + strcspn(clock, ":"), "Mm");
  time_part next = has_part(time, PART_MINUTE) ? PART_SECOND : PART_MINUTE;
  return part_varies(table->body, column) &&
         ((has_part(time, PART_HOUR) && is_named_part(table, column, next)) ||
          (!zoned && (part_is_offset(cell) || zone_is_known(cell) ||
                      name_in_list(name_of(table, column),
                                   "tz,timezone,utcoffset,gmtoffset,tzoffset,dst,isdst"))));
}

static bool may_be_part(const selection *table, const time_columns *time, int column) {
  const char *name = name_of(table, column);
  if (has_part(time, PART_CLOCK) || has_part(time, PART_HOUR) ||
      strchr(first_cell(table, time->main), ':'))
    return may_refine_clock(table, time, column);
  time_part main = part_named(name_of(table, time->main));
  bool has_day = has_part(time, PART_DAY) || has_part(time, PART_DAY_OF_YEAR);
  if (main == PART_YEAR && !has_day && !holds_any_dates(&table->profiles[time->main]))
    return (name_in_list(name, "date,datum,fecha") || name_has_word(name, PERIODS)) &&
           !holds_any_dates(&table->profiles[column]) && part_varies(table->body, column);
  return time->format >= FORMAT_DATE && may_be_time_of_day(table, column) &&
         part_varies(table->body, column);
}

static bool may_be_time(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  if (profile->numbers > 1)
    return profile->rises && !counts_rows(profile);
  return strpbrk(first_cell(table, column), "0123456789") && part_varies(table->body, column);
}

static bool is_unused(const selection *table, int column) {
  return !table->profiles[column].taken && !is_state(table, column);
}

static void warn_of_counter(const selection *table, int counter) {
  const char *name = name_of(table, counter);
  bool step = name_in_list(name, "step,timestep");
  if (!step && (is_called_time(table, counter) || name_has_word(name, PERIODS " generation") ||
                part_named(name) < PARTS))
    return;
  bool doubtful = name_has_word(name, "id no nr record index row obs");
  for (int column = 0; column < table->body->width; column++)
    doubtful |= is_unused(table, column) && may_be_time(table, column) &&
                (!step || name_mentions_time(name_of(table, column)));
  if (doubtful)
    reader_warn(table->reader,
                "the model uses time, and column %s, which is taken for it, may only count the "
                "rows; give --time COLUMN, or --time %d if that is right",
                body_title(table->body, counter).text, counter + 1);
}

shoal_status unused_check(const selection *table, const time_columns *time) {
  const table_reader *reader = table->reader;
  if (reader->options.time || time->format == FORMAT_LABEL)
    return SHOAL_OK;
  const column_profile *main = &table->profiles[time->main];
  bool numbers = time->format == FORMAT_NUMBER;
  bool years_repeat = numbers && part_named(name_of(table, time->main)) == PART_YEAR &&
                      !main->rises && !main->falls;
  for (int column = 0; column < table->body->width; column++) {
    column_title title = body_title(table->body, column);
    if (years_repeat && name_has_word(name_of(table, column), PERIODS))
      return reader_refuse(reader, 0,
                           "the years do not rise, and column %s cannot be joined to them; add a "
                           "column such as year + (biweek - 1) / 26, and name it with --time",
                           title.text);
    if (reader->options.timed && is_unused(table, column) && may_be_part(table, time, column))
      reader_warn(reader,
                  "column %s may be part of the time, but is left out of it; write the whole time "
                  "in one column, or list the columns that make it in --time",
                  title.text);
  }
  if (reader->options.timed && numbers && counts_rows(main))
    warn_of_counter(table, time->main);
  return SHOAL_OK;
}
