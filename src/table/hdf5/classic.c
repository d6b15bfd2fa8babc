/* The layout is that of "File Format Specifications" in the netCDF User's Guide. */
#include "table/hdf5/classic.h"

#include "table/hdf5/variable.h"
#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DIMENSIONS = 10, VARIABLES = 11, ATTRIBUTES = 12, CHARACTER = 2 };

typedef struct {
  const char *name;
  uint64_t length; /* 0 for that of the records */
  hid_t scale;     /* 0 until it is made */
} dimension;

typedef struct {
  const char *name;
  int rank;
  dimension *along[H5S_MAX_RANK];
  off_t attributes; /* where their list is */
  uint64_t type, begin;
  uint64_t bytes; /* in all, or in each record */
  hid_t dataset;
} stored_variable;

/* After a fault, `damaged` stays set and whatever is read is zero. */
typedef struct {
  FILE *stream;
  uint64_t size;
  int count_bytes, offset_bytes;
  bool damaged;
  pool memory;
  uint64_t records, record_bytes, dimension_count, variable_count;
  dimension *dimensions;
  stored_variable *variables;
} classic_file;

bool classic_is_netcdf(int descriptor) {
  char magic[4];
  return pread(descriptor, magic, sizeof magic, 0) == sizeof magic &&
         memcmp(magic, "CDF", 3) == 0 && (magic[3] == 1 || magic[3] == 2 || magic[3] == 5);
}

static bool require(classic_file *self, bool condition) {
  self->damaged = self->damaged || !condition;
  return !self->damaged;
}

static uint64_t padded(uint64_t bytes) {
  return (bytes + 3) / 4 * 4;
}

static uint64_t take_number(classic_file *self, int bytes) {
  uint64_t value = 0;
  for (int i = 0; i < bytes; i++) {
    int byte = getc(self->stream);
    value = require(self, byte != EOF) ? value << 8 | (uint64_t)byte : 0;
  }
  return value;
}

/* A count of things that take at least `each` bytes of the file. */
static uint64_t take_count(classic_file *self, uint64_t each) {
  uint64_t count = take_number(self, self->count_bytes);
  return require(self, count <= self->size / each) ? count : 0;
}

/* With a NUL after them. */
static const char *take_bytes(classic_file *self, uint64_t count) {
  char *bytes = pool_take(&self->memory, (int64_t)padded(count) + 1, 1);
  if (!require(self, bytes && fread(bytes, 1, padded(count), self->stream) == padded(count)) ||
      !bytes)
    return "";
  bytes[count] = '\0';
  return bytes;
}

static const char *take_name(classic_file *self) {
  return take_bytes(self, take_count(self, 1));
}

static uint64_t take_list(classic_file *self, uint64_t tag) {
  uint64_t found = take_number(self, 4);
  uint64_t count = take_count(self, 12);
  return require(self, found == tag || (found == 0 && count == 0)) ? count : 0;
}

static hid_t type_numbered(uint64_t type) {
  const hid_t types[] = {H5T_STD_I8BE,   H5T_C_S1,       H5T_STD_I16BE, H5T_STD_I32BE,
                         H5T_IEEE_F32BE, H5T_IEEE_F64BE, H5T_STD_U8BE,  H5T_STD_U16BE,
                         H5T_STD_U32BE,  H5T_STD_I64BE,  H5T_STD_U64BE};
  return type >= 1 && type <= COUNT_OF(types) ? types[type - 1] : H5I_INVALID_HID;
}

static uint64_t take_type(classic_file *self) {
  uint64_t type = take_number(self, 4);
  return require(self, type_numbered(type) >= 0) ? type : 1;
}

static void put_attribute(hid_t dataset, const char *name, uint64_t type, hsize_t count,
                          const char *bytes) {
  if (is_one_of(name, strlen(name), "CLASS NAME DIMENSION_LIST REFERENCE_LIST"))
    return; /* HDF5's own */
  if (type == CHARACTER) {
    H5LTset_attribute_string(dataset, ".", name, bytes);
    return;
  }
  hid_t space = H5Screate_simple(1, &count, NULL);
  hid_t attribute = H5Acreate2(dataset, name, type_numbered(type), space, H5P_DEFAULT, H5P_DEFAULT);
  H5Awrite(attribute, type_numbered(type), bytes);
  H5Aclose(attribute);
  H5Sclose(space);
}

/* Copies them to `dataset`, unless that is 0. */
static void take_attributes(classic_file *self, hid_t dataset) {
  for (uint64_t left = take_list(self, ATTRIBUTES); left > 0 && !self->damaged; left--) {
    const char *name = take_name(self);
    uint64_t type = take_type(self);
    size_t each = H5Tget_size(type_numbered(type));
    uint64_t count = take_count(self, each);
    const char *bytes = take_bytes(self, count * each);
    if (dataset > 0 && !self->damaged)
      put_attribute(dataset, name, type, count, bytes);
  }
}

static bool has_records(const stored_variable *stored) {
  return stored->rank > 0 && stored->along[0]->length == 0;
}

static void take_variable(classic_file *self, stored_variable *stored) {
  stored->name = take_name(self);
  uint64_t rank = take_count(self, 4);
  stored->bytes = 1;
  while ((uint64_t)stored->rank < rank && require(self, rank <= H5S_MAX_RANK)) {
    uint64_t number = take_number(self, self->count_bytes);
    if (!require(self, number < self->dimension_count))
      return;
    stored->along[stored->rank++] = &self->dimensions[number];
    uint64_t length = self->dimensions[number].length;
    if (require(self, length ? length <= INT64_MAX / 8 / stored->bytes : stored->rank == 1) &&
        length)
      stored->bytes *= length;
  }
  stored->attributes = ftello(self->stream);
  take_attributes(self, 0);
  stored->type = take_type(self);
  stored->bytes *= H5Tget_size(type_numbered(stored->type));
  take_number(self, self->count_bytes); /* its size, which large variables cannot state */
  stored->begin = take_number(self, self->offset_bytes);
}

/* Records are padded unless they have one variable. A writer to a stream leaves their count open.
 */
static void measure_records(classic_file *self) {
  const stored_variable *first = NULL;
  double needed = 0;
  for (uint64_t i = 0; i < self->variable_count; i++) {
    const stored_variable *stored = &self->variables[i];
    if (!has_records(stored)) {
      needed += (double)stored->bytes;
    } else if (self->records > 0 && require(self, stored->bytes <= self->size)) {
      self->record_bytes =
          first ? padded(self->record_bytes) + padded(stored->bytes) : stored->bytes;
      first = first ? first : stored;
    }
  }
  if (first && self->records == UINT64_MAX >> (64 - 8 * self->count_bytes))
    self->records = (self->size - first->begin) / self->record_bytes;
  require(self, needed + (double)self->records * (double)self->record_bytes <= (double)self->size);
}

static void take_header(classic_file *self) {
  uint64_t version = take_number(self, 4) & 0xFF;
  self->count_bytes = version == 5 ? 8 : 4;
  self->offset_bytes = version == 1 ? 4 : 8;
  self->records = take_number(self, self->count_bytes);
  self->dimension_count = take_list(self, DIMENSIONS);
  self->dimensions =
      pool_take(&self->memory, (int64_t)self->dimension_count + 1, sizeof *self->dimensions);
  for (uint64_t i = 0; require(self, self->dimensions) && i < self->dimension_count; i++) {
    self->dimensions[i].name = take_name(self);
    self->dimensions[i].length = take_number(self, self->count_bytes);
  }
  take_attributes(self, 0);
  self->variable_count = take_list(self, VARIABLES);
  self->variables =
      pool_take(&self->memory, (int64_t)self->variable_count + 1, sizeof *self->variables);
  for (uint64_t i = 0; require(self, self->variables) && i < self->variable_count; i++)
    take_variable(self, &self->variables[i]);
  if (!self->damaged)
    measure_records(self);
}

static bool seek(classic_file *self, uint64_t offset) {
  return require(self, offset <= self->size && fseeko(self->stream, (off_t)offset, SEEK_SET) == 0);
}

static void copy_values(classic_file *self, const stored_variable *stored) {
  uint64_t pieces = has_records(stored) ? self->records : 1;
  pool memory = {self->memory.context};
  char *values = pool_take(&memory, (int64_t)(pieces * stored->bytes) + 1, 1);
  for (uint64_t i = 0;
       require(self, values) && i < pieces && seek(self, stored->begin + i * self->record_bytes);
       i++)
    require(self, fread(values + i * stored->bytes, stored->bytes, 1, self->stream) == 1);
  if (!self->damaged && pieces > 0)
    require(self, H5Dwrite(stored->dataset, type_numbered(stored->type), H5S_ALL, H5S_ALL,
                           H5P_DEFAULT, values) >= 0);
  self->memory.status = memory.status == SHOAL_OK ? self->memory.status : memory.status;
  pool_empty(&memory);
}

static hid_t create_dataset(classic_file *self, hid_t file, const stored_variable *stored,
                            const char *name) {
  hsize_t shape[H5S_MAX_RANK];
  for (int axis = 0; axis < stored->rank; axis++)
    shape[axis] = stored->along[axis]->length ? stored->along[axis]->length : self->records;
  hid_t space = H5Screate_simple(stored->rank, shape, NULL);
  hid_t dataset = H5Dcreate2(file, name, type_numbered(stored->type), space, H5P_DEFAULT,
                             H5P_DEFAULT, H5P_DEFAULT);
  H5Sclose(space);
  require(self, dataset >= 0);
  return dataset;
}

static bool is_coordinate(const stored_variable *stored) {
  return (stored->rank == 1 || (stored->rank == 2 && stored->type == CHARACTER)) &&
         strcmp(stored->name, stored->along[0]->name) == 0;
}

static void copy_variable(classic_file *self, hid_t file, stored_variable *stored) {
  stored->dataset = create_dataset(self, file, stored, stored->name);
  if (seek(self, (uint64_t)stored->attributes))
    take_attributes(self, stored->dataset);
  copy_values(self, stored);
  if (is_coordinate(stored) && require(self, H5DSset_scale(stored->dataset, NULL) >= 0))
    stored->along[0]->scale = stored->dataset;
}

static void attach_dimensions(classic_file *self, hid_t file, const stored_variable *stored) {
  for (int axis = 0; axis < stored->rank && !is_coordinate(stored); axis++) {
    dimension *along = stored->along[axis];
    if (!along->scale) {
      bool taken = H5Lexists(file, along->name, H5P_DEFAULT) > 0;
      along->scale =
          create_dataset(self, file, &(stored_variable){.rank = 1, .along = {along}, .type = 1},
                         pool_print(&self->memory, "%s%s", along->name, taken ? "_dimension" : ""));
      H5DSset_scale(along->scale, BARE_MARK);
    }
    require(self, H5DSattach_scale(stored->dataset, along->scale, (unsigned)axis) >= 0);
  }
}

/* HDF5 would load a file of the name that it is given, and none can be below the original. */
static hid_t copy_file(classic_file *self, const char *path) {
  hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_fapl_core(access, 1 << 20, false);
  H5Pset_libver_bounds(access, H5F_LIBVER_LATEST, H5F_LIBVER_LATEST); /* for large attributes */
  H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);                     /* closes the datasets too */
  hid_t file =
      H5Fcreate(pool_print(&self->memory, "%s/copy", path), H5F_ACC_TRUNC, H5P_DEFAULT, access);
  H5Pclose(access);
  H5LTset_attribute_string(file, ".", NETCDF_MARK, "classic");
  for (uint64_t i = 0; i < self->variable_count && !self->damaged; i++)
    copy_variable(self, file, &self->variables[i]);
  for (uint64_t i = 0; i < self->variable_count && !self->damaged; i++)
    attach_dimensions(self, file, &self->variables[i]);
  return file;
}

shoal_status classic_open(const table_reader *reader, const char *path, hid_t *file) {
  classic_file self = {fopen(path, "rbe"), .memory = {reader->context}};
  struct stat about;
  if (require(&self, self.stream && fstat(fileno(self.stream), &about) == 0))
    self.size = (uint64_t)about.st_size;
  shoal_status status = reader_require_memory(reader, 2.0 * (double)self.size);
  if (status == SHOAL_OK && !self.damaged)
    take_header(&self);
  *file = status == SHOAL_OK && !self.damaged ? copy_file(&self, path) : H5I_INVALID_HID;
  if (self.memory.status != SHOAL_OK)
    status = reader_no_memory(reader);
  else if (status == SHOAL_OK && self.damaged)
    status = reader_refuse(reader, 0, "it is netCDF, but is cut short or damaged");
  pool_empty(&self.memory);
  if (self.stream)
    (void)fclose(self.stream);
  return status;
}
