#include "table/source.h"

#include "table/dialect.h"
#include "table/hdf5/dataset.h"
#include "table/load.h"
#include "table/parse.h"
#include "table/where.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FIRST_OPTIONS_SIZE offsetof(shoal_table_options, start) /* that of release 1.0 */
#define SECOND_OPTIONS_SIZE offsetof(shoal_table_options, time_unit)

static shoal_status read_text(const table_reader *reader, int descriptor, table_body *body) {
  file_text text = {0};
  shoal_status status = load_text(reader, descriptor, &text);
  if (status == SHOAL_OK && reader->options.dataset)
    status = reader_refuse(reader, 0, "it is not an HDF5 file, so it has no dataset '%s'",
                           excerpt_of(reader->options.dataset).text);
  if (status == SHOAL_OK)
    status = parse_table(reader, &text, body);
  free(text.bytes);
  return status;
}

static shoal_status read_dataset(table_reader *reader, int descriptor, const char *path,
                                 table_body *body) {
  reader->unit = "row";
  return dataset_read(reader, descriptor, path, body);
}

static shoal_status read_file(table_reader *reader, const char *path, table_body *body) {
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return reader_refuse(reader, 0, "cannot open it: %s",
                         errno == ENOENT && strstr(path, "://")
                             ? "Shoal reads only local files, so download it first"
                             : strerror(errno));
  shoal_status status = dataset_is_readable(descriptor)
                            ? read_dataset(reader, descriptor, path, body)
                            : read_text(reader, descriptor, body);
  close(descriptor);
  return status;
}

/* FILE:DATASET is split at the first colon before which there is a file. */
static shoal_status read_path(table_reader *reader, const char *path, table_body *body) {
  if (strcmp(path, "-") == 0) {
    reader->name = "standard input";
    return read_text(reader, STDIN_FILENO, body);
  }
  const char *colon = access(path, F_OK) == 0 ? NULL : strchr(path, ':');
  for (; colon; colon = strchr(colon + 1, ':')) {
    char *file = strndup(path, (size_t)(colon - path));
    if (!file)
      return reader_no_memory(reader);
    bool exists = access(file, F_OK) == 0;
    if (exists && !reader->options.dataset)
      reader->options.dataset = colon + 1;
    shoal_status status = exists ? read_file(reader, file, body) : SHOAL_OK;
    free(file);
    if (exists)
      return status;
  }
  return read_file(reader, path, body);
}

shoal_status source_read(table_reader *reader, table_body *body) {
  shoal_status status = read_path(reader, reader->name, body);
  return status == SHOAL_OK ? where_apply(reader, body) : status;
}

static bool is_line_number(const char *text) {
  size_t digits = strspn(text, "0123456789");
  return digits > 0 && digits < 10 && !text[digits] && text[0] != '0';
}

static shoal_status check_options(const table_reader *reader) {
  const shoal_table_options *given = &reader->options;
  const struct {
    const char *name, *value;
    bool valid;
    const char *allowed;
  } checks[] = {
      {"delimiter", given->delimiter, given->delimiter && delimiter_named(given->delimiter),
       "comma, semicolon, tab, space or one punctuation mark"},
      {"decimal", given->decimal,
       option_is(given->decimal, "point") || option_is(given->decimal, "comma"), "point or comma"},
      {"date-order", given->date_order,
       option_is(given->date_order, "ymd") || option_is(given->date_order, "dmy") ||
           option_is(given->date_order, "mdy"),
       "ymd, dmy or mdy"},
      {"header", given->header,
       given->header && (option_is(given->header, "none") || is_line_number(given->header)),
       "a line number or none"},
      {"blank-lines", given->blank_lines,
       option_is(given->blank_lines, "skip") || option_is(given->blank_lines, "missing"),
       "skip or missing"},
      {"interpolation", given->interpolation,
       option_is(given->interpolation, "linear") || option_is(given->interpolation, "step"),
       "linear or step"},
  };
  for (size_t i = 0; i < COUNT_OF(checks); i++)
    if (checks[i].value && !checks[i].valid)
      return context_fail(reader->context, SHOAL_BAD_INPUT, "--%s is '%s', but must be %s",
                          checks[i].name, excerpt_of(checks[i].value).text, checks[i].allowed);
  return where_check(reader);
}

shoal_status source_open(shoal_context *context, const char *path,
                         const shoal_table_options *options, table_reader *reader) {
  *reader = (table_reader){.context = context, .name = path, .unit = "line"};
  if (options && options->size != sizeof *options && options->size != FIRST_OPTIONS_SIZE &&
      options->size != SECOND_OPTIONS_SIZE)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the table options have size %zu, but this library knows size %zu",
                        options->size, sizeof *options);
  if (options)
    memcpy(&reader->options, options, options->size);
  return check_options(reader);
}
