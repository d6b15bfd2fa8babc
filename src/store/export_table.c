#include "store/export_table.h"

#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

object_name export_link_name(hid_t object) {
  object_name name = {""};
  H5Iget_name(object, name.text, sizeof name.text);
  const char *slash = strrchr(name.text, '/');
  if (slash)
    memmove(name.text, slash + 1, strlen(slash));
  return name;
}

object_name export_attribute(hid_t object, const char *key, object_name name) {
  array value = array_of_attribute(object, key);
  if (value.texts && value.texts[0] && strlen(value.texts[0]) < sizeof name.text)
    (void)snprintf(name.text, sizeof name.text, "%s", value.texts[0]);
  array_free(&value);
  return name;
}

object_name export_original_name(hid_t object) {
  return export_attribute(object, "long_name", export_link_name(object));
}

static herr_t keep_scale(hid_t dataset, unsigned axis, hid_t scale, void *kept) {
  (void)dataset, (void)axis;
  H5Iinc_ref(scale);
  *(hid_t *)kept = scale;
  return 1;
}

hid_t export_open_scale(const source *from, int axis) {
  hid_t scale = -1;
  H5DSiterate_scales(from->dataset, (unsigned)axis, NULL, keep_scale, &scale);
  return scale;
}

bool export_read_coordinates(const source *from, int axis, array *values) {
  hid_t scale = export_open_scale(from, axis);
  bool done = array_read(scale, NULL, values) && values->count == from->shape[axis];
  H5Dclose(scale);
  return done;
}

static bool runs_along(const source *from, int axis, const char *dimension) {
  hid_t scale = export_open_scale(from, axis);
  bool same = strcmp(export_link_name(scale).text, dimension) == 0;
  H5Dclose(scale);
  return same;
}

/* Time never spreads over columns. */
static bool belongs(const table_kind *kind, const source *candidate) {
  bool fits = candidate->rank >= kind->row_rank && candidate->rank <= kind->most_rank &&
              H5DSis_scale(candidate->dataset) == 0;
  for (int axis = 0; fits && axis < candidate->rank; axis++)
    fits = axis < kind->row_rank ? runs_along(candidate, axis, kind->row_dimensions[axis])
                                 : !runs_along(candidate, axis, "time");
  return fits;
}

static herr_t consider(hid_t group, const char *name, const H5L_info_t *link, void *user) {
  (void)link;
  export_table *table = user;
  source found = {.dataset = H5Dopen2(group, name, H5P_DEFAULT), .group = table->group, .width = 1};
  found.rank = dataset_shape(found.dataset, found.shape);
  source *sources = grown(table->sources, &table->capacity, table->count + 1, sizeof *sources);
  table->failed = table->failed || !sources;
  if (sources)
    table->sources = sources;
  if (!sources || !belongs(table->kind, &found)) {
    H5Dclose(found.dataset);
    return 0;
  }
  for (int axis = table->kind->row_rank; axis < found.rank; axis++)
    found.width *= found.shape[axis];
  table->width += found.width;
  sources[table->count++] = found;
  return 0;
}

/* Leaves out the auxiliary coordinate of time, which the variables beside it name. */
static void set_times_aside(export_table *table) {
  object_name times = {""};
  for (size_t i = 0; i < table->count && !*times.text; i++)
    times = export_attribute(table->sources[i].dataset, "coordinates", times);
  size_t kept = 0;
  for (size_t i = 0; i < table->count; i++)
    if (strcmp(export_link_name(table->sources[i].dataset).text, times.text) == 0)
      H5Dclose(table->sources[i].dataset);
    else
      table->sources[kept++] = table->sources[i];
  table->count = kept;
}

export_table export_table_find(hid_t file, const table_kind *kind) {
  export_table table = {.kind = kind};
  for (const char *const *group = kind->groups; *group; group++) {
    table.group = *group;
    if (H5Literate_by_name(file, *group, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, consider, &table,
                           H5P_DEFAULT) < 0)
      H5Literate_by_name(file, *group, H5_INDEX_NAME, H5_ITER_INC, NULL, consider, &table,
                         H5P_DEFAULT);
  }
  set_times_aside(&table);
  return table;
}

void export_table_free(export_table *table) {
  for (size_t i = 0; i < table->count; i++) {
    H5Dclose(table->sources[i].dataset);
    free(table->sources[i].values);
  }
  for (size_t axis = 0; axis < COUNT_OF(table->rows); axis++)
    array_free(&table->rows[axis]);
  array_free(&table->dates);
  free(table->sources);
}
