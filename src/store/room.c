/* Every amount is a lower bound, so that a run which fits is never refused. */
#include "store/room.h"

#include "base/number.h"
#include "base/text.h"
#include "run/draws.h"
#include "store/checkpoint.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

enum { DRAWS, CHECKPOINTS, RESULT, NEEDS };

typedef struct {
  const char *purpose;
  double bytes; /* beyond what the file takes now */
  char folder[PATH_MAX];
  dev_t device;
  double available; /* infinite if the file system does not say */
} need;

static void find_disk(need *self) {
  struct stat about;
  struct statvfs disk;
  self->available = INFINITY;
  if (stat(self->folder, &about) != 0 || statvfs(self->folder, &disk) != 0 || disk.f_blocks == 0 ||
      disk.f_frsize == 0)
    return;
  self->device = about.st_dev;
  self->available = (double)disk.f_bavail * (double)disk.f_frsize;
}

static void find_disk_of(need *self, const char *path) {
  destination_folder(path, self->folder);
  find_disk(self);
}

static double size_of(const char *path) {
  struct stat about;
  return stat(path, &about) == 0 ? (double)about.st_size : 0;
}

/* Of each record. Paths may be logged only for the sake of their quantiles. */
static int64_t width_in_result(const shoal_run *run) {
  const shoal_value *paths = shoal_request_find(run->request, "keep_paths");
  if (!paths || paths->count)
    return run->shape.logged_width;
  return run->shape.record_width - run->problem.rows * problem_width(&run->problem);
}

static double bytes_of_draws(const shoal_run *run, int64_t width) {
  int64_t draws = run_locate(run, run->progress.steps_total).draws;
  return (double)draws * run->shape.units * (double)width * sizeof(double);
}

static need need_of_draws(const shoal_run *run, const destination *checkpoint) {
  need self = {"its draws", bytes_of_draws(run, run->shape.logged_width)};
  if (*checkpoint->name) {
    char path[PATH_ROOM];
    char target[PATH_MAX];
    self.bytes -= size_of(destination_beside(checkpoint, DRAWS_SUFFIX, path));
    find_disk_of(&self, realpath(path, target) ? target : checkpoint->path);
  } else {
    self.purpose = "its draws, in a temporary file";
    self.bytes -= (double)(draws_logged(run) * run->shape.logged_width) * sizeof(double);
    (void)snprintf(self.folder, sizeof self.folder, "%s", temporary_log_folder());
    find_disk(&self);
  }
  return self;
}

/* Collective. A state is largest at one end of a sweep, unless its particle count peaks between. */
static double largest_checkpoint(shoal_run *run) {
  const shoal_progress *at = &run->progress;
  int64_t start = at->steps_done - at->step;
  int64_t first = checkpoint_least_bytes(run, smaller(start + 1, at->steps_total));
  int64_t end = smaller(start + run->shape.steps_per_draw - 1, at->steps_total);
  return (double)larger(first, checkpoint_least_bytes(run, end));
}

static const char *advice(const shoal_run *run, const destination *checkpoint, bool saving) {
  if (run->progress.steps_done > 0)
    return "Make room, or move the checkpoint with its draws, or --out, to a larger disk";
  if (saving)
    return "Make room, or shrink the checkpoints with fewer --particles or --chains, or with "
           "--history-budget for backward sampling";
  if (!*checkpoint->name)
    return "Keep fewer draws (lower --iterations and raise --thin), give --no-paths without "
           "--quantiles, or point TMPDIR and --out to a larger disk";
  return "Keep fewer draws (lower --iterations and raise --thin), give --no-paths without "
         "--quantiles, or point --checkpoint and --out to a larger disk";
}

/* Adds up the needs that share a file system with `one`. */
static shoal_status check_disk(shoal_context *context, const need needs[NEEDS], const need *one,
                               const char *remedy) {
  char list[256] = "";
  double total = 0;
  for (const need *other = needs; other < needs + NEEDS; other++) {
    if (!other->purpose || other->device != one->device)
      continue;
    total += other->bytes;
    char item[96];
    (void)snprintf(item, sizeof item, "%s for %s", number_spell_bytes(other->bytes).text,
                   other->purpose);
    if (other->bytes > 0)
      text_join(list, sizeof list, item);
  }
  if (total <= one->available)
    return SHOAL_OK;
  return context_fail(context, SHOAL_BAD_INPUT,
                      "the disk of '%.500s' has %s free, and the run needs at least %s more there "
                      "(%s). %s",
                      one->folder, number_spell_bytes(one->available).text,
                      number_spell_bytes(total).text, list, remedy);
}

shoal_status room_check(shoal_run *run, const destination *checkpoint, const destination *out,
                        bool saving) {
  shoal_context *context = run->world;
  if (run->shape.logged_width == 0)
    return SHOAL_OK;
  need needs[NEEDS] = {0};
  bool working = !run->progress.finished;
  if (*checkpoint->name && working)
    needs[CHECKPOINTS] =
        saving ? (need){"a checkpoint and its replacement", 2 * largest_checkpoint(run)}
               : (need){"its last checkpoint",
                        (double)checkpoint_least_bytes(run, run->progress.steps_total)};
  if (context->rank != 0)
    return context_agree(context, SHOAL_OK);
  if (working)
    needs[DRAWS] = need_of_draws(run, checkpoint);
  if (needs[CHECKPOINTS].purpose) {
    needs[CHECKPOINTS].bytes -= size_of(checkpoint->path);
    find_disk_of(&needs[CHECKPOINTS], checkpoint->path);
  }
  if (*out->name && !saving) {
    needs[RESULT] = (need){"its result", bytes_of_draws(run, width_in_result(run))};
    find_disk_of(&needs[RESULT], out->path);
  }
  shoal_status status = SHOAL_OK;
  for (const need *one = needs; one < needs + NEEDS && status == SHOAL_OK; one++)
    if (one->purpose)
      status = check_disk(context, needs, one, advice(run, checkpoint, saving));
  return context_agree(context, status);
}
