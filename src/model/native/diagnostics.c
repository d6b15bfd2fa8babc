#include "model/native/diagnostics.h"
#include "model/native/notes.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MOST_ERRORS 5
#define MOST_WARNINGS (MOST_NOTES - 1)

static bool starts_with(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

/* Reads FILE:LINE:COLUMN, ends the file's name, and returns what follows; or else NULL. */
static char *read_place(diagnosed_files files, char *text, diagnostic *found) {
  for (char *colon = strchr(text, ':'); colon; colon = strchr(colon + 1, ':')) {
    char *end = colon;
    long line = isdigit((unsigned char)colon[1]) ? strtol(colon + 1, &end, 10) : 0;
    if (line > 0 && *end == ':' && isdigit((unsigned char)end[1])) {
      *colon = '\0';
      *found = (diagnostic){text, (int)line, .authors = !starts_with(text, files.scratch)};
      return end + 1 + strspn(end + 1, "0123456789");
    }
  }
  return NULL;
}

bool diagnostic_read(diagnosed_files files, char *line, diagnostic *found) {
  char *rest = *line == '/' ? read_place(files, line, found) : NULL;
  char *colon = rest && *rest == ':' ? strchr(rest + 1, ':') : NULL;
  if (!colon)
    return false;
  *colon = '\0';
  found->kind = rest + 1 + strspn(rest + 1, " ");
  found->text = colon + 1 + strspn(colon + 1, " ");
  return true;
}

place_text diagnostic_place(diagnosed_files files, diagnostic at) {
  size_t folder = (size_t)(strrchr(files.model, '/') + 1 - files.model);
  bool main_file = strcmp(at.file, files.model) == 0;
  place_text place;
  snprintf(place.text, sizeof place.text, "line %d%s%.280s", at.line, main_file ? "" : " of ",
           main_file ? "" : at.file + (strncmp(at.file, files.model, folder) == 0 ? folder : 0));
  return place;
}

typedef struct {
  diagnosed_files files;
  char *rest;
  diagnostic caller; /* the author's line that the current function was inlined at, if any */
  int count;
  diagnostic seen[MOST_WARNINGS + 1];
} reader;

/* GCC says where it is before a run of diagnostics: "In function 'f',", then "inlined from 'g' at
 * FILE:LINE:COLUMN," for each caller. */
static void follow_inlining(reader *self, char *line) {
  char *at = starts_with(line, "    inlined from ") ? strstr(line, " at /") : NULL;
  if (at && !self->caller.authors)
    read_place(self->files, at + strlen(" at "), &self->caller);
  else if (strstr(line, "In function '") || strstr(line, "At top level:"))
    self->caller = (diagnostic){0};
}

/* One in Shoal's headers is put down to the author's line that led there. */
static bool next(reader *self, diagnostic *found) {
  while (self->rest) {
    char *line = strsep(&self->rest, "\n");
    follow_inlining(self, line);
    if (!diagnostic_read(self->files, line, found))
      continue;
    if (!found->authors && self->caller.authors && strcmp(found->kind, "note") != 0)
      *found = (diagnostic){self->caller.file, self->caller.line, found->kind, found->text, true};
    return true;
  }
  return false;
}

/* The option in brackets, which names the kind of mistake, or else the whole text. */
static const char *subject(diagnostic one) {
  const char *option = strstr(one.text, " [-W");
  return option ? option : one.text;
}

/* A variable that is not set is reported wherever its value gets to. */
static bool repeats(diagnostic one, diagnostic old) {
  if (strstr(one.text, "uninitialized"))
    return strcmp(one.text, old.text) == 0;
  return old.line == one.line && strcmp(old.file, one.file) == 0 &&
         strcmp(subject(old), subject(one)) == 0;
}

/* Keeps up to `most` that differ, and says whether this is one of them. */
static bool keep(reader *self, diagnostic one, int most) {
  for (const diagnostic *old = self->seen; old < self->seen + self->count; old++)
    if (repeats(one, *old))
      return false;
  if (self->count == most)
    return false;
  self->seen[self->count++] = one;
  return true;
}

void diagnostics_note_warnings(diagnosed_files files, char *transcript, FILE *notes) {
  reader self = {files, transcript};
  for (diagnostic one; next(&self, &one);)
    if (one.authors && strcmp(one.kind, "warning") == 0 && keep(&self, one, MOST_WARNINGS + 1))
      fprintf(notes, NOTE_WARNING " at %s: %s\n", diagnostic_place(files, one).text,
              self.count > MOST_WARNINGS ? "more warnings, which are left out" : one.text);
}

/* What <shoal/detail/model_limits.h> says of a list that is too long, or NULL. */
static const char *exceeded_limit(const char *transcript) {
  const char *call = strstr(transcript, "error: call to 'shoal_too_many_");
  call = call ? call : strstr(transcript, "error: call to shoal_too_many_");
  const char *message = call ? strstr(call, ": .") : NULL;
  return message ? message + strlen(": ") : NULL;
}

/* Adds a diagnostic of the author's, and the lines of source that it quotes. */
static void show(const reader *self, diagnostic one, bool quoted, FILE *message) {
  const char *file = one.authors ? one.file : one.file + strlen(self->files.scratch) + 1;
  fprintf(message, "\n%s:%d: %s: %s", file, one.line, one.kind, one.text);
  char margin[32];
  int width = snprintf(margin, sizeof margin, "%5d |", one.line);
  if (quoted && self->rest && strncmp(self->rest, margin, (size_t)width) == 0)
    fprintf(message, "\n%.*s", (int)strcspn(self->rest, "\n"), self->rest);
}

static void show_errors(diagnosed_files files, char *transcript, FILE *message) {
  reader self = {files, transcript};
  bool shown = false;
  bool out_of_bounds = false;
  for (diagnostic one; next(&self, &one);) {
    bool follows = strcmp(one.kind, "note") == 0;
    if (!follows)
      shown = strstr(one.kind, "error") && keep(&self, one, MOST_ERRORS);
    if (shown && (one.authors || !follows))
      show(&self, one, !follows, message);
    out_of_bounds |= shown && strstr(one.text, "array-bounds");
  }
  if (out_of_bounds)
    fputs("\nIndices start at 0, and x, previous, y, step->parameter and step->covariate have one "
          "entry for each name in their lists in SHOAL_MODEL.",
          message);
}

shoal_status diagnostics_fail(shoal_context *context, diagnosed_files files, char *transcript) {
  const char *said =
      transcript && *transcript ? transcript : "the compiler stopped without a message";
  const char *limit = exceeded_limit(said);
  if (limit)
    return context_fail(context, SHOAL_BAD_INPUT, "model %s: %.*s; equations can have more",
                        files.model, (int)strcspn(limit, "\n"), limit);
  /* As it is, unless it holds errors of the usual form: it may be the linker's. */
  char text[MESSAGE_SIZE * 3 / 4];
  snprintf(text, sizeof text, "\n%s", said);
  char errors[sizeof text] = "";
  FILE *message = fmemopen(errors, sizeof errors - 1, "w");
  if (message) {
    show_errors(files, transcript, message);
    (void)fclose(message);
  }
  return context_fail(context, SHOAL_BAD_INPUT, "model %s does not compile:%s", files.model,
                      *errors ? errors : text);
}
