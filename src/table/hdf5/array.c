#include "table/hdf5/array.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  hid_t object; /* a dataset or an attribute */
  const char *member;
  hid_t in_memory, in_file; /* dataspaces */
} origin;

static bool read_as(const origin *from, hid_t type, void *buffer) {
  if (H5Iget_type(from->object) == H5I_ATTR)
    return H5Aread(from->object, type, buffer) >= 0;
  hid_t item = from->member ? H5Tcreate(H5T_COMPOUND, H5Tget_size(type)) : H5Tcopy(type);
  bool done = (!from->member || H5Tinsert(item, from->member, 0, type) >= 0) &&
              H5Dread(from->object, item, from->in_memory, from->in_file, H5P_DEFAULT, buffer) >= 0;
  H5Tclose(item);
  return done;
}

static bool read_texts(const origin *from, hid_t stored, array *values) {
  values->texts = calloc(values->count + 1, sizeof *values->texts);
  if (!values->texts)
    return false;
  bool variable = H5Tis_variable_str(stored) > 0;
  size_t size = variable ? H5T_VARIABLE : H5Tget_size(stored) + 1;
  if (!variable) {
    values->storage = calloc(values->count + 1, size);
    if (!values->storage)
      return false;
    for (size_t i = 0; i < values->count; i++)
      values->texts[i] = values->storage + i * size;
  }
  hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, size);
  H5Tset_cset(type, H5Tget_cset(stored));
  bool done = read_as(from, type, variable ? (void *)values->texts : values->storage);
  H5Tclose(type);
  return done;
}

static bool read_numbers(const origin *from, hid_t stored, array *values) {
  H5T_class_t class = H5Tget_class(stored);
  if (class != H5T_INTEGER && class != H5T_FLOAT && class != H5T_ENUM)
    return false;
  values->bytes = H5Tget_size(stored);
  values->whole = class != H5T_FLOAT;
  values->is_signed = values->whole && H5Tget_sign(stored) == H5T_SGN_2;
  values->numbers = calloc(values->count + 1, sizeof *values->numbers);
  return values->numbers && read_as(from, H5T_NATIVE_DOUBLE, values->numbers);
}

/* Closes `whole`, the type of the object, and the dataspaces. */
static bool read_from(origin from, hid_t whole, array *values) {
  hssize_t count = H5Sget_simple_extent_npoints(from.in_memory);
  *values = (array){.count = count > 0 ? (size_t)count : 0};
  hid_t type = from.member
                   ? H5Tget_member_type(whole, (unsigned)H5Tget_member_index(whole, from.member))
                   : H5Tcopy(whole);
  bool done = count >= 0 &&
              (H5Tget_class(type) == H5T_STRING ? read_texts : read_numbers)(&from, type, values);
  H5Tclose(type);
  H5Tclose(whole);
  H5Sclose(from.in_memory);
  if (from.in_file != H5S_ALL)
    H5Sclose(from.in_file);
  return done;
}

bool array_read(hid_t dataset, const char *member, array *values) {
  return read_from((origin){dataset, member, H5Dget_space(dataset), H5S_ALL}, H5Dget_type(dataset),
                   values);
}

bool array_read_box(hid_t dataset, const char *member, const hsize_t *start, const hsize_t *count,
                    array *values) {
  hid_t space = H5Dget_space(dataset);
  int rank = H5Sget_simple_extent_ndims(space);
  if (rank > 0)
    H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL);
  return read_from((origin){dataset, member, H5Screate_simple(rank, count, NULL), space},
                   H5Dget_type(dataset), values);
}

array array_of_attribute(hid_t object, const char *name) {
  array values = {0};
  if (H5Aexists(object, name) <= 0)
    return values;
  hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
  if (!read_from((origin){attribute, NULL, H5Aget_space(attribute), H5S_ALL},
                 H5Aget_type(attribute), &values))
    array_free(&values);
  H5Aclose(attribute);
  return values;
}

void array_free(array *values) {
  for (size_t i = 0; values->texts && !values->storage && i < values->count; i++)
    H5free_memory(values->texts[i]);
  free(values->numbers);
  free(values->texts);
  free(values->storage);
  *values = (array){0};
}

int dataset_shape(hid_t dataset, hsize_t shape[H5S_MAX_RANK]) {
  hid_t space = H5Dget_space(dataset);
  int rank = H5Sget_simple_extent_dims(space, shape, NULL);
  H5Sclose(space);
  return rank;
}
