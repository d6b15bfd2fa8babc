/* --start, which is spelled as the times are. Both calls are collective. */
#ifndef SHOAL_TABLE_TIME_START_H
#define SHOAL_TABLE_TIME_START_H

#include "table/time/spelling.h"

shoal_status start_apply(const table_reader *reader, const time_spelling *spelling,
                         shoal_data *data);

/* The options' `steps` rows with nothing observed, a unit of time apart. They follow the start;
 * without one they count from 1, or from the first time of `covariates` if that table lacks 1.
 * *spelling is that of `covariates` if there are any, and becomes that of the rows. */
shoal_status start_make_rows(const table_reader *reader, const shoal_series *covariates,
                             time_spelling *spelling, shoal_data **data);

#endif
