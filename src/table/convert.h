/* From a column's cells to numbers. */
#ifndef SHOAL_TABLE_CONVERT_H
#define SHOAL_TABLE_CONVERT_H

#include "table/body.h"

/* Puts row i of `column` in values[i * stride]. A missing cell is NaN, unless `role` says what the
 * column is, as in "a covariate", and so why it needs every value. */
shoal_status convert_numbers(const table_reader *reader, const table_body *body, int column,
                             const char *role, double *values, size_t stride);

/* One cell, which is NaN if it is missing. */
shoal_status convert_number(const table_reader *reader, const table_body *body, size_t row,
                            int column, double *value);

/* The decimal mark that a column shows, or else a point. */
char convert_mark(const table_reader *reader, const table_body *body, int column);

#endif
