#include "store/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define LONGEST_MARK 64

static int transfer(const shoal_context *context, int file, int64_t offset, char *data,
                    int64_t bytes, bool writing) {
  for (int64_t done = 0; done < bytes;) {
    size_t count = (size_t)smaller(bytes - done, (int64_t)context->transfer_cap);
    ssize_t moved = writing ? pwrite(file, data + done, count, offset + done)
                            : pread(file, data + done, count, offset + done);
    if (moved == 0)
      return writing ? EIO : ENODATA;
    if (moved < 0 && errno != EINTR)
      return errno;
    done += larger(moved, 0);
  }
  return 0;
}

int disk_read(const shoal_context *context, int file, int64_t offset, void *data, int64_t bytes) {
  return transfer(context, file, offset, data, bytes, false);
}

int disk_write(const shoal_context *context, int file, int64_t offset, const void *data,
               int64_t bytes) {
  return transfer(context, file, offset, (char *)data, bytes, true);
}

int disk_open(const char *path, int flags, int *file, int64_t *bytes) {
  *file = open(path, flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0666);
  struct stat about = {0};
  int error = *file < 0 || fstat(*file, &about) != 0 ? errno : 0;
  if (!error && !S_ISREG(about.st_mode))
    error = S_ISDIR(about.st_mode) ? EISDIR : ESPIPE;
  if (error)
    disk_close(file);
  if (bytes)
    *bytes = about.st_size;
  return error;
}

bool disk_is_marked(const shoal_context *context, int file, const char *mark) {
  struct stat about;
  if (fstat(file, &about) != 0)
    return false;
  char start[LONGEST_MARK];
  int64_t bytes = smaller(about.st_size, (int64_t)strnlen(mark, sizeof start));
  return disk_read(context, file, 0, start, bytes) == 0 && memcmp(start, mark, bytes) == 0;
}

bool disk_is_at(int file, const char *path) {
  struct stat held;
  struct stat named;
  return fstat(file, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

/* The only kind that reaches across GPFS. A classic one would belong to the process, and go when
 * that closed any descriptor of the file. */
static int set_record_lock(int file, short type) {
  if (fcntl(file, F_OFD_SETLK, &(struct flock){.l_type = type, .l_whence = SEEK_SET}) == 0)
    return 0;
  return errno == EACCES ? EWOULDBLOCK : errno;
}

/* The only kind that release 1.0 takes and heeds. */
static int set_flock(int file) {
  return flock(file, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
}

int disk_lock(int file) {
  int record_error = set_record_lock(file, F_WRLCK);
  if (record_error == EWOULDBLOCK)
    return record_error;
  int error = set_flock(file);
  if (record_error)
    return error;
  if (error != EWOULDBLOCK)
    return 0;
  /* A file system that makes one kind out of the other may have set our own lock against us. */
  (void)set_record_lock(file, F_UNLCK);
  error = set_flock(file);
  if (!error)
    (void)set_record_lock(file, F_WRLCK);
  return error;
}

void disk_unlock(int file) {
  (void)flock(file, LOCK_UN);
  (void)set_record_lock(file, F_UNLCK);
}

int disk_close(int *file) {
  int error = *file >= 0 && close(*file) != 0 ? errno : 0;
  *file = -1;
  return error;
}

const char *disk_error(int error) {
  if (error == ENODATA)
    return "The file ends too soon";
  if (error == EBADMSG)
    return "Its data have been changed or lost on the disk";
  return error == ESPIPE ? "Not a regular file" : strerror(error);
}
