/* Each delimiter is tried on the top of the file. Of those under which most rows come out as
 * values, the first that also gives a header wins, and otherwise the first. */
#include "table/dialect.h"

#include "table/cell.h"
#include "table/layout.h"
#include <stdlib.h>
#include <string.h>

/* Rarer characters first: a comma may be a decimal mark, and a space may be anything. */
enum { TAB, SEMICOLON, BAR, COMMA, SPACE, WIDE, NONE, CANDIDATES };
static const char candidates[CANDIDATES] = {'\t',           ';',           '|', ',', ' ',
                                            DELIMITER_WIDE, DELIMITER_NONE};

/* Wide rows need fewer of them to tell. */
enum { SAMPLE_BYTES = 4 << 20 };

typedef struct {
  int clean_rows;
  int first_line;  /* of the clean rows */
  int spaced_rows; /* among them */
  bool has_header;
  bool spaced_header;
  bool counts_up; /* the first cells are evenly spaced integers */
} trial;

char delimiter_named(const char *name) {
  static const char *const names[] = {[TAB] = "tab \\t",
                                      [SEMICOLON] = "semicolon",
                                      [BAR] = "bar pipe",
                                      [COMMA] = "comma",
                                      [SPACE] = "space"};
  for (size_t i = 0; i < COUNT_OF(names); i++)
    if (is_one_of(name, strlen(name), names[i]))
      return candidates[i];
  if (name[0] && !name[1] && strchr("\t ,;|:~^&@/\\*", name[0]))
    return name[0];
  return 0;
}

/* Numbers with another delimiter left between them. */
static bool is_unsplit(const char *text) {
  static const char delimiters[] = "\t;|, ";
  if (!strpbrk(text, delimiters))
    return false;
  for (; *text; text += strspn(text, delimiters)) {
    size_t length = strcspn(text, delimiters);
    if (strspn(text, "0123456789+-./:eEdD") < length && !is_one_of(text, length, "NA NaN"))
      return false;
    text += length;
  }
  return true;
}

static bool is_clean(const table_reader *reader, const sheet *cells, const sheet_row *row,
                     char delimiter) {
  if (row->comment || (row->cells < 2 && delimiter != DELIMITER_NONE))
    return false;
  bool any_value = false;
  for (int column = 0; column < row->cells; column++) {
    const char *text = sheet_cell(cells, row, column);
    cell_kind kind = cell_classify(text, reader->options.missing);
    if ((kind == CELL_TEXT && is_unsplit(text)) ||
        (delimiter == DELIMITER_NONE && strchr(text, ' ')))
      return false;
    any_value = any_value || kind == CELL_NUMBER || kind == CELL_MISSING ||
                (kind == CELL_DATE && delimiter != ' ');
  }
  return any_value;
}

static void count_clean_rows(const table_reader *reader, const sheet *cells, char delimiter,
                             trial *result) {
  double previous = 0;
  double step = 0;
  bool even = true;
  for (const sheet_row *row = cells->rows; row < cells->rows + cells->row_count; row++) {
    if (row->line <= header_line_given(reader) || !is_clean(reader, cells, row, delimiter))
      continue;
    if (row->spaced) {
      result->spaced_rows++;
      continue;
    }
    double first = 0;
    even = cell_number(sheet_cell(cells, row, 0), '.', &first) && even;
    if (result->clean_rows == 0)
      result->first_line = row->line;
    else if (result->clean_rows == 1)
      step = first - previous;
    else
      even = even && first - previous == step;
    previous = first;
    result->clean_rows++;
  }
  result->counts_up = even && step > 0 && result->clean_rows >= 3;
  result->clean_rows += result->spaced_rows;
}

static size_t sample_rows(const table_reader *reader, const char *text) {
  size_t rows = 0;
  for (const char *at = text; *at && rows < SAMPLE_ROWS && (at - text <= SAMPLE_BYTES || rows < 4);
       at = next_line(at))
    rows++;
  return rows + (size_t)header_line_given(reader);
}

static shoal_status try_delimiter(const table_reader *reader, const char *text, int line,
                                  char delimiter, trial *result) {
  sheet cells = {0};
  table_layout layout = {0};
  shoal_status status =
      sheet_split(reader, text, line, delimiter, sample_rows(reader, text), &cells);
  if (status == SHOAL_OK && cells.row_count > 0)
    count_clean_rows(reader, &cells, delimiter, result);
  if (status == SHOAL_OK && (result->clean_rows > 0 || strchr("\t;|,", delimiter)))
    status = layout_find(reader, &cells, &layout);
  result->has_header = layout.header && (!header_line_given(reader) || layout.row_names ||
                                         layout.header->cells == layout.width);
  result->spaced_header = layout.header && layout.header->spaced;
  if (layout.header && delimiter == DELIMITER_NONE &&
      strchr(sheet_cell(&cells, layout.header, 0), ','))
    result->has_header = false;
  sheet_free(&cells);
  return status;
}

/* With no clean row at all, as when a column holds lists of numbers, only a header can tell. */
static int best_trial(const trial *trials) {
  int most = 0;
  for (int i = 0; i < CANDIDATES; i++)
    most = trials[i].clean_rows > most ? trials[i].clean_rows : most;
  int best = most > 0 ? -1 : COMMA;
  for (int i = 0; i < CANDIDATES; i++)
    if ((most > 0 ? 2 * trials[i].clean_rows > most : i < COMMA) &&
        (best < 0 || (trials[i].has_header && !trials[best].has_header)))
      best = i;
  return best;
}

/* Lines like "12,5" are two columns, or one with a decimal comma. */
static shoal_status settle_comma(const table_reader *reader, const trial *trials, int *best) {
  const trial *two = &trials[COMMA];
  const trial *one = &trials[NONE];
  int tight_rows = two->clean_rows - two->spaced_rows;
  if ((*best != COMMA && *best != NONE) || tight_rows <= two->spaced_rows ||
      one->clean_rows < tight_rows)
    return SHOAL_OK;
  bool names_two = two->has_header && (!two->spaced_header || two->counts_up);
  bool names_one = one->has_header && !names_two;
  const char *decimal = reader->options.decimal;
  if (option_is(decimal, "comma") || (names_one && (decimal || !two->counts_up)))
    *best = NONE;
  else if (names_two || decimal || (two->counts_up && !names_one))
    *best = COMMA;
  else if (2 * tight_rows > one->clean_rows)
    return reader_refuse(reader, two->first_line,
                         "the comma may separate two columns or be a decimal mark; give "
                         "--delimiter comma or --decimal comma");
  return SHOAL_OK;
}

static shoal_status detect(const table_reader *reader, const char *text, int line,
                           char *delimiter) {
  trial trials[CANDIDATES] = {{0}};
  for (int i = 0; i < CANDIDATES; i++) {
    shoal_status status = try_delimiter(reader, text, line, candidates[i], &trials[i]);
    if (status != SHOAL_OK)
      return status;
  }
  int best = best_trial(trials);
  shoal_status status = settle_comma(reader, trials, &best);
  *delimiter = candidates[best];
  return status;
}

shoal_status dialect_split(const table_reader *reader, const char *text, sheet *cells,
                           char *delimiter) {
  int line = 1;
  *delimiter = 0;
  /* Excel's own way to declare the delimiter. */
  if (strnlen(text, 6) == 6 && is_one_of(text, 4, "sep=") && text[5] == '\n') {
    *delimiter = delimiter_named((char[]){text[4], '\0'});
    text += 6;
    line++;
  }
  if (reader->options.delimiter)
    *delimiter = delimiter_named(reader->options.delimiter);
  shoal_status status = *delimiter ? SHOAL_OK : detect(reader, text, line, delimiter);
  if (status != SHOAL_OK)
    return status;
  return sheet_split(reader, text, line, *delimiter, SIZE_MAX, cells);
}
