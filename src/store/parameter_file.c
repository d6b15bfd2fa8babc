/* Values of parameters, from a table or an earlier result. */
#include "base/number.h"
#include "shard/collective.h"
#include "shard/pool.h"
#include "store/disk.h"
#include "store/file.h"
#include "store/file_open.h"
#include "store/seal.h"
#include "table/assign.h"
#include "table/hdf5/array.h"
#include "table/hdf5/dataset.h"
#include "table/source.h"
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>

#define PARAMETER_PREFIX "parameter_"

/* A pipe must be opened only once. */
static bool names_result(shoal_context *context, const char *path) {
  struct stat about;
  if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
    return false;
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  bool ours = descriptor >= 0 && dataset_is_hdf5(descriptor) &&
              seal_is_expected(context, descriptor, about.st_size);
  disk_close(&descriptor);
  return ours;
}

typedef struct {
  array names, values;
  bool maximal; /* they maximise the likelihood, and are not posterior means */
} estimates;

static bool read_list(hid_t file, const char *path, array *values) {
  hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT);
  bool done = array_read(dataset, NULL, values);
  H5Dclose(dataset);
  return done;
}

static bool read_estimates(const shoal_file *file, estimates *found) {
  if (!contents_find(&file->contents, "summary/parameter"))
    return true;
  found->maximal = contents_find(&file->contents, "summary/value") != NULL;
  hdf5_access access = hdf5_access_open(file->descriptor, false);
  bool done =
      read_list(access.file, "summary/parameter", &found->names) &&
      read_list(access.file, found->maximal ? "summary/value" : "summary/mean", &found->values);
  hdf5_access_close(&access);
  return done && found->names.texts && found->values.numbers &&
         found->names.count == found->values.count;
}

static void add_settings(const table_reader *reader, const shoal_entries *settings,
                         const estimates *fitted, pair_list *pairs) {
  listing taken = {0};
  for (const shoal_entry *entry = settings->entries; entry < settings->entries + settings->count;
       entry++) {
    if (strncmp(entry->name, PARAMETER_PREFIX, strlen(PARAMETER_PREFIX)) != 0)
      continue;
    const char *name = entry->name + strlen(PARAMETER_PREFIX);
    size_t i = 0;
    while (i < fitted->names.count && !option_is(fitted->names.texts[i], name))
      i++;
    bool estimated = i < fitted->names.count;
    if (estimated)
      listing_add(&taken, name);
    pairs_add(pairs, (pair){name, estimated ? number_spell(fitted->values.numbers[i]).text
                                            : entry->value});
  }
  if (taken.count > 0)
    reader_note(reader, "took the %s%s of %s",
                fitted->maximal ? "maximum likelihood estimate" : "posterior mean",
                taken.count > 1 ? "s" : "", taken.text);
}

static shoal_status take_result(const table_reader *reader, const shoal_file *file,
                                pair_list *pairs) {
  if (file->info.kind != SHOAL_RESULT_FILE)
    return reader_refuse(reader, 0, "it is a checkpoint; resume it with --out to get a result");
  estimates fitted = {0};
  bool readable = read_estimates(file, &fitted);
  if (readable)
    add_settings(reader, &file->info.settings, &fitted, pairs);
  array_free(&fitted.names);
  array_free(&fitted.values);
  return readable ? SHOAL_OK
                  : reader_refuse(reader, 0, "cannot read the estimates in its /summary");
}

static shoal_status read_result(const table_reader *reader, pair_list *pairs) {
  shoal_file *file = NULL;
  shoal_status status = file_open(reader->context, reader->name, reader->name, &file);
  if (status == SHOAL_OK && reader->context->rank == 0)
    status = take_result(reader, file, pairs);
  shoal_file_close(file);
  return status;
}

static shoal_status read_table(table_reader *reader, pair_list *pairs) {
  table_body body = {0};
  shoal_status status = source_read(reader, &body);
  if (status == SHOAL_OK)
    status = pairs_from_body(reader, &body, pairs);
  body_free(&body);
  return status;
}

static shoal_status read_pairs(table_reader *reader, pair_list *pairs) {
  shoal_context *context = reader->context;
  bool result = context->rank == 0 && names_result(context, reader->name);
  collective_broadcast(context, &result, sizeof result, 0);
  shoal_status status = result               ? read_result(reader, pairs)
                        : context->rank == 0 ? read_table(reader, pairs)
                                             : SHOAL_OK;
  collective_broadcast(context, &pairs->size, sizeof pairs->size, 0);
  if (!pairs->text)
    pairs->text = malloc(pairs->size + 1);
  if (status == SHOAL_OK && (pairs->out_of_memory || !pairs->text))
    status = reader_no_memory(reader);
  status = context_agree(context, status);
  if (status == SHOAL_OK)
    collective_broadcast(context, pairs->text, pairs->size, 0);
  return status;
}

/* The file's constants come first, so that the caller's replace them. */
static shoal_status load_model(const table_reader *reader, const pair_list *pairs,
                               const shoal_model_options *loading, const shoal_model **model) {
  shoal_context *context = reader->context;
  if (loading->size != sizeof *loading)
    return shoal_model_load(context, loading, model);
  pool memory = {context};
  char *constants = assign_constants(pairs);
  const char **texts = pool_take(&memory, loading->assignment_count + 1, sizeof *texts);
  shoal_status status =
      context_agree(context, texts && constants ? SHOAL_OK : reader_no_memory(reader));
  if (status == SHOAL_OK && texts && constants) {
    shoal_model_options options = *loading;
    options.assignments = texts;
    options.assignment_count = 0;
    if (*constants)
      texts[options.assignment_count++] = constants;
    for (int i = 0; i < loading->assignment_count; i++)
      texts[options.assignment_count++] = loading->assignments[i];
    status = shoal_model_load(context, &options, model);
  }
  free(constants);
  pool_empty(&memory);
  return status;
}

static shoal_status assign(table_reader *reader, const pair_list *pairs,
                           const shoal_model_options *loading, const shoal_model *model,
                           char **assignments) {
  if (reader->context->rank > 0)
    reader->options.note = reader->options.warn = NULL;
  shoal_names overrides = {0};
  if (loading)
    overrides = (shoal_names){loading->assignment_count, loading->assignments};
  return context_agree(reader->context,
                       assign_parameters(reader, pairs, model, overrides, assignments));
}

shoal_status shoal_table_read_parameters(shoal_context *context, const char *path,
                                         const shoal_table_options *options,
                                         const shoal_model_options *loading,
                                         const shoal_model **model, char **assignments) {
  if (!path || !model || !assignments || (!loading && !*model))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "shoal_table_read_parameters needs a path, a model and a result");
  *assignments = NULL;
  const shoal_model *loaded = NULL;
  pair_list pairs = {0};
  table_reader reader;
  shoal_status status = source_open(context, path, options, &reader);
  reader = reader_beside(&reader, path, PARAMETER_TABLE);
  if (status == SHOAL_OK)
    status = read_pairs(&reader, &pairs);
  if (status == SHOAL_OK && loading)
    status = load_model(&reader, &pairs, loading, &loaded);
  if (status == SHOAL_OK)
    status = assign(&reader, &pairs, loading, loading ? loaded : *model, assignments);
  free(pairs.text);
  if (status != SHOAL_OK) {
    shoal_model_close(loaded);
    free(*assignments);
    *assignments = NULL;
  }
  if (loading)
    *model = status == SHOAL_OK ? loaded : NULL;
  return status;
}
