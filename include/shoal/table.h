/* Tables in and out: a user's file as a series, and series and results as CSV.
 * Rank 0 alone touches the files. The path "-" is standard input or standard output. */
#ifndef SHOAL_TABLE_H
#define SHOAL_TABLE_H

#include <shoal/catalog.h>

SHOAL_BEGIN_DECLARATIONS

/* Set `size` to sizeof(shoal_table_options) and zero what is unused. Each text is spelled as the
 * value of the command's option of the same name, which messages cite. What is left NULL is worked
 * out from the file; where the file leaves it open, reading fails and says which option to give. */
typedef struct shoal_table_options {
  size_t size;
  const char *columns;     /* the observations: names, or numbers from 1, between commas */
  const char *time;        /* the column of times or labels, several to join, or "none" */
  const char *covariates;  /* like `columns` */
  const char *dataset;     /* its path in an HDF5 file; FILE.h5:/PATH says the same */
  const char *encoding;    /* a name that iconv knows, such as "windows-1252" */
  const char *delimiter;   /* "comma", "semicolon", "tab", "space", or one character */
  const char *decimal;     /* "point" or "comma" */
  const char *date_order;  /* "ymd", "dmy" or "mdy" */
  const char *header;      /* the number of the line that names the columns, or "none" */
  const char *missing;     /* more spellings of a missing value, between commas, such as "-999" */
  const char *blank_lines; /* "skip", or "missing" to make each a step with nothing observed */

  /* Called on rank 0 with each thing that the user should know, such as which lines were skipped
   * and which columns were chosen. `text` is one line with no line end. May be NULL. */
  void (*note)(const char *text, void *user);
  void *user;

  /* Without `columns`, these are observed, in this order, if the table has them all. */
  const char *const *preferred;
  int preferred_count;

  const char *start;          /* a number, or a date if the times are dates */
  const char *covariate_data; /* the path of a table of covariates at their own times */
  const char *interpolation;  /* "linear" or "step" */

  /* Each is COLUMN=VALUE. One whose column is in no table fails shoal_table_read, unless an earlier
   * call has set its flag in `where_used`. That may be NULL, and matters on rank 0 alone. */
  const char *const *where;
  bool *where_used;
  int where_count;

  bool by_name;  /* several `preferred` must be there: no others stand in for them */
  bool timed;    /* the model uses the times: refuse labels, and warn if the table has neither */
  bool design;   /* only times and covariates are needed; observations may then be all missing */
  int64_t steps; /* with no path, so many such rows, one unit of time apart */

  /* Like `note`, for what may be a mistake. NULL: `note` is called. */
  void (*warn)(const char *text, void *user);

  const char *time_unit; /* of dates and clock times, as for shoal_data_set_calendar; NULL: days */
  const char *time_format; /* settles how times are written, such as "month", "week" or "unix" */
} shoal_table_options;

/* Reads a text table or an HDF5 dataset. `options` may be NULL. Dates become labels, and times in
 * `time_unit` since 1970-01-01, which shoal_data_calendar then gives. Destroy *data with
 * shoal_data_destroy. Collective. */
SHOAL_API shoal_status shoal_table_read(shoal_context *context, const char *path,
                                        const shoal_table_options *options, shoal_data **data);

/* Reads values of parameters from a table or a result file. Of `options`, which may be NULL, it
 * uses `where`, the calls for notes, and those on encoding, decimals and missing values.
 *
 * Given `loading`, it opens *model as shoal_model_load does, with the file's constants, and passes
 * over the values that `loading` assigns. Given NULL, *model is the caller's. *assignments is text
 * for shoal_model_set, to be freed with free(), or NULL if it sets nothing. Collective. */
SHOAL_API shoal_status shoal_table_read_parameters(shoal_context *context, const char *path,
                                                   const shoal_table_options *options,
                                                   const shoal_model_options *loading,
                                                   const shoal_model **model, char **assignments);

/* Writes times, observations and covariates as CSV that reads back exactly, replacing `path` only
 * with a whole file. `states` may be NULL; otherwise its values, which must have as many steps,
 * follow as columns named true_NAME. shoal_table_read leaves those out unless asked for them.
 * Collective. */
SHOAL_API shoal_status shoal_table_write(shoal_context *context, const char *path,
                                         const shoal_data *data, const shoal_series *states);

/* Writes one table of a result file as CSV, replacing `path` only with a whole file. `table` is
 * "series" (a row for each time), "draws" (a row for each draw of the parameters), "paths" (a row
 * for each draw and time), "replicates", the name of any other group, such as "summary" or
 * "profile", or NULL for the main one of this result. Collective. */
SHOAL_API shoal_status shoal_table_export(shoal_context *context, const char *result,
                                          const char *table, const char *path);

SHOAL_END_DECLARATIONS

#endif
