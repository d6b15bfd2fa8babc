#include "run/draw_log.h"

#include "run/draw_reader.h"
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  draw_log log;
  shoal_context *context;
  FILE *file; /* NULL until the first append, since a checkpoint's log may take this one's place */
  draws_mark written;
  draw_reader reader;
  char folder[PATH_MAX];
} temporary_log;

static shoal_status refused(temporary_log *self) {
  return context_fail(self->context, SHOAL_IO_FAILED,
                      "cannot keep the draws in a temporary file in %.1000s: %s; set TMPDIR to a "
                      "folder with room",
                      self->folder, strerror(errno));
}

static bool open_nameless(temporary_log *self) {
  char name[PATH_MAX + 32];
  snprintf(name, sizeof name, "%s/shoal-draws-XXXXXX", self->folder);
  int descriptor = mkostemp(name, O_CLOEXEC);
  if (descriptor < 0)
    return false;
  unlink(name);
  self->file = fdopen(descriptor, "w+b");
  if (!self->file)
    close(descriptor);
  return self->file != NULL;
}

static shoal_status append(draw_log *log, const double *values, int64_t count) {
  temporary_log *self = (temporary_log *)log;
  if (!self->file && !open_nameless(self))
    return refused(self);
  if (fwrite(values, sizeof *values, (size_t)count, self->file) != (size_t)count)
    return refused(self);
  draws_mark_extend(&self->written, values, count * (int64_t)sizeof *values);
  return SHOAL_OK;
}

static int fetch(void *source, int64_t offset, void *data, int64_t bytes) {
  temporary_log *self = source;
  if (fflush(self->file) != 0)
    return errno;
  ssize_t got = pread(fileno(self->file), data, (size_t)bytes, offset);
  return got < 0 ? errno : got < bytes ? ENODATA : 0;
}

static shoal_status read_back(draw_log *log, int64_t first, int64_t count, double *values) {
  temporary_log *self = (temporary_log *)log;
  int64_t size = sizeof *values;
  errno = draw_reader_read(&self->reader, self->written, first * size, values, count * size);
  if (errno == DRAWS_CHANGED)
    return context_fail(self->context, SHOAL_FAILED,
                        "the draws in a temporary file in %.1000s are not those that the run "
                        "wrote, so it has no result; set TMPDIR to a folder on a sound disk",
                        self->folder);
  return errno ? refused(self) : SHOAL_OK;
}

const char *temporary_log_folder(void) {
  const char *folder = getenv("TMPDIR");
  return folder && *folder ? folder : "/tmp";
}

shoal_status temporary_log_create(shoal_context *context, draw_log **log) {
  temporary_log *self = context_allocate(context, 1, sizeof *self);
  *log = (draw_log *)self;
  if (!self)
    return SHOAL_NO_MEMORY;
  snprintf(self->folder, sizeof self->folder, "%s", temporary_log_folder());
  self->reader = (draw_reader){fetch, self};
  self->log = (draw_log){append, read_back};
  self->context = context;
  return SHOAL_OK;
}

void temporary_log_destroy(draw_log *log) {
  temporary_log *self = (temporary_log *)log;
  if (!self)
    return;
  if (self->file)
    fclose(self->file);
  draw_reader_release(&self->reader);
  context_release(self);
}
