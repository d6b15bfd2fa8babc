/* An HDF5 file as netCDF sees it: variables along dimensions. Only the file itself is ever opened,
 * and never one to which a link or a dataset points. */
#ifndef SHOAL_TABLE_HDF5_VARIABLE_H
#define SHOAL_TABLE_HDF5_VARIABLE_H

#include "shard/pool.h"
#include "table/hdf5/array.h"
#include "table/reader.h"

/* How netCDF-4 marks its files, and a dimension that has no variable. */
#define NETCDF_MARK "_NCProperties"
#define BARE_MARK "This is a netCDF dimension but not a netCDF variable"

/* A dataset, or one member of its records. A dimension is known by its coordinate variable, or by a
 * bare one that stands in for that. */
typedef struct variable {
  struct variable *next;
  const char *name; /* "" for an axis of a plain dataset */
  const char *member;
  const char *units, *calendar; /* "" if there are none */
  hid_t dataset;
  const char *home;    /* its file, which an external link makes another than the set's */
  hobj_ref_t identity; /* within that */
  int rank;            /* without the last axis of `characters` */
  hsize_t shape[H5S_MAX_RANK];
  struct variable *along[H5S_MAX_RANK];

  bool text, characters; /* the latter: a text is a row of single characters */
  bool listed;           /* the path names it or its group; others only describe such a one */
  bool is_dimension, bare;
  bool auxiliary, bounds; /* another variable names it as a coordinate, or as its bounds */
  bool marked_time;       /* by its axis or its standard name */

  /* Of a dimension. */
  size_t length;
  size_t *kept; /* the `kept_count` places that --where left, in order; NULL for all */
  size_t kept_count;
} variable;

typedef struct {
  const table_reader *reader;
  pool memory;
  hid_t file;
  bool netcdf;     /* the file says that netCDF wrote it */
  bool of_group;   /* the path names a group, and not a dataset */
  variable *first; /* the listed ones lead, in order of name */
  variable *last;
  int64_t count;
} variable_set;

/* Set `reader`, `memory` and `file`, and zero the rest. Close it even after a failure. */
void variables_open(variable_set *set);
void variables_close(variable_set *set);

/* Adds the dataset or the group at `path`, their coordinates, and the dataset that --time names. */
shoal_status variables_gather(variable_set *set, const char *path);

bool variable_is_scale(hid_t dataset);

/* A dimension with no name and no coordinate, or NULL. */
variable *variables_plain_axis(variable_set *set, size_t length);

static inline bool is_plain_axis(const variable *dimension) {
  return !*dimension->name;
}

static inline size_t kept_count(const variable *dimension) {
  return dimension->kept ? dimension->kept_count : dimension->length;
}

static inline size_t kept_place(const variable *dimension, size_t i) {
  return dimension->kept ? dimension->kept[i] : i;
}

static inline bool lies_along(const variable *self, const variable *dimension) {
  for (int axis = 0; axis < self->rank; axis++)
    if (self->along[axis] == dimension)
      return true;
  return false;
}

#endif
