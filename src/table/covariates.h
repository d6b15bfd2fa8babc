/* One table of covariates, from those in the data and those of --covariate-data. */
#ifndef SHOAL_TABLE_COVARIATES_H
#define SHOAL_TABLE_COVARIATES_H

#include "table/packed.h"

/* Gives *data its covariates and their interpolation, and may replace it. `table`, which `second`
 * read, may be NULL. In either, a covariate that it lacks has an empty name. Collective. */
shoal_status covariates_join(const table_reader *first, const table_reader *second,
                             const packed_shape shapes[2], const shoal_data *table,
                             shoal_data **data);

#endif
