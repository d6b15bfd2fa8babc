#include "store/lock.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* A job that has just been killed takes a moment to let go. */
#define ATTEMPTS 50
#define PAUSE_NANOSECONDS 20000000

static bool locking_is_off(void) {
  const char *locking = getenv("SHOAL_FILE_LOCKING");
  return locking && strcmp(locking, "off") == 0;
}

/* Returns 0 or an errno value, and leaves the file open if it could be opened. */
static int try_lock(lock *self) {
  disk_close(&self->file);
  int error = disk_open(self->claim.path, O_RDWR | O_CREAT | O_NOFOLLOW, &self->file, NULL);
  if (!error && !locking_is_off())
    error = disk_lock(self->file);
  /* The last holder may have removed this file between the two calls. */
  return error || disk_is_at(self->file, self->claim.path) ? error : EWOULDBLOCK;
}

static shoal_status refuse_shared(const lock *self, shoal_context *context,
                                  const destination *checkpoint) {
  char holder[SIGNATURE_BYTES + 1];
  return context_fail(context, SHOAL_BAD_INPUT,
                      "the checkpoint '%s' is in use by another job (%s); wait for that job or "
                      "choose another name. If its node has died and left the lock, remove '%s'",
                      checkpoint->name,
                      *claim_holder(&self->claim, holder) ? holder : "which has just started",
                      self->claim.path);
}

static shoal_status judge(const lock *self, shoal_context *context, const destination *checkpoint,
                          int error) {
  if (self->file < 0)
    return destination_unwritable(context, checkpoint, error);
  if (error == EWOULDBLOCK)
    return refuse_shared(self, context, checkpoint);
  if (!disk_is_marked(context, self->file, CLAIM_MARK))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the checkpoint '%s' needs the name '%s' for its lock, but another file "
                        "has it",
                        checkpoint->name, self->claim.path);
  if (error)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "cannot lock the checkpoint '%s': %s; if its file system has no locks, set "
                        "SHOAL_FILE_LOCKING=off, and a new job will stop any other on it",
                        checkpoint->name, disk_error(error));
  return SHOAL_OK;
}

shoal_status lock_take(lock *self, shoal_context *context, const destination *checkpoint) {
  self->claim.context = context;
  destination_beside(checkpoint, LOCK_SUFFIX, self->claim.path);
  int error = try_lock(self);
  for (int attempt = 1; error == EWOULDBLOCK && attempt < ATTEMPTS; attempt++) {
    (void)nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
    error = try_lock(self);
  }
  shoal_status status = judge(self, context, checkpoint, error);
  if (status != SHOAL_OK)
    disk_close(&self->file);
  return status;
}

static bool is_signed(const lock *self) {
  char holder[SIGNATURE_BYTES + 1];
  return *claim_holder(&self->claim, holder) != '\0';
}

shoal_status lock_claim(lock *self, shoal_context *context, const destination *checkpoint) {
  /* A job that the locks missed may have ended meanwhile, and removed the file. */
  shoal_status status =
      disk_is_at(self->file, self->claim.path) ? SHOAL_OK : lock_take(self, context, checkpoint);
  if (status != SHOAL_OK)
    return status;
  self->inherited = is_signed(self);
  int error = claim_sign(&self->claim, self->file);
  if (error) {
    self->claim.signature[0] = '\0';
    return destination_unwritable(context, checkpoint, error);
  }
  destination_clear_partials(checkpoint);
  return SHOAL_OK;
}

shoal_status lock_check(const lock *self, shoal_context *context, const destination *checkpoint) {
  if (!self->claim.signature[0] || claim_check(&self->claim) != CLAIM_LOST)
    return SHOAL_OK;
  return destination_lost(context, checkpoint);
}

void lock_release(lock *self) {
  if (self->file >= 0 && disk_is_at(self->file, self->claim.path) && !self->inherited &&
      (!is_signed(self) || claim_check(&self->claim) == 0 || claim_is_abandoned(&self->claim)))
    (void)unlink(self->claim.path);
  disk_close(&self->file);
}
