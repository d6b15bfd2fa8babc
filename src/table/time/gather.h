/* Which columns together give the time. */
#ifndef SHOAL_TABLE_TIME_GATHER_H
#define SHOAL_TABLE_TIME_GATHER_H

#include "table/time/parts.h"

/* Gives the columns of --time their parts, by their names or else from the year down. */
shoal_status gather_given(const selection *table, const int *columns, int count,
                          time_columns *time);

/* Adds the columns that complete `time->main`, which may be ABSENT. One that is not `sure` to be
 * the time gives way to any set of parts. */
void gather_parts(const selection *table, bool sure, time_columns *time);

#endif
