#include "store/replacement.h"

#include "shard/collective.h"
#include "store/disk.h"
#include "store/seal.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* The disk starts on each run of this many bytes while the next is summed and copied. */
#define WRITE_BEHIND (INT64_C(8) << 20)

static void keep_error(replacement *self, int error) {
  if (!self->error)
    self->error = error;
}

void replacement_create(replacement *self, shoal_context *context, const destination *target) {
  *self = (replacement){.context = context, .target = target};
  destination_new_partial(target, self->partial);
  /* Not for reading: Linux's NFS client would then fetch each page that is partly written and send
   * all of it back, over what ranks on other nodes have put there meanwhile. */
  self->error = disk_open(self->partial, O_WRONLY | O_CREAT | O_EXCL, &self->file, NULL);
  if (self->error) {
    self->partial[0] = '\0';
    return;
  }
  struct stat old;
  if (stat(target->path, &old) == 0) /* a private file stays private */
    (void)fchmod(self->file, (old.st_mode & ACCESSPERMS) | S_IRUSR | S_IWUSR);
  if (target->kind == SHOAL_RESULT_FILE) /* no other lock keeps another job from clearing it */
    (void)disk_lock(self->file);
}

/* posix_fallocate would make up for a file system that cannot reserve space by touching every
 * block, which doubles the work. There a full disk shows in a write or a sync instead. */
void replacement_reserve(replacement *self, int64_t bytes) {
  if (self->error || fallocate(self->file, 0, 0, bytes) == 0)
    return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG || ftruncate(self->file, bytes) != 0)
    self->error = errno;
}

static int by_offset(const void *first, const void *second) {
  int64_t a = ((const gap *)first)->offset;
  int64_t b = ((const gap *)second)->offset;
  return (a > b) - (a < b);
}

static void copy_range(replacement *self, int source, int64_t from, int64_t to, char *block) {
  for (; from < to && !self->error; from += DISK_BLOCK) {
    int64_t bytes = smaller(DISK_BLOCK, to - from);
    self->error = disk_read(self->context, source, from, block, bytes);
    replacement_write(self, from, block, bytes);
  }
}

static void copy_outline(replacement *self, const outline *draft) {
  char *block = malloc(DISK_BLOCK);
  gap *gaps = malloc((draft->gap_count + 1) * sizeof *gaps);
  if (block && gaps) {
    for (int64_t i = 0; i < draft->gap_count; i++)
      gaps[i] = draft->gaps[i];
    gaps[draft->gap_count] = (gap){draft->bytes, 0};
    qsort(gaps, draft->gap_count, sizeof *gaps, by_offset);
    for (int64_t i = 0, from = 0; i <= draft->gap_count; i++) {
      copy_range(self, draft->memory, from, gaps[i].offset, block);
      from = gaps[i].offset + gaps[i].bytes;
    }
  } else {
    keep_error(self, ENOMEM);
  }
  free(gaps);
  free(block);
}

void replacement_start(replacement *self, shoal_context *context, const destination *target,
                       const outline *draft) {
  replacement_create(self, context, target);
  keep_error(self, draft->error);
  self->sum.length = draft->bytes;
  replacement_reserve(self, draft->bytes + SEAL_BYTES);
  if (!self->error)
    copy_outline(self, draft);
}

void replacement_share(replacement *self, shoal_context *context, const destination *target) {
  if (context->rank != 0)
    *self = (replacement){.context = context, .target = target, .file = -1};
  collective_broadcast(context, self->partial, sizeof self->partial, 0);
  collective_broadcast(context, &self->sum.length, sizeof self->sum.length, 0);
  collective_broadcast(context, &self->error, sizeof self->error, 0);
  if (context->rank != 0 && !self->error)
    self->error = disk_open(self->partial, O_WRONLY, &self->file, NULL);
}

void replacement_write(replacement *self, int64_t offset, const void *data, int64_t bytes) {
  for (int64_t done = 0; done < bytes && !self->error;) {
    int64_t at = offset + done;
    int64_t count = smaller(bytes - done, DISK_BLOCK - at % DISK_BLOCK);
    self->unsent = (at == self->sum.run_end ? self->unsent : 0) + count;
    checksum_add(&self->sum, at, (const char *)data + done, count);
    self->error = disk_write(self->context, self->file, at, (const char *)data + done, count);
    done += count;
    if (self->unsent >= WRITE_BEHIND) {
      (void)sync_file_range(self->file, at + count - self->unsent, self->unsent,
                            SYNC_FILE_RANGE_WRITE);
      self->unsent = 0;
    }
  }
}

static void sync_file(replacement *self) {
  if (!self->error && fsync(self->file) != 0)
    self->error = errno;
}

void replacement_leave(replacement *self) {
  if (self->context->rank == 0) {
    (void)sync_file_range(self->file, 0, 0, SYNC_FILE_RANGE_WRITE);
    return;
  }
  sync_file(self);
  keep_error(self, disk_close(&self->file));
}

void replacement_discard(replacement *self) {
  if (self->partial[0])
    (void)unlink(self->partial);
  disk_close(&self->file);
}

static void seal_and_rename(replacement *self) {
  char text[SEAL_BYTES + 1];
  seal_write(self->target->kind, self->sum.length, checksum_value(&self->sum), text);
  self->error = disk_write(self->context, self->file, self->sum.length, text, SEAL_BYTES);
  sync_file(self);
  disk_unlock(self->file); /* it would keep HDF5 from opening the finished file */
  if (!self->error)
    self->error = destination_publish(self->target, self->partial, self->target->path);
}

shoal_status replacement_finish(replacement *self) {
  const destination *target = self->target;
  const char *cause = "The ranks' pieces do not make up the file, which is a fault in Shoal";
  bool whole = self->sum.covered == self->sum.length;
  if (!self->error && whole)
    seal_and_rename(self);
  if (self->error || !whole) {
    replacement_discard(self);
    return context_fail(self->context, SHOAL_IO_FAILED, "cannot write the %s '%s': %s%s",
                        kind_name(target->kind), target->name,
                        self->error ? disk_error(self->error) : cause,
                        access(target->path, F_OK) == 0 ? "; the previous one is kept" : "");
  }
  disk_close(&self->file);
  int error = destination_sync_folder(target);
  if (error)
    return context_fail(self->context, SHOAL_IO_FAILED,
                        "the %s '%s' is written, but its folder could not be synced: %s",
                        kind_name(target->kind), target->name, disk_error(error));
  return SHOAL_OK;
}
