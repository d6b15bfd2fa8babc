#include "store/provenance.h"

#include "run/run.h"
#include "store/seal.h"
#include "store/stored_model.h"
#include "store/stored_series.h"
#include <math.h>
#include <shoal/catalog.h>
#include <time.h>

static void outline_launch(outline *draft, const provenance *self, const shoal_context *context) {
  hid_t root = draft->hdf5.file;
  char date[32] = "";
  time_t now = time(NULL);
  struct tm parts;
  if (gmtime_r(&now, &parts))
    (void)strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", &parts);
  outline_text(draft, root, "created", date);
  outline_count(draft, root, "ranks", context->ranks);
  outline_text(draft, root, "code_path", shoal_code_path(context));
  outline_count(draft, root, "launches", self->launches);
  double seconds = self->earlier_seconds + (MPI_Wtime() - self->started);
  outline_number(draft, root, "seconds", round(1000 * seconds) / 1000);
}

void provenance_outline(outline *draft, const provenance *self, shoal_file_kind kind,
                        const shoal_run *run) {
  hid_t root = draft->hdf5.file;
  const shoal_model *model = run->problem.model.handle;
  const shoal_progress *progress = shoal_run_progress(run);
  outline_text(draft, root, "format", kind_mark(kind));
  outline_count(draft, root, "format_version", FORMAT_VERSION);
  outline_text(draft, root, "version", shoal_version());
  outline_launch(draft, self, run->world);
  outline_text(draft, root, "model", run->problem.model.name);
  outline_text(draft, root, "model_source", shoal_model_source(model));
  outline_text(draft, root, "model_digest", shoal_model_digest(model));
  timeline_outline(draft, run->problem.model.timeline);
  outline_count(draft, root, "steps_done", progress->steps_done);
  outline_count(draft, root, "steps_total", progress->steps_total);
  outline_count(draft, root, "draws", progress->draws);
  equations_outline(draft, model);

  const shoal_entries *settings = &run->stored;
  hid_t group = outline_group(draft, "settings");
  for (int i = 0; i < settings->count; i++) {
    if (i == MOST_ATTRIBUTES)
      group = outline_group(draft, MORE_SETTINGS);
    outline_text(draft, group, settings->entries[i].name, settings->entries[i].value);
  }
  group = outline_group(draft, "notes");
  for (int i = 0; i < self->notes.count; i++)
    outline_text(draft, group, self->notes.entries[i].name, self->notes.entries[i].value);
}
