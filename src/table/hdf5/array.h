/* Reading numbers and text from HDF5 datasets and attributes, whatever their exact type. */
#ifndef SHOAL_TABLE_HDF5_ARRAY_H
#define SHOAL_TABLE_HDF5_ARRAY_H

#include "table/hdf5/errors.h"
#include <stdbool.h>

/* A dataset's values, or one member of each of its records. */
typedef struct {
  size_t count;
  double *numbers; /* NULL if the values are text */
  char **texts;    /* entries may be NULL */
  char *storage;   /* of texts with a fixed length */
  size_t bytes;    /* of a number, as it is stored */
  bool whole, is_signed;
} array;

/* `member` may be NULL. After any of these calls, use array_free, even if it failed. */
bool array_read(hid_t dataset, const char *member, array *values);

/* The same for `count` places from `start` along each axis. */
bool array_read_box(hid_t dataset, const char *member, const hsize_t *start, const hsize_t *count,
                    array *values);

/* Empty if there is no such attribute, or it has another type. */
array array_of_attribute(hid_t object, const char *name);

void array_free(array *values);

static inline bool array_is_single_precision(const array *values) {
  return values->numbers && !values->whole && values->bytes == sizeof(float);
}

/* Returns the rank, or a negative number. */
int dataset_shape(hid_t dataset, hsize_t shape[H5S_MAX_RANK]);

#endif
