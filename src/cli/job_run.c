#include "job_run.h"

#include "figures.h"
#include "inputs.h"
#include "paths.h"
#include "report.h"
#include "triggers.h"
#include "wording.h"

#include <shoal/catalog.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

/* A step on so few particles takes about as long as one collective. */
#define SMALL_SHARD 200

static shoal_status open_store(job *self) {
  const char *home = self->checkpoint ? self->checkpoint : "";
  file_name out = path_to_record(home, self->out);
  file_name data = path_to_record(home, self->data_file);
  file_name covariates = path_to_record(home, self->covariate_file);
  file_name parameters = path_to_record(home, self->parameter_file);
  char interval[32] = "";
  if (self->checkpoint_every > 0)
    snprintf(interval, sizeof interval, "%.15g", self->checkpoint_every);
  const shoal_entry all[] = {{NOTE_DATA, data.text},
                             {NOTE_COVARIATES, covariates.text},
                             {NOTE_PARAMETERS, parameters.text},
                             {NOTE_OUT, out.text},
                             {NOTE_INTERVAL, interval}};
  shoal_entry notes[sizeof all / sizeof *all];
  const char *const files[] = {self->data_file, self->covariate_file, self->parameter_file,
                               *shoal_model_digest(self->model) ? shoal_model_source(self->model)
                                                                : NULL};
  const char *inputs[sizeof files / sizeof *files];
  shoal_store_options options = {.size = sizeof options,
                                 .checkpoint = self->checkpoint,
                                 .result = self->out,
                                 .notes.entries = notes,
                                 .inputs = inputs};
  for (size_t i = 0; i < sizeof all / sizeof *all; i++)
    if (*all[i].value)
      notes[options.notes.count++] = all[i];
  for (size_t i = 0; i < sizeof files / sizeof *files; i++)
    if (files[i] && *files[i])
      inputs[options.input_count++] = files[i];
  return shoal_store_open(self->run, &options, &self->store);
}

static void note_resumption(const job *self) {
  const shoal_progress *at = shoal_run_progress(self->run);
  if (at->finished)
    note(self->launch, "the run in %s has already finished", self->checkpoint);
  else
    note(self->launch, "going on from %s, after step %s of %s", self->checkpoint,
         grouped(at->steps_done).text, grouped(at->steps_total).text);
}

static void note_small_shards(const job *self) {
  const shoal_value *particles = setting_of(self, "particles");
  const shoal_value *units = setting_of(self, "chains");
  units = units ? units : setting_of(self, "starts");
  int64_t team = self->launch->ranks / (units ? units->count : 1);
  if (shoal_request_method(self->request)->deals_filters)
    return;
  if (particles && team > 1 && particles->length == 0 && particles->count / team < SMALL_SHARD)
    note(self->launch,
         "with %s for %s, ranks mostly wait for one another; fewer ranks%s%s%s may be faster",
         counted(particles->count, "particle").text, counted(team, "rank").text,
         units ? ", or more " : "", units ? units->setting->option : "", units ? "," : "");
}

/* Changes whenever the file is replaced. */
static double version_of(const char *path) {
  struct stat about;
  if (!path || stat(path, &about) != 0)
    return 0;
  return (double)about.st_mtim.tv_sec + 1e-9 * (double)about.st_mtim.tv_nsec;
}

/* Nothing keeps two jobs from naming one --out, and the other has ended with no sign of it. */
static shoal_status write_result(const job *self, double first_version) {
  double version = version_of(self->out);
  shoal_status status = shoal_store_write_result(self->store);
  if (status == SHOAL_OK && version != 0 && version != first_version)
    warning(self->launch,
            "another job or program wrote %s during this run, and this result has replaced it; "
            "give each job its own --out",
            self->out);
  return status;
}

/* The checkpoint goes first: if the job is killed over the result, the next launch only has that
 * left to do. Either file is worth having without the other, and the summary without both. */
static int finish(job *self, double out_version) {
  const session *launch = self->launch;
  char checkpoint_error[4096] = "";
  shoal_status status = self->checkpoint && self->steps_run > 0
                            ? shoal_store_write_checkpoint(self->store)
                            : SHOAL_OK;
  if (status == SHOAL_FAILED)
    return outcome(launch, status);
  if (status != SHOAL_OK)
    snprintf(checkpoint_error, sizeof checkpoint_error, "%s", shoal_message(launch->context));
  const shoal_report *results = NULL;
  status = shoal_run_report(self->run, &results);
  bool has_results = status == SHOAL_OK;
  if (has_results && self->out)
    status = write_result(self, out_version);
  if (status == SHOAL_FAILED) /* resuming would not help */
    return outcome(launch, status);
  if (*checkpoint_error && status == SHOAL_OK && self->out)
    return fail(launch, EXIT_RUN_FAILED, "%s\nThe run finished, and its result is in %s",
                checkpoint_error, self->out);
  if (!*checkpoint_error && status != SHOAL_OK && self->checkpoint)
    return fail(launch, EXIT_RUN_FAILED,
                "%s\nThe finished run is saved in %s: resume it to write the result.",
                shoal_message(launch->context), self->checkpoint);
  self->unsaved = *checkpoint_error || status != SHOAL_OK;
  if (has_results)
    report_results(self, results);
  return *checkpoint_error ? fail(launch, EXIT_RUN_FAILED, "%s", checkpoint_error)
                           : outcome(launch, status);
}

static void suggest_check(const job *self) {
  if (*shoal_model_digest(self->model) &&
      strstr(shoal_message(self->launch->context), "a weight is NaN"))
    note(self->launch,
         "'shoal check-model' with the same --data and --set may show which function gave it");
}

static bool may_stop_early(const job *self) {
  const shoal_progress *at = shoal_run_progress(self->run);
  int64_t left = at->steps_total - at->steps_done;
  return (self->given->wall_limit > 0 && left > 0) ||
         (self->given->stop_after > 0 && self->given->stop_after < left);
}

/* Refuses only a launch that is sure to fail. One that stops early may fit, and so may one that
 * never has to save on the way. */
static int check_room(const job *self) {
  const char *wanted = getenv("SHOAL_DISK_CHECK");
  if (as_on_first_rank(wanted && strcmp(wanted, "off") == 0))
    return EXIT_DONE;
  shoal_context *context = self->launch->context;
  shoal_status status = shoal_store_check_room(self->store, false);
  if (status != SHOAL_OK && !may_stop_early(self))
    return outcome(self->launch, status);
  if (status != SHOAL_OK)
    warning(self->launch, "this run cannot reach its end: %s", shoal_message(context));
  else if (self->checkpoint && shoal_store_check_room(self->store, true) != SHOAL_OK)
    warning(self->launch, "saving on the way may fail: %s", shoal_message(context));
  return EXIT_DONE;
}

static int carry_out(job *self) {
  if (check_room(self) != EXIT_DONE)
    return EXIT_BAD_INPUT;
  double out_version = version_of(self->out);
  if (shoal_store_resumed(self->store))
    note_resumption(self);
  else
    note_drawn_seed(self->launch, self->request, self->run);
  if (shoal_request_method(self->request)->notice)
    note(self->launch, "%s", shoal_request_method(self->request)->notice);
  note_small_shards(self);
  int status = outcome(self->launch, advance_until_trigger(self));
  if (status != EXIT_DONE) {
    suggest_check(self);
    return status;
  }
  if (!self->stopped)
    return finish(self, out_version);
  report_stop(self);
  return EXIT_STOPPED;
}

/* Both suggest that the user expects a table. */
static int check_out(const job *self) {
  const char *ending = self->out ? strrchr(self->out, '.') : NULL;
  if (ending && strcasecmp(ending, ".csv") == 0)
    warning(self->launch, "%s will hold HDF5, not CSV; 'shoal export' converts a result",
            self->out);
  if (self->out && strcmp(self->out, "-") == 0)
    return fail(self->launch, EXIT_BAD_INPUT,
                "--out cannot be '-': a result is an HDF5 file. --json prints to standard output");
  return EXIT_DONE;
}

int job_run(job *self) {
  if (check_out(self) != EXIT_DONE)
    return EXIT_BAD_INPUT;
  shoal_context *context = self->launch->context;
  shoal_status ready = shoal_run_start(self->request, self->model, self->data, &self->run);
  if (self->given->profile)
    shoal_profile_start(context);
  if (ready == SHOAL_OK)
    ready = open_store(self);
  int status = ready == SHOAL_OK ? carry_out(self) : outcome(self->launch, ready);
  shoal_store_close(self->store);
  shoal_run_destroy(self->run);
  return status;
}
