/* Which column is the time. */
#ifndef SHOAL_TABLE_TIME_FIND_H
#define SHOAL_TABLE_TIME_FIND_H

#include "table/time/parts.h"

/* Takes the columns of --time, before any others are taken by default. */
shoal_status find_given_time(const selection *table, time_columns *time);

/* Completes those, or else looks for the time. Unless some column is `observed` already, it leaves
 * one to be. */
shoal_status find_time(const selection *table, bool observed, time_columns *time);

/* It must have times: in a column named as the data's are, the usual guess, or one that rises. */
shoal_status find_covariate_time(const selection *table, time_columns *time);

#endif
