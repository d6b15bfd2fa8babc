/* Numbers that may be codes for times, as 240131 is for a day and 130 for half past one. */
#ifndef SHOAL_TABLE_TIME_CODED_H
#define SHOAL_TABLE_TIME_CODED_H

#include "table/time/parts.h"

/* Warns if a column that is read as plain numbers fits a code under which its gaps differ. */
void coded_warn(const selection *table, int column);

#endif
