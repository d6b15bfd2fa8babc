/* Numbers that stand for a missing value, such as -999. */
#ifndef SHOAL_TABLE_CODES_H
#define SHOAL_TABLE_CODES_H

#include <stdbool.h>
#include <stddef.h>

enum { MOST_CODES = 64 };

typedef struct {
  double values[MOST_CODES];
  int count;
} code_list;

/* The numbers in the value of --missing, which may be NULL. */
code_list codes_given(const char *missing);

/* Adds the codes that a line such as "-1 means no data" declares. */
void codes_declare(code_list *codes, const char *line);

/* Whether `value` is one of the codes, perhaps after a time in single precision. */
bool codes_include(const code_list *codes, double value);

/* The codes that a column seems to hold: those `declared`, and customary ones that stand apart from
 * its other values. Value i is values[i * stride]. */
code_list codes_suspect(const code_list *declared, const double *values, size_t count,
                        size_t stride);

#endif
