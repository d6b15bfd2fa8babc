#include "table/hdf5/variable.h"

#include "base/text.h"
#include <limits.h>
#include <stdlib.h>

/* netCDF-4 puts this in front of a variable that has the name of a dimension, but is not along it.
 */
#define RENAMED "_nc4_non_coord_"

void variables_open(variable_set *set) {
  set->netcdf = H5Aexists(set->file, NETCDF_MARK) > 0;
}

void variables_close(variable_set *set) {
  for (const variable *each = set->first; each; each = each->next)
    H5Dclose(each->dataset);
  pool_empty(&set->memory);
}

/* Several texts are joined by blanks. */
static const char *text_attribute(variable_set *set, hid_t dataset, const char *name) {
  array values = array_of_attribute(dataset, name);
  const char *text = "";
  for (size_t i = 0; values.texts && i < values.count; i++)
    if (values.texts[i])
      text = pool_print(&set->memory, "%s%s%s", text, *text ? " " : "", values.texts[i]);
  array_free(&values);
  return text;
}

static const char *last_part(const char *path) {
  const char *slash = strrchr(path, '/');
  path = slash ? slash + 1 : path;
  return strncmp(path, RENAMED, strlen(RENAMED)) == 0 ? path + strlen(RENAMED) : path;
}

bool variable_is_scale(hid_t dataset) {
  array class = array_of_attribute(dataset, "CLASS");
  bool scale = class.texts && option_is(class.texts[0], "DIMENSION_SCALE");
  array_free(&class);
  return scale;
}

static void describe(variable_set *set, variable *self, hid_t type) {
  hid_t dataset = self->dataset;
  H5Rcreate(&self->identity, dataset, ".", H5R_OBJECT, -1);
  char home[PATH_MAX] = "";
  H5Fget_name(dataset, home, sizeof home);
  self->home = pool_print(&set->memory, "%s", home);
  self->rank = dataset_shape(dataset, self->shape);
  self->rank = self->rank < 0 ? 0 : self->rank;
  self->length = self->shape[0];
  self->units = text_attribute(set, dataset, "units");
  self->calendar = text_attribute(set, dataset, "calendar");
  self->is_dimension = self->rank > 0 && !self->member && variable_is_scale(dataset);
  self->bare = self->is_dimension && strstr(text_attribute(set, dataset, "NAME"), BARE_MARK);
  self->bounds = self->rank > 1 &&
                 (text_ends_with(self->name, "_bnds") || text_ends_with(self->name, "_bounds"));
  self->marked_time = option_is(text_attribute(set, dataset, "axis"), "T") ||
                      option_is(text_attribute(set, dataset, "standard_name"), "time");
  self->text = H5Tget_class(type) == H5T_STRING;
  self->characters = self->text && H5Tget_size(type) == 1 && self->rank > 1 &&
                     (self->is_dimension || H5Aexists(dataset, "DIMENSION_LIST") > 0);
  self->rank -= self->characters;
}

static void add_variable(variable_set *set, variable model, hid_t type) {
  variable *added = pool_copy(&set->memory, &model, 1, sizeof model);
  if (!added)
    return;
  H5Iinc_ref(added->dataset);
  added->name = pool_print(&set->memory, "%s", model.name);
  added->member = model.member ? added->name : NULL;
  describe(set, added, type);
  *(set->last ? &set->last->next : &set->first) = added;
  set->last = added;
  set->count++;
}

/* Closes `object`, and passes over it unless it is a dataset. */
static void add_dataset(variable_set *set, hid_t object, const char *name, bool listed) {
  hid_t type = H5Dget_type(object);
  int members = H5Tget_class(type) == H5T_COMPOUND ? H5Tget_nmembers(type) : 0;
  if (type >= 0 && members == 0)
    add_variable(set, (variable){.name = name, .dataset = object, .listed = listed}, type);
  for (int i = 0; i < members; i++) {
    char *member = H5Tget_member_name(type, (unsigned)i);
    hid_t own = H5Tget_member_type(type, (unsigned)i);
    if (member)
      add_variable(
          set, (variable){.name = member, .member = member, .dataset = object, .listed = listed},
          own);
    H5Tclose(own);
    H5free_memory(member);
  }
  H5Tclose(type);
  H5Oclose(object);
}

static herr_t add_link(hid_t group, const char *name, const H5L_info_t *link, void *user) {
  (void)link;
  variable_set *set = user;
  hid_t object = H5Oopen(group, name, H5P_DEFAULT);
  if (object < 0)
    reader_warn(set->reader, "'%s' is left out: it cannot be opened, or links to what is not there",
                excerpt_of(name).text);
  add_dataset(set, object, last_part(name), true);
  return 0;
}

static variable *called(const variable_set *set, const char *name) {
  variable *found = set->first;
  while (found && strcmp(found->name, name) != 0)
    found = found->next;
  return found;
}

/* As CF has it, a name is sought in the variable's group and then in those above. */
static void add_nearest(variable_set *set, const char *group, const char *path, const char *name) {
  for (int length = *path == '/' ? 0 : (int)strlen(group); length >= 0; length--) {
    if (length > 0 && group[length] && group[length] != '/')
      continue;
    hid_t object =
        H5Oopen(set->file, pool_print(&set->memory, "%.*s/%s", length, group, path), H5P_DEFAULT);
    if (object >= 0) {
      add_dataset(set, object, name, false);
      return;
    }
  }
}

static void mark_helpers(variable_set *set, const variable *self, const char *group) {
  const char *list = text_attribute(set, self->dataset, "coordinates");
  while (*(list += strspn(list, " ,"))) {
    size_t length = strcspn(list, " ,");
    const char *path = pool_print(&set->memory, "%.*s", (int)length, list);
    if (!called(set, last_part(path)))
      add_nearest(set, group, path, last_part(path));
    variable *named = called(set, last_part(path));
    if (named)
      named->auxiliary = true;
    list += length;
  }
  const char *const kinds[] = {"bounds", "climatology"};
  for (size_t i = 0; i < COUNT_OF(kinds); i++) {
    const char *name = text_attribute(set, self->dataset, kinds[i]);
    variable *named = *name ? called(set, name) : NULL;
    if (named)
      named->bounds = true;
  }
}

static variable *known_dimension(const variable_set *set, const variable *user,
                                 hobj_ref_t identity) {
  variable *found = set->first;
  while (found && !(found->is_dimension && found->identity == identity &&
                    strcmp(found->home, user->home) == 0))
    found = found->next;
  return found;
}

static variable *dimension_at(variable_set *set, const variable *user, hobj_ref_t reference) {
  if (known_dimension(set, user, reference))
    return known_dimension(set, user, reference);
  hid_t object = H5Rdereference2(user->dataset, H5P_DEFAULT, H5R_OBJECT, &reference);
  char path[MAX_LABEL_BYTES] = "";
  H5Iget_name(object, path, sizeof path);
  if (*path)
    add_dataset(set, object, last_part(path), false);
  else
    H5Oclose(object);
  return known_dimension(set, user, reference);
}

static void find_dimensions(variable_set *set, variable *self) {
  if (self->is_dimension)
    self->along[0] = known_dimension(set, self, self->identity);
  if (H5Aexists(self->dataset, "DIMENSION_LIST") <= 0)
    return;
  hvl_t scales[H5S_MAX_RANK] = {{0}};
  hid_t attribute = H5Aopen(self->dataset, "DIMENSION_LIST", H5P_DEFAULT);
  hid_t space = H5Aget_space(attribute);
  hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
  bool read = H5Sget_simple_extent_npoints(space) == self->rank + self->characters &&
              H5Aread(attribute, type, scales) >= 0;
  for (int axis = 0; read && axis < self->rank + self->characters; axis++) {
    if (axis < self->rank && scales[axis].len > 0)
      self->along[axis] = dimension_at(set, self, *(hobj_ref_t *)scales[axis].p);
    H5free_memory(scales[axis].p);
  }
  H5Tclose(type);
  H5Sclose(space);
  H5Aclose(attribute);
}

static bool is_unlimited(const variable *dimension) {
  hsize_t most[H5S_MAX_RANK] = {0};
  hid_t space = H5Dget_space(dimension->dataset);
  H5Sget_simple_extent_dims(space, NULL, most);
  H5Sclose(space);
  return most[0] == H5S_UNLIMITED;
}

/* An unlimited dimension is as long as its longest variable. Any other scale of a wrong length,
 * such as the edges of bins, is no coordinate. */
static void fit_dimensions(variable *self) {
  for (int axis = 0; axis < self->rank; axis++) {
    variable *dimension = self->along[axis];
    if (!dimension || dimension->length == self->shape[axis])
      continue;
    if (!is_unlimited(dimension))
      self->along[axis] = NULL;
    else if (dimension->length < self->shape[axis])
      dimension->length = self->shape[axis];
  }
}

variable *variables_plain_axis(variable_set *set, size_t length) {
  const variable axis = {.name = "", .is_dimension = true, .bare = true, .length = length};
  return pool_copy(&set->memory, &axis, 1, sizeof axis);
}

/* A vector with no scale goes with the first vector or scale that is as long. */
static void give_plain_axes(variable_set *set, variable *self) {
  for (const variable *other = set->first; other && self->rank == 1 && !self->along[0];
       other = other->next)
    if (other->rank == 1 && other->along[0] && other->along[0]->length == self->shape[0])
      self->along[0] = other->along[0];
  for (int axis = 0; axis < self->rank; axis++)
    if (!self->along[axis])
      self->along[axis] = variables_plain_axis(set, self->shape[axis]);
}

shoal_status variables_gather(variable_set *set, const char *path) {
  hid_t object = H5Oopen(set->file, path, H5P_DEFAULT);
  set->of_group = H5Iget_type(object) == H5I_GROUP;
  if (set->of_group)
    H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, add_link, set);
  add_dataset(set, object, last_part(path), true);
  const char *slash = strrchr(path, '/');
  const char *group = set->of_group
                          ? path
                          : pool_print(&set->memory, "%.*s", slash ? (int)(slash - path) : 0, path);
  for (variable *each = set->first; each; each = each->next) {
    find_dimensions(set, each);
    mark_helpers(set, each, group);
  }
  const char *time = set->reader->options.time;
  variable *last = set->last;
  if (last && time && set->reader->role == DATA_TABLE && !called(set, time)) {
    add_nearest(set, strchr(time, '/') ? "" : group, time, time);
    if (set->last != last)
      find_dimensions(set, set->last);
  }
  for (variable *each = set->first; each; each = each->next)
    fit_dimensions(each);
  for (variable *each = set->first; each; each = each->next)
    give_plain_axes(set, each);
  return set->memory.status;
}
