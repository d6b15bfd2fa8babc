#include "model/native/program.h"
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

const char *environment_or(const char *variable, const char *otherwise) {
  const char *value = getenv(variable);
  return value && *value ? value : otherwise;
}

static bool is_program(const char *path) {
  struct stat about;
  return stat(path, &about) == 0 && S_ISREG(about.st_mode) && access(path, X_OK) == 0;
}

bool program_find(const char *name, char path[PATH_MAX]) {
  if (strchr(name, '/'))
    return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX && is_program(path);
  for (const char *rest = environment_or("PATH", "/usr/bin:/bin"); *rest;
       rest += strspn(rest, ":")) {
    int length = (int)strcspn(rest, ":");
    if (snprintf(path, PATH_MAX, "%.*s/%s", length, rest, name) < PATH_MAX && is_program(path))
      return true;
    rest += length;
  }
  return false;
}

/* For free(). NULL if memory runs out. */
static char **untranslated_environment(void) {
  size_t count = 0;
  while (environ[count])
    count++;
  char **entries = calloc(count + 2, sizeof *entries);
  if (!entries)
    return NULL;
  entries[0] = "LC_ALL=C";
  for (size_t k = 0, kept = 1; k < count; k++)
    if (strncmp(environ[k], "LC_ALL=", strlen("LC_ALL=")) != 0)
      entries[kept++] = environ[k];
  return entries;
}

int program_run(const char *const *words, const char *transcript, int *ending) {
  posix_spawn_file_actions_t actions;
  int error = posix_spawn_file_actions_init(&actions);
  if (error)
    return error;
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, transcript, O_WRONLY | O_CREAT,
                                   S_IRUSR);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  char **variables = untranslated_environment();
  error = variables ? posix_spawn(&child, words[0], &actions, NULL, (char *const *)words, variables)
                    : ENOMEM;
  free(variables);
  posix_spawn_file_actions_destroy(&actions);
  /* If the caller ignores SIGCHLD the ending is lost, and only the output file tells. */
  while (!error && waitpid(child, ending, 0) < 0 && errno == EINTR)
    continue;
  return error;
}
