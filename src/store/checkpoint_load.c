#include "store/checkpoint.h"

#include "run/saving.h"
#include "store/file.h"
#include <string.h>

typedef struct {
  archive base;
  const shoal_file *file;
  const stored_array *open;
  shoal_status status;
  char message[MESSAGE_SIZE]; /* the run may go on to complain of what it did not get */
} reader;

static void keep_failure(reader *self, shoal_status status) {
  self->status = status;
  if (status != SHOAL_OK)
    memcpy(self->message, self->file->context->message, sizeof self->message);
}

static void find_field(archive *base, const char *group, const char *name, field_type type,
                       int64_t length) {
  reader *self = (reader *)base;
  char path[FIELD_PATH_ROOM];
  if (self->status == SHOAL_OK)
    keep_failure(self, file_find(self->file, field_path(group, name, path), (element_type)type,
                                 length, &self->open));
}

static void read_piece(archive *base, int64_t offset, int64_t count, void *data) {
  reader *self = (reader *)base;
  if (self->status == SHOAL_OK && count > 0)
    keep_failure(self, file_read(self->file, self->open, offset, count, data));
}

static shoal_status check_draws(const shoal_run *run, const shoal_file *checkpoint) {
  wide values = (wide)run->progress.draws * (wide)run->shape.units * (wide)run->shape.logged_width;
  if (values * sizeof(double) == (wide)checkpoint->draws.bytes)
    return SHOAL_OK;
  return context_fail(checkpoint->context, SHOAL_BAD_INPUT,
                      "'%s' is damaged: the length of its draws does not fit its progress",
                      checkpoint->name);
}

shoal_status checkpoint_load(shoal_run *run, shoal_file *checkpoint) {
  shoal_context *context = checkpoint->context;
  reader self = {{.loading = true, .field = find_field, .piece = read_piece}, checkpoint};
  shoal_status verdict = run_archive(run, &self.base);
  if (self.status != SHOAL_OK)
    context_fail(context, self.status, "%s", self.message);
  shoal_status status = context_agree(context, self.status);
  if (status != SHOAL_OK)
    return status;
  if (verdict != SHOAL_OK)
    return context_fail(context, verdict, "cannot load '%s': %s", checkpoint->name,
                        context->message);
  return check_draws(run, checkpoint);
}
