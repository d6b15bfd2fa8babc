#include "store/claim.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PROCESS "process "

static const char *spell_holder(long process, char text[SIGNATURE_BYTES + 1]) {
  char host[HOST_NAME_MAX + 1] = {0};
  (void)gethostname(host, sizeof host - 1);
  (void)snprintf(text, SIGNATURE_BYTES + 1, PROCESS "%ld on %s", process, host);
  return text;
}

int claim_sign(claim *self, int file) {
  char holder[SIGNATURE_BYTES + 1];
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  char text[2 * SIGNATURE_BYTES];
  (void)snprintf(text, sizeof text, CLAIM_MARK "%s\nsince %lld.%09ld",
                 spell_holder(getpid(), holder), (long long)now.tv_sec, now.tv_nsec);
  (void)snprintf(self->signature, sizeof self->signature, "%-*.*s\n", SIGNATURE_BYTES - 1,
                 SIGNATURE_BYTES - 1, text);
  int error = disk_write(self->context, file, 0, self->signature, SIGNATURE_BYTES);
  return !error && fdatasync(file) != 0 ? errno : error;
}

/* Opens the file afresh, as only that makes a network file system ask its server. */
static int read_signature(const claim *self, char text[SIGNATURE_BYTES + 1]) {
  memset(text, 0, SIGNATURE_BYTES + 1);
  int file = -1;
  int error = disk_open(self->path, O_RDONLY | O_NOFOLLOW, &file, NULL);
  if (!error)
    error = disk_read(self->context, file, 0, text, SIGNATURE_BYTES);
  disk_close(&file);
  return error == ENOENT || error == ESTALE || error == ENODATA ? 0 : error;
}

int claim_check(const claim *self) {
  if (!self)
    return 0;
  char found[SIGNATURE_BYTES + 1];
  int error = read_signature(self, found);
  return !error && (!*found || strcmp(found, self->signature) != 0) ? CLAIM_LOST : error;
}

const char *claim_holder(const claim *self, char text[SIGNATURE_BYTES + 1]) {
  char found[SIGNATURE_BYTES + 1];
  (void)read_signature(self, found);
  const char *holder = found + strlen(CLAIM_MARK);
  (void)snprintf(text, SIGNATURE_BYTES + 1, "%.*s", (int)strcspn(holder, "\n"), holder);
  return text;
}

bool claim_is_abandoned(const claim *self) {
  char holder[SIGNATURE_BYTES + 1] = {0};
  char local[SIGNATURE_BYTES + 1];
  long process = strtol(claim_holder(self, holder) + strlen(PROCESS), NULL, 10);
  return process > 0 && strcmp(holder, spell_holder(process, local)) == 0 &&
         kill((pid_t)process, 0) != 0 && errno == ESRCH;
}
