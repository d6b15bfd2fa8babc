/* How a column of times is written, from its cells and its name. */
#ifndef SHOAL_TABLE_TIME_GUESS_H
#define SHOAL_TABLE_TIME_GUESS_H

#include "table/time/parts.h"

/* --time-format, or else the likeliest format, with a warning if there is a doubt. */
time_format guess_format(const selection *table, const time_columns *time);

/* Whether the name is that of a quarter, a month, a week or a season. */
bool guess_names_period(const char *name);

#endif
