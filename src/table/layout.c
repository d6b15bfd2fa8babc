/* The first row of data is found, and then the header, going up from there. */
#include "table/layout.h"

#include "table/names.h"
#include "table/units.h"
#include <stdlib.h>

static const char *text_at(const survey *table, const sheet_row *row, int column) {
  return sheet_cell(table->cells, row, column);
}

static int filled(const survey *table, const sheet_row *row) {
  return sheet_filled(table->cells, row);
}

static bool holds_value(const survey *table, const sheet_row *row) {
  return row_holds_value(table->reader, table->cells, row);
}

/* The nearest row above `row` that has content, or NULL. */
static const sheet_row *content_above(const survey *table, const sheet_row *row) {
  for (ptrdiff_t i = row - table->begin - 1; i >= 0; i--)
    if (row_has_content(table->cells, &table->begin[i]))
      return &table->begin[i];
  return NULL;
}

static units_kind units_in(const survey *table, const sheet_row *row) {
  return units_in_row(table->cells, row);
}

static bool is_data(const survey *table, const sheet_row *row) {
  if (!row_has_content(table->cells, row) || row->cells < table->width ||
      filled(table, row) > table->width)
    return false;
  tally found = survey_tally(table, row);
  return found.texts == 0 && found.values + found.missing > 0 &&
         (holds_value(table, row) || units_in(table, row) < UNITS_KNOWN);
}

/* The first clean row of data or, failing that, the first with any value. */
static const sheet_row *first_data(const survey *table) {
  const sheet_row *first = NULL;
  for (const sheet_row *row = table->begin; row < table->end; row++) {
    if (is_data(table, row))
      return row;
    if (!first && row->cells == table->width && holds_value(table, row))
      first = row;
  }
  return first;
}

/* A title that a spreadsheet padded with empty cells names too few columns to pass. */
static bool could_name_columns(const survey *table, const sheet_row *row) {
  if (filled(table, row) > table->width || filled(table, row) < (table->width > 1 ? 2 : 1))
    return false;
  for (int column = row->cells; column < table->width; column++)
    if (table->balance[column] != 0)
      return false;
  tally found = survey_tally(table, row);
  return found.values == 0 && found.texts > 0;
}

/* pandas names columns 0, 1, ... and leaves the cell above its index empty. */
static bool is_numbered_header(const survey *table, const sheet_row *row) {
  for (int column = 1; column < row->cells; column++) {
    const char *text = text_at(table, row, column);
    char *end = NULL;
    if (strtol(text, &end, 10) != column - 1 || *end || end == text)
      return false;
  }
  return row->cells > 1 && !*text_at(table, row, 0) && row + 1 < table->end &&
         *text_at(table, row + 1, 0);
}

static bool has_row_names(const survey *table, const sheet_row *header, const sheet_row *data) {
  const sheet_row *above = content_above(table, header);
  if (header->cells != table->width - 1 || holds_value(table, header) ||
      (units_in(table, header) >= UNITS_KNOWN && above && above->cells == table->width))
    return false;
  bool counts_from_one = strcmp(text_at(table, data, 0), "1") == 0;
  return (header->quoted && data->quoted) ||
         (header->cells > 1 && (counts_from_one || table->balance[0] < 0));
}

typedef enum { NAMES_NOTHING, NAMES_TIME, NAMES_ASKED } naming;

/* Whether the row names a column that an option asks for, or else the time. */
static naming names_in(const survey *table, const sheet_row *row) {
  const shoal_table_options *options = &table->reader->options;
  naming found = NAMES_NOTHING;
  for (int column = 0; column < row->cells; column++) {
    const char *name = text_at(table, row, column);
    if (*name && !is_digit(*name) &&
        (name_in_list(name, options->columns) || name_in_list(name, options->time)))
      return NAMES_ASKED;
    found = name_is_time(name) ? NAMES_TIME : found;
  }
  return found;
}

static bool leaves_unnamed(const survey *table, const sheet_row *row, const sheet_row *above) {
  for (int column = 1; column < table->width; column++)
    if (table->balance[column] > 0 && !*text_at(table, row, column) &&
        *text_at(table, above, column))
      return true;
  return false;
}

/* Whether `row` only describes the columns that the row `above` names. Over a row that is known to
 * describe them, it takes more to show that. */
static bool describes(const survey *table, const sheet_row *row, const sheet_row *above,
                      bool described) {
  units_kind units = units_in(table, row);
  naming own = names_in(table, row);
  if (!could_name_columns(table, above) || own == NAMES_ASKED)
    return false;
  if (units == UNITS_MARKED || table->width == 1)
    return units == UNITS_MARKED;
  bool whole = filled(table, above) == table->width && (row->spaced || !above->spaced);
  bool better = names_in(table, above) > own;
  if (described)
    return whole && above + 1 == row && table->width > 2 && (better || units == UNITS_KNOWN);
  return better || (whole && (units == UNITS_KNOWN || leaves_unnamed(table, row, above) ||
                              (units && own && names_in(table, above) && table->width > 2)));
}

/* The row of names, going up from `row` past those of units, formats and the like. */
static const sheet_row *names_over(const survey *table, const sheet_row *row,
                                   const sheet_row *data) {
  bool described = row + 1 < data && units_in(table, row + 1) == UNITS_MARKED;
  for (const sheet_row *above = content_above(table, row); above;
       above = content_above(table, above)) {
    if (describes(table, row, above, described)) {
      row = above;
      described = true;
    } else if (!units_in(table, above) || could_name_columns(table, above)) {
      break;
    }
  }
  return row;
}

/* Under several levels of names, pandas names the index in a line of its own: "Date,,,". If `row`
 * is that line, returns the top level. */
static const sheet_row *levels_over(const survey *table, const sheet_row *row) {
  int names = filled(table, row);
  if (row->cells != table->width || !row_has_content(table->cells, row) ||
      holds_value(table, row) || cell_resembles_number(text_at(table, row, 0)) ||
      units_in(table, row) >= UNITS_KNOWN)
    return NULL;
  const sheet_row *top = NULL;
  int levels = 0;
  for (const sheet_row *above = row; above > table->cells->rows && row - above < MOST_LEVELS;) {
    if (filled(table, --above) == 0)
      continue;
    if (above->comment || above->cells != table->width || filled(table, above) <= names ||
        (top && (filled(table, above) != filled(table, top) || !could_name_columns(table, above))))
      break;
    top = above;
    levels++;
  }
  /* Among labels, it could as well be a row with nothing observed. */
  return levels > 1 && (table->balance[names - 1] > 0 || !*text_at(table, top, 0)) ? top : NULL;
}

/* Over an index with no name, two levels show by names that repeat in the lower. */
static bool is_lower_level(const survey *table, const sheet_row *row) {
  if (row == table->begin || row[-1].comment || *text_at(table, row, 0) ||
      *text_at(table, row - 1, 0) || filled(table, row - 1) != table->width)
    return false;
  for (int column = 2; column < table->width; column++)
    if (strcmp(text_at(table, row, column), text_at(table, row, 1)) == 0)
      return true;
  return false;
}

static bool is_one_word(const survey *table, const sheet_row *row) {
  return !strpbrk(text_at(table, row, 0), " :");
}

/* `row` is the last that could name the columns: the header, or what stands under it. */
static void take_header(const survey *table, const sheet_row *row, table_layout *layout) {
  layout->header = layout->row_names ? row : names_over(table, row, layout->data);
  layout->start = row + 1;
  const sheet_row *above = content_above(table, row);
  if (!above || !could_name_columns(table, above) || units_in(table, row) >= UNITS_KNOWN)
    return;
  if (layout->header == row && is_lower_level(table, row)) {
    layout->header = above;
    layout->levels_end = row + 1;
    return;
  }
  if (table->reader->role == PARAMETER_TABLE &&
      names_alike(text_at(table, above, table->width - 1), "value"))
    /* The row is then a parameter whose value is not a number. */
    *layout = (table_layout){table->width, above, .start = row, .data = row, .labelled = true};
  else if (table->width == 1 && above->line + 1 == row->line && is_one_word(table, above) &&
           names_in(table, row) == NAMES_NOTHING)
    layout->doubt = row;
  else if (layout->header != row && layout->labelled && *text_at(table, row, 0) &&
           !units_in(table, row) && table->value_columns == 1)
    layout->guess = row;
}

/* Whether a row above the data is clearly neither a faulty header nor faulty data. */
static bool is_title(const survey *table, const sheet_row *row, const sheet_row *data) {
  const char *missing = table->reader->options.missing;
  if (table->balance[0] < 0 && row->cells > table->width && row + 1 == data &&
      cell_classify(text_at(table, row, row->cells - 1), missing) == CELL_NUMBER)
    return false;
  if (!cell_is_words(text_at(table, row, 0), missing))
    return false;
  int cells = filled(table, row);
  bool sentence = cells > table->width + (row->spaced && !data->spaced ? 0 : 1);
  return cells == 1 || sentence || (row + 1 < data && holds_value(table, row));
}

static bool comment_names_columns(const survey *table, const sheet_row *row) {
  return row->comment && could_name_columns(table, row) &&
         (table->width > 1 || is_one_word(table, row));
}

/* NumPy and gnuplot put the names in a comment just above the data, and buoys add the units. */
static const sheet_row *header_in_comment(const survey *table, const sheet_row *data) {
  if (data == table->begin || !comment_names_columns(table, data - 1))
    return NULL;
  bool has_units = data - 1 > table->begin && comment_names_columns(table, data - 2) &&
                   units_in(table, data - 1) >= UNITS_KNOWN &&
                   names_in(table, data - 1) != NAMES_ASKED;
  return data - 1 - has_units;
}

static void find_header(const survey *table, table_layout *layout) {
  const sheet_row *data = layout->data;
  const sheet_row *nearest = content_above(table, data);
  layout->header = nearest ? levels_over(table, nearest) : NULL;
  if (layout->header) {
    layout->levels_end = layout->index = nearest;
    layout->start = nearest + 1;
    return;
  }
  layout->row_names = nearest && has_row_names(table, nearest, data);
  const sheet_row *row = nearest;
  while (row && !layout->row_names && !could_name_columns(table, row))
    row = content_above(table, row);
  if (row)
    take_header(table, row, layout);
  else if (!nearest && is_numbered_header(table, data))
    take_header(table, data, layout);
  else if (!nearest || is_title(table, nearest, data))
    layout->header = header_in_comment(table, data);
  else if (nearest->cells == table->width && !layout->labelled && names_in(table, nearest) &&
           cell_is_words(text_at(table, nearest, 0), NULL))
    take_header(table, nearest, layout); /* some names are numbers, as in "year,1,2" */
  else
    layout->doubt = nearest;
}

static void follow_given_header(const survey *table, table_layout *layout) {
  layout->header = table->begin - 1;
  layout->start = table->begin;
  layout->row_names = layout->header->cells == table->width - 1 &&
                      (layout->header->cells > 1 || layout->data->quoted);
  while (layout->start < layout->data && table->value_columns > 1 &&
         could_name_columns(table, layout->start))
    layout->start++;
  if (layout->start < layout->data && levels_over(table, layout->start) == layout->header)
    layout->levels_end = layout->index = layout->start++;
}

/* Units may be too few to pass for names: aligned under some columns only, or mostly empty. */
static void skip_units(const survey *table, table_layout *layout) {
  for (const sheet_row *row = layout->start; row < layout->data; row++) {
    if (!row_has_content(table->cells, row))
      continue;
    tally found = survey_tally(table, row);
    bool label = layout->labelled && found.texts == 0 && is_letter(*text_at(table, row, 0));
    if (label || !units_in(table, row))
      return;
    if (found.missing == table->value_columns)
      layout->seam = row->line;
    layout->start = row + 1;
  }
}

static void locate(const survey *table, table_layout *layout) {
  const sheet_row *data = first_data(table);
  if (!data)
    return;
  *layout =
      (table_layout){table->width, .start = data, .data = data, .labelled = table->balance[0] < 0};
  if (table->begin > table->cells->rows)
    follow_given_header(table, layout);
  else if (!table->reader->options.header)
    find_header(table, layout);
  else
    for (const sheet_row *row = data; row && holds_value(table, row);
         row = content_above(table, row))
      layout->start = row;
  const sheet_row *above = content_above(table, layout->start);
  if (layout->header)
    skip_units(table, layout);
  else if (!above) /* above the first value of a bare column, an empty line may be a missing one */
    layout->start = table->begin;
  else if (above->cells == table->width && holds_value(table, above))
    layout->guess = above;
}

shoal_status layout_find(const table_reader *reader, const sheet *cells, table_layout *layout) {
  *layout = (table_layout){0};
  survey table;
  shoal_status status = survey_take(reader, cells, &table);
  if (status == SHOAL_OK && table.width > 0)
    locate(&table, layout);
  free(table.balance);
  return status;
}
