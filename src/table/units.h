/* Rows under a header that give the units or the formats of its columns. */
#ifndef SHOAL_TABLE_UNITS_H
#define SHOAL_TABLE_UNITS_H

#include "table/sheet.h"

/* In rising order of certainty. */
typedef enum {
  UNITS_NONE,
  UNITS_OR_NAMES, /* such as "days" and "s" */
  UNITS_KNOWN,    /* such as "degC" and "m/s" */
  UNITS_MARKED    /* in brackets, or RDB's formats such as "10d", or a dash for no unit */
} units_kind;

/* What most of the row's cells are. UNITS_NONE if any is a value. */
units_kind units_in_row(const sheet *cells, const sheet_row *row);

#endif
