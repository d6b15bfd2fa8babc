#include "table/hdf5/array.h"

#include <stdlib.h>
#include <string.h>

static bool is_number_or_text(hid_t type) {
  H5T_class_t class = H5Tget_class(type);
  return class == H5T_INTEGER || class == H5T_FLOAT || class == H5T_ENUM || class == H5T_STRING;
}

static bool read_as(hid_t dataset, const char *member, hid_t type, void *buffer) {
  if (!member)
    return H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer) >= 0;
  hid_t record = H5Tcreate(H5T_COMPOUND, H5Tget_size(type));
  bool done = H5Tinsert(record, member, 0, type) >= 0 &&
              H5Dread(dataset, record, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer) >= 0;
  H5Tclose(record);
  return done;
}

static bool read_texts(hid_t dataset, const char *member, hid_t stored, array *values) {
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
  bool done = read_as(dataset, member, type, variable ? (void *)values->texts : values->storage);
  H5Tclose(type);
  return done;
}

bool array_read(hid_t dataset, const char *member, array *values) {
  hid_t space = H5Dget_space(dataset);
  hssize_t count = H5Sget_simple_extent_npoints(space);
  H5Sclose(space);
  *values = (array){.count = count > 0 ? (size_t)count : 0};
  hid_t whole = H5Dget_type(dataset);
  hid_t type = member ? H5Tget_member_type(whole, (unsigned)H5Tget_member_index(whole, member))
                      : H5Tcopy(whole);
  bool done = count >= 0 && is_number_or_text(type);
  if (done && H5Tget_class(type) == H5T_STRING) {
    done = read_texts(dataset, member, type, values);
  } else if (done) {
    values->numbers = calloc(values->count + 1, sizeof *values->numbers);
    done = values->numbers && read_as(dataset, member, H5T_NATIVE_DOUBLE, values->numbers);
  }
  H5Tclose(type);
  H5Tclose(whole);
  return done;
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
