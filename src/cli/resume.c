#include "resume.h"

#include "inputs.h"
#include "job_run.h"
#include "paths.h"
#include "signals.h"

typedef struct {
  const session *launch;
  const arguments *given;
  shoal_file *file;
  const shoal_file_info *info;
  run_inputs inputs;
} resumption;

/* Someone who has edited the equations may expect the run to follow them. */
static void note_edits(const resumption *self) {
  const char *source = self->info->model_source;
  const shoal_model *current = NULL;
  if (path_exists(source) && shoal_file_load_model(self->file, source, &current) != SHOAL_OK)
    note(self->launch,
         "%s has changed since the run began; going on with the equations that %s holds", source,
         self->given->operand);
  shoal_model_close(current);
}

static int open_model(resumption *self) {
  const shoal_file_info *info = self->info;
  const char *moved = self->given->model;
  if (*info->model_digest && !info->model_text && !moved && !path_exists(info->model_source))
    return fail(self->launch, EXIT_BAD_INPUT,
                "the run's model file %s is not there; if it has moved, give --model FILE",
                info->model_source);
  int status = outcome(self->launch, shoal_file_load_model(self->file, moved, &self->inputs.model));
  if (status == EXIT_DONE && info->model_text && !moved)
    note_edits(self);
  return status;
}

static int restore_settings(resumption *self) {
  shoal_request **request = &self->inputs.request;
  int status = outcome(self->launch, shoal_file_request(self->file, self->inputs.model, request));
  for (int i = 0; i < self->given->settings.count && status == EXIT_DONE; i++) {
    const shoal_setting *setting = self->given->settings.item[i].setting;
    const shoal_value *own = shoal_request_find(*request, setting->name);
    if (own && !own->setting->extends)
      status = fail(self->launch, EXIT_BAD_INPUT,
                    "%s holds a run of %s, which cannot be extended; start a new one with that %s",
                    self->given->operand, shoal_request_method(*request)->name, setting->option);
    else if (!own)
      status =
          fail(self->launch, EXIT_BAD_INPUT, "%s extends %s, but %s holds a %s", setting->option,
               setting->extends, self->given->operand, shoal_request_method(*request)->name);
  }
  return status == EXIT_DONE ? apply_settings(self->launch, self->given, *request) : status;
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
  file_name covariates =
      path_from_record(given->operand, shoal_entries_find(notes, NOTE_COVARIATES));
  file_name parameters =
      path_from_record(given->operand, shoal_entries_find(notes, NOTE_PARAMETERS));
  file_name out = path_from_record(given->operand, shoal_entries_find(notes, NOTE_OUT));
  job next = {.launch = self->launch,
              .given = given,
              .model = self->inputs.model,
              .data = self->inputs.data,
              .request = self->inputs.request,
              .data_file = data.text,
              .covariate_file = covariates.text,
              .parameter_file = parameters.text,
              .checkpoint = given->operand,
              .out = given->out,
              .checkpoint_every = given->checkpoint_every};
  const char *interval = shoal_entries_find(notes, NOTE_INTERVAL);
  if (interval && !next.checkpoint_every)
    shoal_setting_read(&(shoal_setting){NOTE_INTERVAL, .kind = SHOAL_KIND_DURATION}, interval,
                       &(int64_t){0}, &next.checkpoint_every, (char[COMPLAINT_SIZE]){0});
  int status = EXIT_DONE;
  if (!next.out && *out.text) {
    next.out = out.text;
    status = check_recorded_out(self->launch, next.out);
  }
  return status == EXIT_DONE ? job_run(&next) : status;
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

static const option moved_rows[] = {{MEMBER(model),
                                     {"--model", "FILE", SHOAL_KIND_TEXT,
                                      "where the model's file is now, if it has moved; its "
                                      "contents must be the same. Equations need no file"}},
                                    {0}};
static const option_group moved_options = {NULL, moved_rows};

command resume_command(const option_group *extensions) {
  return (command){
      .name = "resume",
      .summary = "go on from a checkpoint, on any number of ranks",
      .about =
          "Goes on from a checkpoint, which holds the settings and the data, to the very result "
          "that an unbroken run gives. --out and --checkpoint-every stay as they were unless "
          "they are given again.",
      .example = "mpirun -n 8 shoal resume run.checkpoint.h5 --wall-limit 4h",
      .rules = {"CHECKPOINT",
                {extensions, &moved_options, &result_options, &summary_options, &monitor_options,
                 &trigger_options}},
      .run = resume,
      .prepare = prepare};
}
