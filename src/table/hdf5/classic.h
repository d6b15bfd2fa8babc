/* netCDF's classic formats (CDF-1, 2 and 5). Such a file is copied to an HDF5 file in memory, laid
 * out as netCDF-4 would, so that one reader serves both. */
#ifndef SHOAL_TABLE_HDF5_CLASSIC_H
#define SHOAL_TABLE_HDF5_CLASSIC_H

#include "table/hdf5/errors.h"
#include "table/reader.h"

bool classic_is_netcdf(int descriptor);

/* Close *file even after a failure. */
shoal_status classic_open(const table_reader *reader, const char *path, hid_t *file);

#endif
