#include "table/output.h"

#include "base/number.h"
#include "table/cell.h"
#include "table/selection.h"
#include <csv.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static FILE *open_aside(csv_output *output) {
  output->target = realpath(output->path, NULL);
  if (!output->target)
    output->target = strdup(output->path);
  for (int attempt = 0; output->target && attempt < 100; attempt++) {
    free(output->temporary);
    if (asprintf(&output->temporary, "%s.%d-%d.tmp", output->target, getpid(), attempt) < 0) {
      output->temporary = NULL;
      return NULL;
    }
    FILE *stream = fopen(output->temporary, "wxe");
    if (stream || errno != EEXIST)
      return stream;
  }
  return NULL;
}

static FILE *open_stream(csv_output *output) {
  if (strcmp(output->path, "-") == 0)
    return stdout;
  struct stat old;
  bool exists = stat(output->path, &old) == 0;
  if (exists && !S_ISREG(old.st_mode))
    return fopen(output->path, "we");
  FILE *stream = open_aside(output);
  if (stream && exists)
    (void)fchmod(fileno(stream), old.st_mode & 0777);
  return stream;
}

shoal_status output_open(shoal_context *context, const char *path, csv_output *output) {
  *output = (csv_output){.context = context, .path = path};
  output->stream = open_stream(output);
  if (output->stream)
    return SHOAL_OK;
  context_fail(context, SHOAL_BAD_INPUT, "cannot write %s: %s", path, strerror(errno));
  free(output->target);
  free(output->temporary);
  return SHOAL_BAD_INPUT;
}

static void check(csv_output *output, bool succeeded) {
  if (!succeeded && !output->error)
    output->error = errno ? errno : EIO;
}

static void begin_cell(csv_output *output) {
  if (output->row_begun)
    check(output, putc(',', output->stream) != EOF);
  output->row_begun = true;
}

void output_number(csv_output *output, double value) {
  begin_cell(output);
  check(output, fputs(isnan(value) ? "NaN" : number_spell(value).text, output->stream) != EOF);
}

/* Moves *at past text of this shape, in which 9 stands for any digit. */
static bool take_shape(const char **at, const char *shape) {
  size_t i = 0;
  while (shape[i] && (shape[i] == '9' ? is_digit((*at)[i]) : (*at)[i] == shape[i]))
    i++;
  *at += shape[i] ? 0 : i;
  return !shape[i];
}

bool output_is_iso_time(const char *text) {
  static const char *const zones[] = {"Z",     " UTC",  "+99:99", "-99:99",
                                      "+9999", "-9999", "+99",    "-99"};
  if (!take_shape(&text, "9999-99-99"))
    return false;
  if (!take_shape(&text, "T99:99") && !take_shape(&text, " 99:99"))
    return !*text;
  if (take_shape(&text, ":99") && take_shape(&text, ".9"))
    text += strspn(text, "0123456789");
  for (size_t i = 0; i < COUNT_OF(zones) && !take_shape(&text, zones[i]);)
    i++;
  return !*text;
}

void output_text(csv_output *output, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = NULL;
  int length = vasprintf(&text, format, arguments);
  va_end(arguments);
  check(output, length >= 0);
  if (length < 0)
    return;
  if (cell_needs_guard(text) && !output_is_iso_time(text)) {
    /* The apostrophe fits where the NUL was. */
    memmove(text + 1, text, (size_t)length++);
    text[0] = '\'';
  }
  /* Semicolons and tabs are quoted too, since a spreadsheet may split at them. */
  bool quoted = false;
  for (int i = 0; i < length; i++)
    quoted = quoted || strchr(",;\t\r\n\"", text[i]);
  begin_cell(output);
  check(output, quoted ? csv_fwrite(output->stream, text, (size_t)length) == 0
                       : fwrite(text, 1, (size_t)length, output->stream) == (size_t)length);
  free(text);
}

void output_end_row(csv_output *output) {
  check(output, putc('\n', output->stream) != EOF);
  output->row_begun = false;
}

static void write_names(csv_output *output, const char *prefix, const char *const *names,
                        int count) {
  for (int i = 0; i < count; i++)
    if (names)
      output_text(output, "%s%s", prefix, names[i]);
    else
      output_text(output, "%sx%.0d", prefix, count > 1 ? i + 1 : 0);
}

static void write_values(csv_output *output, const double *values, int64_t step, int count) {
  for (int i = 0; i < count; i++)
    output_number(output, values[step * count + i]);
}

void output_series(csv_output *output, const shoal_series *series, const shoal_series *states) {
  output_text(output, "%s", series->time_name);
  if (series->labels)
    output_text(output, LABEL_NAME);
  write_names(output, "", series->column_names, series->columns);
  write_names(output, "", series->covariate_names, series->covariates);
  write_names(output, STATE_PREFIX, states->column_names, states->columns);
  output_end_row(output);
  for (int64_t step = 0; step < series->steps && !output->error; step++) {
    output_number(output, series->times[step]);
    if (series->labels)
      output_text(output, "%s", series->labels[step]);
    write_values(output, series->values, step, series->columns);
    write_values(output, series->covariate_values, step, series->covariates);
    write_values(output, states->values, step, states->columns);
    output_end_row(output);
  }
}

shoal_status output_close(csv_output *output, shoal_status status) {
  check(output, fflush(output->stream) == 0);
  if (output->temporary)
    check(output, fsync(fileno(output->stream)) == 0);
  if (output->stream != stdout)
    check(output, fclose(output->stream) == 0);
  if (output->temporary && status == SHOAL_OK && !output->error)
    check(output, rename(output->temporary, output->target) == 0);
  if (status == SHOAL_OK && output->error)
    status = context_fail(output->context, SHOAL_IO_FAILED, "cannot write %s: %s", output->path,
                          strerror(output->error));
  if (output->temporary && status != SHOAL_OK)
    unlink(output->temporary);
  free(output->target);
  free(output->temporary);
  return status;
}
