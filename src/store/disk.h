/* Whole reads and writes, split at the context's transfer cap, and locks. Each call returns 0 or an
 * errno value, and none is collective. */
#ifndef SHOAL_STORE_DISK_H
#define SHOAL_STORE_DISK_H

#include "shard/context.h"
#include <limits.h>

/* Room for a path and any of our suffixes. */
#define PATH_ROOM (PATH_MAX + 32)

/* The size of a buffer that is filled, summed and written while it is still in the cache. */
#define DISK_BLOCK (INT64_C(256) << 10)

/* Gives ENODATA if the file ends first. */
int disk_read(const shoal_context *context, int file, int64_t offset, void *data, int64_t bytes);

int disk_write(const shoal_context *context, int file, int64_t offset, const void *data,
               int64_t bytes);

/* Opens a regular file, and never waits for a pipe. On failure *file is -1. */
int disk_open(const char *path, int flags, int *file, int64_t *bytes);

/* Whether the file is empty or starts as `mark` does, so that it is ours to overwrite. */
bool disk_is_marked(const shoal_context *context, int file, const char *mark);

/* Whether `path` still names the open file. */
bool disk_is_at(int file, const char *path);

/* Takes each kind of lock that the file system has, on a file open for writing, until it is closed.
 * Gives EWOULDBLOCK if another holds either. */
int disk_lock(int file);

void disk_unlock(int file);

/* Closes the file, if it is open, and sets it to -1. */
int disk_close(int *file);

/* The text of an error from any of these. */
const char *disk_error(int error);

#endif
