/* What the stages of reading a table share: the options, the limits and the wording of messages.
 *
 * A file becomes UTF-8 text (text.c), then a sheet of cells (sheet.c) in which the table is located
 * (dialect.c, layout.c); an HDF5 file becomes a sheet directly (dataset.c). Rows are then kept
 * (where.c), and columns chosen (choose.c) and converted (convert.c, time/). Nothing here is
 * collective.
 */
#ifndef SHOAL_TABLE_READER_H
#define SHOAL_TABLE_READER_H

#include "shard/context.h"
#include "table/words.h"
#include <shoal/table.h>

#define MAX_FILE_BYTES (INT64_C(8) << 30)
#define MAX_LINE_BYTES (16 << 20)
#define MAX_LINES 100000000
#define MAX_COLUMNS 65535
#define MAX_LABEL_BYTES 1000

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

typedef enum { DATA_TABLE, COVARIATE_TABLE, PARAMETER_TABLE } table_role;

typedef struct {
  shoal_context *context;
  shoal_table_options options;
  const char *name; /* of the file, for messages */
  const char *unit; /* "line", or "row" in an HDF5 file */
  table_role role;
} table_reader;

/* For a table beside the data: it shares the options on spelling, but not those on layout. */
table_reader reader_beside(const table_reader *data, const char *path, table_role role);

/* Fails with SHOAL_BAD_INPUT and a message that names the file, and the line unless it is 0. */
shoal_status reader_refuse(const table_reader *reader, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void reader_note(const table_reader *reader, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void reader_warn(const table_reader *reader, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

shoal_status reader_no_memory(const table_reader *reader);

/* Fails if this machine has less memory than `bytes`. */
shoal_status reader_require_memory(const table_reader *reader, double bytes);

/* The start of a user's text, on one line and without control characters. */
typedef struct {
  char text[64];
} excerpt;

excerpt excerpt_of(const char *text);

/* A list for a message, which ends in "..." when it grows too long. Zero it to start. */
typedef struct {
  char text[320];
  int64_t count;
} listing;

void listing_add(listing *list, const char *item);

/* Returns `array` with room for `needed` items, or NULL, leaving `array` as it was. */
void *grown(void *array, size_t *capacity, size_t needed, size_t item_size);

#endif
