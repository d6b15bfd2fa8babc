/* What stands behind the handle of a model that came from a file or a text. */
#ifndef SHOAL_MODEL_ORIGIN_H
#define SHOAL_MODEL_ORIGIN_H

#include "model/model.h"
#include "model/native/loader.h"
#include "model/native/notes.h"
#include "shard/pool.h"
#include <limits.h>
#include <shoal/catalog.h>

typedef struct {
  char path[PATH_MAX];
  fingerprint digest;
} model_file;

/* A model written as equations. */
typedef struct {
  struct equations *equations;
  const model_interface *interface;
  const char *text;
  name_list findings;
  shoal_definition definition;
  /* Every NAME=NUMBER that it was loaded with, also those that a later one overrode. */
  int setting_count;
  shoal_parameter *settings;
  pool memory;
} written_model;

struct shoal_origin {
  shoal_model model; /* the handle, which points back here */
  model_file file;
  loaded_library library;
  model_notes notes;
  written_model *written; /* NULL for a model in C */
};

/* NULL for a model in C, or without a handle. */
static inline const written_model *model_written(const shoal_model *model) {
  return model && model->origin ? model->origin->written : NULL;
}

/* In either case of letters, as some systems write names in capitals. */
bool origin_has_ending(const char *name, const char *ending);

/* The absolute path of the file `name`. Not collective. */
shoal_status origin_locate(shoal_context *context, const char *name, char path[PATH_MAX]);

/* Passes if `wanted` is NULL or empty. Not collective. */
shoal_status origin_match_digest(shoal_context *context, const char *name, const char *found,
                                 const char *wanted);

/* Collective. Unless a `status` is a failure, gives every rank the file and bytes of rank 0, with a
 * terminator, so that all run the same model and a thousand read its file once. */
shoal_status origin_share(shoal_context *context, shoal_status status, model_file *file,
                          blob *image);

/* For free(). NULL, with a message, if memory runs out. */
struct shoal_origin *origin_create(shoal_context *context, const model_file *file);

#endif
