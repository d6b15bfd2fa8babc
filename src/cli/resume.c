/* shoal resume. */
#include "commands.h"
#include "inputs.h"
#include "job.h"
#include "paths.h"
#include "signals.h"

#include <string.h>

typedef struct {
  const session *launch;
  const arguments *given;
  shoal_file *file;
  const shoal_file_info *info;
  run_inputs inputs;
} resumption;

/* The digest makes the library refuse any other code than the run began with, before it runs. */
static int open_model(resumption *self) {
  const session *launch = self->launch;
  const char *moved = self->given->model;
  const char *source = self->info->model_source;
  bool has_file = *self->info->model_digest;
  if (!has_file && moved && strcmp(moved, source) != 0)
    return fail(launch, EXIT_BAD_INPUT, "--model cannot be '%s': the run in %s has the model %s",
                moved, self->given->operand, source);
  if (!has_file && strpbrk(source, "./"))
    return fail(launch, EXIT_BAD_INPUT, "%s names the model file %s, but not its contents",
                self->given->operand, source);
  if (has_file && !moved && !path_exists(source))
    return fail(launch, EXIT_BAD_INPUT,
                "the run's model file %s is not there; if it has moved, give --model FILE", source);
  return outcome(launch, shoal_model_open(launch->context, moved ? moved : source,
                                          self->info->model_digest, &self->inputs.model));
}

static int restore_settings(resumption *self) {
  const shoal_settings *saved = NULL;
  int status = outcome(self->launch, shoal_file_settings(self->file, self->inputs.model, &saved));
  if (status != EXIT_DONE)
    return status;
  self->inputs.settings = *saved;
  if (!self->given->iterations)
    return EXIT_DONE;
  if (saved->task == SHOAL_FILTER)
    return fail(self->launch, EXIT_BAD_INPUT, "--iterations extends a chain, but %s holds a filter",
                self->given->operand);
  self->inputs.settings.iterations = self->given->iterations;
  return EXIT_DONE;
}

/* The user did not name this path just now, so it replaces nothing but a result. */
static int check_recorded_out(const session *launch, const char *out) {
  if (!path_exists(out))
    return EXIT_DONE;
  shoal_file *file = NULL;
  bool result = shoal_file_open(launch->context, out, &file) == SHOAL_OK &&
                shoal_file_describe(file)->kind == SHOAL_RESULT_FILE;
  shoal_file_close(file);
  return result
             ? EXIT_DONE
             : fail(launch, EXIT_BAD_INPUT,
                    "the run was to write %s, which now holds something else; give --out FILE.h5",
                    out);
}

static int go_on(resumption *self) {
  const arguments *given = self->given;
  const shoal_entries *notes = &self->info->notes;
  file_name data = path_from_record(given->operand, shoal_entries_find(notes, NOTE_DATA));
  file_name out = path_from_record(given->operand, shoal_entries_find(notes, NOTE_OUT));
  job work = {.launch = self->launch,
              .given = given,
              .model = self->inputs.model,
              .data = self->inputs.data,
              .data_file = *data.text ? data.text : NULL,
              .checkpoint = given->operand,
              .out = given->out,
              .checkpoint_every = given->checkpoint_every};
  const char *interval = shoal_entries_find(notes, NOTE_INTERVAL);
  if (interval && !work.checkpoint_every)
    parse_duration(interval, &work.checkpoint_every);
  int status = EXIT_DONE;
  if (!work.out && *out.text) {
    work.out = out.text;
    status = check_recorded_out(self->launch, work.out);
  }
  return status == EXIT_DONE ? job_run(&work, &self->inputs.settings) : status;
}

static int restore(resumption *self) {
  self->info = shoal_file_describe(self->file);
  if (self->info->kind != SHOAL_CHECKPOINT_FILE)
    return fail(self->launch, EXIT_BAD_INPUT,
                "%s is a result, not a checkpoint; resume the file given as --checkpoint",
                self->given->operand);
  int status = open_model(self);
  if (status == EXIT_DONE)
    status = restore_settings(self);
  if (status == EXIT_DONE)
    status = outcome(self->launch, shoal_file_data(self->file, &self->inputs.data));
  return status == EXIT_DONE ? go_on(self) : status;
}

static int resume(const session *launch, const arguments *given) {
  resumption self = {.launch = launch, .given = given};
  int status = outcome(launch, shoal_file_open(launch->context, given->operand, &self.file));
  if (status == EXIT_DONE)
    status = restore(&self);
  shoal_file_close(self.file);
  inputs_release(&self.inputs);
  return status;
}

static void prepare(const arguments *given) {
  (void)given;
  signals_catch(true);
}

const command resume_command = {
    .name = "resume",
    .summary = "go on from a checkpoint, on any number of ranks",
    .about = "Goes on from a checkpoint, which holds the settings and the data, to the very result "
             "that an unbroken run gives. --out and --checkpoint-every stay as they were unless "
             "they are given again.",
    .example = "mpirun -n 8 shoal resume run.checkpoint.h5 --wall-limit 4h",
    .rules = {"CHECKPOINT",
              {&resume_options, &result_options, &summary_options, &monitor_options,
               &trigger_options}},
    .run = resume,
    .prepare = prepare};
