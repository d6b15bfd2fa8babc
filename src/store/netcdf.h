/* Groups that netCDF-4 readers understand: every axis is attached to a coordinate of its group. */
#ifndef SHOAL_STORE_NETCDF_H
#define SHOAL_STORE_NETCDF_H

#include "store/outline.h"

#define MOST_DIMENSIONS 16

/* The times as numbers, where `time` has their labels: an auxiliary coordinate, as CF calls it, in
 * each group that has that dimension. */
typedef struct {
  char name[32];
  const double *values; /* NULL if there is none */
  bool dated;           /* they are seconds since 1970-01-01 */
} netcdf_times;

typedef struct {
  outline *draft;
  const netcdf_times *times;
  hid_t id;
  bool has_times;
  int dimension_count;
  const char *dimensions[MOST_DIMENSIONS];
  hid_t coordinates[MOST_DIMENSIONS];
} netcdf_group;

netcdf_group netcdf_group_create(outline *draft, const char *name, const netcdf_times *times);

/* Adds a variable, and any of its coordinates that the group lacks. Draws leave a gap. */
void netcdf_variable(netcdf_group *self, const shoal_array *array);

/* The same, for a variable named by the user. Its name is changed if netCDF cannot hold it, if the
 * group has it already or if it is in `reserved`, which ends at NULL. Any axes after the first two
 * are its alone, and count from 1. */
void netcdf_user_variable(netcdf_group *self, const shoal_array *array,
                          const char *const *reserved);

#endif
