/* Names of columns, compared as people mean them: in any case, and with blanks, underscores and
 * the dots that R puts for blanks all alike. */
#ifndef SHOAL_TABLE_NAMES_H
#define SHOAL_TABLE_NAMES_H

#include <stdbool.h>

bool names_alike(const char *left, const char *right);

/* Whether `name` is in the comma-separated `list`, which may be NULL. */
bool name_in_list(const char *name, const char *list);

/* Whether the name is a word for time, such as "year", perhaps with a unit in brackets. */
bool name_is_time(const char *name);

/* Whether any word of the name is one for time, as in "Jul.Day" but not "cases per day". */
bool name_mentions_time(const char *name);

/* Whether any run of letters in the name is among the blank-separated `words`. */
bool name_has_word(const char *name, const char *words);

/* y, y1, y2 and so on. */
bool name_is_observation(const char *name);

#endif
