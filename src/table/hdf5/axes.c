#include "table/hdf5/axes.h"

#include "table/hdf5/cf_time.h"
#include "table/hdf5/cf_units.h"
#include "table/hdf5/columns.h"
#include "table/names.h"
#include "table/where.h"
#include <stdio.h>

time_sign sign_of_time(const variable_set *set, const variable *self) {
  const table_reader *reader = set->reader;
  if (self->bounds || is_plain_axis(self))
    return NO_SIGN;
  if (reader->role == DATA_TABLE && name_in_list(self->name, reader->options.time))
    return GIVEN_TIME;
  bool called = name_is_time(self->name);
  if (self->text && self->is_dimension && called)
    return WRITTEN_TIME;
  if (is_cf_dated(self))
    return self->is_dimension ? DATED_DIMENSION
           : self->auxiliary  ? DATED_AUXILIARY
                              : DATED_VARIABLE;
  if (self->marked_time)
    return MARKED_TIME;
  bool spans = cf_units_read(self->units, "").seconds > 0;
  if (self->is_dimension && (called || spans))
    return TIME_DIMENSION;
  return called || (self->auxiliary && spans) ? CALLED_TIME : NO_SIGN;
}

bool is_data(const variable_set *set, const variable *self) {
  return self->listed && (!set->of_group || !(self->is_dimension || self->auxiliary ||
                                              self->bounds || is_cf_dated(self)));
}

/* The columns of a variable with a further dimension have its name in front. */
static bool is_in_list(const variable *self, const char *list) {
  size_t length = strlen(self->name);
  for (const char *at = list; at && self->rank > 1; at = strchr(at, ',')) {
    at += strspn(at, ", \"");
    if (strncmp(at, self->name, length) == 0 && at[length] == '_')
      return true;
  }
  return name_in_list(self->name, list);
}

bool is_asked(const variable_set *set, const variable *self) {
  const shoal_table_options *given = &set->reader->options;
  if (set->reader->role == COVARIATE_TABLE)
    return is_in_list(self, given->covariates);
  for (int i = 0; !given->columns && i < given->preferred_count; i++)
    if (is_in_list(self, given->preferred[i]))
      return true;
  return is_in_list(self, given->columns);
}

bool is_wanted(const variable_set *set, const variable *self) {
  return is_asked(set, self) || is_in_list(self, set->reader->options.covariates);
}

bool is_key(const variable_set *set, const variable *self) {
  const shoal_table_options *given = &set->reader->options;
  for (int i = 0; i < given->where_count; i++) {
    char column[2 * MAX_LABEL_BYTES];
    (void)snprintf(column, sizeof column, "%.*s", (int)strcspn(given->where[i], "="),
                   given->where[i]);
    if (names_alike(column, self->name))
      return true;
  }
  return false;
}

int suit_of(const variable_set *set, const variable *dimension) {
  time_sign own = sign_of_time(set, dimension);
  if (dimension->length == 1)
    return own ? SUITS_AS_TIME : 0;
  time_sign best = NO_SIGN;
  bool selected = false;
  for (const variable *each = set->first; each; each = each->next) {
    if (each->rank < 1 || each->along[each->rank - 1] != dimension)
      continue;
    selected = selected || (each->rank == 1 && is_key(set, each));
    time_sign sign = each->rank == 1 || is_cf_dated(each) ? sign_of_time(set, each) : NO_SIGN;
    best = sign > best ? sign : best;
  }
  /* A dimension's own coordinate says more than, say, the date on which each station opened. */
  if (best > NO_SIGN && (own || !selected))
    return SUITS_AS_TIME + (int)best + (own || best == GIVEN_TIME ? GIVEN_TIME : 0);
  return selected ? 1 : 2;
}

/* In a group, plain datasets count only if they are vectors. */
static bool could_give_rows(const variable_set *set, const variable *self, int pass) {
  if (self->rank < 1 || !self->listed ||
      (set->of_group && self->rank > 1 && is_plain_axis(self->along[0])))
    return false;
  return pass == 2 || (is_data(set, self) && (pass == 1 || is_asked(set, self)));
}

variable *axes_choose_rows(const variable_set *set) {
  variable *rows = NULL;
  int best = -1;
  /* Of the data that are asked for; or else of any data; or else of anything. */
  for (int pass = 0; pass < 3 && !rows; pass++)
    for (const variable *each = set->first; each; each = each->next)
      for (int axis = 0; axis < each->rank && could_give_rows(set, each, pass); axis++) {
        variable *dimension = each->along[axis];
        bool plain_columns = axis == 1 && each->rank == 2 && is_plain_axis(dimension);
        int suit = plain_columns || dimension == rows ? -1 : suit_of(set, dimension);
        if (suit > best) {
          best = suit;
          rows = dimension;
        }
      }
  return rows;
}

/* The dimension is made a table of its own, so that --where means just what it does for rows. */
static shoal_status select_along(variable_set *set, variable *dimension) {
  size_t count = 0;
  column_block *keys = pool_take(&set->memory, set->count, sizeof *keys);
  for (const variable *each = set->first; keys && each; each = each->next)
    if (each->rank == 1 && each->along[0] == dimension && is_key(set, each))
      keys[count++] = (column_block){each, .is_key = true};
  if (count == 0)
    return set->memory.status;
  table_body body = {0};
  shoal_status status = columns_fill(set, dimension, keys, count, &body);
  if (status == SHOAL_OK)
    status = where_apply(set->reader, &body);
  if (status == SHOAL_OK) {
    dimension->kept_count = body.cells.row_count;
    dimension->kept = pool_take(&set->memory, (int64_t)body.cells.row_count, sizeof(size_t));
    for (size_t i = 0; dimension->kept && i < dimension->kept_count; i++)
      dimension->kept[i] = (size_t)body.cells.rows[i].line - 1;
    status = set->memory.status;
  }
  body_free(&body);
  return status;
}

shoal_status axes_select(variable_set *set, const variable *rows) {
  shoal_status status = SHOAL_OK;
  for (variable *dimension = set->first; dimension && status == SHOAL_OK;
       dimension = dimension->next) {
    if (!dimension->is_dimension || dimension == rows || set->reader->options.where_count == 0)
      continue;
    const variable *user = set->first;
    while (user && !(is_data(set, user) && lies_along(user, dimension) &&
                     (lies_along(user, rows) || is_wanted(set, user) ||
                      set->reader->role == PARAMETER_TABLE)))
      user = user->next;
    if (user)
      status = select_along(set, dimension);
  }
  return status;
}
