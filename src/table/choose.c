#include "table/choose.h"

#include "table/names.h"
#include "table/time/find.h"
#include "table/time/unused.h"
#include <stdlib.h>

static int preferred_column(const selection *table, const char *name) {
  int found[2];
  bool one = table->reader->options.by_name || body_match(table->body, name, false, found) == 1;
  return one ? free_column(table, name) : ABSENT;
}

static bool take_preferred(const selection *table, column_choice *choice) {
  const shoal_table_options *given = &table->reader->options;
  if (given->columns)
    return false;
  for (int i = 0; i < given->preferred_count; i++) {
    int column = preferred_column(table, given->preferred[i]);
    if (column == ABSENT) {
      while (choice->observed_count > 0)
        table->profiles[choice->observed[--choice->observed_count]].taken = false;
      return false;
    }
    choice->observed[choice->observed_count++] = column;
    table->profiles[column].taken = true;
  }
  return choice->observed_count > 0;
}

static bool could_be_observed(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  if (profile->taken || is_state(table, column) || is_row_names(table, column))
    return false;
  if (name_is_observation(name_of(table, column)) || table->body->width == 1)
    return true;
  bool unused = table->body->names && table->body->delimiter && !*name_of(table, column) &&
                profile->numbers == 0;
  return !unused && !holds_text(profile) && profile->dates <= profile->numbers;
}

static bool is_bookkeeping(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  const char *name = name_of(table, column);
  return is_called_time(table, column) ||
         (counts_rows(profile) && profile->numbers > 2 && *name && !name_is_observation(name));
}

/* Further times and row numbers are left out, unless nothing else remains. */
static void observe_the_rest(const selection *table, column_choice *choice) {
  for (int lenient = 0; lenient < 2 && choice->observed_count == 0; lenient++)
    for (int column = 0; column < table->body->width; column++) {
      if (could_be_observed(table, column) && (lenient || !is_bookkeeping(table, column))) {
        choice->observed[choice->observed_count++] = column;
        table->profiles[column].taken = true;
      }
    }
}

static shoal_status check_default(const selection *table, const column_choice *choice) {
  if (choice->observed_count == 0 && !table->reader->options.design)
    return reader_refuse(table->reader, 0,
                         "no column of numbers is left to observe; name one with --columns");
  if (choice->observed_count <= 1 || table->reader->options.time ||
      choice->time.format != FORMAT_LABEL)
    return SHOAL_OK;
  int first = choice->observed[0];
  const column_profile *profile = &table->profiles[first];
  bool ordered = profile->rises ? profile->numbers >= SUSPICIOUS_RISE
                                : profile->even && profile->step < 0 && profile->numbers >= 3;
  if (!ordered || name_is_observation(name_of(table, first)))
    return SHOAL_OK;
  return reader_refuse(table->reader, 0,
                       "column %s only %s, so it may be the time and not an observation; give "
                       "--time %d or --time none",
                       body_title(table->body, first).text, profile->rises ? "rises" : "falls",
                       first + 1);
}

static void warn_of_observed_times(const selection *table, const column_choice *choice) {
  int column = choice->observed[0];
  const column_profile *profile = &table->profiles[column];
  bool ordered = profile->numbers > 1 && (profile->rises || profile->falls);
  bool unnamed_time = choice->time.main == ABSENT && profile->numbers > 2 &&
                      (counts_years(profile) || holds_dates(profile));
  if (choice->observed_count == 1 && ordered && !name_is_observation(name_of(table, column)) &&
      (name_is_time(name_of(table, column)) || unnamed_time))
    reader_warn(table->reader,
                "column %s looks like the time, but is observed, as there is nothing else to "
                "observe; if that is right, give --columns %d",
                body_title(table->body, column).text, column + 1);
}

static void note_choice(const selection *table, const column_choice *choice) {
  const shoal_table_options *given = &table->reader->options;
  if (given->columns || choice->observed_count == 0)
    return;
  listing observed = {0};
  listing left_out = {0};
  bool obvious = true;
  for (int i = 0; i < choice->observed_count; i++) {
    list_column(table, &observed, choice->observed[i]);
    obvious = obvious && name_is_observation(name_of(table, choice->observed[i]));
  }
  for (int column = 0; column < table->body->width; column++)
    if (!table->profiles[column].taken && !is_state(table, column))
      list_column(table, &left_out, column);
  if (left_out.count > 0 || (!obvious && table->body->width > 1))
    reader_note(table->reader, "observing column%s %s%s%s (see --columns)",
                observed.count > 1 ? "s" : "", observed.text,
                left_out.count ? " and leaving out " : "", left_out.text);
}

/* Only a lone observation may take a column of another name, and only a lone one. */
static shoal_status check_stand_ins(const selection *table, const column_choice *choice) {
  const shoal_table_options *given = &table->reader->options;
  int count = choice->observed_count;
  bool lone = count == 1 && !(given->by_name && is_bookkeeping(table, choice->observed[0]));
  for (int column = 0; given->by_name && column < table->body->width; column++)
    lone = lone && !could_be_observed(table, column);
  if (given->design || given->preferred_count == 0 || (given->preferred_count == 1 && lone))
    return SHOAL_OK;
  listing names = {0};
  for (int i = 0; i < given->preferred_count; i++)
    listing_add(&names, given->preferred[i]);
  if (given->by_name)
    return reader_refuse(table->reader, 0,
                         "the model observes %s, but the columns are %s; rename them, or give "
                         "--columns in the model's order",
                         names.text, all_columns(table).text);
  if (count == given->preferred_count)
    reader_warn(table->reader,
                "its columns are taken for the model's %s in their order, not by "
                "name (see --columns)",
                names.text);
  return SHOAL_OK;
}

static shoal_status take_covariates(const selection *table, column_choice *choice,
                                    column_taker *taker) {
  const char *list = table->reader->options.covariates;
  return list && *list ? take_list(table, "covariates", list, taker, choice->covariates,
                                   &choice->covariate_count)
                       : SHOAL_OK;
}

/* They hold one value, so they are only ever taken by name. */
static void set_aside_selectors(const selection *table) {
  for (int column = 0; column < table->body->width; column++)
    table->profiles[column].taken |= body_selects(table->body, column);
}

static shoal_status choose_for_data(const selection *table, column_choice *choice) {
  const shoal_table_options *given = &table->reader->options;
  shoal_status status = SHOAL_OK;
  if (given->columns)
    status = take_list(table, "columns", given->columns, take_named, choice->observed,
                       &choice->observed_count);
  if (status == SHOAL_OK)
    status = take_covariates(table, choice, given->covariate_data ? take_if_present : take_named);
  if (status == SHOAL_OK && given->time && !option_is(given->time, "none"))
    status = find_given_time(table, &choice->time);
  if (status != SHOAL_OK)
    return status;
  set_aside_selectors(table);
  bool preferred = take_preferred(table, choice);
  if (given->columns && choice->observed_count == 0)
    return refuse_name(table, "columns", given->columns);
  status = find_time(table, choice->observed_count > 0, &choice->time);
  if (status != SHOAL_OK || given->columns || preferred)
    return status;
  observe_the_rest(table, choice);
  status = check_default(table, choice);
  if (status == SHOAL_OK)
    status = check_stand_ins(table, choice);
  if (status == SHOAL_OK)
    warn_of_observed_times(table, choice);
  return status;
}

static shoal_status choose_for_covariates(const selection *table, column_choice *choice) {
  shoal_status status = take_covariates(table, choice, take_if_present);
  set_aside_selectors(table);
  if (status == SHOAL_OK)
    status = find_covariate_time(table, &choice->time);
  if (status != SHOAL_OK)
    return status;
  bool any = choice->covariate_count == 0;
  for (int column = 0; any && column < table->body->width; column++)
    if (could_be_observed(table, column) && !is_bookkeeping(table, column))
      choice->covariates[choice->covariate_count++] = column;
  return choice->covariate_count > 0 ? SHOAL_OK
                                     : reader_refuse(table->reader, 0, "it has only times");
}

shoal_status choose_columns(const table_reader *reader, const table_body *body,
                            column_choice *choice) {
  /* A list has at most a name for each character, and may name columns of the other table. */
  const char *covariates = reader->options.covariates;
  size_t room = (size_t)body->width + 1 + (covariates ? strlen(covariates) : 0);
  *choice = (column_choice){.observed = calloc(room, sizeof(int)),
                            .covariates = calloc(room, sizeof(int)),
                            .time = parts_none()};
  selection table = {reader, body, calloc(room, sizeof(column_profile))};
  if (!choice->observed || !choice->covariates || !table.profiles) {
    free(table.profiles);
    return reader_no_memory(reader);
  }
  for (int column = 0; column < body->width; column++)
    table.profiles[column] = profile_column(reader, body, column);
  bool of_data = reader->role == DATA_TABLE;
  shoal_status status = (of_data ? choose_for_data : choose_for_covariates)(&table, choice);
  if (status == SHOAL_OK && of_data)
    status = unused_check(&table, &choice->time);
  if (status == SHOAL_OK && of_data)
    note_choice(&table, choice);
  if (choice->observed_count == 0)
    choice->observed[choice->observed_count++] = ABSENT;
  free(table.profiles);
  return status;
}
