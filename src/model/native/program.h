/* Finding and running another program. */
#ifndef SHOAL_MODEL_NATIVE_PROGRAM_H
#define SHOAL_MODEL_NATIVE_PROGRAM_H

#include <limits.h>
#include <stdbool.h>

/* The value of an environment variable, unless it is unset or empty. */
const char *environment_or(const char *variable, const char *otherwise);

/* Looks on PATH, unless the name has a slash. */
bool program_find(const char *name, char path[PATH_MAX]);

/* Runs a program to its end, with all that it prints going, untranslated, to the new file
 * `transcript`. Returns 0 or an errno value, and sets `ending` as waitpid does. */
int program_run(const char *const *words, const char *transcript, int *ending);

#endif
