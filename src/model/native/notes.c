#include "model/native/notes.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A zero byte, this line, and the notes up to the end of the file. */
static const char heading[] = "\0Shoal's notes\n";

#define HEADING_LENGTH (sizeof heading - 1)

bool notes_attach(blob *image, const char *lines) {
  size_t size = image->size + HEADING_LENGTH + strlen(lines);
  char *whole = realloc(image->data, size + 1);
  if (!whole)
    return false;
  memcpy(whole + image->size, heading, HEADING_LENGTH);
  memcpy(whole + image->size + HEADING_LENGTH, lines, strlen(lines) + 1);
  *image = (blob){whole, size};
  return true;
}

static void add(note_list *list, const char *text) {
  if (list->count < MOST_NOTES)
    list->texts[list->count++] = text;
}

static bool is_key_for(const char *key, const char *stem, shoal_isa isa) {
  char wanted[32];
  snprintf(wanted, sizeof wanted, "%s%d", stem, isa);
  return strcmp(key, wanted) == 0;
}

/* A key of a later release is passed over. */
static void take_note(model_notes *notes, shoal_isa isa, const char *key, const char *text) {
  if (strcmp(key, NOTE_TIME) == 0) {
    notes->time_known = true;
    notes->uses_time = strcmp(text, "unused") != 0;
  } else if (strcmp(key, NOTE_WARNING) == 0) {
    add(&notes->warnings, text);
  } else if (is_key_for(key, NOTE_VECTORISED, isa)) {
    add(&notes->vectorised, text);
  } else if (is_key_for(key, NOTE_SCALAR, isa)) {
    add(&notes->scalar, text);
  }
}

bool notes_read(blob image, shoal_isa isa, model_notes *notes) {
  *notes = (model_notes){0};
  const char *start = memrchr(image.data, '\0', image.size);
  size_t length = start ? (size_t)(image.data + image.size - start) : 0;
  if (length < HEADING_LENGTH || memcmp(start, heading, HEADING_LENGTH) != 0)
    return true;
  notes->lines = strndup(start + HEADING_LENGTH, length - HEADING_LENGTH);
  for (char *rest = notes->lines; rest;) {
    char *text = strsep(&rest, "\n");
    const char *key = strsep(&text, " ");
    if (text)
      take_note(notes, isa, key, text);
  }
  return notes->lines != NULL;
}
