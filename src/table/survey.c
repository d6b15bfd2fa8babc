#include "table/survey.h"

#include <stdlib.h>

int header_line_given(const table_reader *reader) {
  return reader->options.header ? (int)strtol(reader->options.header, NULL, 10) : 0;
}

bool row_is_rule(const sheet *cells, const sheet_row *row) {
  size_t strokes = 0;
  for (int column = 0; column < row->cells; column++) {
    const char *text = sheet_cell(cells, row, column);
    size_t length = strspn(text, "-=_+:| ");
    if (text[length])
      return false;
    strokes = length > strokes ? length : strokes;
  }
  /* Alone, three dashes are as likely to stand for a value. */
  return strokes >= (row->cells > 1 ? 3U : 4U);
}

bool row_has_content(const sheet *cells, const sheet_row *row) {
  return !row->comment && sheet_filled(cells, row) > 0 && !row_is_rule(cells, row);
}

bool row_holds_value(const table_reader *reader, const sheet *cells, const sheet_row *row) {
  for (int column = 0; column < row->cells && !row->comment; column++) {
    cell_kind kind = cell_classify(sheet_cell(cells, row, column), reader->options.missing);
    if (kind == CELL_NUMBER || kind == CELL_DATE || kind == CELL_MISSING)
      return true;
  }
  return false;
}

/* Over a number, "true" is a name. Elsewhere it is a value, in a column of any kind. */
static cell_kind kind_at(const survey *table, const sheet_row *row, int column) {
  const char *text = sheet_cell(table->cells, row, column);
  const char *below = row + 1 < table->end ? sheet_cell(table->cells, row + 1, column) : "";
  if (cell_logical(text, NULL) && cell_classify(below, NULL) != CELL_NUMBER)
    return CELL_MARK;
  return cell_classify(text, table->reader->options.missing);
}

/* The commonest width among rows with values; of equally common ones, that of the first row, or
 * else the least. */
static int common_width(const survey *table) {
  int widths[SAMPLE_ROWS];
  int count = 0;
  for (const sheet_row *row = table->begin; row < table->end; row++)
    if (row_holds_value(table->reader, table->cells, row))
      widths[count++] = row->cells;
  int best = 0;
  for (int i = 0, most = 0; i < count && most < count - i + 1; i++) {
    int same = 0;
    for (int later = i; later < count; later++)
      same += widths[later] == widths[i];
    if (same > most || (same == most && best != widths[0] && widths[i] < best)) {
      best = widths[i];
      most = same;
    }
  }
  return best;
}

static void weigh_columns(survey *table) {
  for (const sheet_row *row = table->begin; row < table->end; row++) {
    if (row->cells != table->width || !row_holds_value(table->reader, table->cells, row))
      continue;
    for (int column = 0; column < table->width; column++) {
      cell_kind kind =
          cell_classify(sheet_cell(table->cells, row, column), table->reader->options.missing);
      if (kind != CELL_EMPTY && kind != CELL_MARK)
        table->balance[column] += kind == CELL_TEXT ? -1 : 1;
    }
  }
  for (int column = 0; column < table->width; column++)
    table->value_columns += table->balance[column] > 0;
}

shoal_status survey_take(const table_reader *reader, const sheet *cells, survey *table) {
  *table = (survey){reader, cells, cells->rows, cells->rows};
  if (cells->row_count == 0)
    return SHOAL_OK;
  table->end += cells->row_count;
  while (table->begin < table->end && table->begin->line <= header_line_given(reader))
    table->begin++;
  if (table->end - table->begin > SAMPLE_ROWS)
    table->end = table->begin + SAMPLE_ROWS;
  table->width = common_width(table);
  table->balance = calloc((size_t)table->width + 1, sizeof *table->balance);
  if (!table->balance)
    return reader_no_memory(reader);
  weigh_columns(table);
  return SHOAL_OK;
}

tally survey_tally(const survey *table, const sheet_row *row) {
  tally found = {0};
  for (int column = 0; column < table->width; column++) {
    if (table->balance[column] <= 0)
      continue;
    cell_kind kind = kind_at(table, row, column);
    /* With no second column to tell by, "12a" is a damaged value and not a name. */
    bool damaged = kind == CELL_TEXT && table->value_columns == 1 &&
                   cell_resembles_number(sheet_cell(table->cells, row, column));
    found.values += kind == CELL_NUMBER || kind == CELL_DATE || damaged;
    found.missing += kind == CELL_MISSING || kind == CELL_MARK;
    found.texts += kind == CELL_TEXT && !damaged;
  }
  return found;
}
