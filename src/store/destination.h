/* Where an output file goes, and the files beside it. Nothing here is collective. */
#ifndef SHOAL_STORE_DESTINATION_H
#define SHOAL_STORE_DESTINATION_H

#include "store/claim.h"
#include <shoal/store.h>

#define DRAWS_SUFFIX ".draws"
#define LOCK_SUFFIX ".lock"
#define FIRST_SUFFIX ".partial-first" /* see draws_file.h */

typedef struct {
  shoal_file_kind kind;
  char name[PATH_MAX]; /* as the user gave it, for messages; empty if there is no such file */
  char path[PATH_MAX]; /* absolute, with no links, so that one file has one path */
  bool exists;
  const claim *claim; /* on rank 0, what entitles the job to write here; NULL with no checkpoint */
} destination;

/* Fails unless `name` is free or a regular file that may be replaced. */
shoal_status destination_find(shoal_context *context, shoal_file_kind kind, const char *name,
                              destination *found);

/* Fails if writing at `self` would touch the file `other`, which the message calls `role`. */
shoal_status destination_avoid(shoal_context *context, const destination *self, const char *other,
                               const char *role);

/* Fails with the cause, `error`. */
shoal_status destination_unwritable(shoal_context *context, const destination *self, int error);

/* Fails with SHOAL_FAILED, because the checkpoint's claim is lost. */
shoal_status destination_lost(shoal_context *context, const destination *checkpoint);

/* Fills `folder`, with its last slash, and returns the rest of `path`. */
const char *destination_folder(const char *path, char folder[PATH_MAX]);

/* Returns `text`, filled with the destination's path and `suffix`. */
const char *destination_beside(const destination *self, const char *suffix, char text[PATH_ROOM]);

/* A path, never used before, at which to write the next version. */
void destination_new_partial(const destination *self, char text[PATH_ROOM]);

/* Removes the partial files of earlier jobs, but for a result's that a live process has locked. */
void destination_clear_partials(const destination *self);

/* Renames a partial file to `path`, unless the claim is lost. Returns 0 or an errno value. */
int destination_publish(const destination *self, const char *partial, const char *path);

/* Removes `path`, in the same folder, unless the claim is lost. Returns whether it did. */
bool destination_withdraw(const destination *self, const char *path);

/* Makes the folder's list of files last through a crash. Returns 0 or an errno value. */
int destination_sync_folder(const destination *self);

#endif
