/* Reading numbers and text from HDF5 datasets, whatever their exact type. */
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
} array;

/* `member` may be NULL. Use array_free after a failure too. */
bool array_read(hid_t dataset, const char *member, array *values);

void array_free(array *values);

/* Returns the rank, or a negative number. */
int dataset_shape(hid_t dataset, hsize_t shape[H5S_MAX_RANK]);

#endif
