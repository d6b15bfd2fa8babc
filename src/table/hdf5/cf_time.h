/* From the numbers of a time coordinate to the cells that a text table would have for them. */
#ifndef SHOAL_TABLE_HDF5_CF_TIME_H
#define SHOAL_TABLE_HDF5_CF_TIME_H

#include "base/calendar.h"
#include "table/hdf5/variable.h"

/* Whether it has units like "days since 2020-01-01". */
bool is_cf_dated(const variable *self);

typedef enum { AS_NUMBERS, AS_SPANS, AS_DATES, AS_DATES_WITH_CLOCK } time_cells;

/* Unless they are to stay numbers, `values` become seconds, which for dates count from 1970. */
time_cells cf_time_decode(const table_reader *reader, const variable *source, array *values);

/* Such as 2024-01-31, or 36:00:00 for a span. */
date_text cf_time_spell(time_cells cells, double seconds);

#endif
