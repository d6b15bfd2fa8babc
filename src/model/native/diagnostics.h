/* A compiler's errors and warnings, as a model's author needs them: each once, at the author's own
 * line, although the compiler meets a function again in every loop that it is inlined into. */
#ifndef SHOAL_MODEL_NATIVE_DIAGNOSTICS_H
#define SHOAL_MODEL_NATIVE_DIAGNOSTICS_H

#include "shard/context.h"
#include <stdio.h>

/* Absolute paths. */
typedef struct {
  const char *model;
  const char *scratch; /* the folder with Shoal's headers */
} diagnosed_files;

/* A line of the form FILE:LINE:COLUMN: KIND: TEXT. */
typedef struct {
  const char *file;
  int line;
  const char *kind;
  const char *text;
  bool authors; /* the file is not one of Shoal's */
} diagnostic;

/* Cuts `line` up, if it has that form. */
bool diagnostic_read(diagnosed_files files, char *line, diagnostic *found);

typedef struct {
  char text[320];
} place_text;

/* As "line 7" or "line 7 of parts/rates.h", which stay true when the model is moved. */
place_text diagnostic_place(diagnosed_files files, diagnostic at);

/* Each of these cuts up the `transcript`, which may be NULL. */
shoal_status diagnostics_fail(shoal_context *context, diagnosed_files files, char *transcript);
void diagnostics_note_warnings(diagnosed_files files, char *transcript, FILE *notes);

#endif
