/* Saving a run's state, and loading it. Every call is collective. */
#ifndef SHOAL_STORE_CHECKPOINT_H
#define SHOAL_STORE_CHECKPOINT_H

#include "store/draws_file.h"
#include "store/provenance.h"
#include <stdio.h>

#define FIELD_PATH_ROOM 256

/* The dataset that holds one of the archive's fields. */
static inline const char *field_path(const char *group, const char *name,
                                     char path[FIELD_PATH_ROOM]) {
  (void)snprintf(path, FIELD_PATH_ROOM, "state/%s/%s", group, name);
  return path;
}

/* The work of writing a checkpoint now, in bytes. */
int64_t checkpoint_bytes(shoal_run *run);

/* The bytes of the arrays in a checkpoint after so many steps, which need not have been run. */
int64_t checkpoint_least_bytes(shoal_run *run, int64_t steps_done);

/* Only rank 0 has `draws`, and only if the run keeps any. Sets *bytes to the work done. */
shoal_status checkpoint_write(shoal_run *run, const destination *target, const provenance *origin,
                              draws_file *draws, int64_t *bytes);

/* Loads the checkpoint into a new run, from which refuse_differences has found none. */
shoal_status checkpoint_load(shoal_run *run, shoal_file *checkpoint);

#endif
