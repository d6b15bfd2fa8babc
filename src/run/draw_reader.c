#include "run/draw_reader.h"

#include "shard/context.h"
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

/* Quantiles read a little of every record, so blocks are as small as 16 MB of sums allow. */
#define LEAST_BLOCK 4096
#define MOST_BLOCKS (INT64_C(4) << 20)
#define LEAST_WINDOW (INT64_C(256) << 10)

void draws_mark_extend(draws_mark *self, const void *data, int64_t bytes) {
  if (bytes > 0)
    self->crc = libdeflate_crc32(self->crc, data, (size_t)bytes);
  self->bytes += bytes;
}

void draw_reader_release(draw_reader *self) {
  free(self->sums);
  free(self->window);
  *self = (draw_reader){self->fetch, self->source};
}

static int64_t window_room(const draw_reader *self) {
  return larger(self->block, LEAST_WINDOW);
}

/* Fills the window from the block at `start` on. Notes the sums in a survey, or else checks them.
 */
static int load(draw_reader *self, int64_t start, int64_t end, bool surveying) {
  end = smaller(smaller(end, start + window_room(self)), self->surveyed);
  self->window_start = self->window_end = start;
  int error = self->fetch(self->source, start, self->window, end - start);
  if (error)
    return error == ENODATA ? DRAWS_CHANGED : error;
  for (int64_t at = start; at < end; at += self->block) {
    uint32_t *sum = &self->sums[at / self->block];
    uint32_t next =
        libdeflate_crc32(sum[0], self->window + (at - start), smaller(self->block, end - at));
    if (!surveying && next != sum[1])
      return DRAWS_CHANGED;
    sum[1] = next;
  }
  self->window_end = end;
  return 0;
}

static int survey(draw_reader *self, draws_mark whole) {
  draw_reader_release(self);
  self->surveyed = whole.bytes;
  self->block = LEAST_BLOCK;
  while (whole.bytes / self->block > MOST_BLOCKS)
    self->block *= 2;
  int64_t blocks = (whole.bytes + self->block - 1) / self->block;
  self->sums = calloc(blocks + 1, sizeof *self->sums);
  self->window = malloc(window_room(self));
  int error = self->sums && self->window ? 0 : ENOMEM;
  while (!error && self->window_end < whole.bytes)
    error = load(self, self->window_end, whole.bytes, true);
  if (!error && self->sums[blocks] != whole.crc)
    error = DRAWS_CHANGED;
  if (error)
    draw_reader_release(self);
  return error;
}

int draw_reader_read(draw_reader *self, draws_mark whole, int64_t offset, void *data,
                     int64_t bytes) {
  int64_t end = offset + bytes;
  if (end > whole.bytes)
    return ENODATA;
  int error = end > self->surveyed ? survey(self, whole) : 0;
  for (int64_t at = offset; at < end && !error;) {
    int64_t block = self->block;
    if (at < self->window_start || at >= self->window_end) {
      error = load(self, at / block * block, (end + block - 1) / block * block, false);
      continue;
    }
    int64_t count = smaller(end, self->window_end) - at;
    memcpy((char *)data + (at - offset), self->window + (at - self->window_start), count);
    at += count;
  }
  return error;
}
