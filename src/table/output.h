/* A CSV file being written. Errors are kept until the end. Not collective. */
#ifndef SHOAL_TABLE_OUTPUT_H
#define SHOAL_TABLE_OUTPUT_H

#include "shard/context.h"
#include <shoal/data.h>
#include <stdio.h>

typedef struct {
  shoal_context *context;
  const char *path;
  FILE *stream;
  char *target;    /* `path` with its links followed */
  char *temporary; /* NULL when writing straight to a pipe or a device */
  bool row_begun;
  int error; /* the first errno */
} csv_output;

/* Unless this fails, end with output_close. */
shoal_status output_open(shoal_context *context, const char *path, csv_output *output);

void output_number(csv_output *output, double value);

/* Whether `text` has the shape of 2024-01-31, or of that with a time of day and perhaps a zone. */
bool output_is_iso_time(const char *text);

/* A spreadsheet will take the cell as text, unless it is such a time. */
void output_text(csv_output *output, const char *format, ...) __attribute__((format(printf, 2, 3)));

void output_end_row(csv_output *output);

/* A header and a row for each step. `states` may have no columns. */
void output_series(csv_output *output, const shoal_series *series, const shoal_series *states);

/* Puts the file in place if `status` is SHOAL_OK and all was written; otherwise removes it. */
shoal_status output_close(csv_output *output, shoal_status status);

#endif
