#include "table/hdf5/columns.h"

#include "base/number.h"
#include "table/hdf5/cf_time.h"
#include "table/hdf5/unpack.h"
#include "table/text.h"
#include <math.h>
#include <stdlib.h>

/* For a value's text, its offset, and the number before and after. */
enum { BYTES_PER_VALUE = 56 };

/* The smallest box of a variable that holds its kept places. */
typedef struct {
  hsize_t start[H5S_MAX_RANK], count[H5S_MAX_RANK];
  array values;
  time_cells cells;
} box;

static size_t width_of(const column_block *block) {
  return block->across ? kept_count(block->across) : 1;
}

/* Returns its count of values. Along an unlimited dimension, a variable may end early. */
static double measure_box(const variable *source, box *part) {
  double size = 1;
  for (int axis = 0; axis < source->rank + source->characters; axis++) {
    const variable *along = axis < source->rank ? source->along[axis] : NULL;
    hsize_t start = along ? kept_place(along, 0) : 0;
    hsize_t end = along ? kept_place(along, kept_count(along) - 1) + 1 : source->shape[axis];
    end = end < source->shape[axis] ? end : source->shape[axis];
    part->start[axis] = start < end ? start : 0;
    part->count[axis] = start < end ? end - start : 0;
    size *= (double)part->count[axis];
  }
  return size;
}

/* Each character has a NUL after it, so there is room to close them up where they are. */
static void join_characters(array *values, size_t length) {
  values->count = length ? values->count / length : 0;
  for (size_t i = 0; i < values->count; i++) {
    char *text = values->storage + 2 * i * length;
    size_t size = 0;
    for (size_t k = 0; k < length; k++) {
      text[k] = text[2 * k];
      size = size == k && text[k] ? k + 1 : size;
    }
    while (size > 0 && text[size - 1] == ' ')
      size--;
    text[size] = '\0';
    values->texts[i] = text;
  }
}

/* HDF5 gives no sign when a source is missing. */
static void warn_if_virtual(const table_reader *reader, const variable *source) {
  hid_t creation = H5Dget_create_plist(source->dataset);
  if (H5Pget_layout(creation) == H5D_VIRTUAL)
    reader_warn(reader,
                "'%s' is a virtual dataset; where one of its source files is missing, its fill "
                "value is read as data",
                excerpt_of(source->name).text);
  H5Pclose(creation);
}

static shoal_status read_box(const variable_set *set, const column_block *block, box *part) {
  const variable *source = block->source;
  double size = source->bare ? 0 : measure_box(source, part);
  shoal_status status = reader_require_memory(set->reader, 2 * sizeof(double) * size);
  if (status != SHOAL_OK || size == 0)
    return status;
  array *values = &part->values;
  if (!array_read_box(source->dataset, source->member, part->start, part->count, values))
    return reader_refuse(set->reader, 0,
                         "cannot read '%s' as numbers or text; it has another type, or a "
                         "compression that this HDF5 lacks, or is damaged",
                         excerpt_of(source->name).text);
  warn_if_virtual(set->reader, source);
  if (source->characters)
    join_characters(values, part->count[source->rank]);
  unpack(set, source, values);
  if (values->numbers && (block->is_time || (block->is_key && is_cf_dated(source))))
    part->cells = cf_time_decode(set->reader, source, values);
  return SHOAL_OK;
}

static void add_text(sheet *cells, const char *text) {
  sheet_add_cell(cells, text ? text : "", text ? utf8_prefix(text, strlen(text)) : 0);
}

static number_text spell_single(double value) {
  int digits = 6;
  while (digits < 9 && (float)number_of(number_spell_rounded(value, digits).text) != value)
    digits++;
  return number_spell_rounded(value, digits);
}

static void add_value(sheet *cells, const column_block *block, const box *part, size_t index) {
  const array *values = &part->values;
  double value = index < values->count && values->numbers ? values->numbers[index] : NAN;
  if (block->source->text)
    add_text(cells, index < values->count ? values->texts[index] : NULL);
  else if (part->cells != AS_NUMBERS && isfinite(value))
    add_text(cells, cf_time_spell(part->cells, value).text);
  else if (block->is_key && array_is_single_precision(values))
    add_text(cells, spell_single(value).text);
  else
    add_text(cells, number_spell(value).text);
}

typedef struct {
  const variable *rows;
  size_t row, column;
} cell_place;

static void add_cell(sheet *cells, const column_block *block, const box *part, cell_place at) {
  const variable *source = block->source;
  size_t index = 0;
  size_t place = 0;
  bool stored = true;
  for (int axis = 0; axis < source->rank; axis++) {
    const variable *along = source->along[axis];
    place = kept_place(along, along == at.rows ? at.row : kept_count(along) > 1 ? at.column : 0);
    stored = stored && place - part->start[axis] < part->count[axis];
    index = index * part->count[axis] + place - part->start[axis];
  }
  if (source->bare)
    add_text(cells, number_spell((double)place + 1).text);
  else
    add_value(cells, block, part, stored ? index : SIZE_MAX);
}

typedef struct {
  const variable *rows;
  const column_block *blocks;
  box *boxes;
  size_t count, width;
} block_table;

/* The names come last, so that they are easy to set aside. */
static void fill_sheet(const block_table *table, sheet *cells) {
  size_t rows = kept_count(table->rows);
  for (size_t row = 0; row <= rows && !cells->out_of_memory; row++) {
    sheet_add_row(cells, row < rows ? (int)kept_place(table->rows, row) + 1 : 0);
    for (size_t i = 0; i < table->count; i++) {
      const column_block *block = &table->blocks[i];
      for (size_t k = 0; k < width_of(block); k++)
        if (row < rows)
          add_cell(cells, block, &table->boxes[i], (cell_place){table->rows, row, k});
        else
          add_text(cells, !block->across ? block->source->name
                          : block->names ? block->names[k]
                                         : "");
    }
  }
}

static shoal_status fill_body(const table_reader *reader, const block_table *table,
                              table_body *body) {
  fill_sheet(table, &body->cells);
  body->width = (int)table->width;
  body->names = calloc(table->width + 1, sizeof *body->names);
  if (body->cells.out_of_memory || !body->names)
    return reader_no_memory(reader);
  body->cells.row_count--;
  for (int column = 0; column < body->width; column++)
    body->names[column] = body_cell(body, body->cells.row_count, column);
  for (size_t i = 0, column = 0; i < table->count; column += width_of(&table->blocks[i++])) {
    if (!table->blocks[i].aside)
      continue;
    if (!body->selects && !(body->selects = calloc(table->width + 1, sizeof *body->selects)))
      return reader_no_memory(reader);
    body->selects[column] = true;
  }
  return SHOAL_OK;
}

static shoal_status check_extent(const table_reader *reader, block_table *table) {
  size_t rows = kept_count(table->rows);
  for (size_t i = 0; i < table->count; i++) {
    size_t width = width_of(&table->blocks[i]);
    if (rows < 1 || width < 1 || rows > MAX_LINES || width > MAX_COLUMNS - table->width)
      return reader_refuse(reader, 0,
                           "'%s' is %zu by %zu, but a table has 1 to %d rows, one for each time, "
                           "and 1 to %d columns",
                           excerpt_of(table->blocks[i].source->name).text, rows, width, MAX_LINES,
                           MAX_COLUMNS);
    table->width += width;
  }
  return reader_require_memory(reader, (double)rows * (double)table->width * BYTES_PER_VALUE);
}

shoal_status columns_fill(const variable_set *set, const variable *rows, const column_block *blocks,
                          size_t count, table_body *body) {
  block_table table = {rows, blocks, calloc(count + 1, sizeof(box)), count};
  if (!table.boxes)
    return reader_no_memory(set->reader);
  shoal_status status = check_extent(set->reader, &table);
  for (size_t i = 0; i < count && status == SHOAL_OK; i++)
    status = read_box(set, &blocks[i], &table.boxes[i]);
  if (status == SHOAL_OK)
    status = fill_body(set->reader, &table, body);
  for (size_t i = 0; i < count; i++)
    array_free(&table.boxes[i].values);
  free(table.boxes);
  return status;
}
