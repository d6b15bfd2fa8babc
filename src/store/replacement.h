/* The next version of a file: written aside, sealed, synced, and only then renamed into place.
 *
 * One rank starts and finishes it, and others may join in between. A replacement keeps its first
 * error and ignores later writes. Only replacement_share is collective. */
#ifndef SHOAL_STORE_REPLACEMENT_H
#define SHOAL_STORE_REPLACEMENT_H

#include "store/checksum.h"
#include "store/destination.h"
#include "store/outline.h"

typedef struct {
  shoal_context *context;
  const destination *target;
  char partial[PATH_ROOM];
  int file;
  int error; /* 0 or an errno value */
  checksum sum;
  int64_t unsent; /* bytes written since the disk was last set to work */
} replacement;

/* Creates an empty partial file. */
void replacement_create(replacement *self, shoal_context *context, const destination *target);

/* Sets aside the space for a file of this length. */
void replacement_reserve(replacement *self, int64_t bytes);

/* Creates the partial file, reserves all of its space, and writes all but the outline's gaps. */
void replacement_start(replacement *self, shoal_context *context, const destination *target,
                       const outline *draft);

/* The other ranks open the file that rank 0 has created, unless it
 * failed to. */
void replacement_share(replacement *self, shoal_context *context, const destination *target);

void replacement_write(replacement *self, int64_t offset, const void *data, int64_t bytes);

/* Ends a rank's share. One that joined syncs and closes the file; rank 0 only sets the disk to
 * work, as it syncs when it finishes. */
void replacement_leave(replacement *self);

/* Puts the file in place, if self->sum covers it, nothing has failed and the target's claim holds,
 * or else removes it. */
shoal_status replacement_finish(replacement *self);

void replacement_discard(replacement *self);

#endif
