/* HDF5's own printing of errors, which is turned off while Shoal uses it. */
#ifndef SHOAL_TABLE_HDF5_ERRORS_H
#define SHOAL_TABLE_HDF5_ERRORS_H

#include <hdf5.h>

typedef struct {
  H5E_auto2_t function;
  void *data;
} error_printer;

static inline error_printer errors_silence(void) {
  error_printer printer = {0};
  H5Eget_auto2(H5E_DEFAULT, &printer.function, &printer.data);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return printer;
}

static inline void errors_restore(error_printer printer) {
  H5Eset_auto2(H5E_DEFAULT, printer.function, printer.data);
}

#endif
