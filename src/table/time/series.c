#include "table/time/series.h"

#include "table/cell.h"
#include "table/names.h"
#include "table/where.h"
#include <math.h>

/* The rows that have `mark` in `column`. */
typedef struct {
  const table_body *body;
  const double *times;
  int column;
  const char *mark;
} group;

static size_t next_row(const group *rows, size_t row) {
  while (row < rows->body->cells.row_count &&
         (isnan(rows->times[row]) ||
          strcmp(body_cell(rows->body, row, rows->column), rows->mark) != 0))
    row++;
  return row;
}

/* 1 if the times of several rows rise, -1 if they fall, and otherwise 0. */
static int direction_of(const group *rows) {
  int direction = 0;
  size_t last = next_row(rows, 0);
  for (size_t row = next_row(rows, last + 1); row < rows->body->cells.row_count;
       last = row, row = next_row(rows, row + 1)) {
    int step = (rows->times[row] > rows->times[last]) - (rows->times[row] < rows->times[last]);
    if (step == 0 || step == -direction)
      return 0;
    direction = step;
  }
  return direction;
}

/* How many times two series share, or -1 unless both are in the same order. */
static int shared_times(const group *one, const group *other) {
  int direction = direction_of(one);
  if (direction == 0 || direction_of(other) != direction)
    return -1;
  int shared = 0;
  size_t end = one->body->cells.row_count;
  for (size_t i = next_row(one, 0), j = next_row(other, 0); i < end && j < end;) {
    double lead = direction * (one->times[i] - one->times[j]);
    shared += lead == 0;
    i = lead <= 0 ? next_row(one, i + 1) : i;
    j = lead >= 0 ? next_row(other, j + 1) : j;
  }
  return shared;
}

separator series_separator(const table_body *body, const time_columns *time, const double *times,
                           size_t row, size_t before) {
  enum { COLUMNS_ASKED = 64 };
  separator best = {ABSENT};
  for (int column = 0; column < body->width && column < COLUMNS_ASKED; column++) {
    group one = {body, times, column, body_cell(body, before, column)};
    group other = {body, times, column, body_cell(body, row, column)};
    const char *name = body_name(body, column);
    if (parts_include(time, column) || column == time->labels || name_is_observation(name) ||
        part_named(name) < PARTS || strcmp(one.mark, other.mark) == 0)
      continue;
    bool worded = cell_classify(other.mark, NULL) == CELL_TEXT;
    int shared = shared_times(&one, &other);
    if (worded && shared >= 0)
      return (separator){column, true};
    /* Counts that were observed can repeat by chance. */
    if (!best.sure && (shared > 1 || (worded && best.column == ABSENT)))
      best = (separator){column, shared > 1};
  }
  return best;
}

shoal_status series_refuse(const table_reader *reader, const table_body *body, size_t row,
                           int column) {
  return reader_refuse(reader, body->cells.rows[row].line,
                       "another series starts here, and column %s tells them apart; choose one, as "
                       "with %s",
                       body_title(body, column).text, where_suggest(reader, body, column).text);
}
