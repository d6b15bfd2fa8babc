/* Reads draws back from a file, and hands out no byte that differs from what the run put there.
 *
 * The run knows only the checksum of all its draws. A first pass compares the file with that, and
 * notes the checksum so far at the end of each block. Every later read is checked against those,
 * so it does not matter when the file was changed. */
#ifndef SHOAL_RUN_DRAW_READER_H
#define SHOAL_RUN_DRAW_READER_H

#include <errno.h>
#include <stdint.h>

#define DRAWS_CHANGED EBADMSG

/* The length and CRC-32 of some records. */
typedef struct {
  int64_t bytes;
  uint32_t crc;
} draws_mark;

void draws_mark_extend(draws_mark *self, const void *data, int64_t bytes);

/* Set the first two members and zero the rest. */
typedef struct {
  /* Reads the records as the file has them. Returns 0 or an errno value, ENODATA past the end. */
  int (*fetch)(void *source, int64_t offset, void *data, int64_t bytes);
  void *source;

  int64_t surveyed; /* the bytes that `sums` covers */
  int64_t block;
  uint32_t *sums; /* of the records before each block, and of them all */
  char *window;   /* the blocks that were last read and checked */
  int64_t window_start;
  int64_t window_end;
} draw_reader;

/* Reads a part of the records that `whole` describes. Returns 0, DRAWS_CHANGED or another errno
 * value. */
int draw_reader_read(draw_reader *self, draws_mark whole, int64_t offset, void *data,
                     int64_t bytes);

void draw_reader_release(draw_reader *self);

#endif
