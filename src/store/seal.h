/* The line of text that ends every checkpoint and result, after the last byte that HDF5 knows of.
 *
 * It gives the file's kind, format version and length, and the CRC-32 of everything before it.
 * HDF5 can crash or loop on damaged metadata, so it sees a file only once the seal has been
 * checked. Every later format must end in the same line. */
#ifndef SHOAL_STORE_SEAL_H
#define SHOAL_STORE_SEAL_H

#include "shard/context.h"
#include <shoal/store.h>

#define FORMAT_VERSION 1
#define SEAL_BYTES 72

typedef struct {
  shoal_file_kind kind;
  int version;
  int64_t bytes; /* of the whole file */
  uint32_t crc;  /* of the file up to these digits */
} seal;

/* "checkpoint" or "result". */
const char *kind_name(shoal_file_kind kind);

/* The root's `format` attribute, which still names a file that has lost its end. */
const char *kind_mark(shoal_file_kind kind);

/* The seal for `body_bytes` bytes whose CRC-32 is `body_crc`. */
void seal_write(shoal_file_kind kind, int64_t body_bytes, uint32_t body_crc,
                char text[SEAL_BYTES + 1]);

/* Reads the seal of a file of `bytes` bytes, or says what the file is instead. Not collective. */
shoal_status seal_read(shoal_context *context, int file, const char *name, int64_t bytes,
                       seal *found);

/* Whether the file starts or ends as a checkpoint or a result does. Not collective. */
bool seal_is_expected(shoal_context *context, int file, int64_t bytes);

/* Fails if `path` is a checkpoint: an earlier output is there to be replaced, but that may be days
 * of work. Not collective. */
shoal_status seal_spare_checkpoint(shoal_context *context, const char *path);

/* Collective. Fails unless the file matches its seal and this release knows its format. */
shoal_status seal_verify(shoal_context *context, int file, const char *name, const seal *found);

#endif
