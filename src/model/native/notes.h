/* What compiling a model showed of it. The notes follow the shared object in its file, where the
 * dynamic loader does not look, so they reach every rank, the cache and a FILE.so alike. They are
 * lines of a key, a space and a text. */
#ifndef SHOAL_MODEL_NATIVE_NOTES_H
#define SHOAL_MODEL_NATIVE_NOTES_H

#include "model/native/blob.h"
#include <shoal/catalog.h>

#define NOTE_TIME "time" /* "used" or "unused" */
#define NOTE_WARNING "warning"
#define NOTE_VECTORISED "vectorised" /* followed by the number of a shoal_isa */
#define NOTE_SCALAR "scalar"         /* likewise */

#define MOST_NOTES 16 /* with one key */

typedef struct {
  int count;
  const char *texts[MOST_NOTES];
} note_list;

/* All zeros for an object that Shoal did not compile. The holder frees `lines`. */
typedef struct {
  char *lines;
  bool time_known;
  bool uses_time;
  note_list warnings;
  note_list vectorised;
  note_list scalar;
} model_notes;

/* Both return false if memory runs out. */
bool notes_attach(blob *image, const char *lines);
bool notes_read(blob image, shoal_isa isa, model_notes *notes);

static inline shoal_names note_texts(const note_list *list) {
  return (shoal_names){list->count, list->texts};
}

#endif
