/* shoal new-model and build-model. */
#include "command.h"
#include "inputs.h"
#include "new_file.h"

#include <limits.h>
#include <shoal/catalog.h>
#include <stdio.h>
#include <string.h>

/* The length of `path` without `ending`, or 0 if it has another. */
static int stem_length(const char *path, const char *ending) {
  const char *dot = strrchr(path, '.');
  return dot && strcasecmp(dot, ending) == 0 ? (int)(dot - path) : 0;
}

static int new_model(const session *launch, const arguments *given) {
  const char *path = given->operand;
  bool in_c = stem_length(path, ".c") > 0;
  if (!in_c && !stem_length(path, ".shoal"))
    return fail(launch, EXIT_BAD_INPUT,
                "a model's file name must end in .c or .shoal, and '%s' does not", path);
  int status =
      write_new_file(launch, path, in_c ? shoal_model_starter() : shoal_model_starter_equations());
  if (status == EXIT_DONE)
    note(launch, "wrote %s; edit it, test it with 'shoal check-model', and give it to --model",
         path);
  return status;
}

const command new_model_command = {.name = "new-model",
                                   .summary = "write a model to start from",
                                   .about =
                                       "Writes a small, complete model for you to edit: equations, "
                                       "or C if the name ends in .c. It never replaces a file.",
                                   .example = "shoal new-model my.shoal",
                                   .rules = {.operand = "FILE.shoal|FILE.c"},
                                   .run = new_model};

static int build_model(const session *launch, const arguments *given) {
  char beside[PATH_MAX];
  (void)snprintf(beside, sizeof beside, "%.*s.so", stem_length(given->operand, ".c"),
                 given->operand);
  const char *library = given->out ? given->out : beside;
  const shoal_model *built = NULL;
  shoal_status status = shoal_model_build(launch->context, given->operand, library);
  if (status == SHOAL_OK)
    status = shoal_model_open(launch->context, library, NULL, &built);
  if (status == SHOAL_OK) {
    warn_of_source(launch, built);
    note(launch, "wrote %s", library);
  }
  shoal_model_close(built);
  return outcome(launch, status);
}

static const option build_rows[] = {
    {MEMBER(out), {"--out", "FILE.so", SHOAL_KIND_TEXT, "if left out, it goes beside the source"}},
    {0}};
static const option_group build_options = {"Output", build_rows};

const command build_model_command = {
    .name = "build-model",
    .summary = "compile a model for nodes that have no compiler",
    .about = "Compiles a model to a shared object that --model accepts. It holds every code path, "
             "so it can be built on a login node of another processor generation.",
    .example = "shoal build-model my.c",
    .rules = {.operand = "FILE.c", .groups = {&build_options}},
    .run = build_model};
