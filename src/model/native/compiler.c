/* The compiler gets a list of arguments and absolute paths, so no name is read as a shell command
 * or an option. Shoal's headers are written out for it in a private scratch folder. */
#include "model/native/compiler.h"
#include "model/native/embedded.h"
#include "model/native/notes.h"
#include "model/native/preprocessed.h"
#include "model/native/source.h"
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Strict C11 also keeps names such as gamma and y0 out of <math.h>, and so free for authors.
 * The parameter lets GCC move tests for missing observations out of long loops, and so vectorise.
 */
static const char *const flags[] = {"-std=c11",
                                    "-O3",
                                    "-ffp-contract=off",
                                    "-fno-math-errno",
                                    "-fno-trapping-math",
                                    "-fPIC",
                                    "-fno-plt",
                                    "-fvisibility=hidden",
                                    "--param=max-unswitch-insns=400",
                                    "-Werror=implicit-function-declaration",
                                    "-Werror=incompatible-pointer-types",
                                    "-Werror=int-conversion",
                                    "-Werror=return-type",
                                    "-fmax-errors=5",
                                    "-fdiagnostics-color=never"};

#define FLAG_COUNT (sizeof flags / sizeof flags[0])

/* Leaves room in a path for the names of the files inside. */
#define SCRATCH_SIZE (PATH_MAX - 256)

static const char *setting(const char *variable, const char *otherwise) {
  const char *value = getenv(variable);
  return value && *value ? value : otherwise;
}

const char *temporary_folder(void) {
  const char *folder = setting("TMPDIR", "/tmp");
  return folder[0] == '/' && access(folder, W_OK | X_OK) == 0 ? folder : "/tmp";
}

static bool is_program(const char *path) {
  struct stat about;
  return stat(path, &about) == 0 && S_ISREG(about.st_mode) && access(path, X_OK) == 0;
}

static bool find_program(const char *name, char path[PATH_MAX]) {
  if (strchr(name, '/'))
    return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX && is_program(path);
  for (const char *rest = setting("PATH", "/usr/bin:/bin"); *rest; rest += strspn(rest, ":")) {
    int length = (int)strcspn(rest, ":");
    if (snprintf(path, PATH_MAX, "%.*s/%s", length, rest, name) < PATH_MAX && is_program(path))
      return true;
    rest += length;
  }
  return false;
}

/* GCC comes first because it alone vectorises calls to exp and log. */
static bool find_compiler(char path[PATH_MAX]) {
  const char *chosen = setting("SHOAL_CC", NULL);
  return chosen ? find_program(chosen, path)
                : find_program("gcc", path) || find_program("cc", path);
}

fingerprint compiler_identity(void) {
  fingerprint print = {0};
  char path[PATH_MAX];
  struct stat about;
  if (find_compiler(path) && stat(path, &about) == 0) {
    int64_t version[] = {about.st_size, about.st_mtime};
    fingerprint_add_text(&print, path);
    fingerprint_add(&print, version, sizeof version);
  }
  return print;
}

void compiler_add_settings(fingerprint *print) {
  for (size_t k = 0; k < FLAG_COUNT; k++)
    fingerprint_add_text(print, flags[k]);
  for (const embedded_header *header = embedded_headers; header->path; header++)
    fingerprint_add_text(print, header->text);
}

static const char *inside(const char *scratch, const char *name, char path[PATH_MAX]) {
  snprintf(path, PATH_MAX, "%.*s/%s", SCRATCH_SIZE, scratch, name);
  return path;
}

static int write_headers(const char *scratch) {
  int error = 0;
  for (const embedded_header *header = embedded_headers; header->path && !error; header++) {
    char path[PATH_MAX];
    error = make_parents(inside(scratch, header->path, path));
    if (!error)
      error = blob_replace(AT_FDCWD, path, S_IRUSR, header->text, strlen(header->text));
  }
  return error;
}

/* Runs a program to its end, with all that it prints going to `transcript`. */
static int spawn(const char *const *words, const char *transcript, int *ending) {
  posix_spawn_file_actions_t actions;
  int error = posix_spawn_file_actions_init(&actions);
  if (error)
    return error;
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, transcript, O_WRONLY | O_CREAT,
                                   S_IRUSR);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  error = posix_spawn(&child, words[0], &actions, NULL, (char *const *)words, environ);
  posix_spawn_file_actions_destroy(&actions);
  /* If the caller ignores SIGCHLD the ending is lost, and only the output file tells. */
  while (!error && waitpid(child, ending, 0) < 0 && errno == EINTR)
    continue;
  return error;
}

static shoal_status relay_errors(shoal_context *context, const char *path, const char *transcript) {
  blob said;
  blob_read(AT_FDCWD, transcript, &said);
  const char *text = said.size ? said.data : "the compiler stopped without a message\n";
  /* Whole lines, as many as fit. */
  const char *end = memrchr(text, '\n', strnlen(text, MESSAGE_SIZE * 3 / 4));
  shoal_status status = context_fail(context, SHOAL_BAD_INPUT, "model %s does not compile:\n%.*s",
                                     path, end ? (int)(end - text) : MESSAGE_SIZE, text);
  free(said.data);
  return status;
}

typedef struct {
  shoal_context *context;
  const char *scratch;
  const char *program;
  const char *path;
} compilation;

/* Runs the compiler with one more flag, and reads what it makes. */
static shoal_status run_stage(const compilation *self, const char *flag, blob *made) {
  char output[PATH_MAX];
  char transcript[PATH_MAX];
  const char *words[] = {[0] = self->program,
                         [1 + FLAG_COUNT] = flag,
                         "-I",
                         self->scratch,
                         "-o",
                         inside(self->scratch, "model.so", output),
                         self->path,
                         "-lm",
                         NULL};
  memcpy(words + 1, flags, sizeof flags);
  unlink(output);
  unlink(inside(self->scratch, "messages", transcript));
  int ending = 0;
  int error = spawn(words, transcript, &ending);
  if (error)
    return context_fail(self->context, SHOAL_FAILED, "cannot run %s: %s", self->program,
                        strerror(error));
  if (ending != 0 || blob_read(AT_FDCWD, output, made) != 0)
    return relay_errors(self->context, self->path, transcript);
  return SHOAL_OK;
}

static shoal_status compile_in(shoal_context *context, const char *scratch, const char *program,
                               const char *path, blob *library) {
  int error = write_headers(scratch);
  if (error)
    return context_fail(context, SHOAL_IO_FAILED, "cannot write in %s: %s; set TMPDIR elsewhere",
                        scratch, blob_error(error));
  compilation self = {context, scratch, program, path};
  blob expanded = {0};
  shoal_status status = run_stage(&self, "-E", &expanded);
  if (status != SHOAL_OK)
    return status;
  bool timed = preprocessed_uses_time(expanded.data, strrchr(scratch, '/'));
  free(expanded.data);
  status = run_stage(&self, "-shared", library);
  if (status == SHOAL_OK &&
      !notes_attach(library, timed ? NOTE_TIME " used\n" : NOTE_TIME " unused\n"))
    return context_fail(context, SHOAL_NO_MEMORY, "out of memory");
  return status;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
  (void)about;
  (void)kind;
  (void)place;
  return remove(path);
}

shoal_status compiler_run(shoal_context *context, const char *path, fingerprint source,
                          blob *library) {
  char program[PATH_MAX];
  if (!find_compiler(program))
    return context_fail(
        context, SHOAL_BAD_INPUT,
        "cannot compile model %s: found no C compiler named %s. Set SHOAL_CC to "
        "one, or use a FILE.so that 'shoal build-model' made on a node that has one",
        path, setting("SHOAL_CC", "gcc or cc"));
  char scratch[SCRATCH_SIZE];
  snprintf(scratch, sizeof scratch, "%s/shoal-XXXXXX", temporary_folder());
  if (!mkdtemp(scratch))
    return context_fail(context, SHOAL_IO_FAILED, "cannot write in %s: %s; set TMPDIR elsewhere",
                        temporary_folder(), strerror(errno));
  shoal_status status = compile_in(context, scratch, program, path, library);
  nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);

  fingerprint after = source;
  if (status == SHOAL_OK)
    status = source_fingerprint(context, path, &after);
  if (status == SHOAL_OK && strcmp(after.text, source.text) != 0)
    return context_fail(context, SHOAL_FAILED, "model %s changed while it was being compiled",
                        path);
  return status;
}
