#include "model/written.h"

#include "base/number.h"
#include "base/text.h"
#include "model/assignments.h"
#include "model/equations/equations.h"
#include "model/written_text.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Which names are constants is not known yet, so a value that is not a number is kept, as NaN. */
static void gather_settings(written_model *self, const shoal_model_options *options) {
  int64_t most = 0;
  for (int i = 0; i < options->assignment_count; i++)
    for (const char *at = options->assignments[i]; *at; at++)
      most += *at == '=';
  self->settings = pool_take(&self->memory, most, sizeof *self->settings);
  for (int i = 0; self->settings && i < options->assignment_count; i++) {
    const char *text = options->assignments[i];
    for (char *rest = pool_copy(&self->memory, text, (int64_t)strlen(text) + 1, 1); rest;) {
      assignment given = assignment_next(&rest);
      if (given.value)
        self->settings[self->setting_count++] =
            (shoal_parameter){given.name, number_of(given.value)};
    }
  }
}

/* Copies the last number for each name that could be a constant's, and returns how many. */
static int final_settings(const written_model *self, shoal_parameter *final) {
  int count = 0;
  for (const shoal_parameter *at = self->settings; at < self->settings + self->setting_count;
       at++) {
    if (isnan(at->value) || strchr(at->name, '['))
      continue;
    int k = 0;
    while (k < count && strcmp(final[k].name, at->name) != 0)
      k++;
    final[k] = *at;
    count += k == count;
  }
  return count;
}

static shoal_status translate(shoal_context *context, written_model *self, const char *file,
                              const char *called) {
  const char *slash = strrchr(file, '/');
  char stem[PATH_MAX];
  snprintf(stem, sizeof stem, "%s", slash && slash[1] ? slash + 1 : file);
  if (origin_has_ending(stem, EQUATIONS_ENDING) && strlen(stem) > strlen(EQUATIONS_ENDING))
    *strrchr(stem, '.') = '\0';
  shoal_parameter *settings = pool_take(&self->memory, self->setting_count, sizeof *settings);
  if (self->memory.status != SHOAL_OK)
    return self->memory.status;
  equations_source source = {.name = called ? called : stem,
                             .file = file,
                             .text = self->text,
                             .length = strlen(self->text),
                             .setting_count = final_settings(self, settings),
                             .settings = settings};
  return equations_translate(context, &source, &self->equations);
}

static shoal_status refuse_unread_constants(shoal_context *context, const written_model *self) {
  const model_interface *model = self->interface;
  for (int i = 0; i < self->setting_count; i++)
    for (int k = 0; k < model->parameter_count && isnan(self->settings[i].value); k++)
      if (model->parameters[k].flags & SHOAL_CONSTANT &&
          strcmp(model->parameters[k].name, self->settings[i].name) == 0)
        return context_fail(context, SHOAL_BAD_INPUT,
                            "the constant %s of model %s must be set to a whole number",
                            self->settings[i].name, model->name);
  return SHOAL_OK;
}

static void list_first(const char *first[SHOAL_MAX_NAMES], name_list all) {
  for (int k = 0; k < all.count && k < SHOAL_MAX_NAMES; k++)
    first[k] = all.names[k];
}

/* Programs built for release 1.0 read a model's names from its definition. */
static void define(shoal_definition *definition, const model_interface *model, const char *about) {
  *definition = (shoal_definition){.name = model->name, .about = about};
  list_first(definition->states, model->states);
  list_first(definition->observations, model->observations);
  list_first(definition->covariates, model->covariates);
  for (int k = 0; k < model->parameter_count && k < SHOAL_MAX_NAMES; k++)
    definition->parameters[k] = model->parameters[k];
}

static shoal_status publish(shoal_context *context, written_model *self) {
  const model_interface *model = self->interface = equations_interface(self->equations);
  self->findings = equations_findings(self->equations);
  define(&self->definition, model, equations_about(self->equations));
  return refuse_unread_constants(context, self);
}

static shoal_status make(shoal_context *context, const shoal_model_options *options,
                         const char *called, blob text, struct shoal_origin *origin) {
  written_model *self = origin->written = context_allocate(context, 1, sizeof *self);
  if (!self)
    return SHOAL_NO_MEMORY;
  origin->model.definition = &self->definition;
  self->memory = (pool){context};
  self->text = pool_copy(&self->memory, text.data, (int64_t)text.size + 1, 1);
  gather_settings(self, options);
  shoal_status status = translate(context, self, options->name, called);
  return status == SHOAL_OK ? publish(context, self) : status;
}

shoal_status written_open(shoal_context *context, const shoal_model_options *options,
                          const char *called, const shoal_model **model) {
  model_file file = {0};
  blob text = {0};
  struct shoal_origin *origin = NULL;
  shoal_status status =
      context->rank == 0 ? written_text_get(context, options, &file, &text) : SHOAL_OK;
  status = origin_share(context, status, &file, &text);
  if (status == SHOAL_OK) {
    origin = origin_create(context, &file);
    status = context_agree(context,
                           origin ? make(context, options, called, text, origin) : SHOAL_NO_MEMORY);
  }
  free(text.data);
  if (status != SHOAL_OK && origin) {
    written_destroy(origin->written);
    free(origin);
    origin = NULL;
  }
  *model = origin ? &origin->model : NULL;
  return status;
}

void written_destroy(written_model *self) {
  if (!self)
    return;
  equations_destroy(self->equations);
  pool_empty(&self->memory);
  context_release(self);
}
