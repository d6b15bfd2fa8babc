/* Keeps two live jobs from sharing a checkpoint. Where the system's locks reach, the second job is
 * refused. Where they do not, it takes the claim, and the first stops. The system releases the lock
 * of a job that dies, so a lock file that is left behind is no obstacle. Nothing is collective. */
#ifndef SHOAL_STORE_LOCK_H
#define SHOAL_STORE_LOCK_H

#include "store/destination.h"

/* Starts with `file` at -1. */
typedef struct {
  int file;
  claim claim;
  bool inherited; /* from a job that never let go, and so may still be writing draws */
} lock;

/* Takes the system's locks, unless SHOAL_FILE_LOCKING=off. Does no harm to a job that they miss. */
shoal_status lock_take(lock *self, shoal_context *context, const destination *checkpoint);

/* Makes this job the owner. No earlier one can replace the checkpoint afterwards. */
shoal_status lock_claim(lock *self, shoal_context *context, const destination *checkpoint);

/* Fails with SHOAL_FAILED if the job has been the owner, and is no longer. */
shoal_status lock_check(const lock *self, shoal_context *context, const destination *checkpoint);

/* Removes the file too, unless it may be a live job's or is still `inherited`. */
void lock_release(lock *self);

#endif
