/* Preloaded, makes a local disk lock like a cluster's, and holds a job still at a chosen call.
 *
 * LOCKS_LIKE=beegfs  every lock succeeds, as for a job on another node
 * LOCKS_LIKE=gpfs    flock succeeds, and fcntl locks work
 * LOCKS_LIKE=nfs     flock is an fcntl lock, which even conflicts with the caller's own
 * LOCKS_LIKE=none    every lock fails, as on Lustre mounted noflock
 *
 * Calls that change files are described as "rank R CALL PATH". Before the STALL_AT'th that matches
 * the pattern STALL_ON, the process writes its id to the file STALL_NOTE and stops itself. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <regex.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The C library gives its parameters reserved names. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

static const char *setting(const char *name, const char *otherwise) {
  const char *value = getenv(name);
  return value ? value : otherwise;
}

static bool locks_like(const char *name) {
  return strcmp(setting("LOCKS_LIKE", ""), name) == 0;
}

static int unsupported(void) {
  errno = ENOSYS;
  return -1;
}

int flock(int file, int operation) {
  if (locks_like("beegfs") || locks_like("gpfs"))
    return 0;
  if (locks_like("none"))
    return unsupported();
  if (!locks_like("nfs"))
    return (int)syscall(SYS_flock, file, operation);
  /* A description of its own, which stays open, makes this lock another owner's. */
  char link[64];
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  struct flock whole = {.l_type = operation & LOCK_UN ? F_UNLCK : F_WRLCK};
  return (int)syscall(SYS_fcntl, open(link, O_WRONLY | O_CLOEXEC), F_OFD_SETLK, &whole);
}

int fcntl(int file, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  bool locking = command == F_SETLK || command == F_OFD_SETLK;
  if (locking && locks_like("beegfs"))
    return 0;
  if (locking && locks_like("none"))
    return unsupported();
  return (int)syscall(SYS_fcntl, file, command, argument);
}

static bool matches(const char *pattern, const char *text) {
  regex_t compiled;
  if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0)
    abort();
  bool found = regexec(&compiled, text, 0, NULL, 0) == 0;
  regfree(&compiled);
  return found;
}

static void before(const char *call, const char *path) {
  static long seen;
  const char *pattern = getenv("STALL_ON");
  char text[PATH_MAX + 64];
  (void)snprintf(text, sizeof text, "rank %s %s %s",
                 setting("OMPI_COMM_WORLD_RANK", setting("PMI_RANK", "0")), call, path);
  if (!pattern || !matches(pattern, text) || ++seen != strtol(setting("STALL_AT", "1"), NULL, 10))
    return;
  FILE *note = fopen(setting("STALL_NOTE", "stalled"), "w");
  if (!note || fprintf(note, "%ld\n", (long)getpid()) < 0 || fclose(note) != 0)
    abort();
  (void)raise(SIGSTOP);
}

static void before_use_of(const char *call, int file) {
  char link[64];
  char path[PATH_MAX] = {0};
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) > 0)
    before(call, path);
}

int rename(const char *from, const char *to) {
  before("rename", to);
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int unlink(const char *path) {
  before("unlink", path);
  return unlinkat(AT_FDCWD, path, 0);
}

ssize_t pwrite(int file, const void *data, size_t bytes, off_t offset) {
  before_use_of("pwrite", file);
  return syscall(SYS_pwrite64, file, data, bytes, offset);
}

int ftruncate(int file, off_t bytes) {
  before_use_of("ftruncate", file);
  return (int)syscall(SYS_ftruncate, file, bytes);
}

int fallocate(int file, int mode, off_t offset, off_t bytes) {
  before_use_of("fallocate", file);
  return (int)syscall(SYS_fallocate, file, mode, offset, bytes);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
