/* Times must rise from row to row. */
#ifndef SHOAL_TABLE_TIME_ORDER_H
#define SHOAL_TABLE_TIME_ORDER_H

#include "table/time/parts.h"

/* A last sentence for an error in the times: how to do without them, or "" if there is no way. */
const char *order_label_advice(const table_reader *reader, const time_columns *time);

/* Makes times of day, where a day is `day` long, run on past midnight. */
shoal_status order_pass_midnight(const table_reader *reader, const table_body *body,
                                 const time_columns *time, double day, double *times);

/* Turns the rows and `times` round if the newest is first, and refuses any other disorder. */
shoal_status order_settle(const table_reader *reader, table_body *body, const time_columns *time,
                          double *times);

#endif
