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

/* Makes the initial state hold at `time`, and not at the first row, which must not be earlier. The
 * model then takes one more step, with nothing observed, which results leave out. Call this and the
 * next before anything uses `data`; a failure leaves it as it was. Collective. */
SHOAL_API shoal_status shoal_data_set_start(shoal_context *context, shoal_data *data, double time);

/* When the initial state holds: the start, or else the first row's time. Not collective. */
SHOAL_API double shoal_data_start(const shoal_data *data);

/* Says that the times are dates, so that results and messages show them as such. `unit` is
 * "seconds", "minutes", "hours", "days", "weeks" or "months", counted from 1970-01-01; "years" of
 * 365.25 days, which are 1970 then; or NULL for plain numbers. It changes no time. Collective. */
SHOAL_API shoal_status shoal_data_set_calendar(shoal_context *context, shoal_data *data,
                                               const char *unit);

/* That unit, or NULL. Not collective. */
SHOAL_API const char *shoal_data_calendar(const shoal_data *data);

/* How a covariate gets from one of its values to the next. */
typedef enum shoal_interpolation { SHOAL_LINEAR, SHOAL_STEPWISE } shoal_interpolation;

/* Makes the columns of `table`, at its own times, the model's covariates in place of the series'
 * own; NULL means those. Each is interpolated across its missing values, and is known from its
 * first value to its last. Copies `table`. Collective. */
SHOAL_API shoal_status shoal_data_set_covariates(shoal_context *context, shoal_data *data,
                                                 const shoal_series *table,
                                                 shoal_interpolation interpolation);

/* Not collective. Accepts NULL. */
SHOAL_API void shoal_data_destroy(shoal_data *data);

SHOAL_END_DECLARATIONS

#endif
