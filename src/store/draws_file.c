#include "store/draws_file.h"

#include "store/checksum.h"
#include "store/replacement.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FIRST_LINE "shoal draws 001\n"
#define START ((int64_t)sizeof FIRST_LINE - 1)

struct draws_file {
  draw_log log; /* first, so that a log is its file */
  shoal_context *context;
  const destination *checkpoint;
  destination own;
  char placeholder[PATH_ROOM];
  int file;
  int sync_error; /* lasts, because the system forgets pages that it failed to write */
  draws_mark written;
  draw_reader reader;
  int64_t waiting;
  char buffer[DISK_BLOCK];
};

static shoal_status open_to_verify(shoal_context *context, const char *path, draws_mark mark,
                                   int *file) {
  int64_t bytes = 0;
  int error = disk_open(path, O_RDONLY, file, &bytes);
  if (error)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "cannot open '%s', which holds the checkpoint's draws: %s; the two files "
                        "must be moved together",
                        path, disk_error(error));
  if (bytes - START < mark.bytes)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "'%s' is truncated: it has %" PRId64 " bytes of draws, and its checkpoint "
                        "needs %" PRId64,
                        path, larger(0, bytes - START), mark.bytes);
  return SHOAL_OK;
}

shoal_status draws_file_verify(shoal_context *context, const char *checkpoint, draws_mark mark) {
  if (mark.bytes == 0)
    return SHOAL_OK;
  char path[PATH_ROOM];
  (void)snprintf(path, sizeof path, "%s" DRAWS_SUFFIX, checkpoint);
  int file = -1;
  uint32_t crc = 0;
  shoal_status status = context_agree(context, open_to_verify(context, path, mark, &file));
  if (status == SHOAL_OK)
    status = checksum_of_file(context, file, path, START, mark.bytes, &crc);
  if (status == SHOAL_OK && (crc != mark.crc || !disk_is_marked(context, file, FIRST_LINE)))
    status = context_fail(context, SHOAL_BAD_INPUT,
                          "'%s' is damaged, or belongs to another run: its draws do not match the "
                          "checksum in its checkpoint",
                          path);
  disk_close(&file);
  return context_agree(context, status);
}

static int64_t length_of(int file) {
  struct stat about;
  return fstat(file, &about) == 0 ? about.st_size : INT64_MAX;
}

/* After a failure the records are still waiting, so a later call may succeed. */
static int flush(draws_file *self) {
  int error = claim_check(self->own.claim);
  /* Writing beyond the end of a file that has been cut would fill the gap with zeros. */
  if (!error && length_of(self->file) < START + self->written.bytes)
    error = DRAWS_CHANGED;
  if (!error)
    error = disk_write(self->context, self->file, START + self->written.bytes, self->buffer,
                       self->waiting);
  if (error)
    return error;
  draws_mark_extend(&self->written, self->buffer, self->waiting);
  self->waiting = 0;
  return 0;
}

static shoal_status outcome(const draws_file *self, const char *action, int error) {
  if (!error)
    return SHOAL_OK;
  if (claim_check(self->own.claim) == CLAIM_LOST)
    return destination_lost(self->context, self->checkpoint);
  if (error == DRAWS_CHANGED)
    return context_fail(self->context, SHOAL_FAILED,
                        "the draws in '%s' are not those that the run wrote, so it has no result: "
                        "another program has changed the file, or the disk has lost data",
                        self->own.name);
  bool kept = access(self->checkpoint->path, F_OK) == 0;
  return context_fail(self->context, SHOAL_IO_FAILED, "cannot %s the draws in '%s': %s%s", action,
                      self->own.name, disk_error(error),
                      kept ? "; the last checkpoint is kept" : "");
}

static shoal_status append(draw_log *log, const double *values, int64_t count) {
  draws_file *self = (draws_file *)log;
  int64_t bytes = count * (int64_t)sizeof *values;
  int error = 0;
  for (int64_t done = 0; done < bytes && !error;) {
    int64_t taken = smaller(bytes - done, DISK_BLOCK - self->waiting);
    memcpy(self->buffer + self->waiting, (const char *)values + done, taken);
    self->waiting += taken;
    done += taken;
    if (self->waiting == DISK_BLOCK)
      error = flush(self);
  }
  return outcome(self, "write", error);
}

static int fetch(void *source, int64_t offset, void *data, int64_t bytes) {
  const draws_file *self = source;
  return disk_read(self->context, self->file, START + offset, data, bytes);
}

static shoal_status read_back(draw_log *log, int64_t first, int64_t count, double *values) {
  draws_file *self = (draws_file *)log;
  int64_t size = sizeof *values;
  int error = self->waiting > 0 ? flush(self) : 0;
  if (error)
    return outcome(self, "write", error);
  return outcome(
      self, "read",
      draw_reader_read(&self->reader, self->written, first * size, values, count * size));
}

/* A checkpoint without draws does not need the file at all. */
static bool may_have_checkpoint(const destination *checkpoint, int file) {
  char placeholder[PATH_ROOM];
  return length_of(file) > START &&
         access(destination_beside(checkpoint, FIRST_SUFFIX, placeholder), F_OK) != 0;
}

static bool is_absent(const destination *checkpoint) {
  return access(checkpoint->path, F_OK) != 0 && errno == ENOENT;
}

shoal_status draws_file_check_free(shoal_context *context, const destination *checkpoint) {
  char path[PATH_ROOM];
  int file = -1;
  int error = disk_open(destination_beside(checkpoint, DRAWS_SUFFIX, path), O_RDWR, &file, NULL);
  shoal_status status = SHOAL_OK;
  if (error && error != ENOENT)
    status = context_fail(context, SHOAL_BAD_INPUT, "cannot write the draws in '%s': %s", path,
                          disk_error(error));
  else if (!error && !disk_is_marked(context, file, FIRST_LINE))
    status = context_fail(context, SHOAL_BAD_INPUT,
                          "the checkpoint '%s' needs the name '%s' for its draws, but another file "
                          "has it",
                          checkpoint->name, path);
  /* In this order, as a running job removes its placeholder after it has written a checkpoint. */
  else if (!error && may_have_checkpoint(checkpoint, file) && is_absent(checkpoint))
    status = context_fail(context, SHOAL_BAD_INPUT,
                          "'%s' holds the draws of a checkpoint that is no longer at '%s'; move it "
                          "to join that checkpoint, remove it to start afresh, or choose another "
                          "name",
                          path, checkpoint->name);
  disk_close(&file);
  return status;
}

void draws_file_protect(draws_file *self) {
  (void)unlink(self->placeholder);
}

static int make_placeholder(const draws_file *self) {
  replacement empty;
  replacement_create(&empty, self->context, self->checkpoint);
  int error = empty.error ? empty.error
                          : destination_publish(self->checkpoint, empty.partial, self->placeholder);
  replacement_discard(&empty);
  return error ? error : destination_sync_folder(self->checkpoint);
}

static int copy_records(draws_file *self, replacement *copy) {
  int64_t bytes = self->written.bytes;
  copy->sum.length = START + bytes;
  replacement_reserve(copy, START + bytes);
  replacement_write(copy, 0, FIRST_LINE, START);
  for (int64_t done = 0; done < bytes && !copy->error; done += DISK_BLOCK) {
    int64_t count = smaller(DISK_BLOCK, bytes - done);
    copy->error = draw_reader_read(&self->reader, self->written, done, self->buffer, count);
    replacement_write(copy, START + done, self->buffer, count);
  }
  return !copy->error && fsync(copy->file) != 0 ? errno : copy->error;
}

/* Puts a new file, with the records so far, in place of the one that is open, if any. */
static int renew(draws_file *self) {
  replacement copy;
  replacement_create(&copy, self->context, &self->own);
  int file = -1;
  int error = copy_records(self, &copy);
  if (!error)
    error = disk_open(copy.partial, O_RDWR, &file, NULL);
  if (!error)
    error = destination_publish(&self->own, copy.partial, self->own.path);
  replacement_discard(&copy);
  disk_close(error ? &file : &self->file);
  if (error)
    return error;
  self->file = file;
  return destination_sync_folder(&self->own);
}

static int start_afresh(draws_file *self) {
  int error = make_placeholder(self);
  return error ? error : renew(self);
}

static int go_on(draws_file *self, bool shared) {
  /* A killed job's placeholder may still be there. */
  if (unlink(self->placeholder) != 0 && errno != ENOENT)
    return errno;
  if (self->written.bytes == 0)
    return renew(self);
  int64_t length = 0;
  int error = disk_open(self->own.path, O_RDWR, &self->file, &length);
  if (error || (!shared && length == START + self->written.bytes))
    return error;
  /* With no room for a copy, stay in the file. The other job writes at most one more block, and
   * as it comes from the same checkpoint, with the bytes that this one would put there. */
  error = renew(self);
  return error == ENOSPC || error == EDQUOT ? 0 : error;
}

shoal_status draws_file_open(shoal_context *context, const destination *checkpoint, draws_mark mark,
                             bool shared, draws_file **opened) {
  draws_file *self = context_allocate(context, 1, sizeof *self);
  *opened = self;
  if (!self)
    return SHOAL_NO_MEMORY;
  self->log = (draw_log){.append = append, .read = read_back};
  self->context = context;
  self->checkpoint = checkpoint;
  self->file = -1;
  self->written = mark;
  self->reader = (draw_reader){fetch, self};
  destination_beside(checkpoint, FIRST_SUFFIX, self->placeholder);
  char path[PATH_ROOM];
  shoal_status status =
      destination_find(context, SHOAL_CHECKPOINT_FILE,
                       destination_beside(checkpoint, DRAWS_SUFFIX, path), &self->own);
  if (status != SHOAL_OK)
    return status;
  self->own.claim = checkpoint->claim;
  destination_clear_partials(&self->own);
  int error = checkpoint->exists ? go_on(self, shared) : start_afresh(self);
  return outcome(self, "write", error) == SHOAL_OK ? SHOAL_OK : SHOAL_BAD_INPUT;
}

draw_log *draws_file_log(draws_file *self) {
  return &self->log;
}

int draws_file_sync(draws_file *self, draws_mark *mark) {
  int error = flush(self);
  if (!error && fdatasync(self->file) != 0)
    self->sync_error = errno;
  *mark = self->written;
  return error ? error : self->sync_error;
}

void draws_file_close(draws_file *self) {
  if (!self)
    return;
  bool worthless = self->file >= 0 && !may_have_checkpoint(self->checkpoint, self->file) &&
                   is_absent(self->checkpoint);
  disk_close(&self->file);
  if (worthless && destination_withdraw(&self->own, self->own.path))
    destination_withdraw(self->checkpoint, self->placeholder);
  draw_reader_release(&self->reader);
  context_release(self);
}
