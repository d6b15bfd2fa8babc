/* From a file's bytes to UTF-8 text whose lines end in '\n'. */
#ifndef SHOAL_TABLE_TEXT_H
#define SHOAL_TABLE_TEXT_H

#include "table/reader.h"

/* `bytes` is from malloc and has a NUL after its `size` bytes. */
typedef struct {
  char *bytes;
  size_t size;
} file_text;

/* Replaces the bytes by UTF-8 with no byte-order mark, no NUL and plain line ends. */
shoal_status text_decode(const table_reader *reader, file_text *text);

/* The length of the longest start of `bytes` that is UTF-8. */
size_t utf8_prefix(const char *bytes, size_t size);

#endif
