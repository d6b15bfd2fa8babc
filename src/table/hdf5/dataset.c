#include "table/hdf5/dataset.h"

#include "table/hdf5/arrange.h"
#include "table/hdf5/axes.h"
#include "table/hdf5/classic.h"
#include <unistd.h>

bool dataset_is_hdf5(int descriptor) {
  static const char signature[] = "\x89HDF\r\n\x1A\n";
  /* MATLAB, among others, puts a block of its own in front. */
  for (off_t offset = 0; offset <= 4096; offset = offset ? 2 * offset : 512) {
    char found[sizeof signature - 1];
    if (pread(descriptor, found, sizeof found, offset) == sizeof found &&
        memcmp(found, signature, sizeof found) == 0)
      return true;
  }
  return false;
}

typedef struct {
  variable_set *set;
  listing paths;
  const char *first; /* of those paths */
  const char *group; /* of the datasets that are no dimensions */
  bool scattered;    /* they are in several groups */
  bool has_dimensions;
} inventory;

/* Links are visited, and not objects, as H5Ovisit takes other arguments in each release of HDF5. */
static herr_t list_dataset(hid_t file, const char *path, const H5L_info_t *link, void *user) {
  inventory *found = user;
  pool *memory = &found->set->memory;
  hid_t dataset = link->type == H5L_TYPE_HARD ? H5Dopen2(file, path, H5P_DEFAULT) : -1;
  if (dataset < 0)
    return 0;
  bool dimension = variable_is_scale(dataset);
  H5Dclose(dataset);
  if (!found->first)
    found->first = pool_print(memory, "%s", path);
  listing_add(&found->paths, path);
  found->has_dimensions = found->has_dimensions || dimension;
  if (dimension || found->scattered)
    return 0;
  const char *slash = strrchr(path, '/');
  const char *group = pool_print(memory, "/%.*s", slash ? (int)(slash - path) : 0, path);
  found->scattered = found->group && strcmp(found->group, group) != 0;
  found->group = group;
  return 0;
}

/* NULL if the file leaves a choice. */
static const char *obvious_path(const inventory *found) {
  if (!(found->has_dimensions || found->set->netcdf) || found->scattered)
    return found->paths.count == 1 ? found->first : NULL;
  return found->group ? found->group : "/";
}

static shoal_status read_table(variable_set *set, table_body *body, const char **time) {
  const table_reader *reader = set->reader;
  inventory found = {set};
  H5Lvisit(set->file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, &found);
  const char *path = reader->options.dataset ? reader->options.dataset : obvious_path(&found);
  if (!found.first && !reader->options.dataset)
    return reader_refuse(reader, 0, "it holds no dataset");
  if (!path)
    return reader_refuse(reader, 0, "give --dataset a group of vectors, or one of its datasets: %s",
                         found.paths.text);
  shoal_status status = variables_gather(set, path);
  if (status != SHOAL_OK)
    return status;
  variable *rows = axes_choose_rows(set);
  if (!rows && set->first && set->first->rank == 0 && reader->role == PARAMETER_TABLE)
    rows = variables_plain_axis(set, 1);
  if (rows)
    return arrange_table(set, rows, body, time);
  if (set->first && !set->of_group)
    return reader_refuse(reader, 0, "'%s' is a single value, and not a series",
                         excerpt_of(path).text);
  return reader_refuse(reader, 0,
                       "'%s' is neither a dataset nor a group of vectors; the datasets are %s",
                       excerpt_of(path).text, found.paths.text);
}

/* The driver is named, so that neither the environment nor the path can bring in a remote one. */
static shoal_status open_hdf5(const table_reader *reader, const char *path, hid_t *file) {
  hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_fapl_sec2(access);
  *file = H5Fopen(path, H5F_ACC_RDONLY, access);
  H5Pclose(access);
  return *file >= 0 ? SHOAL_OK
                    : reader_refuse(reader, 0,
                                    "HDF5 cannot open it: it is damaged, or another program has it "
                                    "open for writing");
}

bool dataset_is_readable(int descriptor) {
  return classic_is_netcdf(descriptor) || dataset_is_hdf5(descriptor);
}

shoal_status dataset_read(table_reader *reader, int descriptor, const char *path,
                          table_body *body) {
  error_printer printer = errors_silence();
  variable_set set = {reader, {reader->context}};
  shoal_status status =
      (classic_is_netcdf(descriptor) ? classic_open : open_hdf5)(reader, path, &set.file);
  if (status == SHOAL_OK) {
    variables_open(&set);
    status = read_table(&set, body, &reader->options.time);
    if (status == SHOAL_OK && set.memory.status != SHOAL_OK)
      status = reader_no_memory(reader);
    variables_close(&set);
  }
  H5Fclose(set.file);
  errors_restore(printer);
  return status;
}
