/* Which job owns a checkpoint, whether or not locks reach from node to node: the one that last
 * signed its lock file. A dead job cannot be told from a slow one, so the newest job always wins.
 *
 * A job may stall just after it has checked its claim. So every change to a shared name is a rename
 * from or into a partial file, made before the check, and a new owner removes all partial files
 * before it relies on what it reads. The late rename then fails. Nothing here is collective. */
#ifndef SHOAL_STORE_CLAIM_H
#define SHOAL_STORE_CLAIM_H

#include "store/disk.h"
#include <errno.h>

#define CLAIM_MARK "shoal lock: "
#define CLAIM_LOST ECANCELED

/* Every signature has this length, so that one write replaces another. */
#define SIGNATURE_BYTES 128

typedef struct {
  const shoal_context *context;
  char path[PATH_ROOM];
  char signature[SIGNATURE_BYTES + 1]; /* empty until it is signed */
} claim;

/* Writes a new signature to `file`, which is open at self->path. Returns 0 or an errno value. */
int claim_sign(claim *self, int file);

/* Returns 0, CLAIM_LOST or another errno value. NULL, for no checkpoint, gives 0. */
int claim_check(const claim *self);

/* Returns `text`, filled with the process and host that have signed, or empty. */
const char *claim_holder(const claim *self, char text[SIGNATURE_BYTES + 1]);

/* Whether the signature is that of a process on this host which has ended. */
bool claim_is_abandoned(const claim *self);

#endif
