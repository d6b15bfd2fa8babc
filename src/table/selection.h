/* The columns of a table while they are being given their roles, and the taking of them by name. */
#ifndef SHOAL_TABLE_SELECTION_H
#define SHOAL_TABLE_SELECTION_H

#include "table/profile.h"

/* Hidden states that a simulation wrote beside its observations start with this. */
#define STATE_PREFIX "true_"

/* The name of a column of labels that stands beside numeric times. */
#define LABEL_NAME "label"

/* In a list of columns, one that the table lacks: it has no name and no values. */
enum { ABSENT = -1 };

/* By chance, five values come in rising order once in 120 times. */
enum { SUSPICIOUS_RISE = 5 };

typedef struct {
  const table_reader *reader;
  const table_body *body;
  column_profile *profiles;
} selection;

static inline const char *name_of(const selection *table, int column) {
  return body_name(table->body, column);
}

void list_column(const selection *table, listing *list, int column);
listing all_columns(const selection *table);

shoal_status refuse_name(const selection *table, const char *option, const char *name);

/* The one free column of this name, or ABSENT. A capital T is not the time t. */
int free_column(const selection *table, const char *name);

typedef shoal_status column_taker(const selection *table, const char *option, const char *name,
                                  int *column);

/* By its name or number, which `option` gave. */
column_taker take_named;

/* With two tables, a covariate may be in either. A number counts the columns of the second. */
column_taker take_if_present;

/* A name with a comma in it can stand alone, or between double quotes. */
shoal_status take_list(const selection *table, const char *option, const char *list,
                       column_taker *taker, int *columns, int *count);

bool is_row_names(const selection *table, int column);
bool is_state(const selection *table, int column);
bool is_called_time(const selection *table, int column);

/* The first column, but for those that --where chose the rows by. */
bool leads(const selection *table, int column);

#endif
