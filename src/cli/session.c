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

void say(const session *self, const char *format, ...) {
  if (self->rank != 0)
    return;
  va_list values;
  va_start(values, format);
  (void)vprintf(format, values);
  va_end(values);
}

/* Messages quote users' files, whose control characters a terminal would obey. */
static void disarm(char *text) {
  for (; *text; text++)
    if (((unsigned char)*text < ' ' && *text != '\n' && *text != '\t') || *text == '\x7f')
      *text = '?';
}

__attribute__((format(printf, 3, 0))) static void tell(const session *self, const char *kind,
                                                       const char *format, va_list values) {
  if (self->rank != 0)
    return;
  char *text = NULL;
  if (vasprintf(&text, format, values) < 0) {
    (void)fputs("shoal: error: out of memory\n", stderr);
    return;
  }
  disarm(text);
  (void)fflush(stdout);
  (void)fprintf(stderr, "shoal: %s%s\n", kind, text);
  free(text);
}

void note(const session *self, const char *format, ...) {
  if (self->quiet)
    return;
  va_list values;
  va_start(values, format);
  tell(self, "", format, values);
  va_end(values);
}

void warning(const session *self, const char *format, ...) {
  va_list values;
  va_start(values, format);
  tell(self, "warning: ", format, values);
  va_end(values);
}

int fail(const session *self, int exit_status, const char *format, ...) {
  va_list values;
  va_start(values, format);
  tell(self, "error: ", format, values);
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
