#include "table/body.h"

#include "table/names.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void close_range(line_set *lines) {
  char range[32];
  if (lines->first == lines->last)
    (void)snprintf(range, sizeof range, "%d", lines->first);
  else
    (void)snprintf(range, sizeof range, "%d-%d", lines->first, lines->last);
  listing_add(&lines->ranges, range);
}

void add_line(line_set *lines, int line) {
  if (lines->count > 0 && line != lines->last + 1)
    close_range(lines);
  if (lines->count++ == 0 || line != lines->last + 1)
    lines->first = line;
  lines->last = line;
}

void note_lines(const table_reader *reader, line_set *lines, const char *action,
                const char *reason) {
  if (lines->count == 0)
    return;
  close_range(lines);
  reader_note(reader, "%s line%s %s (%s)", action, lines->count > 1 ? "s" : "", lines->ranges.text,
              reason);
}

/* A row of empty cells is a step unless there are times, which it would need one of. An empty line
 * is none, but in a single column it cannot be told from an empty cell. */
static bool blank_is_step(const table_reader *reader, const sheet_row *row, bool has_time,
                          bool at_end) {
  if (reader->options.blank_lines)
    return option_is(reader->options.blank_lines, "missing");
  return !has_time && row->cells > 0 && (!at_end || row->quoted);
}

shoal_status body_settle_blanks(const table_reader *reader, table_body *body, bool has_time) {
  sheet *cells = &body->cells;
  if (body->seam && !has_time)
    reader_warn(reader,
                "line %d is skipped, and no times show what that does to the steps; write NA "
                "there if it is a step, or part the file if it holds two series",
                body->seam);
  size_t end = cells->row_count;
  while (end > 0 && sheet_filled(cells, &cells->rows[end - 1]) == 0)
    end--;
  line_set skipped = {0};
  line_set unobserved = {0};
  size_t kept = 0;
  for (size_t i = 0; i < cells->row_count; i++) {
    const sheet_row *row = &cells->rows[i];
    bool blank = body->delimiter && sheet_filled(cells, row) == 0;
    bool at_end = end > 0 && i >= end;
    if (row->cells == 0 && body->width == 1 && !at_end && !reader->options.blank_lines)
      return reader_refuse(reader, row->line,
                           "in a single column, a blank line may be a missing observation or just "
                           "a gap; write NA there, or give --blank-lines missing or skip");
    bool step = !blank || blank_is_step(reader, row, has_time, at_end);
    if (blank)
      add_line(step ? &unobserved : &skipped, row->line);
    if (step)
      cells->rows[kept++] = *row;
  }
  cells->row_count = kept;
  note_lines(reader, &skipped, "skipped", "blank");
  note_lines(reader, &unobserved, "nothing is observed on", "--blank-lines skip drops such lines");
  return kept > 0 ? SHOAL_OK : reader_refuse(reader, 0, "it has no rows of data");
}

int body_match(const table_body *body, const char *name, bool exactly, int found[2]) {
  int count = 0;
  for (int column = 0; column < body->width && count < 2; column++) {
    const char *own = body_name(body, column);
    if (*own && (exactly ? strcmp(own, name) == 0 : names_alike(own, name)))
      found[count++] = column;
  }
  return count;
}

int body_find(const table_body *body, const char *name, int found[2]) {
  int count = body_match(body, name, true, found);
  return count ? count : body_match(body, name, false, found);
}

column_title body_title(const table_body *body, int column) {
  column_title title;
  if (body->names && *body->names[column]) {
    excerpt name = excerpt_of(body->names[column]);
    (void)snprintf(title.text, sizeof title.text, "%d (%s)", column + 1, name.text);
  } else {
    (void)snprintf(title.text, sizeof title.text, "%d", column + 1);
  }
  return title;
}

shoal_status body_refuse_cell(const table_reader *reader, const table_body *body, size_t row,
                              int column, const char *cause, ...) {
  char text[MESSAGE_SIZE / 4];
  va_list arguments;
  va_start(arguments, cause);
  (void)vsnprintf(text, sizeof text, cause, arguments);
  va_end(arguments);
  context_fail(reader->context, SHOAL_BAD_INPUT, "%s, %s %d, column %s: '%s' %s", reader->name,
               reader->unit, body->cells.rows[row].line, body_title(body, column).text,
               excerpt_of(body_cell(body, row, column)).text, text);
  return SHOAL_BAD_INPUT;
}

void body_free(table_body *body) {
  sheet_free(&body->cells);
  free(body->names);
  free(body->selects);
}
