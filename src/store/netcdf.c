#include "store/netcdf.h"

#include <errno.h>
#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* netCDF allows 256 bytes; the rest is for telling equal names apart. */
#define LONGEST_NAME 200
#define NAME_ROOM 256

netcdf_group netcdf_group_create(outline *draft, const char *name, const netcdf_times *times) {
  return (netcdf_group){.draft = draft, .times = times, .id = outline_group(draft, name)};
}

static bool is_taken(const netcdf_group *self, const char *name, const char *const *reserved) {
  for (; *reserved; reserved++)
    if (strcmp(name, *reserved) == 0)
      return true;
  return !*name || strcmp(name, self->times->name) == 0 || strcmp(name, ".") == 0 ||
         strcmp(name, "..") == 0 || H5Lexists(self->id, name, H5P_DEFAULT) > 0;
}

static void choose_name(const netcdf_group *self, const char *wanted, const char *const *reserved,
                        char name[NAME_ROOM]) {
  size_t length = strnlen(wanted, LONGEST_NAME);
  while (length > 0 && (wanted[length] & 0xc0) == 0x80) /* not in the middle of a character */
    length--;
  for (size_t i = 0; i < length; i++)
    name[i] = wanted[i] == '/' || (unsigned char)wanted[i] < ' ' ? '_' : wanted[i];
  name[length] = '\0';
  for (int attempt = 1; is_taken(self, name, reserved); attempt++)
    if (attempt == 1)
      memcpy(name + length, "_", 2);
    else
      (void)snprintf(name + length, NAME_ROOM - length, "_%d", attempt);
}

static hid_t add_counting(netcdf_group *self, const shoal_dimension *along, int64_t first) {
  int64_t *counts = malloc((along->length + 1) * sizeof *counts);
  if (!counts) {
    self->draft->error = ENOMEM;
    return H5I_INVALID_HID;
  }
  for (int64_t i = 0; i < along->length; i++)
    counts[i] = first + i;
  hid_t dataset = outline_array(self->draft, self->id, along->name, ELEMENT_INT64,
                                shape_of_list(along->length), counts);
  free(counts);
  return dataset;
}

static hid_t add_coordinate(netcdf_group *self, const shoal_dimension *along) {
  if (along->texts)
    return outline_texts(self->draft, self->id, along->name, along->length, along->texts);
  if (along->numbers)
    return outline_array(self->draft, self->id, along->name, ELEMENT_DOUBLE,
                         shape_of_list(along->length), along->numbers);
  return add_counting(self, along, 0);
}

static hid_t coordinate_of(netcdf_group *self, const shoal_dimension *along) {
  for (int i = 0; i < self->dimension_count; i++)
    if (strcmp(self->dimensions[i], along->name) == 0)
      return self->coordinates[i];
  if (self->dimension_count == MOST_DIMENSIONS) {
    self->draft->error = E2BIG;
    return H5I_INVALID_HID;
  }
  hid_t coordinate = add_coordinate(self, along);
  if (outline_admits(self->draft, 0))
    outline_check(self->draft, H5DSset_scale(coordinate, along->name));
  if (along->long_name)
    outline_text(self->draft, coordinate, "long_name", along->long_name);
  self->dimensions[self->dimension_count] = along->name;
  self->coordinates[self->dimension_count++] = coordinate;
  return coordinate;
}

/* An axis of the user's array is its own, and has whole numbers, so that ArviZ writes b[1]. */
static hid_t own_coordinate(netcdf_group *self, const shoal_dimension *along,
                            const char *const *reserved) {
  char name[NAME_ROOM];
  choose_name(self, along->name, reserved, name);
  hid_t coordinate = add_counting(self, &(shoal_dimension){name, along->length}, 1);
  if (outline_admits(self->draft, 0))
    outline_check(self->draft, H5DSset_scale(coordinate, name));
  return coordinate;
}

static void attach_times(netcdf_group *self, hid_t variable, const shoal_dimension *time) {
  outline *draft = self->draft;
  outline_text(draft, variable, "coordinates", self->times->name);
  if (self->has_times)
    return;
  self->has_times = true;
  hid_t times = outline_array(draft, self->id, self->times->name, ELEMENT_DOUBLE,
                              shape_of_list(time->length), self->times->values);
  if (self->times->dated) {
    outline_text(draft, times, "units", "seconds since 1970-01-01 00:00:00");
    outline_text(draft, times, "calendar", "proleptic_gregorian");
    outline_text(draft, times, "standard_name", "time");
  }
  hid_t scale = coordinate_of(self, time);
  if (outline_admits(draft, 0))
    outline_check(draft, H5DSattach_scale(times, scale, 0));
}

/* `reserved` is NULL unless the variable is the user's. */
static hid_t add_variable(netcdf_group *self, const char *name, const shoal_array *array,
                          const char *const *reserved) {
  static const element_type types[] = {[SHOAL_TYPE_DOUBLE] = ELEMENT_DOUBLE,
                                       [SHOAL_TYPE_INT64] = ELEMENT_INT64,
                                       [SHOAL_TYPE_UINT64] = ELEMENT_BITS};
  shape lengths = {array->axes};
  hid_t coordinates[MOST_AXES];
  for (int axis = 0; axis < lengths.axes; axis++) {
    lengths.length[axis] = array->along[axis]->length;
    coordinates[axis] = reserved && axis >= 2 ? own_coordinate(self, array->along[axis], reserved)
                                              : coordinate_of(self, array->along[axis]);
  }
  hid_t variable =
      outline_array(self->draft, self->id, name, types[array->type], lengths, array->values);
  for (int axis = 0; axis < lengths.axes && outline_admits(self->draft, 0); axis++)
    outline_check(self->draft, H5DSattach_scale(variable, coordinates[axis], axis));
  for (int axis = 0; axis < lengths.axes && self->times->values; axis++)
    if (strcmp(array->along[axis]->name, "time") == 0)
      attach_times(self, variable, array->along[axis]);
  return variable;
}

void netcdf_variable(netcdf_group *self, const shoal_array *array) {
  add_variable(self, array->name, array, NULL);
}

void netcdf_user_variable(netcdf_group *self, const shoal_array *array,
                          const char *const *reserved) {
  if (!outline_admits(self->draft, 0))
    return;
  char chosen[NAME_ROOM];
  choose_name(self, array->name, reserved, chosen);
  hid_t variable = add_variable(self, chosen, array, reserved);
  outline_text(self->draft, variable, "long_name", array->name);
  if (variable >= 0)
    H5Dclose(variable);
}
