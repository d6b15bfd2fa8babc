#include "store/destination.h"

#include "store/disk.h"
#include "store/seal.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define PARTIAL_SUFFIX ".partial-"
#define PARTIAL_DIGITS 12
#define WITHDRAWN "/withdrawn"
#define MOST_LINKS 40

const char *destination_folder(const char *path, char folder[PATH_MAX]) {
  const char *slash = strrchr(path, '/');
  (void)snprintf(folder, PATH_MAX, "%.*s", slash ? (int)(slash - path) + 1 : 2,
                 slash ? path : "./");
  return slash ? slash + 1 : path;
}

static int join(const char *folder, const char *leaf, char path[PATH_MAX]) {
  const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
  return snprintf(path, PATH_MAX, "%s%s%s", folder, slash, leaf) < PATH_MAX ? 0 : ENAMETOOLONG;
}

/* Like realpath, but the file need not exist, even at the end of a link. */
static int resolve(const char *name, char path[PATH_MAX], int links) {
  if (realpath(name, path))
    return 0;
  if (errno != ENOENT || !*name)
    return errno;
  char folder[PATH_MAX];
  char other[PATH_MAX] = {0};
  const char *leaf = destination_folder(name, folder);
  if (readlink(name, other, sizeof other - 1) < 0)
    return realpath(folder, other) ? join(other, leaf, path) : errno;
  char target[PATH_MAX];
  int error = links < MOST_LINKS ? join(*other == '/' ? "/" : folder, other, target) : ELOOP;
  return error ? error : resolve(target, path, links + 1);
}

shoal_status destination_unwritable(shoal_context *context, const destination *self, int error) {
  return context_fail(
      context, SHOAL_BAD_INPUT, "cannot write the %s '%s': %s", kind_name(self->kind), self->name,
      error == ENOENT && *self->name ? "Its folder does not exist" : disk_error(error));
}

shoal_status destination_lost(shoal_context *context, const destination *checkpoint) {
  char holder[SIGNATURE_BYTES + 1];
  if (*claim_holder(checkpoint->claim, holder))
    return context_fail(context, SHOAL_FAILED,
                        "another job (%s) has taken over the checkpoint '%s', so this one stops "
                        "and saves nothing; give each job a checkpoint of its own",
                        holder, checkpoint->name);
  return context_fail(context, SHOAL_FAILED,
                      "another job has taken over the checkpoint '%s' and ended, or its lock file "
                      "was removed, so this one stops and saves nothing",
                      checkpoint->name);
}

shoal_status destination_find(shoal_context *context, shoal_file_kind kind, const char *name,
                              destination *found) {
  *found = (destination){.kind = kind};
  int error = snprintf(found->name, PATH_MAX, "%s", name) < PATH_MAX ? resolve(name, found->path, 0)
                                                                     : ENAMETOOLONG;
  struct stat about;
  found->exists = !error && stat(found->path, &about) == 0;
  if (found->exists && !S_ISREG(about.st_mode))
    error = S_ISDIR(about.st_mode) ? EISDIR : ESPIPE;
  else if (found->exists && access(found->path, W_OK) != 0)
    error = errno;
  return error ? destination_unwritable(context, found, error) : SHOAL_OK;
}

static bool is_partial_suffix(const char *suffix) {
  size_t start = strlen(PARTIAL_SUFFIX);
  return strncmp(suffix, PARTIAL_SUFFIX, start) == 0 && strlen(suffix + start) == PARTIAL_DIGITS &&
         strspn(suffix + start, "0123456789abcdef") == PARTIAL_DIGITS;
}

shoal_status destination_avoid(shoal_context *context, const destination *self, const char *other,
                               const char *role) {
  char path[PATH_MAX];
  size_t length = strlen(self->path);
  if (length == 0 || resolve(other, path, 0) != 0 || strncmp(path, self->path, length) != 0)
    return SHOAL_OK;
  const char *suffix = path + length;
  bool companion = self->kind == SHOAL_CHECKPOINT_FILE &&
                   (strcmp(suffix, DRAWS_SUFFIX) == 0 || strcmp(suffix, LOCK_SUFFIX) == 0 ||
                    strcmp(suffix, FIRST_SUFFIX) == 0);
  if (*suffix && !companion && !is_partial_suffix(suffix))
    return SHOAL_OK;
  return context_fail(context, SHOAL_BAD_INPUT,
                      "the %s '%s' would overwrite the %s '%s'; give it another name",
                      kind_name(self->kind), self->name, role, other);
}

const char *destination_beside(const destination *self, const char *suffix, char text[PATH_ROOM]) {
  (void)snprintf(text, PATH_ROOM, "%s%s", self->path, suffix);
  return text;
}

/* A network file system may remember a name after a rename. If names were used again, a rank could
 * open the good checkpoint in place of the next one. */
void destination_new_partial(const destination *self, char text[PATH_ROOM]) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  unsigned long long stamp = now.tv_sec * 1000000000ULL + now.tv_nsec;
  (void)snprintf(text, PATH_ROOM, "%s" PARTIAL_SUFFIX "%0*llx", self->path, PARTIAL_DIGITS,
                 stamp % (1ULL << 4 * PARTIAL_DIGITS));
}

static bool is_locked(const char *path) {
  int file = -1;
  bool locked =
      disk_open(path, O_RDWR | O_NOFOLLOW, &file, NULL) == 0 && disk_lock(file) == EWOULDBLOCK;
  disk_close(&file);
  return locked;
}

static const char *inside(const char *bin, char text[PATH_ROOM + sizeof WITHDRAWN]) {
  (void)snprintf(text, PATH_ROOM + sizeof WITHDRAWN, "%s" WITHDRAWN, bin);
  return text;
}

static void remove_bin(const char *bin) {
  char text[PATH_ROOM + sizeof WITHDRAWN];
  (void)unlink(inside(bin, text));
  (void)rmdir(bin);
}

/* The claim is checked after the file has been seen, so that it cannot be a later owner's. */
static void remove_partial(const destination *self, const char *path) {
  struct stat about;
  if (claim_check(self->claim) != 0 || lstat(path, &about) != 0)
    return;
  if (S_ISDIR(about.st_mode))
    remove_bin(path);
  else if (self->kind == SHOAL_CHECKPOINT_FILE || !is_locked(path))
    (void)unlink(path);
}

void destination_clear_partials(const destination *self) {
  char text[PATH_ROOM];
  const char *leaf = destination_folder(self->path, text);
  size_t length = strlen(leaf);
  DIR *folder = opendir(text);
  if (!folder)
    return;
  for (struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
    if (strncmp(entry->d_name, leaf, length) == 0 && is_partial_suffix(entry->d_name + length))
      remove_partial(self, destination_beside(self, entry->d_name + length, text));
  (void)closedir(folder);
}

int destination_publish(const destination *self, const char *partial, const char *path) {
  int error = claim_check(self->claim);
  return !error && rename(partial, path) != 0 ? errno : error;
}

/* A late unlink could hit a new owner's file. A late rename into a partial folder fails. */
bool destination_withdraw(const destination *self, const char *path) {
  char bin[PATH_ROOM];
  char text[PATH_ROOM + sizeof WITHDRAWN];
  destination_new_partial(self, bin);
  if (mkdir(bin, ACCESSPERMS) != 0)
    return false;
  bool moved = destination_publish(self, path, inside(bin, text)) == 0;
  remove_bin(bin);
  return moved;
}

int destination_sync_folder(const destination *self) {
  char path[PATH_MAX];
  destination_folder(self->path, path);
  int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  int error = folder < 0 || fsync(folder) != 0 ? errno : 0;
  disk_close(&folder);
  /* Some file systems cannot sync a folder, and a folder may be writable but not readable. */
  return error == EINVAL || error == EACCES ? 0 : error;
}
