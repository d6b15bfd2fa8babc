#include "table/hdf5/arrange.h"

#include "table/hdf5/axes.h"
#include "table/hdf5/cf_time.h"
#include "table/hdf5/columns.h"
#include "table/names.h"
#include "table/profile.h"

typedef struct {
  variable_set *set;
  const table_reader *reader;
  variable *rows;
  const variable *time;  /* NULL if it is to be found as in a text table */
  bool rows_counted;     /* their coordinate only numbers them */
  int measured, vectors; /* data of numbers along the rows; and those that are one column */
  bool asked;            /* the options name some of those */
  column_block *blocks;
  size_t count;
} plan;

/* How many of its dimensions, but for the rows, have several places; and the last of them. */
static int spread_of(const plan *self, const variable *source, const variable **across) {
  int count = 0;
  bool along_rows = false;
  for (int axis = 0; axis < source->rank; axis++) {
    const variable *along = source->along[axis];
    if ((along != self->rows || along_rows) && kept_count(along) != 1) {
      count += along == self->rows ? 2 : 1; /* a square matrix is no series */
      *across = along;
    }
    along_rows = along_rows || along == self->rows;
  }
  return count;
}

static bool is_plain_matrix_in_group(const plan *self, const variable *source) {
  return self->set->of_group && source->rank > 1 && is_plain_axis(source->along[0]);
}

static bool is_vector(const plan *self, const variable *source) {
  return lies_along(source, self->rows) && !is_plain_matrix_in_group(self, source) &&
         spread_of(self, source, &(const variable *){NULL}) == 0;
}

/* The only dimension is the time if it rises evenly, unless it just counts or has a rival. */
static shoal_status try_coordinate(plan *self) {
  for (const variable *each = self->set->first; each; each = each->next)
    if (each != self->rows && is_vector(self, each) &&
        (each->text || name_mentions_time(each->name)))
      return SHOAL_OK;
  table_body body = {0};
  shoal_status status = columns_fill(self->set, self->rows, &(column_block){self->rows}, 1, &body);
  if (status == SHOAL_OK) {
    column_profile profile = profile_column(self->reader, &body, 0);
    self->rows_counted = counts_rows(&profile) && profile.numbers > 2;
    if (holds_dates(&profile) || (is_regular(&profile) && !counts_rows(&profile)))
      self->time = self->rows;
  }
  body_free(&body);
  return status;
}

static shoal_status find_time(plan *self) {
  const table_reader *reader = self->reader;
  if (reader->role == PARAMETER_TABLE || (reader->role == DATA_TABLE && reader->options.time))
    return SHOAL_OK;
  const variable *best = NULL;
  time_sign most = NO_SIGN;
  for (const variable *each = self->set->first; each; each = each->next) {
    bool taken = is_wanted(self->set, each) || (each->listed && !self->set->of_group);
    time_sign sign = sign_of_time(self->set, each);
    if (sign > most && !each->bare && !taken && is_vector(self, each)) {
      most = sign;
      best = each;
    }
  }
  if (best && !best->text && (most > CALLED_TIME || !name_is_time(best->name)))
    self->time = best;
  if (best && most == DATED_VARIABLE && !self->rows->bare && reader->options.timed &&
      sign_of_time(self->set, self->rows) == TIME_DIMENSION)
    reader_warn(
        reader,
        "took the dates in '%s' as the time, and not the coordinate '%s'; give --time to choose",
        excerpt_of(best->name).text, excerpt_of(self->rows->name).text);
  bool unknown = !best && !self->rows->bare && !self->rows->text && !is_data(self->set, self->rows);
  return unknown && !is_wanted(self->set, self->rows) ? try_coordinate(self) : SHOAL_OK;
}

/* A dimension's own coordinate names its places, or else a vector of texts along it. */
static const variable *labels_of(const plan *self, const variable *across) {
  for (const variable *each = self->set->first; across->bare && each; each = each->next)
    if (each->text && each->rank == 1 && each->along[0] == across && !each->bare &&
        !is_plain_axis(across))
      return each;
  return across;
}

/* Numbers get a name in front, as --columns 2 means the second column. */
static shoal_status name_columns(const plan *self, column_block *block) {
  pool *memory = &self->set->memory;
  const variable *labels = labels_of(self, block->across);
  bool alone = self->measured == 1;
  if ((alone && labels->bare) || is_plain_axis(labels) || kept_count(block->across) > MAX_COLUMNS)
    return SHOAL_OK;
  const char *front = !alone ? block->source->name : labels->text ? "" : labels->name;
  table_body body = {0};
  shoal_status status =
      columns_fill(self->set, block->across, &(column_block){labels, .is_key = true}, 1, &body);
  const char **names = pool_take(memory, (int64_t)body.cells.row_count + 1, sizeof *names);
  for (size_t i = 0; status == SHOAL_OK && names && i < body.cells.row_count; i++)
    names[i] = pool_print(memory, "%s%s%s", front, *front ? "_" : "", body_cell(&body, i, 0));
  block->names = names;
  body_free(&body);
  return status;
}

static listing dimensions_of(const plan *self, const variable *source) {
  listing names = {0};
  for (int axis = 0; axis < source->rank; axis++)
    if (source->along[axis] != self->rows && kept_count(source->along[axis]) != 1)
      listing_add(&names, source->along[axis]->name);
  return names;
}

static shoal_status refuse_shape(const plan *self, const variable *source, const variable *across) {
  if (is_plain_axis(across) || across == self->rows)
    return reader_refuse(self->reader, 0,
                         "'%s' has %d dimensions, but must be a vector, a matrix with a row for "
                         "each time, or a vector of records",
                         excerpt_of(source->name).text, source->rank);
  return reader_refuse(self->reader, 0,
                       "'%s' varies along %s as well as %s; choose a place on all but one of them, "
                       "as with --where %s=VALUE",
                       excerpt_of(source->name).text, dimensions_of(self, source).text,
                       excerpt_of(self->rows->name).text, excerpt_of(across->name).text);
}

static shoal_status add_matrix(plan *self, const variable *source) {
  column_block *block = &self->blocks[self->count++];
  *block = (column_block){source};
  if (spread_of(self, source, &block->across) > 1 || source->member)
    return refuse_shape(self, source, block->across);
  if (!is_plain_axis(self->rows) && suit_of(self->set, self->rows) < SUITS_AS_TIME &&
      suit_of(self->set, block->across) >= suit_of(self->set, self->rows))
    reader_warn(self->reader,
                "no dimension of '%s' is known as the time, so its rows are along the first, %s; "
                "--time names another",
                excerpt_of(source->name).text, excerpt_of(self->rows->name).text);
  return name_columns(self, block);
}

static void add_vector(plan *self, const variable *source) {
  const table_reader *reader = self->reader;
  bool dated = is_cf_dated(source);
  const char *given =
      reader->role == DATA_TABLE && reader->options.time ? reader->options.time : "";
  bool joined = strchr(given, ',') != NULL; /* as hours are with days, and keep their numbers */
  bool numbered = dated && is_digit(*given);
  bool is_time = source == self->time || numbered || sign_of_time(self->set, source) == GIVEN_TIME;
  bool key = is_key(self->set, source);
  /* The dates beside a result's times must not move the numbers of its other columns. */
  if (dated && source->auxiliary && !is_time && !key && !is_wanted(self->set, source))
    return;
  bool could_be_time = !self->time && !dated && !source->bare &&
                       (name_is_time(source->name) ||
                        (source == self->rows && self->rows_counted && source->listed));
  bool free =
      is_data(self->set, source) || is_time || could_be_time || (source->text && !source->bare);
  self->blocks[self->count++] = (column_block){source, .is_time = is_time && (dated || !joined),
                                               .is_key = key, .aside = !free};
}

/* One value for all rows, such as a town's population, or a parameter. */
static void add_constant(plan *self, const variable *source) {
  bool parameter = self->reader->role == PARAMETER_TABLE && is_data(self->set, source) &&
                   !source->text && !is_plain_matrix_in_group(self, source);
  bool key = is_key(self->set, source);
  if (parameter || key || is_wanted(self->set, source))
    self->blocks[self->count++] = (column_block){source, .is_key = key, .aside = !parameter};
}

/* What might as well have been the series draws a warning; what describes a site does not. */
static void list_if_rival(const plan *self, const variable *source, listing *left_out) {
  int suit = suit_of(self->set, self->rows);
  bool rival = self->reader->role == PARAMETER_TABLE;
  for (int axis = 0; axis < source->rank; axis++)
    rival = rival || suit_of(self->set, source->along[axis]) >=
                         (suit < SUITS_AS_TIME ? suit : SUITS_AS_TIME);
  if (rival && is_data(self->set, source) && !source->text)
    listing_add(left_out, source->name);
}

static shoal_status add_others(plan *self) {
  listing left_out = {0};
  shoal_status status = SHOAL_OK;
  for (const variable *each = self->set->first; each && status == SHOAL_OK; each = each->next) {
    bool wanted = is_wanted(self->set, each);
    bool along_rows = lies_along(each, self->rows);
    bool matrix = is_data(self->set, each) && along_rows && !is_vector(self, each);
    if (is_plain_matrix_in_group(self, each))
      continue;
    if (matrix &&
        (wanted || !self->set->of_group || (self->vectors == 0 && !each->text && !self->asked)))
      status = add_matrix(self, each);
    else if (!along_rows && spread_of(self, each, &(const variable *){NULL}) == 0)
      add_constant(self, each);
    else if (!is_vector(self, each))
      list_if_rival(self, each, &left_out);
  }
  if (left_out.count > 0 && !self->asked)
    reader_warn(self->reader,
                "left out %s, as having other dimensions than %s alone; see --columns and --where",
                left_out.text, excerpt_of(self->rows->name).text);
  return status;
}

/* Plain vectors have nothing but their lengths to show that they belong together. */
static shoal_status check_lengths(const plan *self) {
  for (variable *each = self->set->first; each; each = each->next) {
    if (each->rank != 1 || each->along[0] == self->rows)
      continue;
    bool given = sign_of_time(self->set, each) == GIVEN_TIME;
    bool plain = each->listed && is_plain_axis(each->along[0]) && is_plain_axis(self->rows);
    if ((given || plain) && each->shape[0] != self->rows->length)
      return reader_refuse(self->reader, 0, "'%s' has %llu rows, but the other datasets have %zu",
                           excerpt_of(each->name).text, (unsigned long long)each->shape[0],
                           self->rows->length);
    if (given)
      each->along[0] = self->rows;
  }
  return SHOAL_OK;
}

static void count_data(plan *self) {
  for (const variable *each = self->set->first; each; each = each->next) {
    if (!is_data(self->set, each) || each->text || !lies_along(each, self->rows) ||
        is_plain_matrix_in_group(self, each))
      continue;
    self->measured++;
    self->vectors += is_vector(self, each) && sign_of_time(self->set, each) == NO_SIGN;
    self->asked = self->asked || is_asked(self->set, each);
  }
}

static shoal_status add_blocks(plan *self) {
  /* The columns of a named dataset keep their numbers, so its coordinates come after them. */
  shoal_status status = self->set->of_group ? SHOAL_OK : add_others(self);
  for (const variable *each = self->set->first; each; each = each->next)
    if (is_vector(self, each))
      add_vector(self, each);
  return self->set->of_group ? add_others(self) : status;
}

shoal_status arrange_table(variable_set *set, variable *rows, table_body *body, const char **time) {
  plan self = {set, set->reader, rows,
               .blocks = pool_take(&set->memory, set->count, sizeof(column_block))};
  shoal_status status = self.blocks ? check_lengths(&self) : set->memory.status;
  if (status == SHOAL_OK)
    status = axes_select(set, rows);
  count_data(&self);
  if (status == SHOAL_OK)
    status = find_time(&self);
  if (status == SHOAL_OK)
    status = add_blocks(&self);
  if (status == SHOAL_OK && self.count == 0)
    status = reader_refuse(self.reader, 0, "none of its variables is a series of numbers");
  if (status == SHOAL_OK)
    status = columns_fill(set, rows, self.blocks, self.count, body);
  int found[2];
  if (status != SHOAL_OK || !self.time || body_match(body, self.time->name, true, found) == 0)
    return status;
  *time = body->names[found[0]];
  if (self.reader->role == DATA_TABLE && strcmp(*time, "time") != 0)
    reader_note(self.reader, "took coordinate %s as the time (see --time)", excerpt_of(*time).text);
  return SHOAL_OK;
}
