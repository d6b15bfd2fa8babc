#include "model/origin.h"

#include "shard/collective.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool origin_has_ending(const char *name, const char *ending) {
  const char *dot = strrchr(name, '.');
  return dot && strcasecmp(dot, ending) == 0;
}

shoal_status origin_match_digest(shoal_context *context, const char *name, const char *found,
                                 const char *wanted) {
  if (!wanted || !*wanted || strcmp(found, wanted) == 0)
    return SHOAL_OK;
  return context_fail(context, SHOAL_BAD_INPUT,
                      "model %s differs from the model that the run began with: its digest is %s, "
                      "not %.64s",
                      name, *found ? found : "empty", wanted);
}

/* Resolves the folder alone: the target of a link may lack the ending that says what it is. */
shoal_status origin_locate(shoal_context *context, const char *name, char path[PATH_MAX]) {
  const char *slash = strrchr(name, '/');
  const char *last = slash ? slash + 1 : name;
  char folder[PATH_MAX];
  snprintf(path, PATH_MAX, "%.*s.", (int)(last - name), name);
  int error = realpath(path, folder) ? 0 : errno;
  if (!error && snprintf(path, PATH_MAX, "%s/%s", folder[1] ? folder : "", last) >= PATH_MAX)
    error = ENAMETOOLONG;
  return error ? context_fail(context, SHOAL_BAD_INPUT, "cannot read model file %.1000s: %s", name,
                              strerror(error))
               : SHOAL_OK;
}

shoal_status origin_share(shoal_context *context, shoal_status status, model_file *file,
                          blob *image) {
  status = context_agree(context, status);
  if (status != SHOAL_OK)
    return status;
  collective_broadcast(context, file, sizeof *file, 0);
  collective_broadcast(context, &image->size, sizeof image->size, 0);
  if (context->rank != 0)
    image->data = calloc(image->size + 1, 1);
  status = context_agree(
      context, image->data ? SHOAL_OK : context_fail(context, SHOAL_NO_MEMORY, "out of memory"));
  if (status == SHOAL_OK)
    collective_broadcast(context, image->data, image->size, 0);
  return status;
}

struct shoal_origin *origin_create(shoal_context *context, const model_file *file) {
  struct shoal_origin *self = calloc(1, sizeof *self);
  if (self)
    *self = (struct shoal_origin){.model = {.abi = SHOAL_MODEL_ABI, .origin = self}, .file = *file};
  else
    context_fail(context, SHOAL_NO_MEMORY, "out of memory");
  return self;
}
