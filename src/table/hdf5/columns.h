/* From variables to the cells of a table. */
#ifndef SHOAL_TABLE_HDF5_COLUMNS_H
#define SHOAL_TABLE_HDF5_COLUMNS_H

#include "table/body.h"
#include "table/hdf5/variable.h"

/* Neighbouring columns that come from one variable. It has one kept place along each dimension but
 * the rows and `across`; if it does not lie along the rows, they all get the same value. */
typedef struct {
  const variable *source;
  const variable *across;   /* gives a column for each kept place; NULL for one column */
  const char *const *names; /* of those columns, or NULL if they have none */
  bool is_time;
  bool is_key; /* it is to be matched with what a user types, so 50.1 is not 50.099998 */
  bool aside;  /* it is only ever taken by name */
} column_block;

/* A row for each kept place of `rows`, whose line is that place from 1. Free `body` even after a
 * failure. */
shoal_status columns_fill(const variable_set *set, const variable *rows, const column_block *blocks,
                          size_t count, table_body *body);

#endif
