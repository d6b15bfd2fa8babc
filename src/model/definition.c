#include "model/definition.h"
#include "model/adapter.h"
#include "model/origin.h"
#include <shoal/catalog.h>
#include <string.h>

#define LONGEST_NAME 63

/* Names become datasets, column headings and the left side of NAME=VALUE. Bytes above ASCII are
 * the letters of other alphabets. */
static bool is_word(const char *name) {
  for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
    bool letter = (*at >= 'a' && *at <= 'z') || (*at >= 'A' && *at <= 'Z') || *at >= 0x80;
    bool follower = (*at >= '0' && *at <= '9') || *at == '_';
    if (!letter && !(follower && at != (const unsigned char *)name))
      return false;
  }
  return *name && strlen(name) <= LONGEST_NAME;
}

static shoal_status check_names(shoal_context *context, const char *model, const char *kind,
                                const char *const names[SHOAL_MAX_NAMES]) {
  int count = SHOAL_MAX_NAMES;
  while (count > 0 && !names[count - 1])
    count--;
  for (int k = 0; k < count; k++) {
    if (!names[k])
      return context_fail(context, SHOAL_BAD_INPUT, "model %s: %s %d has no name", model, kind,
                          k + 1);
    if (!is_word(names[k]))
      return context_fail(context, SHOAL_BAD_INPUT,
                          "model %s: the %s name '%.200s' must be a letter followed by letters, "
                          "digits or _, at most %d in all",
                          model, kind, names[k], LONGEST_NAME);
    for (int earlier = 0; earlier < k; earlier++)
      if (strcmp(names[earlier], names[k]) == 0)
        return context_fail(context, SHOAL_BAD_INPUT, "model %s has two %ss named %s", model, kind,
                            names[k]);
  }
  return SHOAL_OK;
}

static shoal_status check_parameters(shoal_context *context, const shoal_model *model) {
  const shoal_definition *definition = model->definition;
  const char *names[SHOAL_MAX_NAMES] = {0};
  for (int k = 0; k < SHOAL_MAX_NAMES; k++)
    names[k] = definition->parameters[k].name;
  int count = model_adapt(model).parameter_count;
  for (int k = 0; k < count; k++) {
    const shoal_parameter *parameter = &definition->parameters[k];
    char range[SHOAL_TEXT_SIZE];
    if (!(parameter->low < parameter->high))
      return context_fail(context, SHOAL_BAD_INPUT,
                          "model %s: parameter %s needs a range after its default, such as "
                          "SHOAL_REAL, SHOAL_POSITIVE or SHOAL_BETWEEN(0, 1)",
                          definition->name, parameter->name);
    if (!parameter_allows(parameter, parameter->value))
      return context_fail(context, SHOAL_BAD_INPUT,
                          "model %s: the default %s=%g is outside its range, %s", definition->name,
                          parameter->name, parameter->value,
                          shoal_parameter_range(parameter, range));
  }
  shoal_status status = check_names(context, definition->name, "parameter", names);
  if (status == SHOAL_OK)
    status = check_names(context, definition->name, "conjugate parameter", definition->conjugate);
  for (int k = 0; k < SHOAL_MAX_NAMES && definition->conjugate[k] && status == SHOAL_OK; k++) {
    int position = 0;
    status = shoal_model_find(context, model, definition->conjugate[k], &position);
  }
  return status;
}

static const char *missing_part(const shoal_definition *model) {
  if (!model->states[0])
    return "the names of its .states";
  if (!model->initial || !model->move || !model->log_potential)
    return "all of .initial, .move and .log_potential";
  if (model->dimension && model->states[1])
    return "a single name in .states, since .dimension numbers the components";
  if (!model->propose != !model->log_proposal || (model->propose && !model->log_transition))
    return "all of .propose, .log_proposal and .log_transition to use a proposal";
  if (!model->update != !model->conjugate[0])
    return "both .update and the names of the .conjugate parameters that it draws";
  return NULL;
}

shoal_status definition_check(shoal_context *context, const shoal_model *model) {
  const shoal_definition *definition = model->definition;
  if (model_written(model))
    return SHOAL_OK;
  if (!definition || !definition->name || !definition->name[0])
    return context_fail(context, SHOAL_BAD_INPUT, "the model needs a .name");
  const char *name = definition->name;
  if (missing_part(definition))
    return context_fail(context, SHOAL_BAD_INPUT, "model %s needs %s", name,
                        missing_part(definition));
  shoal_status status = check_names(context, name, "state", definition->states);
  if (status == SHOAL_OK)
    status = check_names(context, name, "observation", definition->observations);
  if (status == SHOAL_OK)
    status = check_names(context, name, "covariate", definition->covariates);
  return status == SHOAL_OK ? check_parameters(context, model) : status;
}
