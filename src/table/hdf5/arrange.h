/* Which variables become columns, and under which names. */
#ifndef SHOAL_TABLE_HDF5_ARRANGE_H
#define SHOAL_TABLE_HDF5_ARRANGE_H

#include "table/body.h"
#include "table/hdf5/variable.h"

/* Sets *time to the name of the column that the file gives as the time, which belongs to `body`,
 * or leaves it alone. Free `body` even after a failure. */
shoal_status arrange_table(variable_set *set, variable *rows, table_body *body, const char **time);

#endif
