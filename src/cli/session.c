#include "session.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

double monotonic_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Messages quote users' files, whose control characters a terminal would obey. */
static void disarm(char *text) {
  for (; *text; text++)
    if (((unsigned char)*text < ' ' && *text != '\n' && *text != '\t') || *text == '\x7f')
      *text = '?';
}

__attribute__((format(printf, 4, 0))) static void
speak(const session *self, FILE *stream, const char *kind, const char *format, va_list values) {
  if (self->rank != 0)
    return;
  char *text = NULL;
  if (vasprintf(&text, format, values) < 0) {
    fputs("shoal: error: out of memory\n", stderr);
    return;
  }
  disarm(text);
  if (stream == stdout) {
    fputs(text, stream);
  } else {
    fflush(stdout);
    fprintf(stream, "shoal: %s%s\n", kind, text);
  }
  free(text);
}

void say(const session *self, const char *format, ...) {
  va_list values;
  va_start(values, format);
  speak(self, stdout, "", format, values);
  va_end(values);
}

void note(const session *self, const char *format, ...) {
  if (self->quiet)
    return;
  va_list values;
  va_start(values, format);
  speak(self, stderr, "", format, values);
  va_end(values);
}

void warning(const session *self, const char *format, ...) {
  va_list values;
  va_start(values, format);
  speak(self, stderr, "warning: ", format, values);
  va_end(values);
}

void announce(const session *self, const char *format, ...) {
  va_list values;
  va_start(values, format);
  speak(self, stderr, "", format, values);
  va_end(values);
}

int fail(const session *self, int exit_status, const char *format, ...) {
  va_list values;
  va_start(values, format);
  speak(self, stderr, "error: ", format, values);
  va_end(values);
  return exit_status;
}

int outcome(const session *self, shoal_status status) {
  if (status == SHOAL_OK)
    return EXIT_DONE;
  return fail(self, status == SHOAL_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_RUN_FAILED, "%s",
              self->context ? shoal_message(self->context) : "out of memory");
}

int as_on_first_rank(int value) {
  MPI_Bcast(&value, 1, MPI_INT, 0, MPI_COMM_WORLD);
  return value;
}
