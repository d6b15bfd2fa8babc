#include "table/selection.h"

#include "table/names.h"
#include <stdlib.h>

void list_column(const selection *table, listing *list, int column) {
  const char *name = name_of(table, column);
  column_title title = body_title(table->body, column);
  listing_add(list, *name ? name : title.text);
}

listing all_columns(const selection *table) {
  listing all = {0};
  for (int column = 0; column < table->body->width; column++)
    list_column(table, &all, column);
  return all;
}

shoal_status refuse_name(const selection *table, const char *option, const char *name) {
  /* The list of covariates is most often the model's own, and not the user's. */
  bool covariate = option_is(option, "covariates");
  const char *role = covariate ? "a covariate" : option_is(option, "time") ? "--time" : "--columns";
  if (!table->body->names)
    return reader_refuse(table->reader, 0,
                         "there is no column '%s' for %s; the columns have no names, so give --%s "
                         "numbers from 1 to %d",
                         excerpt_of(name).text, role, option, table->body->width);
  return reader_refuse(
      table->reader, 0, "there is no column '%s' for %s; the columns are %s%s",
      excerpt_of(name).text, role, all_columns(table).text,
      covariate && !table->reader->options.covariate_data
          ? " (--covariates names others, and --covariate-data gives a table of their own)"
          : "");
}

shoal_status take_named(const selection *table, const char *option, const char *name, int *column) {
  int found[2] = {0, 0};
  int count = body_find(table->body, name, found);
  if (count > 1)
    return reader_refuse(table->reader, 0,
                         "columns %d and %d are both called '%s'; give --%s a number instead",
                         found[0] + 1, found[1] + 1, excerpt_of(name).text, option);
  if (count == 0) {
    char *end = NULL;
    long number = strtol(name, &end, 10);
    if (*end || number < 1 || number > table->body->width)
      return refuse_name(table, option, name);
    found[0] = (int)number - 1;
  }
  *column = found[0];
  if (table->profiles[*column].taken)
    return reader_refuse(table->reader, 0, "column %s is asked for twice",
                         body_title(table->body, *column).text);
  table->profiles[*column].taken = true;
  return SHOAL_OK;
}

int free_column(const selection *table, const char *name) {
  int found[2];
  if (body_find(table->body, name, found) != 1 || table->profiles[found[0]].taken)
    return ABSENT;
  const char *own = name_of(table, found[0]);
  bool other = !own[1] && strcmp(own, name) != 0 && (name_is_time(own) || name_is_time(name));
  return other ? ABSENT : found[0];
}

shoal_status take_if_present(const selection *table, const char *option, const char *name,
                             int *column) {
  bool numbered = table->reader->role == COVARIATE_TABLE && is_digit(*name);
  if (numbered || body_match(table->body, name, true, (int[2]){0}) > 1)
    return take_named(table, option, name, column);
  *column = free_column(table, name);
  if (*column != ABSENT)
    table->profiles[*column].taken = true;
  return SHOAL_OK;
}

shoal_status take_list(const selection *table, const char *option, const char *list,
                       column_taker *taker, int *columns, int *count) {
  int found[2];
  if (!strchr(list, ',') || body_match(table->body, list, false, found) > 0)
    return taker(table, option, list, &columns[(*count)++]);
  sheet names = {0};
  shoal_status status = sheet_split(table->reader, list, 1, ',', 1, &names);
  for (int i = 0; status == SHOAL_OK && i < names.rows->cells; i++)
    status = taker(table, option, sheet_cell(&names, names.rows, i), &columns[(*count)++]);
  sheet_free(&names);
  return status;
}

bool is_row_names(const selection *table, int column) {
  const char *name = name_of(table, column);
  return column == 0 && table->body->names && table->body->delimiter && table->body->width > 1 &&
         (!*name || strcmp(name, "Unnamed: 0") == 0 || strcmp(name, "rownames") == 0);
}

bool is_state(const selection *table, int column) {
  return strncmp(name_of(table, column), STATE_PREFIX, strlen(STATE_PREFIX)) == 0;
}

bool is_called_time(const selection *table, int column) {
  const column_profile *profile = &table->profiles[column];
  const char *name = name_of(table, column);
  return name_is_time(name) || (name_mentions_time(name) && profile->rises && profile->numbers > 1);
}

bool leads(const selection *table, int column) {
  for (int before = 0; before < column; before++)
    if (!body_selects(table->body, before))
      return false;
  return true;
}
