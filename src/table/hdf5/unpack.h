/* netCDF's conventions for missing and packed values. */
#ifndef SHOAL_TABLE_HDF5_UNPACK_H
#define SHOAL_TABLE_HDF5_UNPACK_H

#include "table/hdf5/variable.h"

/* Turns the stored numbers of `source` into what they stand for, which is NaN if missing. */
void unpack(const variable_set *set, const variable *source, array *values);

#endif
