/* What reading and writing through HDF5 have in common. */
#ifndef SHOAL_STORE_HDF5_ACCESS_H
#define SHOAL_STORE_HDF5_ACCESS_H

#include "smc/archive.h"
#include "table/hdf5/errors.h"

/* HDF5 keeps the order of no more attributes than this in a group. Any further settings, which only
 * the very largest models have, go in a second one. */
#define MOST_ATTRIBUTES 65535
#define MORE_SETTINGS "more_settings"

/* The archive's field types, and bytes for text. */
typedef enum {
  ELEMENT_DOUBLE = FIELD_DOUBLE,
  ELEMENT_INT64 = FIELD_INT64,
  ELEMENT_BITS = FIELD_BITS,
  ELEMENT_BYTE,
  ELEMENT_OTHER
} element_type;

static inline int64_t element_bytes(element_type type) {
  return type == ELEMENT_BYTE ? 1 : 8;
}

hid_t element_hdf5_type(element_type type);

/* An HDF5 file on a file that is already open. HDF5 prints no errors until it is closed. */
typedef struct {
  hid_t file; /* negative on failure */
  error_printer printer;
} hdf5_access;

/* Creates the HDF5 file, or opens it for reading. Close it even after a failure. */
hdf5_access hdf5_access_open(int file, bool create);

bool hdf5_access_close(hdf5_access *self);

/* Has a property list record the order in which things are made, as netCDF needs, and no times. */
void hdf5_keep_order(hid_t properties, bool has_links);

#endif
