/* A table from an HDF5 or netCDF file. Values become cells of text with every digit, so that
 * columns are chosen and checked exactly as in a text file. */
#ifndef SHOAL_TABLE_HDF5_DATASET_H
#define SHOAL_TABLE_HDF5_DATASET_H

#include "table/body.h"

bool dataset_is_hdf5(int descriptor);

/* That, or netCDF of a classic format. */
bool dataset_is_readable(int descriptor);

/* Reads the dataset, or the group, that the options name. If the file says which column is the
 * time, the option `time` is set to its name, which lasts as long as `body`. */
shoal_status dataset_read(table_reader *reader, int descriptor, const char *path, table_body *body);

#endif
