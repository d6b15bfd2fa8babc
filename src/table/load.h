/* The bytes of a text file, unpacked if they are compressed with gzip. */
#ifndef SHOAL_TABLE_LOAD_H
#define SHOAL_TABLE_LOAD_H

#include "table/text.h"

/* Reads all of `descriptor`, stopping as soon as a limit is passed or another format shows. */
shoal_status load_text(const table_reader *reader, int descriptor, file_text *text);

#endif
