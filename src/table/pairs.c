#include "table/pairs.h"

#include "base/number.h"
#include "table/cell.h"
#include "table/convert.h"
#include "table/names.h"
#include "table/where.h"
#include <math.h>

void pairs_add(pair_list *pairs, pair item) {
  size_t size = pairs->size + strlen(item.name) + strlen(item.value) + 3;
  char *text = grown(pairs->text, &pairs->capacity, size, 1);
  if (!text) {
    pairs->out_of_memory = true;
    return;
  }
  text[pairs->size] = (char)item.selects;
  stpcpy(stpcpy(text + pairs->size + 1, item.name) + 1, item.value);
  pairs->text = text;
  pairs->size = size;
}

bool pairs_next(const pair_list *pairs, pair *item) {
  const char *at = item->value ? item->value + strlen(item->value) + 1 : pairs->text;
  if (!at || at == pairs->text + pairs->size)
    return false;
  *item = (pair){at + 1, at + strlen(at + 1) + 2, *at};
  return true;
}

static shoal_status add_cell(const table_reader *reader, const table_body *body, size_t row,
                             int column, const char *name, pair_list *pairs) {
  const char *text = body_cell(body, row, column);
  cell_kind kind = cell_classify(text, reader->options.missing);
  double value = 0;
  bool numeric = kind == CELL_NUMBER || cell_logical(text, NULL);
  shoal_status status = numeric ? convert_number(reader, body, row, column, &value) : SHOAL_OK;
  number_text number = number_spell(value);
  if (numeric || kind == CELL_MISSING)
    text = numeric && !isnan(value) ? number.text : "";
  pairs_add(pairs, (pair){name, text, body_selects(body, column)});
  return status;
}

static bool holds_names(const table_body *body, int column) {
  for (size_t row = 0; row < body->cells.row_count; row++) {
    const char *text = body_cell(body, row, column);
    if (!*text || cell_number(text, '.', NULL) || cell_number(text, ',', NULL))
      return false;
  }
  return !body_selects(body, column);
}

static int column_called(const table_body *body, const char *names) {
  for (int column = 0; column < body->width; column++)
    if (!body_selects(body, column) && name_in_list(body_name(body, column), names))
      return column;
  return -1;
}

typedef struct {
  int names, values;
} tall_layout;

/* A row for each parameter. A group's name beside one parameter has the same shape, so a header
 * must say which it is. R and pandas leave the first cell empty. */
static bool find_tall(const table_body *body, tall_layout *found) {
  *found = (tall_layout){column_called(body, "name,names,parameter,parameters,param,par,variable"),
                         column_called(body, "value,values,estimate,mean")};
  if (found->names >= 0 && found->values >= 0)
    return holds_names(body, found->names);
  int left[2];
  int count = 0;
  for (int column = 0; column < body->width; column++)
    if (!body_selects(body, column) && count++ < 2)
      left[count - 1] = column;
  if (count != 2 || !holds_names(body, left[0]))
    return false;
  *found = (tall_layout){left[0], left[1]};
  return name_in_list(body_name(body, left[0]), "parameter,parameters,param,par") ||
         name_in_list(body_name(body, left[1]), "value,values") || !*body_name(body, left[1]) ||
         (!*body_name(body, left[0]) && name_in_list(body_name(body, left[1]), "x,0"));
}

/* The first column whose rows differ, or better, the first such that holds names. */
static int telling_column(const table_body *body, int except) {
  int first = -1;
  for (int column = 0; column < body->width; column++) {
    size_t row = 1;
    while (row < body->cells.row_count &&
           strcmp(body_cell(body, row, column), body_cell(body, 0, column)) == 0)
      row++;
    if (column == except || row == body->cells.row_count || !*body_name(body, column))
      continue;
    if (holds_names(body, column))
      return column;
    first = first < 0 ? column : first;
  }
  return first < 0 ? 0 : first;
}

static shoal_status read_tall(const table_reader *reader, const table_body *body, tall_layout tall,
                              pair_list *pairs) {
  shoal_status status = SHOAL_OK;
  for (size_t row = 0; row < body->cells.row_count && status == SHOAL_OK; row++) {
    const char *name = body_cell(body, row, tall.names);
    if (row > 0 && body->width > 2 && strcmp(name, body_cell(body, 0, tall.names)) == 0)
      return body_refuse_cell(reader, body, row, tall.names,
                              "comes a second time; choose one group of rows, as with %s",
                              where_suggest(reader, body, telling_column(body, tall.names)).text);
    status = add_cell(reader, body, row, tall.values, name, pairs);
  }
  return status;
}

static shoal_status read_wide(const table_reader *reader, const table_body *body,
                              pair_list *pairs) {
  if (!body->names)
    return reader_refuse(reader, 0,
                         "its columns have no names; it needs a column named for each parameter, "
                         "or two columns of names and values");
  if (body->cells.row_count > 1)
    return reader_refuse(reader, 0, "it has %zu rows of parameters%s; choose one, as with %s",
                         body->cells.row_count, body->selects ? " after --where" : "",
                         where_suggest(reader, body, telling_column(body, -1)).text);
  shoal_status status = SHOAL_OK;
  for (int column = 0; column < body->width && status == SHOAL_OK; column++) {
    const char *name = body_name(body, column);
    if (column > 0 || *name) /* or else it holds R's row names */
      status = add_cell(reader, body, 0, column, name, pairs);
  }
  return status;
}

shoal_status pairs_from_body(const table_reader *reader, table_body *body, pair_list *pairs) {
  shoal_status status = body_settle_blanks(reader, body, true);
  if (status != SHOAL_OK)
    return status;
  tall_layout tall;
  return find_tall(body, &tall) ? read_tall(reader, body, tall, pairs)
                                : read_wide(reader, body, pairs);
}
