#include "base/number.h"
#include "run/run.h"
#include "shard/collective.h"
#include "store/checkpoint.h"
#include "store/difference.h"
#include "store/file_open.h"
#include "store/lock.h"
#include "store/replacement.h"
#include "store/result.h"
#include "store/room.h"
#include "store/seal.h"
#include "store/write_time.h"
#include <errno.h>
#include <math.h>
#include <shoal/catalog.h>
#include <string.h>
#include <unistd.h>

#define RESULT_ATTEMPTS 3

struct shoal_store {
  shoal_context *context;
  shoal_run *run;
  destination checkpoint;
  destination result;
  lock lock;         /* on rank 0 */
  draws_file *draws; /* on rank 0 */
  bool holds_draws;  /* the same on every rank */
  bool resumed;
  provenance origin;
  pool memory; /* for the notes */
  write_time write_time;
};

static bool is_wanted(const destination *file) {
  return file->name[0] != '\0';
}

static shoal_status copy_notes(shoal_store *self, shoal_entries notes) {
  shoal_entry *copies = pool_take(&self->memory, larger(notes.count, 0), sizeof *copies);
  for (int i = 0; copies && i < notes.count; i++) {
    shoal_entry note = notes.entries[i];
    if (!note.name || !*note.name || !note.value ||
        shoal_entries_find(&(shoal_entries){i, notes.entries}, note.name))
      return context_fail(self->context, SHOAL_BAD_INPUT,
                          "note %d needs a value and a name of its own", i + 1);
    copies[i] = (shoal_entry){pool_print(&self->memory, "%s", note.name),
                              pool_print(&self->memory, "%s", note.value)};
  }
  self->origin.notes = (shoal_entries){notes.count, copies};
  return self->memory.status;
}

static shoal_status find_destination(shoal_store *self, shoal_file_kind kind, const char *name,
                                     const shoal_store_options *options, destination *found) {
  if (!name)
    return SHOAL_OK;
  shoal_status status = destination_find(self->context, kind, name, found);
  const shoal_model *model = self->run->problem.model.handle;
  if (status == SHOAL_OK && *shoal_model_digest(model))
    status = destination_avoid(self->context, found, shoal_model_source(model), "model");
  for (int i = 0; i < options->input_count && status == SHOAL_OK; i++)
    status = destination_avoid(self->context, found, options->inputs[i], "input");
  return status;
}

/* On rank 0. */
static shoal_status find_destinations(shoal_store *self, const shoal_store_options *options) {
  shoal_context *context = self->context;
  shoal_status status = find_destination(self, SHOAL_CHECKPOINT_FILE, options->checkpoint, options,
                                         &self->checkpoint);
  if (status == SHOAL_OK)
    status = find_destination(self, SHOAL_RESULT_FILE, options->result, options, &self->result);
  if (status == SHOAL_OK && options->result)
    status = destination_avoid(context, &self->checkpoint, options->result, "result");
  if (status == SHOAL_OK && self->result.exists)
    status = seal_spare_checkpoint(context, self->result.name);
  if (status != SHOAL_OK || !options->checkpoint)
    return status;
  self->checkpoint.claim = self->result.claim = &self->lock.claim;
  return lock_take(&self->lock, context, &self->checkpoint);
}

static bool keeps_draws(const shoal_store *self) {
  return is_wanted(&self->checkpoint) && self->run->shape.logged_width > 0;
}

/* Fails unless this run may use the checkpoint, and leaves that in *file if there is one. What is
 * there already is kept if it has not been replaced. Changes nothing on the disk. */
static shoal_status inspect(shoal_store *self, shoal_file **file) {
  shoal_context *context = self->context;
  destination *checkpoint = &self->checkpoint;
  bool leader = context->rank == 0;
  bool found[] = {leader && access(checkpoint->path, F_OK) == 0,
                  leader && *file && disk_is_at((*file)->descriptor, checkpoint->path)};
  collective_broadcast(context, found, sizeof found, 0);
  checkpoint->exists = found[0];
  if (found[1])
    return SHOAL_OK;
  shoal_file_close(*file);
  *file = NULL;
  shoal_status status = SHOAL_OK;
  if (checkpoint->exists)
    status = file_open(context, checkpoint->path, checkpoint->name, file);
  if (*file)
    status = refuse_differences(*file, self->run);
  if (status == SHOAL_OK && leader && keeps_draws(self))
    status = draws_file_check_free(context, checkpoint);
  return context_agree(context, status);
}

/* A job that is going to be refused must not stop one that the locks missed, so it looks first.
 * That job can write until the claim is made, so it looks again. */
static shoal_status take_over(shoal_store *self, shoal_file **file) {
  shoal_context *context = self->context;
  shoal_status status = inspect(self, file);
  if (status == SHOAL_OK && context->rank == 0)
    status = lock_claim(&self->lock, context, &self->checkpoint);
  status = context_agree(context, status);
  return status == SHOAL_OK ? inspect(self, file) : status;
}

shoal_status shoal_store_check_owner(shoal_store *store) {
  shoal_context *context = store->context;
  if (!is_wanted(&store->checkpoint))
    return SHOAL_OK;
  return context_agree(context, lock_check(&store->lock, context, &store->checkpoint));
}

/* A new owner removes the files that this job is writing, which shows as any of several errors. */
static shoal_status blame_rival(shoal_store *self, shoal_status status) {
  shoal_status ownership = status == SHOAL_OK ? SHOAL_OK : shoal_store_check_owner(self);
  return ownership == SHOAL_OK ? status : ownership;
}

/* Goes through the start of a write, on the ranks that will make it. */
static shoal_status try_writing(shoal_context *context, const destination *target) {
  if (!is_wanted(target))
    return SHOAL_OK;
  replacement trial = {.file = -1};
  if (context->rank == 0) {
    if (target->kind == SHOAL_RESULT_FILE)
      destination_clear_partials(target);
    replacement_create(&trial, context, target);
    replacement_write(&trial, 0, "", 1);
  }
  if (target->kind == SHOAL_CHECKPOINT_FILE)
    replacement_share(&trial, context, target);
  shoal_status status = SHOAL_OK;
  if (trial.error == ENOENT && context->rank > 0)
    status = context_fail(context, SHOAL_BAD_INPUT,
                          "rank %d cannot see the folder of the checkpoint '%s'; it must be on a "
                          "file system that all ranks share",
                          context->rank, target->name);
  else if (trial.error)
    status = destination_unwritable(context, target, trial.error);
  if (context->rank > 0)
    disk_close(&trial.file);
  status = context_agree(context, status);
  if (context->rank == 0)
    replacement_discard(&trial);
  return status;
}

static shoal_status restore(shoal_store *self, shoal_file *file) {
  self->resumed = true;
  self->origin.launches = smaller(file_count(file, "launches"), INT32_MAX) + 1;
  self->origin.earlier_seconds = fmax(0, number_of(file_text(file, "seconds")));
  return checkpoint_load(self->run, file);
}

static shoal_status attach_draws(shoal_store *self, draws_mark mark) {
  shoal_status status = SHOAL_OK;
  if (self->context->rank == 0)
    status =
        draws_file_open(self->context, &self->checkpoint, mark, self->lock.inherited, &self->draws);
  status = context_agree(self->context, status);
  self->holds_draws = status == SHOAL_OK;
  if (self->holds_draws && self->draws)
    self->run->log = draws_file_log(self->draws);
  return status;
}

static shoal_status check_call(shoal_store *self, const shoal_store_options *options) {
  if (options->size != sizeof *options)
    return context_fail(self->context, SHOAL_BAD_INPUT,
                        "the store's options have size %zu; set it to "
                        "sizeof(shoal_store_options), which is %zu in this release",
                        options->size, sizeof *options);
  if (self->run->method->about.brief)
    return context_fail(self->context, SHOAL_BAD_INPUT, "the method %s keeps no files",
                        self->run->method->about.name);
  if (options->checkpoint && shoal_run_progress(self->run)->steps_done > 0)
    return context_fail(self->context, SHOAL_BAD_INPUT,
                        "a store with a checkpoint must be opened before its run advances");
  return copy_notes(self, options->notes);
}

static shoal_status open_files(shoal_store *self) {
  shoal_file *file = NULL;
  shoal_status status = is_wanted(&self->checkpoint) ? take_over(self, &file) : SHOAL_OK;
  if (status == SHOAL_OK)
    status = try_writing(self->context, &self->checkpoint);
  if (status == SHOAL_OK)
    status = try_writing(self->context, &self->result);
  if (status == SHOAL_OK && file)
    status = restore(self, file);
  if (status == SHOAL_OK && keeps_draws(self))
    status = attach_draws(self, file ? file->draws : (draws_mark){0});
  shoal_file_close(file);
  if (status == SHOAL_OK)
    self->lock.inherited = false;
  return status;
}

static shoal_status prepare(shoal_store *self, const shoal_store_options *options) {
  shoal_context *context = self->context;
  shoal_status status = check_call(self, options);
  if (status == SHOAL_OK && context->rank == 0)
    status = find_destinations(self, options);
  status = context_agree(context, status);
  if (status != SHOAL_OK)
    return status;
  collective_broadcast(context, &self->checkpoint, sizeof self->checkpoint, 0);
  collective_broadcast(context, &self->result, sizeof self->result, 0);
  return blame_rival(self, open_files(self));
}

shoal_status shoal_store_open(shoal_run *run, const shoal_store_options *options,
                              shoal_store **store) {
  *store = NULL;
  shoal_context *context = run->world;
  shoal_store *self = context_allocate(context, 1, sizeof *self);
  shoal_status status = context_agree(context, self ? SHOAL_OK : SHOAL_NO_MEMORY);
  if (!self)
    return status;
  *self = (shoal_store){.context = context,
                        .run = run,
                        .lock.file = -1,
                        .memory = {context},
                        .origin = {.launches = 1, .started = MPI_Wtime()}};
  shoal_phase before = context_enter(context, SHOAL_PHASE_IO);
  if (status == SHOAL_OK)
    status = prepare(self, options);
  context_enter(context, before);
  if (status == SHOAL_OK)
    *store = self;
  else
    shoal_store_close(self);
  return status;
}

bool shoal_store_resumed(const shoal_store *store) {
  return store->resumed;
}

shoal_status shoal_store_write_checkpoint(shoal_store *store) {
  if (!is_wanted(&store->checkpoint))
    return context_fail(store->context, SHOAL_BAD_INPUT, "the store has no checkpoint path");
  shoal_phase before = context_enter(store->context, SHOAL_PHASE_IO);
  double started = MPI_Wtime();
  int64_t bytes = 0;
  shoal_status status =
      checkpoint_write(store->run, &store->checkpoint, &store->origin, store->draws, &bytes);
  if (status == SHOAL_OK)
    write_time_learn(&store->write_time, store->run, bytes, MPI_Wtime() - started);
  context_enter(store->context, before);
  return blame_rival(store, status);
}

double shoal_store_checkpoint_seconds(shoal_store *store) {
  return is_wanted(&store->checkpoint) ? write_time_estimate(&store->write_time, store->run) : 0;
}

shoal_status shoal_store_check_room(shoal_store *store, bool saving) {
  return room_check(store->run, &store->checkpoint, &store->result, saving);
}

/* On rank 0. Where locks do not reach, a job that starts with the same result removes this one's
 * partial file as if it were a dead job's, so a failed write is worth trying again. */
static shoal_status write_result(shoal_store *self, const shoal_report *results) {
  shoal_status status = SHOAL_IO_FAILED;
  for (int attempt = 0; attempt < RESULT_ATTEMPTS && status == SHOAL_IO_FAILED; attempt++)
    status = result_write(self->run, results, &self->result, &self->origin);
  return status;
}

shoal_status shoal_store_write_result(shoal_store *store) {
  shoal_context *context = store->context;
  if (!is_wanted(&store->result))
    return context_fail(context, SHOAL_BAD_INPUT, "the store has no result path");
  const shoal_report *results = NULL;
  shoal_status status = shoal_run_report(store->run, &results);
  if (status == SHOAL_OK)
    status = run_health_with_draws(store->run);
  if (status != SHOAL_OK)
    return status;
  shoal_phase before = context_enter(context, SHOAL_PHASE_IO);
  if (context->rank == 0)
    status = write_result(store, results);
  status = blame_rival(store, context_agree(context, status));
  context_enter(context, before);
  return status;
}

void shoal_store_close(shoal_store *store) {
  if (!store)
    return;
  if (store->holds_draws)
    store->run->log_closed = true;
  draws_file_close(store->draws);
  lock_release(&store->lock);
  pool_empty(&store->memory);
  context_release(store);
}
