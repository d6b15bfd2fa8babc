#include "methods/registry.h"

#include "base/text.h"
#include "model/adapter.h"
#include <string.h>

/* To add a method, add its line. This is the order of the help. */
#define EACH_METHOD(X)                                                                             \
  X(filter_method)                                                                                 \
  X(smoother_method)                                                                               \
  X(gibbs_method)                                                                                  \
  X(pmmh_method)                                                                                   \
  X(tempering_method)                                                                              \
  X(mle_method)                                                                                    \
  X(pilot_method)

#define DECLARE(name) extern const method name;
#define LIST(name) &(name),

EACH_METHOD(DECLARE)
static const method *const methods[] = {EACH_METHOD(LIST)};
#define METHODS (int)(sizeof methods / sizeof *methods)

const shoal_method *shoal_method_list(int index) {
  return index >= 0 && index < METHODS ? &methods[index]->about : NULL;
}

static shoal_status request_for(shoal_context *context, const char *name, shoal_request **request) {
  char known[MESSAGE_SIZE / 2] = "";
  *request = NULL;
  for (int i = 0; i < METHODS; i++) {
    if (strcmp(methods[i]->about.name, name) == 0) {
      *request = request_create(context, methods[i]);
      return *request ? SHOAL_OK : SHOAL_NO_MEMORY;
    }
    text_join(known, sizeof known, methods[i]->about.name);
  }
  return context_fail(context, SHOAL_BAD_INPUT, "there is no method '%.200s'; there are %s", name,
                      known);
}

shoal_status shoal_request_create(shoal_context *context, const char *name,
                                  shoal_request **request) {
  shoal_status status = context_agree(context, request_for(context, name, request));
  if (status != SHOAL_OK) {
    shoal_request_destroy(*request);
    *request = NULL;
  }
  return status;
}

static shoal_status refuse_entry(shoal_context *context, shoal_entry entry) {
  return context_fail(context, SHOAL_BAD_INPUT,
                      "the stored setting %.100s=%.200s is not one that this model and this "
                      "release of Shoal know",
                      entry.name, entry.value);
}

shoal_status request_from_entries(shoal_context *context, const shoal_model *model,
                                  const shoal_entries *entries, shoal_request **request) {
  const char *name = shoal_entries_find(entries, METHOD_ENTRY);
  shoal_entry task = {METHOD_ENTRY, name ? name : ""};
  shoal_status status = request_for(context, task.value, request);
  if (!*request)
    return status == SHOAL_BAD_INPUT ? refuse_entry(context, task) : status;
  model_interface adapted = model_adapt(model);
  status = request_take_model(*request, &adapted);
  const shoal_entry *unknown =
      status == SHOAL_OK ? request_read(*request, &adapted, entries) : NULL;
  status = (*request)->memory.status;
  return unknown && status == SHOAL_OK ? refuse_entry(context, *unknown) : status;
}
