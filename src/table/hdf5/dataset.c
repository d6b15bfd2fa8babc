#include "table/hdf5/dataset.h"

#include "base/number.h"
#include "table/hdf5/array.h"
#include "table/text.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* For a value's text, its offset, and the number before and after. */
enum { BYTES_PER_VALUE = 56 };

/* Neighbouring columns that come from one dataset, or from one member of its records. */
typedef struct {
  char *name; /* NULL for the columns of a matrix */
  array values;
  size_t width;
} block;

typedef struct {
  const table_reader *reader;
  block *blocks;
  size_t count, capacity;
  size_t rows, width;
  shoal_status status;
} block_table;

bool dataset_is_hdf5(int descriptor) {
  static const char signature[] = "\x89HDF\r\n\x1A\n";
  /* MATLAB, among others, puts a block of its own in front. */
  for (off_t offset = 0; offset <= 4096; offset = offset ? 2 * offset : 512) {
    char found[sizeof signature - 1];
    if (pread(descriptor, found, sizeof found, offset) == sizeof found &&
        memcmp(found, signature, sizeof found) == 0)
      return true;
  }
  return false;
}

static double attribute_or(hid_t dataset, const char *name, double absent) {
  hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT);
  hid_t space = H5Aget_space(attribute);
  double value = 0;
  bool found = H5Sget_simple_extent_npoints(space) == 1 &&
               H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0;
  H5Sclose(space);
  H5Aclose(attribute);
  return found ? value : absent;
}

/* netCDF's conventions for missing and packed values. */
static void unpack(hid_t dataset, array *values) {
  double fill = attribute_or(dataset, "_FillValue", NAN);
  double missing = attribute_or(dataset, "missing_value", NAN);
  double scale = attribute_or(dataset, "scale_factor", 1);
  double offset = attribute_or(dataset, "add_offset", 0);
  for (size_t i = 0; values->numbers && i < values->count; i++) {
    double *value = &values->numbers[i];
    if (*value == fill || *value == missing)
      *value = NAN;
    else if (scale != 1 || offset != 0)
      *value = *value * scale + offset;
  }
}

static shoal_status check_extent(const block_table *table, const char *path, hsize_t rows,
                                 hsize_t width) {
  const table_reader *reader = table->reader;
  if (rows < 1 || width < 1 || rows > MAX_LINES || width > MAX_COLUMNS - table->width)
    return reader_refuse(reader, 0,
                         "'%s' is %llu by %llu, but a table has 1 to %d rows, one for each time, "
                         "and 1 to %d columns",
                         excerpt_of(path).text, rows, width, MAX_LINES, MAX_COLUMNS);
  if (table->count > 0 && rows != table->rows)
    return reader_refuse(reader, 0, "'%s' has %llu rows, but the datasets before it have %zu",
                         excerpt_of(path).text, rows, table->rows);
  return reader_require_memory(reader,
                               (double)rows * (double)(table->width + width) * BYTES_PER_VALUE);
}

static shoal_status add_block(block_table *table, hid_t dataset, const char *name,
                              const char *member, const hsize_t *shape) {
  const table_reader *reader = table->reader;
  shoal_status status = check_extent(table, name, shape[0], shape[1]);
  if (status != SHOAL_OK)
    return status;
  block *blocks = grown(table->blocks, &table->capacity, table->count + 1, sizeof *blocks);
  if (!blocks)
    return reader_no_memory(reader);
  table->blocks = blocks;
  block *added = &blocks[table->count++];
  *added = (block){.width = shape[1]};
  table->rows = shape[0];
  table->width += shape[1];
  if (shape[1] == 1 && !(added->name = strdup(member ? member : name)))
    return reader_no_memory(reader);
  if (!array_read(dataset, member, &added->values))
    return reader_refuse(reader, 0,
                         "cannot read '%s' as numbers or text; it has another type, or a "
                         "compression that this HDF5 lacks, or is damaged",
                         excerpt_of(member ? member : name).text);
  unpack(dataset, &added->values);
  return SHOAL_OK;
}

static shoal_status add_dataset(block_table *table, hid_t dataset, const char *name) {
  hsize_t shape[H5S_MAX_RANK] = {1, 1};
  int rank = dataset_shape(dataset, shape);
  hid_t type = H5Dget_type(dataset);
  int members = H5Tget_class(type) == H5T_COMPOUND ? H5Tget_nmembers(type) : 0;
  shoal_status status = SHOAL_OK;
  if (rank < 1 || rank > (members ? 1 : 2))
    status = reader_refuse(table->reader, 0,
                           "'%s' has %d dimensions, but must be a vector, a matrix with a row for "
                           "each time, or a vector of records",
                           excerpt_of(name).text, rank);
  else if (members == 0)
    status = add_block(table, dataset, name, NULL, shape);
  for (int i = 0; i < members && status == SHOAL_OK; i++) {
    char *member = H5Tget_member_name(type, (unsigned)i);
    status = add_block(table, dataset, name, member, shape);
    H5free_memory(member);
  }
  H5Tclose(type);
  return status;
}

static herr_t add_vector(hid_t group, const char *name, const H5L_info_t *link, void *user) {
  (void)link;
  block_table *table = user;
  hid_t dataset = H5Dopen2(group, name, H5P_DEFAULT);
  hsize_t shape[H5S_MAX_RANK];
  if (dataset >= 0 && dataset_shape(dataset, shape) == 1)
    table->status = add_dataset(table, dataset, name);
  H5Dclose(dataset);
  return table->status != SHOAL_OK;
}

typedef struct {
  listing paths;
  char *first;
} inventory;

/* Links are visited, and not objects, as H5Ovisit takes other arguments in each release of HDF5. */
static herr_t list_dataset(hid_t file, const char *path, const H5L_info_t *link, void *user) {
  inventory *found = user;
  hid_t dataset = link->type == H5L_TYPE_HARD ? H5Dopen2(file, path, H5P_DEFAULT) : -1;
  if (dataset < 0)
    return 0;
  H5Dclose(dataset);
  if (found->paths.count == 0)
    found->first = strdup(path);
  listing_add(&found->paths, path);
  return 0;
}

static shoal_status add_object(block_table *table, hid_t file, const char *path,
                               const inventory *found) {
  hid_t object = H5Oopen(file, path, H5P_DEFAULT);
  size_t before = table->count;
  const char *slash = strrchr(path, '/');
  if (H5Iget_type(object) == H5I_DATASET)
    table->status = add_dataset(table, object, slash ? slash + 1 : path);
  else if (H5Iget_type(object) == H5I_GROUP)
    H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, add_vector, table);
  H5Oclose(object);
  if (table->status != SHOAL_OK || table->count > before)
    return table->status;
  return reader_refuse(table->reader, 0,
                       "'%s' is neither a dataset nor a group of vectors; the datasets are %s",
                       excerpt_of(path).text, found->paths.text);
}

static bool has_column(const block_table *table, const char *name) {
  for (size_t i = 0; i < table->count; i++)
    if (option_is(table->blocks[i].name, name))
      return true;
  return false;
}

/* --time may name a dataset elsewhere in the file, which becomes the last column. */
static shoal_status add_times(block_table *table, hid_t file) {
  const char *path = table->reader->options.time;
  hid_t dataset = path && !has_column(table, path) ? H5Dopen2(file, path, H5P_DEFAULT) : -1;
  if (dataset < 0)
    return SHOAL_OK;
  shoal_status status = add_dataset(table, dataset, path);
  H5Dclose(dataset);
  return status;
}

static shoal_status gather(block_table *table, hid_t file) {
  inventory found = {0};
  H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, &found);
  const char *path = table->reader->options.dataset;
  shoal_status status = SHOAL_OK;
  if (!found.first)
    status = reader_refuse(table->reader, 0, "it holds no dataset");
  else if (!path && found.paths.count > 1)
    status = reader_refuse(table->reader, 0,
                           "give --dataset a group of vectors, or one of its datasets: %s",
                           found.paths.text);
  else
    status = add_object(table, file, path ? path : found.first, &found);
  free(found.first);
  return status == SHOAL_OK ? add_times(table, file) : status;
}

static void add_text(sheet *cells, const char *text) {
  sheet_add_cell(cells, text ? text : "", text ? utf8_prefix(text, strlen(text)) : 0);
}

/* The names come last, so that they are easy to set aside. */
static void fill_sheet(const block_table *table, sheet *cells) {
  for (size_t row = 0; row <= table->rows && !cells->out_of_memory; row++) {
    sheet_add_row(cells, (int)row + 1);
    for (const block *from = table->blocks; from < table->blocks + table->count; from++)
      for (size_t i = row * from->width; i < (row + 1) * from->width; i++)
        if (row == table->rows)
          add_text(cells, from->name);
        else if (from->values.numbers)
          add_text(cells, number_spell(from->values.numbers[i]).text);
        else
          add_text(cells, from->values.texts[i]);
  }
}

static shoal_status fill_body(const block_table *table, table_body *body) {
  fill_sheet(table, &body->cells);
  body->width = (int)table->width;
  body->names = calloc(table->width + 1, sizeof *body->names);
  if (body->cells.out_of_memory || !body->names)
    return reader_no_memory(table->reader);
  body->cells.row_count--;
  for (int column = 0; column < body->width; column++)
    body->names[column] = body_cell(body, table->rows, column);
  return SHOAL_OK;
}

shoal_status dataset_read(const table_reader *reader, const char *path, table_body *body) {
  error_printer printer = errors_silence();
  block_table table = {.reader = reader};
  hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
  shoal_status status =
      file >= 0 ? gather(&table, file)
                : reader_refuse(reader, 0,
                                "HDF5 cannot open it: it is damaged, or another program has it "
                                "open for writing");
  if (status == SHOAL_OK)
    status = fill_body(&table, body);
  for (size_t i = 0; i < table.count; i++) {
    free(table.blocks[i].name);
    array_free(&table.blocks[i].values);
  }
  free(table.blocks);
  H5Fclose(file);
  errors_restore(printer);
  return status;
}
