/* Times that are spread over several columns, as year, month and day. */
#ifndef SHOAL_TABLE_TIME_PARTS_H
#define SHOAL_TABLE_TIME_PARTS_H

#include "table/selection.h"
#include "table/time/spelling.h"

typedef enum {
  PART_WHOLE, /* a date, a number or a label */
  PART_YEAR,
  PART_QUARTER,
  PART_MONTH,
  PART_WEEK,
  PART_DAY_OF_YEAR,
  PART_DAY, /* of the month or the week; with neither, of the year; with no year, a count */
  PART_CLOCK,
  PART_HOUR,
  PART_MINUTE,
  PART_SECOND,
  PART_ZONE,
  PARTS
} time_part;

/* The year and so on that numeric times count within, each less 1, and 0 if it is not given. */
typedef struct {
  int part[PARTS];
} time_frame;

/* Each column may be ABSENT. */
typedef struct {
  int main; /* the first of the parts */
  int part[PARTS];
  int labels;         /* beside numeric times */
  time_format format; /* FORMAT_LABEL without a time */
  time_frame frame;
} time_columns;

time_columns parts_none(void);

static inline bool has_part(const time_columns *time, time_part part) {
  return time->part[part] != ABSENT;
}

int parts_count(const time_columns *time);
bool parts_include(const time_columns *time, int column);

/* The part that a name stands for without doubt, or PARTS. */
time_part part_named(const char *name);

/* Whether it is an abbreviation that may also mean something else, as mm does. */
bool part_may_be_named(const char *name, time_part part);

/* Whether a column holds whole numbers in the part's range. */
bool part_fits(const column_profile *profile, time_part part);

/* Whether a column's cells differ, apart from empty ones. */
bool part_varies(const table_body *body, int column);

/* Whether a name is one that a column of times of day would have. */
bool part_names_clock(const char *name);

/* Whether the text is like +01:00. */
bool part_is_offset(const char *text);

/* Whether the options ask for dates, where the times could also be taken as numbers. */
bool dates_are_wanted(const table_reader *reader);

/* A number, a month's name, or a marked number like Q1; otherwise NaN. */
double part_number(const char *text);

/* That of a cell, or NaN if it is out of the part's range. */
double part_value(const table_body *body, const time_columns *time, size_t row, time_part part);

/* A row's year and what counts within it. Returns a part that is unreadable, or PARTS. */
time_part parts_period(const table_body *body, const time_columns *time, size_t row,
                       written_period *period);

#endif
