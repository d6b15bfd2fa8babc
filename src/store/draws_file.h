/* The append-only companion of a checkpoint, which holds the draws kept so far. A checkpoint
 * vouches for a first part of it. The file is never cut, as an earlier job may still have it open:
 * unless that job is known to have ended, a copy of the first part takes the file's name.
 *
 * Draws with no checkpoint beside them are worthless if their job died before writing one, but not
 * if it was moved away. So a new run makes a placeholder, which its first checkpoint removes. */
#ifndef SHOAL_STORE_DRAWS_FILE_H
#define SHOAL_STORE_DRAWS_FILE_H

#include "run/draw_log.h"
#include "run/draw_reader.h"
#include "store/destination.h"

/* Collective. Fails unless the companion of the checkpoint at `checkpoint` starts with `mark`. */
shoal_status draws_file_verify(shoal_context *context, const char *checkpoint, draws_mark mark);

/* The rest are for rank 0 alone. */
typedef struct draws_file draws_file;

/* Fails if the companion's name is taken by another kind of file, or by draws that a checkpoint
 * elsewhere may need. Changes nothing. */
shoal_status draws_file_check_free(shoal_context *context, const destination *checkpoint);

/* Opens the companion to go on from `mark`, which must be verified or zero. The job must own the
 * checkpoint. `shared` says that another may still be writing. */
shoal_status draws_file_open(shoal_context *context, const destination *checkpoint, draws_mark mark,
                             bool shared, draws_file **opened);

draw_log *draws_file_log(draws_file *self);

/* Removes the placeholder, now that there is a checkpoint. */
void draws_file_protect(draws_file *self);

/* Puts every record on the disk. Returns 0 or an errno value. */
int draws_file_sync(draws_file *self, draws_mark *mark);

/* Removes the files too, if no checkpoint can need them. Accepts NULL. */
void draws_file_close(draws_file *self);

#endif
