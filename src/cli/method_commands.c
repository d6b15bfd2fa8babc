#include "method_commands.h"

#include "answer.h"
#include "inputs.h"
#include "job_run.h"
#include "method_options.h"
#include "paths.h"
#include "signals.h"

#include <stdio.h>
#include <string.h>

/* Whether the command line has `words`, an option and its value. */
static bool says(const choice_list *given, const char *words) {
  for (const struct choice *each = given->item; each < given->item + given->count; each++) {
    char said[COMPLAINT_SIZE];
    snprintf(said, sizeof said, "%s %s", each->setting->option, each->text);
    if (strcmp(said, words) == 0)
      return true;
  }
  return false;
}

static int check_options(const session *launch, const arguments *given,
                         const shoal_method *method) {
  const char *trigger = given->stop_after         ? "--stop-after"
                        : given->wall_limit       ? "--wall-limit"
                        : given->checkpoint_every ? "--checkpoint-every"
                                                  : NULL;
  if (trigger && !given->checkpoint)
    return fail(launch, EXIT_BAD_INPUT, "%s needs --checkpoint FILE.h5, to save the run in",
                trigger);
  for (int i = 0; i < given->settings.count; i++) {
    const shoal_setting *setting = given->settings.item[i].setting;
    if (!setting_named(method, setting->name))
      return fail(launch, EXIT_BAD_INPUT, "%s does not apply to --method %s; leave it out",
                  setting->option, method->name);
    if (setting->needs && !says(&given->settings, setting->needs))
      warning(launch, "%s has no effect without %s", setting->option, setting->needs);
  }
  return EXIT_DONE;
}

/* A repeated command without --seed means the run that it began, and not a new one. */
static int settle_seed(const session *launch, const arguments *given, shoal_request *request) {
  const shoal_value *seed = shoal_request_find(request, "seed");
  if (!seed || seed->present || !given->checkpoint || !path_exists(given->checkpoint))
    return EXIT_DONE;
  shoal_file *file = NULL;
  int status = outcome(launch, shoal_file_open(launch->context, given->checkpoint, &file));
  if (status == EXIT_DONE) {
    const char *text = shoal_entries_find(&shoal_file_describe(file)->settings, "seed");
    if (!text || shoal_request_set(request, "seed", text) != SHOAL_OK)
      status = fail(launch, EXIT_BAD_INPUT, "%s records no seed", given->checkpoint);
  }
  shoal_file_close(file);
  return status;
}

static int start(const session *launch, const arguments *given) {
  const shoal_method *method = method_of(launch->words[1], given->method);
  int status = check_options(launch, given, method);
  if (status != EXIT_DONE)
    return status;
  run_inputs inputs;
  status = inputs_gather(launch, given, method->name, &inputs);
  if (status == EXIT_DONE)
    status = settle_seed(launch, given, inputs.request);
  if (status == EXIT_DONE && method->brief) {
    status = answer(launch, given, &inputs);
  } else if (status == EXIT_DONE) {
    file_name data = data_file(given->data);
    file_name covariates = data_file(given->layout.covariate_data);
    file_name parameters = data_file(given->parameters);
    job first = {.launch = launch,
                 .given = given,
                 .model = inputs.model,
                 .data = inputs.data,
                 .request = inputs.request,
                 .data_file = data.text,
                 .covariate_file = covariates.text,
                 .parameter_file = parameters.text,
                 .checkpoint = given->checkpoint,
                 .out = given->out,
                 .checkpoint_every = given->checkpoint_every};
    status = job_run(&first);
  }
  inputs_release(&inputs);
  return status;
}

static void prepare(const arguments *given) {
  signals_catch(given->checkpoint != NULL);
}

command method_command(const shoal_method *first, const option_group *settings) {
  command made = {first->command, first->summary, first->about, first->example, .run = start};
  if (first->brief) {
    made.rules =
        (grammar){.groups = {&model_options, &parameter_options, &data_options, &timeline_options,
                             settings, &output_title, &summary_options, &table_options}};
    return made;
  }
  made.rules =
      (grammar){.groups = {&model_options, &parameter_options, &data_options, &timeline_options,
                           settings, &result_options, &summary_options, &monitor_options,
                           &checkpoint_options, &trigger_options, &table_options}};
  made.prepare = prepare;
  return made;
}
