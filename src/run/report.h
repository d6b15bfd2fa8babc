/* The list of a run's results, as a method fills it. If memory runs out, later calls do no harm and
 * the pool's status says so. */
#ifndef SHOAL_RUN_REPORT_H
#define SHOAL_RUN_REPORT_H

#include "shard/pool.h"
#include <shoal/report.h>

#define MOST_AXES 4

typedef enum { IN_FILE, IN_SUMMARY, IN_BOTH } result_use;

/* What a method says of an array. All that it points to must last as long as the report. */
typedef struct {
  const char *group; /* NULL for none */
  const char *name;
  const void *values; /* NULL for draws */
  shoal_dimension along[MOST_AXES];
  shoal_type type;
  result_use use;
  const char *label;
  int64_t offset;     /* of draws, in a record of the log */
  bool named_by_user; /* and so perhaps not fit for a file as it is */
} result;

/* What each of the report's arrays is the start of. */
typedef struct {
  shoal_array shown;
  result source;
  const shoal_dimension *along[MOST_AXES];
} listed_result;

static inline const result *source_of(const shoal_array *listed) {
  return &((const listed_result *)listed)->source;
}

typedef struct {
  shoal_report shown;
  pool memory;
  shoal_dimension time; /* the driver fills in these four */
  shoal_dimension state;
  shoal_dimension chain;
  shoal_dimension draw;
  const shoal_array **arrays;
  int room;
  char (*warnings)[MESSAGE_SIZE];
} report;

/* Lists an array. Those of a group in the file must follow one another. */
void report_add(report *self, result array);

/* Each lists a scalar, and keeps its value. */
void report_number(report *self, const char *name, double value, result_use use);
void report_count(report *self, const char *name, int64_t value, result_use use);

/* Likewise for the file, JSON and a row of the printed summary. */
void report_labelled_number(report *self, const char *name, const char *label, double value);
void report_labelled_count(report *self, const char *name, const char *label, int64_t value);

/* Lists a figure of each parameter: in the file's "summary", and in JSON's "estimates". */
void report_estimate(report *self, const char *name, const double *values,
                     shoal_dimension parameters);

/* Collective. Room for eight-byte elements, with a copy of rank 0's `source` unless that is NULL
 * there. NULL on all ranks or none. */
void *report_share(report *self, const void *source, int64_t count);

/* The values of a listed array, or NULL. */
const void *report_values(const report *self, const char *group, const char *name);

/* The values in each draw of an array of draws. */
int64_t draw_width(const shoal_array *array);

/* Starts a warning, and adds to the latest. */
void report_warn(report *self, const char *format, ...) __attribute__((format(printf, 2, 3)));
void report_say(report *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Collective. Lists rank 0's warnings on every rank, and says whether the report is whole. */
shoal_status report_finish(report *self);

/* Frees all that it holds, and leaves it ready to be filled again. */
void report_clear(report *self);

#endif
