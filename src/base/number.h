/* Numbers as text, with a decimal point whatever locale the calling program has set. */
#ifndef SHOAL_BASE_NUMBER_H
#define SHOAL_BASE_NUMBER_H

#include <stdbool.h>

typedef struct {
  char text[32];
} number_text;

/* The fewest of 15, 16 or 17 digits that read back as `value`. */
number_text number_spell(double value);

/* `value` rounded to at most 17 significant `digits`. */
number_text number_spell_rounded(double value, int digits);

/* As 12.3 MB, from kB up. */
number_text number_spell_bytes(double bytes);

/* Reads a number in any of C's spellings, even an infinity or NaN, and moves *cursor past it. */
bool number_scan(const char **cursor, double *value);

/* Reads a finite number and the spaces around it, and moves *cursor past them. */
bool number_read(const char **cursor, double *value);

/* The number that the whole of `text` spells, or else NaN. */
double number_of(const char *text);

#endif
