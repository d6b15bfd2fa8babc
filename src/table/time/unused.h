/* Columns that were given no role, though they may bear on the time. */
#ifndef SHOAL_TABLE_TIME_UNUSED_H
#define SHOAL_TABLE_TIME_UNUSED_H

#include "table/time/parts.h"

/* Warns of them, once every role is given. Fails for years that only such a column tells apart. */
shoal_status unused_check(const selection *table, const time_columns *time);

#endif
