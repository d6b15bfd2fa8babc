/* The report has a part for each function, and SHOAL_MODEL makes one for each job and code path.
 * There, each loop has some reasons and then a verdict. GCC may have made several versions of the
 * loop over particles, and loops that it could not unroll have verdicts of their own. */
#include "model/native/vector_report.h"
#include "model/native/embedded.h"
#include "model/native/notes.h"
#include <string.h>

#define REASON_SIZE 512

/* The weights of the first step, and links with nothing observed, repeat what these say. */
static const struct {
  const char *job;
  const char *function;
} loops[] = {{"INITIAL", "initial"},     {"MOVE", "move"},
             {"PROPOSE", "propose"},     {"WEIGH", "log_potential"},
             {"LINK", "log_transition"}, {"LOOK_AHEAD", "log_look_ahead"}};

#define LOOP_COUNT ((int)(sizeof loops / sizeof *loops))

typedef struct {
  bool vectorised;           /* some version is */
  char reason[REASON_SIZE];  /* why some version is not; empty if all are */
  char pending[REASON_SIZE]; /* the first reason since the last verdict */
  place_text inner;          /* of a loop of the author's that is still there */
} outcome;

/* For a heading such as ";; Function shoal_file_model_MOVE_avx2 (...". NULL for other functions. */
static outcome *outcome_under(const char *heading, outcome all[SHOAL_ISAS][LOOP_COUNT]) {
  static const char *const paths[SHOAL_ISAS] = {"portable", "avx2", "avx512"};
  for (int isa = 0; isa < SHOAL_ISAS; isa++)
    for (int k = 0; k < LOOP_COUNT; k++) {
      char name[64];
      snprintf(name, sizeof name, " shoal_file_model_%s_%s", loops[k].job, paths[isa]);
      if (strstr(heading, name))
        return &all[isa][k];
    }
  return NULL;
}

static bool is_loop_over_particles(diagnostic at) {
  const embedded_header *header = embedded_headers;
  while (header->path && !strstr(at.file, header->path))
    header++;
  const char *line = at.authors ? NULL : header->text;
  for (int k = 1; line && k < at.line; k++)
    line = strchr(line + 1, '\n');
  const char *loop = "for (int lane = 0;";
  return line && strncmp(line + strspn(line, "\n "), loop, strlen(loop)) == 0;
}

/* A statement that GCC cannot take is given as in "clobbers memory: _12 = f (&source, _6);". */
static void read_reason(diagnosed_files files, diagnostic one, char reason[REASON_SIZE]) {
  char called[64];
  char bracket = 0;
  const char *statement = strstr(one.text, " = ");
  const char *clobber = strstr(one.text, "clobbers memory:");
  const char *plain = strstr(one.text, "not vectorized: ");
  statement = statement ? statement + strlen(" = ") : clobber ? strchr(clobber, ':') + 1 : "";
  if (sscanf(statement, " %63[A-Za-z0-9_] %c", called, &bracket) == 2 && bracket == '(')
    snprintf(reason, REASON_SIZE, "it calls %s%s%s, which has no vector form", called,
             one.authors ? " at " : "", one.authors ? diagnostic_place(files, one).text : "");
  else if (plain) {
    plain += strlen("not vectorized: ");
    snprintf(reason, REASON_SIZE, "GCC says \"%.*s\"", (int)strcspn(plain, ":."), plain);
  }
}

static void take(diagnosed_files files, diagnostic one, outcome *self) {
  bool vectorised = strstr(one.text, "loop vectorized");
  if (!vectorised && !strstr(one.text, "couldn't vectorize loop")) {
    if (!self->pending[0])
      read_reason(files, one, self->pending);
    return;
  }
  if (one.authors && !self->inner.text[0])
    self->inner = diagnostic_place(files, one);
  if (is_loop_over_particles(one) && vectorised)
    self->vectorised = true;
  else if (is_loop_over_particles(one) && !self->reason[0])
    snprintf(self->reason, REASON_SIZE, "%s",
             *self->pending ? self->pending : "GCC gives no reason");
  self->pending[0] = '\0';
}

static void write_note(const outcome *self, int isa, const char *function, FILE *notes) {
  if (self->reason[0]) {
    fprintf(notes, NOTE_SCALAR "%d %s%s: %s", isa, function,
            self->vectorised ? ", in some cases" : "", self->reason);
    if (self->inner.text[0])
      fprintf(notes, "; its own loop at %s is not unrolled", self->inner.text);
    fputc('\n', notes);
  } else if (self->vectorised) {
    fprintf(notes, NOTE_VECTORISED "%d %s\n", isa, function);
  }
}

void vector_report_note(diagnosed_files files, char *report, FILE *notes) {
  outcome all[SHOAL_ISAS][LOOP_COUNT] = {0};
  outcome *current = NULL;
  while (report) {
    char *line = strsep(&report, "\n");
    diagnostic one;
    if (strncmp(line, ";; Function ", strlen(";; Function ")) == 0) {
      current = outcome_under(line, all);
    } else if (current && diagnostic_read(files, line, &one)) {
      take(files, one, current);
    }
  }
  for (int isa = 0; isa < SHOAL_ISAS; isa++)
    for (int k = 0; k < LOOP_COUNT; k++)
      write_note(&all[isa][k], isa, loops[k].function, notes);
}
