/* The compiler gets a list of arguments and absolute paths, so no name is read as a shell command
 * or an option. Shoal's headers are written out for it in a private scratch folder. */
#include "model/native/compiler.h"
#include "model/native/diagnostics.h"
#include "model/native/embedded.h"
#include "model/native/notes.h"
#include "model/native/preprocessed.h"
#include "model/native/program.h"
#include "model/native/source.h"
#include "model/native/vector_report.h"
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Strict C11 also keeps names such as gamma and y0 out of <math.h>, and so free for authors. */
static const char *const common_flags[] = {"-std=c11",
                                           "-O3",
                                           "-ffp-contract=off",
                                           "-fno-math-errno",
                                           "-fno-trapping-math",
                                           "-fPIC",
                                           "-fno-plt",
                                           "-fvisibility=hidden",
                                           "-fdiagnostics-color=never",
                                           "-Wall",
                                           "-Wextra",
                                           "-Wno-unused-parameter",
                                           "-Wno-missing-field-initializers",
                                           "-Wno-missing-braces",
                                           "-Wno-sign-compare",
                                           "-Werror=implicit-function-declaration",
                                           "-Werror=incompatible-pointer-types",
                                           "-Werror=int-conversion",
                                           "-Werror=return-type",
                                           "-Werror=uninitialized",
                                           "-Werror=array-bounds",
                                           NULL};

/* A loop over particles is vectorised only once the loops and tests inside it are gone. The
 * parameters let GCC move tests for missing observations out of it, and unroll a model's own loops
 * of up to SHOAL_EAGER_NORMALS turns. */
static const char *const gcc_flags[] = {"-shared",
                                        "-DSHOAL_CHECK_INDICES",
                                        "-Wno-error=maybe-uninitialized",
                                        "--param=max-unswitch-insns=400",
                                        "--param=max-completely-peel-times=32",
                                        "--param=max-completely-peeled-insns=8000",
                                        "--param=max-peel-branches=256",
                                        NULL};

static const char *const clang_flags[] = {"-shared", "-Wno-error=sometimes-uninitialized", NULL};

static const char *const preprocessing_flags[] = {"-E", "-dD", NULL};

#define MOST_WORDS 64

/* Leaves room in a path for the names of the files inside. */
#define SCRATCH_SIZE (PATH_MAX - 256)

typedef struct {
  shoal_context *context;
  const char *program;
  diagnosed_files files;
} compilation;

const char *temporary_folder(void) {
  const char *folder = environment_or("TMPDIR", "/tmp");
  return folder[0] == '/' && access(folder, W_OK | X_OK) == 0 ? folder : "/tmp";
}

/* GCC comes first because it alone vectorises calls to exp and log. */
static bool find_compiler(char path[PATH_MAX]) {
  const char *chosen = environment_or("SHOAL_CC", NULL);
  return chosen ? program_find(chosen, path)
                : program_find("gcc", path) || program_find("cc", path);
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
  const char *const *lists[] = {common_flags, gcc_flags, clang_flags};
  for (size_t k = 0; k < sizeof lists / sizeof *lists; k++)
    for (const char *const *flag = lists[k]; *flag; flag++)
      fingerprint_add_text(print, *flag);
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

/* Empty, with no data, if the file cannot be read. */
static blob read_scratch(const compilation *self, const char *name) {
  char path[PATH_MAX];
  blob contents;
  blob_read(AT_FDCWD, inside(self->files.scratch, name, path), &contents);
  return contents;
}

static const char **append(const char **end, const char *const *words) {
  while (*words)
    *end++ = *words++;
  return end;
}

/* Runs the compiler, with `flags` and any `last_flag`, and reads what it makes. */
static shoal_status run_stage(const compilation *self, const char *const *flags,
                              const char *last_flag, blob *made) {
  char output[PATH_MAX];
  char transcript[PATH_MAX];
  unlink(inside(self->files.scratch, "output", output));
  unlink(inside(self->files.scratch, "messages", transcript));
  const char *words[MOST_WORDS] = {self->program};
  /* Without -x, FILE.C would be taken for C++. */
  const char *rest[] = {"-I", self->files.scratch, "-o",  output,    "-x",
                        "c",  self->files.model,   "-lm", last_flag, NULL};
  append(append(append(words + 1, common_flags), flags), rest);
  int ending = 0;
  int error = program_run(words, transcript, &ending);
  if (error)
    return context_fail(self->context, SHOAL_FAILED, "cannot run %s: %s", self->program,
                        strerror(error));
  if (ending == 0 && blob_read(AT_FDCWD, output, made) == 0)
    return SHOAL_OK;
  blob said = read_scratch(self, "messages");
  shoal_status status = diagnostics_fail(self->context, self->files, said.data);
  free(said.data);
  return status;
}

static bool attach_notes(const compilation *self, bool uses_time, blob *library) {
  blob lines = {0};
  FILE *notes = open_memstream(&lines.data, &lines.size);
  if (!notes)
    return false;
  blob said = read_scratch(self, "messages");
  blob report = read_scratch(self, "loops");
  fprintf(notes, NOTE_TIME " %s\n", uses_time ? "used" : "unused");
  diagnostics_note_warnings(self->files, said.data, notes);
  vector_report_note(self->files, report.data, notes);
  bool attached = fclose(notes) == 0 && notes_attach(library, lines.data);
  free(report.data);
  free(said.data);
  free(lines.data);
  return attached;
}

static shoal_status compile(const compilation *self, blob *library) {
  const char *scratch = self->files.scratch;
  int error = write_headers(scratch);
  if (error)
    return context_fail(self->context, SHOAL_IO_FAILED,
                        "cannot write in %s: %s; set TMPDIR elsewhere", scratch, blob_error(error));
  blob expanded = {0};
  shoal_status status = run_stage(self, preprocessing_flags, NULL, &expanded);
  if (status != SHOAL_OK)
    return status;
  bool uses_time = preprocessed_uses_time(expanded.data, strrchr(scratch, '/'));
  bool clang = preprocessed_by_clang(expanded.data);
  free(expanded.data);
  char report[PATH_MAX];
  snprintf(report, sizeof report, VECTOR_REPORT_FLAG "%.*s/loops", SCRATCH_SIZE, scratch);
  status = run_stage(self, clang ? clang_flags : gcc_flags, clang ? NULL : report, library);
  if (status == SHOAL_OK && !attach_notes(self, uses_time, library))
    return context_fail(self->context, SHOAL_NO_MEMORY, "out of memory");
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
        path, environment_or("SHOAL_CC", "gcc or cc"));
  char scratch[SCRATCH_SIZE];
  snprintf(scratch, sizeof scratch, "%s/shoal-XXXXXX", temporary_folder());
  if (!mkdtemp(scratch))
    return context_fail(context, SHOAL_IO_FAILED, "cannot write in %s: %s; set TMPDIR elsewhere",
                        temporary_folder(), strerror(errno));
  shoal_status status = compile(&(compilation){context, program, {path, scratch}}, library);
  nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);

  fingerprint after = source;
  if (status == SHOAL_OK)
    status = source_fingerprint(context, path, &after);
  if (status == SHOAL_OK && strcmp(after.text, source.text) != 0)
    return context_fail(context, SHOAL_FAILED, "model %s changed while it was being compiled",
                        path);
  return status;
}
