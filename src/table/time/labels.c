#include "table/time/labels.h"

#include "table/cell.h"
#include "table/time/series.h"
#include "table/where.h"
#include <math.h>
#include <stdlib.h>

static size_t hash_of(const char *text) {
  uint64_t hash = UINT64_C(0xCBF29CE484222325); /* FNV-1a */
  for (; *text; text++)
    hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001B3);
  return (size_t)(hash ^ hash >> 32);
}

/* For each row, the first that has its label, or NaN if it has none. These serve as its times.
 * free() it. */
static double *first_rows(const table_body *body, int column) {
  size_t count = body->cells.row_count;
  size_t room = 2 * count + 1;
  double *firsts = calloc(count + 1, sizeof *firsts);
  uint32_t *slots = firsts ? calloc(room, sizeof *slots) : NULL; /* rows, from 1 */
  if (!slots) {
    free(firsts);
    return NULL;
  }
  for (size_t row = 0; row < count; row++) {
    const char *text = body_cell(body, row, column);
    size_t slot = hash_of(text) % room;
    while (slots[slot] && strcmp(body_cell(body, slots[slot] - 1, column), text) != 0)
      slot = (slot + 1) % room;
    slots[slot] = slots[slot] ? slots[slot] : (uint32_t)row + 1;
    firsts[row] = *text ? (double)(slots[slot] - 1) : NAN;
  }
  free(slots);
  return firsts;
}

static bool goes_round(const char *label) {
  size_t length = strcspn(label, ".");
  return month_named(label, length) ||
         is_one_of(label, length,
                   WEEKDAY_NAMES
                   " tues thur thurs mo tu we th fr sa su q1 q2 q3 q4 spring summer "
                   "autumn fall winter wet dry am pm morning afternoon evening day night");
}

/* Without times, nothing else shows that one series ends and the next begins. */
static shoal_status tell_of_series(const selection *table, int column, bool refuse) {
  where_advice advice = where_suggest(table->reader, table->body, column);
  column_title title = body_title(table->body, column);
  if (refuse)
    return reader_refuse(table->reader, 0,
                         "column %s seems to tell several series apart; choose one, as with %s",
                         title.text, advice.text);
  reader_warn(table->reader,
              "all the rows are taken as one series, though column %s may tell several apart; to "
              "choose one, give %s",
              title.text, advice.text);
  return SHOAL_OK;
}

/* `row` is the first whose label has come before. */
static shoal_status check_repeat(const selection *table, const time_columns *time, bool named,
                                 const double *firsts, size_t row) {
  const shoal_table_options *given = &table->reader->options;
  const table_body *body = table->body;
  size_t first = (size_t)firsts[row];
  const char *label = body_cell(body, row, time->main);
  bool cyclic = goes_round(label) && first + 1 < row;
  if (!named && !cyclic)
    return tell_of_series(table, time->main, (given->by_name && row == 1) || given->timed);
  separator found = series_separator(body, time, firsts, row, first);
  if (found.sure && (cyclic || given->time_format))
    return tell_of_series(table, found.column, false);
  if (found.sure)
    return series_refuse(table->reader, body, row, found.column);
  if (!cyclic && !given->timed)
    reader_warn(table->reader,
                "%s %d repeats '%s' of %s %d in column %s, and the rows are taken as they come; "
                "give --time none if that is right",
                table->reader->unit, body->cells.rows[row].line, excerpt_of(label).text,
                table->reader->unit, body->cells.rows[first].line,
                body_title(body, time->main).text);
  return SHOAL_OK;
}

shoal_status labels_check(const selection *table, const time_columns *time, bool named) {
  const shoal_table_options *given = &table->reader->options;
  double *firsts = first_rows(table->body, time->main);
  if (!firsts)
    return reader_no_memory(table->reader);
  size_t distinct = 0;
  size_t repeat = 0;
  for (size_t row = 0; row < table->body->cells.row_count; row++) {
    distinct += firsts[row] == (double)row;
    repeat = !repeat && firsts[row] < (double)row ? row : repeat;
  }
  /* One label throughout names the series, and says nothing of time. */
  bool is_name = distinct == 1 && !named;
  shoal_status status =
      repeat && !is_name ? check_repeat(table, time, named, firsts, repeat) : SHOAL_OK;
  free(firsts);
  return status == SHOAL_OK && given->timed && !given->time_format && !is_name
             ? labels_refuse(table, time->main)
             : status;
}

static bool could_be_time(const char *text) {
  return cell_classify(text, NULL) != CELL_TEXT || count_scan(text, &(written_count){0});
}

shoal_status labels_refuse(const selection *table, int column) {
  const table_body *body = table->body;
  size_t row = 0;
  while (row < body->cells.row_count && could_be_time(body_cell(body, row, column)))
    row++;
  return body_refuse_cell(table->reader, body, row < body->cells.row_count ? row : 0, column,
                          "is not read as a time, and the model uses the gaps between times; give "
                          "--time COLUMN for the column of times, --time-format for how it is "
                          "written, or --time none if the rows are one unit apart");
}
