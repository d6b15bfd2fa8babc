/* A table from an HDF5 file. Values become cells of text with every digit, so that columns are
 * chosen and checked exactly as in a text file. */
#ifndef SHOAL_TABLE_HDF5_DATASET_H
#define SHOAL_TABLE_HDF5_DATASET_H

#include "table/body.h"

bool dataset_is_hdf5(int descriptor);

/* Reads the dataset, or the group of vectors, that the options name. */
shoal_status dataset_read(const table_reader *reader, const char *path, table_body *body);

#endif
