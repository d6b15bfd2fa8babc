#include "table/time/find.h"

#include "table/names.h"
#include "table/time/gather.h"
#include "table/time/guess.h"
#include "table/time/labels.h"
#include <limits.h>
#include <stdlib.h>

/* How strongly a column suggests that it is the time. Below CALLED_TIME, it only looks like it. */
enum { NOT_TIME, LABELS, ROW_COUNT, REGULAR, CALLED_TIME, RARE_DATES, RISING_TIME, DATES };

static int score_by_look(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  bool first = leads(table, column);
  if (is_row_names(table, column))
    return counts_rows(profile) ? NOT_TIME : LABELS;
  bool long_count = profile->step == 1 && profile->numbers >= SUSPICIOUS_RISE;
  if (is_regular(profile) && ((first && profile->numbers > 2) || long_count))
    return counts_rows(profile) ? ROW_COUNT : REGULAR;
  bool periods = profile->periods == profile->numbers && profile->numbers > 2 &&
                 (profile->rises || profile->falls);
  if (counts_years(profile) || holds_any_dates(profile) || (first && periods))
    return REGULAR;
  return first && profile->numbers < profile->texts ? LABELS : NOT_TIME;
}

static int time_score(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  const char *name = name_of(table, column);
  if (profile->taken || is_state(table, column) || name_is_observation(name) ||
      profile->numbers + profile->dates + profile->texts == 0 || strcmp(name, LABEL_NAME) == 0)
    return NOT_TIME;
  if (holds_dates(profile))
    return DATES;
  if (is_called_time(table, column) && profile->rises && profile->numbers > 0)
    return RISING_TIME;
  bool named = name_mentions_time(name) || guess_names_period(name);
  if ((holds_any_dates(profile) && (named || leads(table, column))) ||
      (holds_clocks(profile) && name_is_time(name)) ||
      (guess_names_period(name) && profile->numbers > 0 && profile->periods == profile->numbers))
    return RARE_DATES;
  return is_called_time(table, column) ? CALLED_TIME : score_by_look(table, column);
}

static void use_column(time_columns *time, int column) {
  time->main = time->part[PART_WHOLE] = column;
}

/* Whether the column's dates read both day first and month first, and differently. */
static bool is_ambiguous(const table_body *body, int column) {
  bool differ = false;
  for (size_t row = 0; row < body->cells.row_count; row++) {
    written_date date;
    double midnights[2];
    if (!date_scan(body_cell(body, row, column), &date) ||
        !date_midnight(&date, ORDER_DMY, &midnights[0]) ||
        !date_midnight(&date, ORDER_MDY, &midnights[1]))
      return false;
    differ |= midnights[0] != midnights[1];
  }
  return differ;
}

/* Returns the score of the column that it uses. */
static int guess_time(const selection *table, bool observed, time_columns *time) {
  const shoal_table_options *given = &table->reader->options;
  int best = NOT_TIME;
  int others = 0;
  for (int column = 0; column < table->body->width; column++) {
    bool free = !table->profiles[column].taken && !is_state(table, column);
    int score = time_score(table, column);
    if (score == NOT_TIME && given->time_format && free && leads(table, column))
      score = LABELS;
    others += free;
    if (score > best) {
      best = score;
      use_column(time, column);
    }
  }
  int iso = free_column(table, "iso_date"); /* as `shoal export` adds */
  if (best == DATES && iso != ABSENT && holds_dates(&table->profiles[iso]) && !given->date_order &&
      is_ambiguous(table->body, time->main))
    use_column(time, iso);
  if (others < 2 && !observed && (!given->design || best < CALLED_TIME))
    *time = parts_none();
  return time->main == ABSENT ? NOT_TIME : best;
}

/* Finds the other parts and the format, and takes the columns. */
static void complete(const selection *table, bool sure, time_columns *time) {
  time_format given = format_named(table->reader->options.time_format);
  if (parts_count(time) <= 1 && given > FORMAT_SEASON) {
    if (time->main != ABSENT)
      table->profiles[time->main].taken = false;
    gather_parts(table, sure, time);
  }
  if (time->main == ABSENT)
    return;
  for (time_part part = 0; part < PARTS; part++)
    if (has_part(time, part))
      table->profiles[time->part[part]].taken = true;
  time->format = guess_format(table, time);
  int found[2];
  if (time->format == FORMAT_NUMBER && body_match(table->body, LABEL_NAME, true, found) == 1 &&
      !table->profiles[found[0]].taken) {
    time->labels = found[0];
    table->profiles[found[0]].taken = true;
  }
}

static void note_time(const selection *table, const time_columns *time, const char *usual,
                      const char *advice) {
  listing joined = {0};
  for (time_part part = 0; part < PARTS; part++)
    if (has_part(time, part))
      list_column(table, &joined, time->part[part]);
  if (joined.count > 1)
    reader_note(table->reader, "joined columns %s into the time%s", joined.text, advice);
  else if (joined.count == 1 && strcmp(name_of(table, time->main), usual) != 0)
    reader_note(table->reader, "took column %s as the %s%s",
                body_title(table->body, time->main).text,
                time->format == FORMAT_LABEL ? "labels of the steps" : "time", advice);
}

/* A column that was passed over, though it may be the time. */
static shoal_status check_passed_over(const selection *table) {
  const table_reader *reader = table->reader;
  for (int column = 0; column < table->body->width; column++) {
    const column_profile *profile = &table->profiles[column];
    const char *name = name_of(table, column);
    bool named =
        name_mentions_time(name) || guess_names_period(name) || name_has_word(name, "when");
    if (profile->taken || is_state(table, column))
      continue;
    if (reader->options.timed && profile->texts > profile->numbers &&
        (named || holds_clocks(profile) || 2 * profile->counters > profile->texts))
      return labels_refuse(table, column);
    if (name_mentions_time(name) && profile->falls && profile->numbers >= SUSPICIOUS_RISE)
      reader_warn(reader,
                  "column %s only falls, so the newest row may be first; give --time %d to read "
                  "the rows in its order, or --time none if they are in order",
                  body_title(table->body, column).text, column + 1);
  }
  return SHOAL_OK;
}

shoal_status find_given_time(const selection *table, time_columns *time) {
  const char *list = table->reader->options.time;
  int *columns = calloc(strlen(list) + 1, sizeof *columns);
  if (!columns)
    return reader_no_memory(table->reader);
  int count = 0;
  shoal_status status = take_list(table, "time", list, take_named, columns, &count);
  if (status == SHOAL_OK && count == 1)
    use_column(time, columns[0]);
  else if (status == SHOAL_OK)
    status = gather_given(table, columns, count, time);
  free(columns);
  return status;
}

shoal_status find_time(const selection *table, bool observed, time_columns *time) {
  const char *given = table->reader->options.time;
  if (option_is(given, "none"))
    return SHOAL_OK;
  int score = given ? DATES : guess_time(table, observed, time);
  complete(table, score >= CALLED_TIME, time);
  if (!given)
    note_time(table, time, "time", " (see --time)");
  shoal_status status = SHOAL_OK;
  if (time->main != ABSENT && time->format == FORMAT_LABEL)
    status = labels_check(table, time, score >= CALLED_TIME);
  bool counts = score <= ROW_COUNT && parts_count(time) <= 1 && time->format <= FORMAT_LABEL &&
                !table->reader->options.time_format;
  return status == SHOAL_OK && counts && (score != LABELS || time->format == FORMAT_LABEL)
             ? check_passed_over(table)
             : status;
}

shoal_status find_covariate_time(const selection *table, time_columns *time) {
  const char *usual = table->reader->options.time;
  use_column(time, usual ? free_column(table, usual) : ABSENT);
  int best = time->main == ABSENT ? 0 : INT_MAX;
  for (int column = 0; column < table->body->width; column++) {
    const column_profile *profile = &table->profiles[column];
    bool rises = !profile->taken && profile->rises && profile->numbers > 1 && leads(table, column);
    bool usable = holds_any_dates(profile) || holds_clocks(profile) || profile->counters > 0 ||
                  (!is_row_names(table, column) && !holds_text(profile));
    int score = usable ? 2 * time_score(table, column) + rises : 0;
    if (score > best) {
      best = score;
      use_column(time, column);
    }
  }
  complete(table, best >= 2 * CALLED_TIME, time);
  if (time->format == FORMAT_LABEL)
    return reader_refuse(table->reader, 0,
                         "none of its columns (%s) holds the times of the covariates; they must be "
                         "numbers or dates, under a name such as 'time'",
                         all_columns(table).text);
  note_time(table, time, usual ? usual : "time", "");
  return SHOAL_OK;
}
