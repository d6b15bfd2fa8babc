/* The datasets of a result that make one table: those of its groups whose first dimensions are the
 * rows'. Nothing here is collective. */
#ifndef SHOAL_STORE_EXPORT_TABLE_H
#define SHOAL_STORE_EXPORT_TABLE_H

#include "table/hdf5/array.h"
#include "table/reader.h"

enum { NAME_SIZE = 2 * MAX_LABEL_BYTES, OWN_NAME_SIZE = 32, MOST_TABLES = 16 };

typedef struct {
  char name[OWN_NAME_SIZE];
  int row_rank;
  char row_dimensions[3][OWN_NAME_SIZE];
  int most_rank;
  char groups[5][OWN_NAME_SIZE]; /* up to an empty one */
} table_kind;

typedef struct {
  size_t count;
  table_kind kinds[MOST_TABLES];
} table_kinds;

typedef struct {
  hid_t dataset;
  const char *group;
  int rank;
  hsize_t shape[H5S_MAX_RANK];
  size_t width;   /* values in a row */
  double *values; /* of one block of rows */
} source;

typedef struct {
  const table_kind *kind;
  const char *group; /* the one being searched */
  source *sources;
  size_t count, capacity;
  size_t width;
  array rows[3];    /* the coordinates of the rows */
  array parameters; /* their names, if they spread over columns */
  array dates;      /* as seconds, if the rows' own are not in ISO form */
  bool clock;       /* some are not at midnight */
  bool failed;
} export_table;

typedef struct {
  char text[NAME_SIZE];
} object_name;

object_name export_link_name(hid_t object);

/* Returns `name` if there is none. */
object_name export_attribute(hid_t object, const char *key, object_name name);

/* The name as the user gave it, which netCDF may not have allowed. */
object_name export_original_name(hid_t object);

/* The coordinate dataset of an axis, for the caller to close. */
hid_t export_open_scale(const source *from, int axis);

bool export_read_coordinates(const source *from, int axis, array *values);

/* The tables that a result may have. Each group that no fixed one draws on is a table of its own.
 */
table_kinds export_kinds(hid_t file);

export_table export_table_find(hid_t file, const table_kind *kind);

void export_table_free(export_table *table);

#endif
