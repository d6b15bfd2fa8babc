/* Which dimension gives the rows, which variable is their time, and what --where keeps of the other
 * dimensions. */
#ifndef SHOAL_TABLE_HDF5_AXES_H
#define SHOAL_TABLE_HDF5_AXES_H

#include "table/hdf5/variable.h"

/* What suggests that a variable is the time, from least to most. */
typedef enum {
  NO_SIGN,
  CALLED_TIME,
  TIME_DIMENSION, /* by its name, or by a unit of time */
  DATED_VARIABLE,
  MARKED_TIME,
  DATED_AUXILIARY,
  DATED_DIMENSION,
  WRITTEN_TIME, /* a dimension called so, whose coordinate is text */
  GIVEN_TIME
} time_sign;

time_sign sign_of_time(const variable_set *set, const variable *self);

/* Whether it is a measurement, and not a description of others. */
bool is_data(const variable_set *set, const variable *self);

/* Whether the options name it, or one of its columns, as what this table is read for. */
bool is_asked(const variable_set *set, const variable *self);

/* The same, or as a covariate. */
bool is_wanted(const variable_set *set, const variable *self);

/* Whether --where names it. */
bool is_key(const variable_set *set, const variable *self);

/* How well a dimension suits the rows; from SUITS_AS_TIME up, it is known to be a time. */
enum { SUITS_AS_TIME = 3 };
int suit_of(const variable_set *set, const variable *dimension);

/* NULL if no variable has a dimension. */
variable *axes_choose_rows(const variable_set *set);

/* Applies --where to each dimension of the data but `rows`. */
shoal_status axes_select(variable_set *set, const variable *rows);

#endif
