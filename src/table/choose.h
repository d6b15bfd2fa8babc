/* Which columns are the observations, the covariates and the time. */
#ifndef SHOAL_TABLE_CHOOSE_H
#define SHOAL_TABLE_CHOOSE_H

#include "table/time/parts.h"

typedef struct {
  int *observed; /* free() both lists */
  int *covariates;
  int observed_count, covariate_count;
  time_columns time;
} column_choice;

shoal_status choose_columns(const table_reader *reader, const table_body *body,
                            column_choice *choice);

#endif
