#include "drawing.h"

#include <stdlib.h>
#include <string.h>

const samplers *fastest_samplers(void) {
  int isa = SHOAL_AVX512;
  while (!code_path_for((shoal_isa)isa))
    isa--;
  return code_path_for((shoal_isa)isa)->samplers;
}

shoal_stream stream_number(int number) {
  return stream_open((sweep_address){12, 0, 0}, number, PURPOSE_CHECK);
}

/* No longer than a sampler is promised, so that a sanitizer sees any access beyond it. */
static double *padded_row(const double *values, int count, int lanes, double junk) {
  int length = (lanes + 15) / 16 * 16;
  double *row = aligned_alloc(64, (size_t)length * sizeof *row);
  for (int i = 0; i < length; i++)
    row[i] = values && i < count ? values[i] : junk;
  return row;
}

double *draw_batch(sampler *draw, batch lanes) {
  double *all = calloc((size_t)lanes.count, sizeof *all);
  for (int done = 0; done < lanes.count; done += lanes.block) {
    int count = (int)smaller(lanes.block, lanes.count - done);
    double *given[2], *out = padded_row(NULL, 0, count, lanes.junk);
    for (int k = 0; k < 2; k++)
      given[k] = lanes.varying >> k & 1
                     ? padded_row(lanes.argument[k] + done, count, count, lanes.junk)
                     : padded_row(lanes.argument[k], 1, 1, lanes.junk);
    draw(&(sampling){
        lanes.stream, lanes.first_slot + done, count, lanes.varying, {given[0], given[1]}, out});
    memcpy(all + done, out, (size_t)count * sizeof *out);
    free(given[0]);
    free(given[1]);
    free(out);
  }
  return all;
}

double *draw_alike(sampler *draw, shoal_stream stream, int count, double first, double second) {
  return draw_batch(draw, (batch){stream, 0, count, BLOCK, 0, {&first, &second}});
}
