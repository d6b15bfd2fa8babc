/* Opening a model. Rank 0 turns a file of C into the bytes of a shared object, for all to load. */
#include "base/text.h"
#include "model/adapter.h"
#include "model/builtin.h"
#include "model/definition.h"
#include "model/native/cache.h"
#include "model/native/compiler.h"
#include "model/native/embedded.h"
#include "model/native/loader.h"
#include "model/native/source.h"
#include "model/origin.h"
#include "model/written.h"
#include <fcntl.h>
#include <shoal/catalog.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const struct {
  const shoal_model *model;
  model_notes notes;
} builtins[] = {{&linear_gaussian_model, {.time_known = true}},
                {&stochastic_volatility_model, {.time_known = true}},
                {&binary_model, {.time_known = true}},
                {&sir_model, {.time_known = true, .uses_time = true}},
                {&lorenz96_model, {.time_known = true, .uses_time = true}}};

#define BUILTIN_COUNT ((int)(sizeof builtins / sizeof builtins[0]))

const shoal_model *shoal_model_builtin(int index) {
  return index >= 0 && index < BUILTIN_COUNT ? builtins[index].model : NULL;
}

const char *shoal_model_starter(void) {
  return embedded_starter;
}

const char *shoal_model_starter_equations(void) {
  return embedded_equations;
}

const char *shoal_model_source(const shoal_model *model) {
  return model->origin ? model->origin->file.path : model->definition->name;
}

const char *shoal_model_digest(const shoal_model *model) {
  return model->origin ? model->origin->file.digest.text : "";
}

static const model_notes *notes_on(const shoal_model *model) {
  static const model_notes none;
  for (int k = 0; k < BUILTIN_COUNT; k++)
    if (builtins[k].model == model)
      return &builtins[k].notes;
  return model->origin ? &model->origin->notes : &none;
}

void shoal_model_describe(const shoal_model *model, shoal_model_info *info) {
  model_interface inner = model_adapt(model);
  const written_model *written = model_written(model);
  const model_notes *notes = notes_on(model);
  shoal_model_info all = {.size = info->size,
                          .name = inner.name,
                          .about = model->definition->about,
                          .parameter_count = inner.parameter_count,
                          .parameters = inner.parameters,
                          .array_count = inner.array_count,
                          .arrays = inner.arrays,
                          .states = inner.states,
                          .derived = inner.derived,
                          .observations = inner.observations,
                          .covariates = inner.covariates,
                          .numbered_states = inner.dimension != NULL,
                          .has_initial_density = inner.has_initial_density,
                          .has_transition_density = inner.has_transition_density,
                          .has_look_ahead = inner.look_ahead != NULL,
                          .uses_time = inner.uses_time || notes->uses_time,
                          .has_dates = inner.has_dates,
                          .time_unknown = !written && !notes->time_known,
                          .warnings = note_texts(&notes->warnings),
                          .vectorised = note_texts(&notes->vectorised),
                          .scalar = note_texts(&notes->scalar),
                          .doubt = inner.doubt,
                          .can_simulate = inner.simulate != NULL};
  if (written) {
    all.text = written->text;
    all.findings = written->findings;
  }
  memcpy(info, &all, info->size < sizeof all ? info->size : sizeof all);
}

static shoal_status open_builtin(shoal_context *context, const char *name, const char *digest,
                                 const shoal_model **model) {
  char names[MESSAGE_SIZE / 2] = "";
  for (int k = 0; k < BUILTIN_COUNT; k++) {
    if (strcmp(builtins[k].model->definition->name, name) == 0) {
      shoal_status status = origin_match_digest(context, name, "", digest);
      *model = status == SHOAL_OK ? builtins[k].model : NULL;
      return status;
    }
    text_join(names, sizeof names, builtins[k].model->definition->name);
  }
  return context_fail(context, SHOAL_BAD_INPUT,
                      "unknown model '%.200s'; choose from %s, or give a FILE.c or FILE.so, or "
                      "equations in a FILE.shoal",
                      name, names);
}

static shoal_status read_image(shoal_context *context, const char *name, const char *digest,
                               model_file *file, blob *image) {
  bool prebuilt = origin_has_ending(name, ".so");
  shoal_status status = origin_locate(context, name, file->path);
  if (status != SHOAL_OK)
    return status;
  if (prebuilt) {
    int error = blob_read(AT_FDCWD, file->path, image);
    if (error)
      return context_fail(context, SHOAL_BAD_INPUT, "cannot read model file %s: %s", file->path,
                          blob_error(error));
    fingerprint_add(&file->digest, image->data, image->size);
  } else {
    status = source_fingerprint(context, file->path, &file->digest);
  }
  if (status == SHOAL_OK)
    status = origin_match_digest(context, file->path, file->digest.text, digest);
  if (status == SHOAL_OK && !prebuilt)
    status = cache_fetch(context, file->path, file->digest, image);
  return status;
}

/* Sets *model on failure too, if there is something to close. */
static shoal_status load_image(shoal_context *context, const model_file *file, blob image,
                               const shoal_model **model) {
  struct shoal_origin *origin = origin_create(context, file);
  if (!origin)
    return SHOAL_NO_MEMORY;
  const shoal_model *loaded = NULL;
  shoal_status status = loader_load(context, file->path, image, &origin->library, &loaded);
  if (status == SHOAL_OK)
    origin->model = *loaded;
  origin->model.origin = origin;
  *model = &origin->model;
  if (status == SHOAL_OK && !notes_read(image, context->kernels->isa, &origin->notes))
    return context_fail(context, SHOAL_NO_MEMORY, "out of memory");
  return status == SHOAL_OK ? definition_check(context, *model) : status;
}

/* Collective. The caller frees the image in any case. */
static shoal_status open_file(shoal_context *context, const char *name, const char *digest,
                              blob *image, const shoal_model **model) {
  model_file file = {0};
  shoal_status status =
      context->rank == 0 ? read_image(context, name, digest, &file, image) : SHOAL_OK;
  status = origin_share(context, status, &file, image);
  if (status == SHOAL_OK)
    status = context_agree(context, load_image(context, &file, *image, model));
  if (status != SHOAL_OK) {
    shoal_model_close(*model);
    *model = NULL;
  }
  return status;
}

shoal_status shoal_model_load(shoal_context *context, const shoal_model_options *options,
                              const shoal_model **model) {
  *model = NULL;
  if (!options || options->size != sizeof *options || !options->name)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "a model's options need a name, and size = sizeof(shoal_model_options)");
  const char *name = options->name;
  if (options->text || origin_has_ending(name, EQUATIONS_ENDING))
    return written_open(context, options, NULL, model);
  if (!origin_has_ending(name, ".c") && !origin_has_ending(name, ".so"))
    return open_builtin(context, name, options->digest, model);
  blob image = {0};
  shoal_status status = open_file(context, name, options->digest, &image, model);
  free(image.data);
  return status;
}

shoal_status shoal_model_open(shoal_context *context, const char *name, const char *digest,
                              const shoal_model **model) {
  shoal_model_options options = {sizeof options, .name = name, .digest = digest};
  shoal_status status = shoal_model_load(context, &options, model);
  int count = status == SHOAL_OK ? model_adapt(*model).parameter_count : 0;
  if (count <= SHOAL_MAX_NAMES)
    return status;
  shoal_model_close(*model);
  *model = NULL;
  return context_fail(context, SHOAL_BAD_INPUT,
                      "model %.1000s has %d parameters, and shoal_model_open takes at most %d; use "
                      "shoal_model_load",
                      name, count, SHOAL_MAX_NAMES);
}

void shoal_model_close(const shoal_model *model) {
  struct shoal_origin *origin = model ? model->origin : NULL;
  if (!origin)
    return;
  loader_unload(&origin->library);
  written_destroy(origin->written);
  free(origin->notes.lines);
  free(origin);
}

shoal_status shoal_model_build(shoal_context *context, const char *source, const char *library) {
  if (origin_has_ending(source, EQUATIONS_ENDING))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "%.1000s needs no building, since equations need no compiler: give it to "
                        "--model as it is",
                        source);
  if (!origin_has_ending(source, ".c") || !origin_has_ending(library, ".so"))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "cannot build '%.1000s' into '%.1000s': the source must end in .c and the "
                        "result in .so",
                        source, library);
  /* Loading it first keeps a faulty model from being found out only on the compute nodes. */
  blob image = {0};
  const shoal_model *model = NULL;
  shoal_status status = open_file(context, source, NULL, &image, &model);
  shoal_model_close(model);
  if (status == SHOAL_OK && context->rank == 0) {
    int error = blob_replace(AT_FDCWD, library, ACCESSPERMS, image.data, image.size);
    if (error)
      status = context_fail(context, SHOAL_IO_FAILED, "cannot write %.1000s: %s", library,
                            blob_error(error));
  }
  free(image.data);
  return context_agree(context, status);
}
