#include "store/export_table.h"

#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const table_kind fixed_kinds[] = {
    {"series", 1, {"time"}, 3, {"observed_data", "constant_data", "filter", "smoother"}},
    {"draws", 2, {"chain", "draw"}, 4, {"posterior", "sample_stats"}},
    {"paths", 3, {"chain", "draw", "time"}, 4, {"posterior"}},
    {"replicates", 1, {"replicate"}, 1, {"filter"}},
};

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

static object_name dimension_of(const source *from, int axis) {
  hid_t scale = export_open_scale(from, axis);
  object_name name = export_link_name(scale);
  H5Dclose(scale);
  return name;
}

static bool runs_along(const source *from, int axis, const char *dimension) {
  return strcmp(dimension_of(from, axis).text, dimension) == 0;
}

/* In the order in which they were written, if the file has it. */
static void visit_members(hid_t file, const char *group, H5L_iterate_t visit, void *user) {
  if (H5Literate_by_name(file, group, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, visit, user,
                         H5P_DEFAULT) < 0)
    H5Literate_by_name(file, group, H5_INDEX_NAME, H5_ITER_INC, NULL, visit, user, H5P_DEFAULT);
}

static void keep_name(char kept[OWN_NAME_SIZE], const char *name) {
  (void)snprintf(kept, OWN_NAME_SIZE, "%.*s", OWN_NAME_SIZE - 1, name);
}

/* The rows are the dimensions of the group's first variable, less a last one of parameters. */
static herr_t take_rows(hid_t group, const char *name, const H5L_info_t *link, void *user) {
  (void)link;
  table_kind *kind = user;
  source first = {.dataset = H5Dopen2(group, name, H5P_DEFAULT)};
  int rank = dataset_shape(first.dataset, first.shape);
  if (rank > 1 && runs_along(&first, rank - 1, "parameter"))
    rank--;
  if (rank > 0 && rank <= (int)COUNT_OF(kind->row_dimensions) && H5DSis_scale(first.dataset) == 0) {
    kind->row_rank = rank;
    kind->most_rank = rank + 1;
    for (int axis = 0; axis < rank; axis++)
      keep_name(kind->row_dimensions[axis], dimension_of(&first, axis).text);
  }
  H5Dclose(first.dataset);
  return kind->row_rank > 0;
}

static bool is_drawn_on(const table_kinds *known, const char *group) {
  for (size_t i = 0; i < known->count; i++)
    for (size_t k = 0; k < COUNT_OF(known->kinds[i].groups); k++)
      if (strcmp(known->kinds[i].groups[k], group) == 0)
        return true;
  return false;
}

static herr_t add_kind(hid_t file, const char *group, const H5L_info_t *link, void *user) {
  (void)link;
  table_kinds *known = user;
  if (known->count == MOST_TABLES || is_drawn_on(known, group))
    return 0;
  table_kind kind = {0};
  keep_name(kind.name, group);
  keep_name(kind.groups[0], group);
  visit_members(file, group, take_rows, &kind);
  if (kind.row_rank > 0)
    known->kinds[known->count++] = kind;
  return 0;
}

table_kinds export_kinds(hid_t file) {
  table_kinds known = {COUNT_OF(fixed_kinds)};
  memcpy(known.kinds, fixed_kinds, sizeof fixed_kinds);
  visit_members(file, "/", add_kind, &known);
  return known;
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
  int last = found.rank - 1;
  if (last >= table->kind->row_rank && !table->parameters.texts &&
      runs_along(&found, last, "parameter"))
    table->failed |= !export_read_coordinates(&found, last, &table->parameters);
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
  for (int k = 0; *kind->groups[k]; k++) {
    table.group = kind->groups[k];
    visit_members(file, table.group, consider, &table);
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
  array_free(&table->parameters);
  array_free(&table->dates);
  free(table->sources);
}
