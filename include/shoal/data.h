/* A series of observations. Every rank holds the whole series. */
#ifndef SHOAL_DATA_H
#define SHOAL_DATA_H

#include <shoal/core.h>

SHOAL_BEGIN_DECLARATIONS

typedef struct shoal_data shoal_data;

/* Set `size` to sizeof(shoal_series) and zero what is unused. */
typedef struct shoal_series {
  size_t size;
  int64_t steps;
  int columns;
  const double *values;            /* steps x columns, by rows; NaN is a missing observation */
  const char *const *column_names; /* NULL: y, or y1, y2, ... */
  int covariates;
  const double *covariate_values; /* steps x covariates, by rows */
  const char *const *covariate_names;
  const double *times;       /* finite and increasing; NULL: 1, 2, ... */
  const char *const *labels; /* UTF-8 text for each step; NULL: the times */
  const char *time_name;     /* NULL: "time" */
} shoal_series;

/* Copies `series`. Collective. */
SHOAL_API shoal_status shoal_data_create(shoal_context *context, const shoal_series *series,
                                         shoal_data **data);

/* A view that lasts as long as `data`. Only `labels` can be NULL in it. Not collective. */
SHOAL_API const shoal_series *shoal_data_series(const shoal_data *data);

/* Not collective. Accepts NULL. */
SHOAL_API void shoal_data_destroy(shoal_data *data);

SHOAL_END_DECLARATIONS

#endif
