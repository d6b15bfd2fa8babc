/* What the text of one cell means. The caller's locale plays no part. */
#ifndef SHOAL_TABLE_CELL_H
#define SHOAL_TABLE_CELL_H

#include <stdbool.h>

/* A mark, such as "..", is a missing value among numbers, but says nothing about its column. */
typedef enum { CELL_EMPTY, CELL_MISSING, CELL_MARK, CELL_NUMBER, CELL_DATE, CELL_TEXT } cell_kind;

/* `more_missing` is the user's list of spellings between commas, or NULL. */
cell_kind cell_classify(const char *text, const char *more_missing);
bool cell_is_missing(const char *text, const char *more_missing);
bool cell_is_mark(const char *text);
bool cell_is_infinite(const char *text);

/* Whether a mark is a short dash, which statistical offices write for zero. */
bool cell_may_mean_zero(const char *mark);

/* Whether `text` is TRUE or FALSE. If so and `value` is not NULL, sets it to 1 or 0. */
bool cell_logical(const char *text, double *value);

/* Whether `text` is a number when `mark` is the decimal mark; the other mark may group thousands.
 * If so and `value` is not NULL, sets it, to an infinity if the number is too large. */
bool cell_number(const char *text, char mark, double *value);

/* Whether text that is no number was probably meant as one, like "12a", "<0.5" or "#DIV/0!". */
bool cell_resembles_number(const char *text);

/* Whether it is text that was not meant as a number. */
bool cell_is_words(const char *text, const char *more_missing);

/* Whether `text` starts with one of a spreadsheet's error values, which are no comments. */
bool cell_starts_with_error(const char *text);

/* Whether a spreadsheet would run `text` as a formula or turn it into something else. */
bool cell_needs_guard(const char *text);

#endif
