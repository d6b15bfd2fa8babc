/* Files that are no text tables, known by their contents, with what to do about each. */
#ifndef SHOAL_TABLE_FORMAT_H
#define SHOAL_TABLE_FORMAT_H

#include "table/text.h"

/* What follows "it is" in a message, or NULL if this may be a table. `start` has at least the first
 * 512 bytes of the file, if there are so many. */
const char *format_of_start(const file_text *start);

/* The same for the formats that are text, which only the whole file tells from a table's title. */
const char *format_of_text(const file_text *whole);

#endif
