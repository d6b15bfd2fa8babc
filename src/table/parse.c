/* The table is cut out of its sheet, with a note on each row that is dropped. */
#include "table/parse.h"

#include "table/dialect.h"
#include "table/layout.h"
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  char text[1024];
} row_words;

static row_words words_of(const sheet *cells, const sheet_row *row) {
  row_words joined = {""};
  int filled = sheet_filled(cells, row);
  for (size_t column = 0, used = 0; (int)column < filled && used < sizeof joined; column++)
    used += (size_t)snprintf(joined.text + used, sizeof joined - used, "%s%s", column ? " " : "",
                             sheet_cell(cells, row, (int)column));
  return joined;
}

static excerpt row_excerpt(const sheet *cells, const sheet_row *row) {
  return excerpt_of(words_of(cells, row).text);
}

static bool is_summary(const char *first) {
  return is_one_of(first, strcspn(first, " :"), "total totals sum mean average source note notes");
}

/* A row that could be damaged data is no footnote, so that it gets a message. */
static bool is_footnote(const table_reader *reader, const sheet *cells, const table_layout *layout,
                        const sheet_row *row) {
  const char *first = sheet_cell(cells, row, 0);
  if (*first && !first[strspn(first, "*.:-")] && row->cells > layout->width)
    return true;
  if (!cell_is_words(first, reader->options.missing))
    return false;
  bool bare = !row_holds_value(reader, cells, row);
  /* A parameter may be called mean or total, and a group Total. */
  bool named = !bare && (reader->role == PARAMETER_TABLE || reader->options.where_count > 0) &&
               layout->labelled && row->cells == layout->width;
  if (!named && is_summary(first))
    return true;
  if (layout->labelled)
    return bare && (row->cells != layout->width || strchr(first, ':') || *first == '*');
  return strpbrk(first, " :") || row->cells != layout->width || (layout->width > 1 && bare);
}

static void warn_of_skipping(const table_reader *reader, const sheet *cells, const sheet_row *row) {
  reader_warn(reader, "line %d ('%s') is skipped; mend it if it is data, or else put # before it",
              row->line, row_excerpt(cells, row).text);
}

/* The first row of the footnotes, or the end of the sheet. */
static const sheet_row *find_end(const table_reader *reader, const sheet *cells,
                                 const table_layout *layout) {
  const sheet_row *end = cells->rows + cells->row_count;
  for (const sheet_row *row = end; row > layout->start;) {
    if (!row_has_content(cells, --row))
      continue;
    if (!is_footnote(reader, cells, layout, row))
      break;
    end = row;
  }
  if (end < cells->rows + cells->row_count && end > layout->start && end->cells == layout->width &&
      row_has_content(cells, end - 1) && row_holds_value(reader, cells, end) &&
      !is_summary(sheet_cell(cells, end, 0)))
    warn_of_skipping(reader, cells, end);
  return end;
}

/* Notes the rows from `begin` to `end`, with the words of the first so that a mistake shows. */
static void note_margin(const table_reader *reader, table_body *body, const table_layout *layout,
                        const sheet_row *begin, const sheet_row *end, const char *place) {
  line_set lines = {0};
  excerpt words = {{0}};
  for (const sheet_row *row = begin; row < end; row++) {
    codes_declare(&body->declared, words_of(&body->cells, row).text);
    if (row == layout->header || row == layout->index ||
        (layout->levels_end && row > layout->header && row < layout->levels_end))
      continue;
    add_line(&lines, row->line);
    if (!words.text[0])
      words = row_excerpt(&body->cells, row);
  }
  char reason[sizeof words + 32] = "blank";
  if (words.text[0])
    (void)snprintf(reason, sizeof reason, "%s the table: '%s'", place, words.text);
  note_lines(reader, &lines, "skipped", reason);
}

/* Whether a level of pandas' names tells the columns from `first` apart. */
static bool varies(const table_body *body, const sheet_row *level, int first) {
  for (int column = sheet_filled(&body->cells, level) - 1; column > first; column--)
    if (strcmp(sheet_cell(&body->cells, level, column), sheet_cell(&body->cells, level, first)) !=
        0)
      return true;
  return false;
}

/* A column's name is made of the levels that vary, or else is that of the top level. */
static void join_levels(const table_layout *layout, table_body *body, char *text) {
  int first = layout->index ? sheet_filled(&body->cells, layout->index) : 1;
  for (int column = 0; layout->index && column < first; column++)
    body->names[column] = sheet_cell(&body->cells, layout->index, column);
  bool used[MOST_LEVELS];
  for (const sheet_row *level = layout->header; level < layout->levels_end; level++)
    used[level - layout->header] = varies(body, level, first);
  for (int column = first; column < body->width; column++) {
    char *name = text;
    for (const sheet_row *level = layout->header; level < layout->levels_end; level++)
      if (used[level - layout->header] && *sheet_cell(&body->cells, level, column))
        text =
            stpcpy(stpcpy(text, text > name ? " " : ""), sheet_cell(&body->cells, level, column));
    if (text++ > name)
      body->names[column] = name;
  }
}

static shoal_status take_names(const table_reader *reader, const table_layout *layout,
                               table_body *body) {
  int named = sheet_filled(&body->cells, layout->header) + layout->row_names;
  if (named > body->width)
    body->width = named;
  /* Joined names follow the list in its block, and take no more room than their parts. */
  const size_t *offsets = body->cells.offsets;
  size_t room = layout->levels_end ? offsets[layout->levels_end->first] + (size_t)body->width : 0;
  body->names = calloc((size_t)body->width * sizeof *body->names + room, 1);
  if (!body->names)
    return reader_no_memory(reader);
  for (int column = 0; column < body->width; column++) {
    int place = column - layout->row_names;
    body->names[column] = place < 0 ? "" : sheet_cell(&body->cells, layout->header, place);
  }
  if (layout->levels_end)
    join_levels(layout, body, (char *)(body->names + body->width));
  return SHOAL_OK;
}

/* A table with a column for each year has a header that passes for data. */
static void note_no_header(const table_reader *reader, const sheet *cells, const sheet_row *row) {
  int years = 0;
  double later = 0;
  for (int column = sheet_filled(cells, row) - 1; column >= 0; column--, years++) {
    double year = 0;
    if (!cell_number(sheet_cell(cells, row, column), '.', &year) || year < 1700 || year > 2200 ||
        (years > 0 && year != later - 1))
      break;
    later = year;
  }
  if (years < 3)
    reader_note(reader, "found no header");
  else
    reader_warn(reader,
                "line %d is read as data, but may name columns by year; give --header %d or "
                "--header none. A series must run down a column",
                row->line, row->line);
}

static bool repeats_header(const table_body *body, const sheet_row *row) {
  for (int column = 0; body->names && column < body->width; column++)
    if (strcmp(sheet_cell(&body->cells, row, column), body->names[column]) != 0)
      return false;
  return body->names && cell_classify(body->names[body->width - 1], NULL) != CELL_NUMBER;
}

/* Delimiters at the end of every row make no columns. */
static void drop_empty_columns(table_body *body, const sheet_row *row, const sheet_row *end) {
  int used = 1;
  for (int column = 0; body->names && column < body->width; column++)
    used = *body->names[column] ? column + 1 : used;
  for (; row < end && used < body->width; row++) {
    int filled = row->comment ? 0 : sheet_filled(&body->cells, row);
    used = filled > used ? filled : used;
  }
  body->width = used < body->width ? used : body->width;
}

/* Whether an aligned row is like the clean one, but for words at its end such as "Provisional". */
static bool ends_in_words(const table_body *body, const sheet_row *row, const sheet_row *clean) {
  if ((body->delimiter != ' ' && body->delimiter != DELIMITER_WIDE) || row->cells <= body->width)
    return false;
  for (int column = 0; column < row->cells; column++)
    if (cell_is_words(sheet_cell(&body->cells, row, column), NULL) !=
        (column >= body->width || cell_is_words(sheet_cell(&body->cells, clean, column), NULL)))
      return false;
  return true;
}

static shoal_status check_width(const table_reader *reader, const table_body *body,
                                const sheet_row *row) {
  int filled = sheet_filled(&body->cells, row);
  if (filled == 0 || (row->cells >= body->width && filled <= body->width))
    return SHOAL_OK;
  bool is_short = row->cells < body->width;
  const char *advice = is_short ? "write NA for a missing value, and # before a comment"
                                : "put quotes around a cell that contains the delimiter";
  return reader_refuse(reader, row->line, "'%s' has %d cell%s, but the table has %d column%s; %s",
                       row_excerpt(&body->cells, row).text, is_short ? row->cells : filled,
                       row->cells == 1 ? "" : "s", body->width, body->width == 1 ? "" : "s",
                       advice);
}

static shoal_status keep_rows(const table_reader *reader, table_body *body,
                              const table_layout *layout, const sheet_row *end) {
  sheet *cells = &body->cells;
  const sheet_row clean = *layout->data;
  line_set comments = {0};
  line_set remarks = {0};
  line_set repeats = {0};
  size_t kept = 0;
  int seam = layout->seam;
  bool warned = false;
  for (const sheet_row *row = layout->start; row < end; row++) {
    /* Within a single column, dashes may stand for a value. */
    bool rule = !row->comment && row_is_rule(cells, row) && (body->width > 1 || kept == 0);
    if (row->comment || rule || repeats_header(body, row)) {
      add_line(row->comment || rule ? &comments : &repeats, row->line);
      codes_declare(&body->declared, words_of(cells, row).text);
      seam = !row->comment && kept > 0 ? row->line : seam;
      continue;
    }
    bool worded = ends_in_words(body, row, &clean);
    if (!worded && check_width(reader, body, row) != SHOAL_OK)
      return SHOAL_BAD_INPUT;
    if (worded && !warned)
      reader_warn(reader, "line %d has '%s' after the last column; such words are skipped",
                  row->line, excerpt_of(sheet_cell(cells, row, body->width)).text);
    warned = warned || worded;
    if (row->remarked)
      add_line(&remarks, row->line);
    if (!body->seam && row->cells > 0)
      body->seam = seam;
    cells->rows[kept++] = *row;
  }
  cells->row_count = kept;
  note_lines(reader, &comments, "skipped", "comments");
  note_lines(reader, &repeats, "skipped", "the header again");
  note_lines(reader, &remarks, "skipped the end of", "comments");
  return SHOAL_OK;
}

static shoal_status refuse_layout(const table_reader *reader, const sheet *cells,
                                  const table_layout *layout) {
  if (layout->width > MAX_COLUMNS)
    return reader_refuse(reader, 0, "it has %d columns, and the limit is %d", layout->width,
                         MAX_COLUMNS);
  const sheet_row *doubt = layout->doubt;
  if (doubt && doubt->cells != layout->width)
    return reader_refuse(reader, doubt->line,
                         "'%s' has %d cells, but the rows below have %d; mend it, or put # before "
                         "it if it is a title",
                         row_excerpt(cells, doubt).text, doubt->cells, layout->width);
  if (doubt)
    return reader_refuse(reader, doubt->line,
                         "'%s' may be the header, or data that is not a number; mend it, or give "
                         "--header %d",
                         row_excerpt(cells, doubt).text, doubt->line);
  int header = header_line_given(reader);
  if (cells->row_count == 0 || cells->rows[cells->row_count - 1].line <= (header ? header : 1))
    return reader_refuse(reader, 0, "it has no rows of data below line %d", header ? header : 1);
  const sheet_row *last =
      &cells->rows[cells->row_count < SAMPLE_ROWS ? cells->row_count - 1 : SAMPLE_ROWS - 1];
  while (last > cells->rows && sheet_filled(cells, last) == 0)
    last--;
  return reader_refuse(reader, 0, "there are no numbers down to line %d, which has '%s'",
                       last->line, row_excerpt(cells, last).text);
}

/* A table needs no number: its cells may all be empty, or marks, or end in TRUE and FALSE. */
static void read_without_numbers(const sheet *cells, table_layout *layout) {
  const sheet_row *top = cells->rows;
  if (cells->row_count < 2 || top->comment)
    return;
  for (const sheet_row *row = top + 1; row < top + cells->row_count; row++) {
    const char *last = sheet_cell(cells, row, top->cells > 0 ? top->cells - 1 : 0);
    if (sheet_filled(cells, row) > 0 && !cell_logical(last, NULL) && !cell_is_mark(last))
      return;
  }
  bool named = !cell_logical(sheet_cell(cells, top, 0), NULL);
  *layout = (table_layout){top->cells, named ? top : NULL, .start = top + named, .data = top + 1,
                           .labelled = true};
}

static shoal_status extract(const table_reader *reader, table_body *body) {
  const sheet *cells = &body->cells;
  table_layout layout;
  shoal_status status = layout_find(reader, cells, &layout);
  if (status != SHOAL_OK)
    return status;
  if (layout.width == 0)
    read_without_numbers(cells, &layout);
  if (layout.width == 0 || layout.width > MAX_COLUMNS || layout.doubt)
    return refuse_layout(reader, cells, &layout);
  body->width = layout.width;
  if (layout.header && take_names(reader, &layout, body) != SHOAL_OK)
    return SHOAL_NO_MEMORY;
  const sheet_row *end = find_end(reader, cells, &layout);
  note_margin(reader, body, &layout, cells->rows, layout.start, "above");
  note_margin(reader, body, &layout, end, cells->rows + cells->row_count, "below");
  if (layout.guess)
    warn_of_skipping(reader, cells, layout.guess);
  if (!layout.header && !reader->options.header)
    note_no_header(reader, cells, layout.data);
  drop_empty_columns(body, layout.start, end);
  return keep_rows(reader, body, &layout, end);
}

/* People type m[1,2] without quotes. As m[1_2] it stays one cell, and names the same element. */
static void join_indices(char *text) {
  for (char *at = strchr(text, '['); at; at = strchr(at + 1, '[')) {
    char *comma = at + 1 + strspn(at + 1, "0123456789 ");
    if (*comma == ',' && comma[1 + strspn(comma + 1, "0123456789 ")] == ']')
      *comma = '_';
  }
}

shoal_status parse_table(const table_reader *reader, file_text *text, table_body *body) {
  shoal_status status = text_decode(reader, text);
  if (status == SHOAL_OK && reader->role == PARAMETER_TABLE)
    join_indices(text->bytes);
  if (status == SHOAL_OK)
    status = dialect_split(reader, text->bytes, &body->cells, &body->delimiter);
  free(text->bytes);
  *text = (file_text){0};
  return status == SHOAL_OK ? extract(reader, body) : status;
}
