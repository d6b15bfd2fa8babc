/* shoal models. */
#include "command.h"
#include "inputs.h"
#include "json.h"

#include <shoal/catalog.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SHOWN_VALUES 4 /* of an array */
#define SHORTEST_RUN 4 /* of numbered names that are shown by their ends */

typedef struct {
  shoal_model_info is;
  double *values; /* of its parameters */
} listing;

/* A parameter, a constant or a whole array. */
typedef struct {
  shoal_parameter like; /* its first element, under the array's name */
  const shoal_parameter_array *array;
  const double *values;
  int count;
} entry;

static entry entry_at(const listing *model, int first) {
  entry found = {model->is.parameters[first], NULL, model->values + first, 1};
  for (int a = 0; a < model->is.array_count; a++) {
    const shoal_parameter_array *array = &model->is.arrays[a];
    if (array->first == first) {
      found.like.name = array->name;
      found.array = array;
      found.count = array->length[0] * array->length[1];
    }
  }
  return found;
}

static bool applies(const shoal_model_info *model, const shoal_method *method) {
  return !method->by_density || (model->has_transition_density && model->has_initial_density);
}

static shoal_names path_rules(const shoal_model_info *model) {
  static const char *const rules[] = {"trace", "backward", "ancestor"};
  return (shoal_names){model->has_transition_density ? 3 : 1, rules};
}

static json_t *json_values(entry one) {
  if (!one.array)
    return json_real(*one.values);
  if (one.array->rank == 1)
    return json_figures(one.values, one.count);
  json_t *rows = json_array();
  for (int k = 0; k < one.count; k += one.array->length[1])
    json_array_append_new(rows, json_figures(one.values + k, one.array->length[1]));
  return rows;
}

static json_t *json_parameters(const listing *model, bool constants) {
  json_t *list = json_array();
  for (int k = 0; k < model->is.parameter_count;) {
    entry one = entry_at(model, k);
    k += one.count;
    char range[SHOAL_TEXT_SIZE];
    if (!(one.like.flags & SHOAL_CONSTANT) != constants)
      json_array_append_new(list, json_pack("{so so so so}", "name", json_text(one.like.name),
                                            "default", json_values(one), "range",
                                            json_text(shoal_parameter_range(&one.like, range)),
                                            "description", json_text(one.like.about)));
  }
  return list;
}

static json_t *json_names(shoal_names list) {
  return json_texts(list.names, list.count);
}

static json_t *json_model(const listing *model) {
  const shoal_model_info *is = &model->is;
  json_t *object = json_pack("{so so so so so so sb}", "name", json_text(is->name), "description",
                             json_text(is->about), "states", json_names(is->states), "observations",
                             json_names(is->observations), "covariates", json_names(is->covariates),
                             "parameters", json_parameters(model, false), "transition_density",
                             is->has_transition_density);
  if (!is->text)
    return object;
  json_t *methods = json_array();
  for (int i = 0; shoal_method_list(i); i++)
    if (applies(is, shoal_method_list(i)))
      json_array_append_new(methods, json_text(shoal_method_list(i)->name));
  json_object_set_new(object, "constants", json_parameters(model, true));
  json_object_set_new(object, "derived", json_names(is->derived));
  json_object_set_new(object, "findings", json_names(is->findings));
  json_object_set_new(object, "methods", methods);
  json_object_set_new(object, "paths", json_names(path_rules(is)));
  return object;
}

/* How many names from `first` on are x1, x2 and so on, or x[1], x[2] and so on. */
static int run_length(shoal_names list, int first) {
  const char *name = list.names[first];
  const char *one = strrchr(name, '1');
  int length = 1;
  for (; one && first + length < list.count; length++) {
    char next[2 * SHOAL_TEXT_SIZE];
    (void)snprintf(next, sizeof next, "%.*s%d%s", (int)(one - name), name, length + 1, one + 1);
    if (strcmp(next, list.names[first + length]) != 0)
      break;
  }
  return length;
}

static void say_names(const session *launch, const shoal_model_info *model, const char *heading,
                      shoal_names list) {
  for (int i = 0; i < list.count; i++) {
    say(launch, "%s%s", i ? ", " : heading, list.names[i]);
    int run = model->text ? run_length(list, i) : 1;
    if (run >= SHORTEST_RUN) {
      i += run - 1;
      say(launch, " to %s", list.names[i]);
    }
  }
}

static void spell_setting(FILE *stream, entry one) {
  bool alike = true;
  for (int k = 0; k < one.count; k++)
    alike = alike && one.values[k] == one.values[0];
  fputs(one.like.name, stream);
  for (int axis = 0; one.array && axis < one.array->rank; axis++)
    fprintf(stream, "%c1:%d", axis ? ',' : '[', one.array->length[axis]);
  fputs(one.array ? "]=" : "=", stream);
  int shown = alike ? 1 : one.count;
  for (int k = 0; k < shown && k < SHOWN_VALUES; k++)
    fprintf(stream, "%s%.10g", k ? "," : "", one.values[k]);
  fputs(shown > SHOWN_VALUES ? ",..." : "", stream);
}

static void say_parameter(const session *launch, entry one) {
  char setting[3 * SHOAL_TEXT_SIZE] = "";
  char range[SHOAL_TEXT_SIZE];
  FILE *stream = fmemopen(setting, sizeof setting - 1, "w");
  if (stream) {
    spell_setting(stream, one);
    (void)fclose(stream);
  }
  const char *about = one.like.about;
  say(launch, "    %-16s %s%s(%s)\n", setting, about ? about : "", about ? " " : "",
      one.like.flags & SHOAL_CONSTANT ? "a constant" : shoal_parameter_range(&one.like, range));
}

static void say_methods(const session *launch, const shoal_model_info *model) {
  for (int i = 0, said = 0; shoal_method_list(i); i++) {
    const shoal_method *method = shoal_method_list(i);
    bool own_command = strcmp(method->name, method->command) == 0;
    if (applies(model, method))
      say(launch, "%s%s%s%s", said++ ? ", " : "  methods: ", method->command,
          own_command ? "" : " --method ", own_command ? "" : method->name);
  }
  shoal_names rules = path_rules(model);
  for (int i = 0; i < rules.count; i++)
    say(launch, "%s%s", i ? ", " : "\n  --path: ", rules.names[i]);
  say(launch, "\n");
}

static void say_model(const session *launch, const listing *model) {
  const shoal_model_info *is = &model->is;
  say(launch, "%s\n", is->name);
  if (is->about)
    say(launch, "  %s\n", is->about);
  say_names(launch, is, "  states: ", is->states);
  say(launch, "%s", is->numbered_states ? ", numbered" : "");
  say_names(launch, is, "; derived: ", is->derived);
  say_names(launch, is, "; columns: ", is->observations);
  say_names(launch, is, "; covariates: ", is->covariates);
  say(launch, "%s\n", is->has_transition_density ? "" : "; no transition density");
  for (int k = 0; k < is->parameter_count; k += entry_at(model, k).count)
    say_parameter(launch, entry_at(model, k));
  for (int i = 0; i < is->findings.count; i++)
    say(launch, "  %s\n", is->findings.names[i]);
  if (is->text)
    say_methods(launch, is);
}

/* Prints, or with --json adds to `list`. */
static int show(const session *launch, const arguments *given, const shoal_model *handle,
                json_t *list) {
  listing model = {{sizeof model.is}};
  shoal_model_describe(handle, &model.is);
  model.values = calloc((size_t)model.is.parameter_count + 1, sizeof *model.values);
  if (!model.values)
    return fail(launch, EXIT_RUN_FAILED, "out of memory");
  for (int k = 0; k < model.is.parameter_count; k++)
    model.values[k] = model.is.parameters[k].value;
  shoal_status status = SHOAL_OK;
  for (int i = 0; i < given->set.count && status == SHOAL_OK; i++)
    status = shoal_model_set(launch->context, handle, given->set.item[i], model.values);
  if (status == SHOAL_OK && given->json)
    json_array_append_new(list, json_model(&model));
  else if (status == SHOAL_OK)
    say_model(launch, &model);
  free(model.values);
  return outcome(launch, status);
}

static int show_named(const session *launch, const arguments *given, json_t *list) {
  shoal_model_options options = {sizeof options, given->operand, .assignments = given->set.item,
                                 .assignment_count = given->set.count};
  const shoal_model *model = NULL;
  int status = outcome(launch, shoal_model_load(launch->context, &options, &model));
  if (status == EXIT_DONE) {
    warn_of_source(launch, model);
    status = show(launch, given, model, list);
  }
  shoal_model_close(model);
  return status;
}

static int list_models(const session *launch, const arguments *given) {
  if (given->set.count && !given->operand)
    return fail(launch, EXIT_BAD_INPUT, "--set needs a model, as in 'shoal models my.shoal'");
  json_t *list = json_array();
  int status = given->operand ? show_named(launch, given, list) : EXIT_DONE;
  for (int i = 0; !given->operand && shoal_model_builtin(i) && status == EXIT_DONE; i++) {
    say(launch, "%s", i && !given->json ? "\n" : "");
    status = show(launch, given, shoal_model_builtin(i), list);
  }
  if (status == EXIT_DONE && given->json)
    json_print(launch, json_pack("{sO}", "models", list));
  json_decref(list);
  return status;
}

static const option shown_rows[] = {
    {MEMBER(set),
     {"--set", "NAME=VALUE[,...]", SHOAL_KIND_TEXTS,
      "values to show in place of the defaults, such as a constant that sizes arrays"}},
    {0}};
static const option_group shown_options = {"Model", shown_rows};

const command models_command = {
    .name = "models",
    .summary = "list the models, with their parameters and defaults",
    .about = "Describes the built-in models, or the one that is named: NAME, FILE.shoal, FILE.c or "
             "FILE.so. For equations it also says what was derived, and which methods apply.",
    .rules = {.operand = "[MODEL]", .groups = {&shown_options, &output_title, &summary_options}},
    .run = list_models};
