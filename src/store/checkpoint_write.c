/* The run shows its state twice: first its fields, from which rank 0 lays out the file, and then
 * its pieces, which each rank writes straight from where they lie. */
#include "store/checkpoint.h"

#include "run/saving.h"
#include "shard/collective.h"
#include "store/replacement.h"
#include "store/stored_series.h"
#include <errno.h>
#include <stdlib.h>

#define ELEMENT_BYTES 8

/* Laying out a dataset takes about as long as a slow disk takes over this many bytes. */
#define FIELD_COST 8192

typedef struct {
  archive base;
  outline *draft; /* NULL to measure only */
  int64_t field_cost;
  int64_t bytes;
} surveyor;

static void survey_field(archive *base, const char *group, const char *name, field_type type,
                         int64_t length) {
  surveyor *self = (surveyor *)base;
  self->bytes += length * ELEMENT_BYTES + self->field_cost;
  if (!self->draft)
    return;
  char path[FIELD_PATH_ROOM];
  hid_t dataset = outline_array(self->draft, self->draft->hdf5.file, field_path(group, name, path),
                                (element_type)type, shape_of_list(length), NULL);
  if (dataset >= 0)
    H5Dclose(dataset);
}

static void skip_piece(archive *base, int64_t offset, int64_t count, void *data) {
  (void)base, (void)offset, (void)count, (void)data;
}

static shoal_status survey(shoal_run *run, outline *draft, int64_t field_cost, int64_t *bytes) {
  surveyor self = {{.field = survey_field, .piece = skip_piece}, draft, field_cost};
  shoal_status status = run_archive(run, &self.base);
  const shoal_series *series = run->problem.series;
  *bytes = self.bytes + series->steps * (1 + series->columns + series->covariates) * ELEMENT_BYTES;
  return status;
}

int64_t checkpoint_bytes(shoal_run *run) {
  int64_t bytes = 0;
  (void)survey(run, NULL, FIELD_COST, &bytes); /* a failure will show when it is written */
  return bytes;
}

/* The lengths of the fields follow from the progress, and a survey looks at no piece. */
int64_t checkpoint_least_bytes(shoal_run *run, int64_t steps_done) {
  shoal_progress now = run->progress;
  run->progress = run_locate(run, steps_done);
  int64_t bytes = 0;
  (void)survey(run, NULL, 0, &bytes);
  run->progress = now;
  return bytes;
}

typedef struct {
  archive base;
  replacement *file;
  const gap *gaps;
  int64_t gap_count;
  int64_t fields_opened;
} writer;

static void open_field(archive *base, const char *group, const char *name, field_type type,
                       int64_t length) {
  (void)group, (void)name, (void)type, (void)length;
  ((writer *)base)->fields_opened++;
}

/* A piece that does not fit its gap is left out, and the file is then found not to be whole. */
static void write_piece(archive *base, int64_t offset, int64_t count, void *data) {
  writer *self = (writer *)base;
  if (self->fields_opened < 1 || self->fields_opened > self->gap_count)
    return;
  gap field = self->gaps[self->fields_opened - 1];
  if (offset >= 0 && (offset + count) * ELEMENT_BYTES <= field.bytes)
    replacement_write(self->file, field.offset + offset * ELEMENT_BYTES, data,
                      count * ELEMENT_BYTES);
}

/* Gives every rank the first error of any. */
static bool all_is_well(replacement *file) {
  shoal_context *context = file->context;
  const int *errors = collective_gather(context, &file->error, sizeof file->error);
  int first = 0;
  for (int rank = 0; rank < context->ranks && !first; rank++)
    first = errors[rank];
  file->error = first;
  return !first;
}

static shoal_status write_state(shoal_run *run, outline *draft, replacement *file) {
  shoal_context *context = file->context;
  collective_broadcast(context, &draft->gap_count, sizeof draft->gap_count, 0);
  if (context->rank != 0)
    draft->gaps = calloc(draft->gap_count + 1, sizeof *draft->gaps);
  if (!draft->gaps && !file->error)
    file->error = ENOMEM;
  if (!all_is_well(file))
    return SHOAL_OK;
  collective_broadcast(context, draft->gaps, draft->gap_count * sizeof *draft->gaps, 0);
  writer self = {{.field = open_field, .piece = write_piece}, file, draft->gaps, draft->gap_count};
  return run_archive(run, &self.base);
}

/* The draws reach the disk first, so that no checkpoint vouches for more than is there. */
static void begin_outline(shoal_run *run, outline *draft, const provenance *origin,
                          draws_file *draws) {
  draws_mark mark = {0};
  int error = draws ? draws_file_sync(draws, &mark) : 0;
  outline_begin(draft);
  if (error)
    draft->error = error;
  provenance_outline(draft, origin, SHOAL_CHECKPOINT_FILE, run);
  outline_count(draft, draft->hdf5.file, "draws_bytes", mark.bytes);
  outline_count(draft, draft->hdf5.file, "draws_crc32", mark.crc);
  series_outline(draft, run->problem.model.timeline);
}

shoal_status checkpoint_write(shoal_run *run, const destination *target, const provenance *origin,
                              draws_file *draws, int64_t *bytes) {
  shoal_context *context = run->world;
  bool leader = context->rank == 0;
  outline draft = {.memory = -1};
  if (leader)
    begin_outline(run, &draft, origin, draws);
  shoal_status status = survey(run, leader ? &draft : NULL, FIELD_COST, bytes);
  outline_end(&draft);

  replacement file;
  if (leader)
    replacement_start(&file, context, target, &draft);
  replacement_share(&file, context, target);
  if (status == SHOAL_OK)
    status = write_state(run, &draft, &file);
  outline_release(&draft);
  replacement_leave(&file);
  all_is_well(&file);
  checksum_merge(&file.sum, context);

  if (leader && status == SHOAL_OK)
    status = replacement_finish(&file);
  else if (leader)
    replacement_discard(&file);
  if (draws && status == SHOAL_OK)
    draws_file_protect(draws);
  return context_agree(context, status);
}
