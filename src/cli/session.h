/* One launch of the command: its ranks, and its voice. Rank 0 alone speaks, so every rank may call
 * any of these and the user reads it once. */
#ifndef SHOAL_CLI_SESSION_H
#define SHOAL_CLI_SESSION_H

#include <shoal/core.h>
#include <stdbool.h>

enum { EXIT_DONE = 0, EXIT_RUN_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_STOPPED = 75 };

typedef struct {
  shoal_context *context; /* over MPI_COMM_WORLD */
  int rank;
  int ranks;
  bool quiet;
  char *const *words; /* the whole command line, ending at NULL */
  double started;     /* by monotonic_seconds, before MPI started */
} session;

#define PRINTF_LIKE(format_place) __attribute__((format(printf, format_place, (format_place) + 1)))

double monotonic_seconds(void);

/* To standard output. Here and below, control characters but tab and newline become "?". */
PRINTF_LIKE(2) void say(const session *self, const char *format, ...);

/* One line each, to standard error; leave out the line end. --quiet hides notes alone. */
PRINTF_LIKE(2) void note(const session *self, const char *format, ...);
PRINTF_LIKE(2) void announce(const session *self, const char *format, ...);
PRINTF_LIKE(2) void warning(const session *self, const char *format, ...);

/* Prints an error and returns `exit_status`. */
PRINTF_LIKE(3) int fail(const session *self, int exit_status, const char *format, ...);

/* The exit status for what a library call returned. Prints the library's message on failure. */
int outcome(const session *self, shoal_status status);

/* Rank 0's value. Collective. */
int as_on_first_rank(int value);

#endif
