/* Resamples the same weights many times. Each row of the reply is K, the ancestors, and the
 * children's log-weights. */
#include "driver.h"

#include <stdlib.h>

typedef struct {
  int64_t row_start[MOST_NUMBERS + 1];
  int64_t column[MOST_NUMBERS];
  double value[MOST_NUMBERS];
} compressed_rows;

static shoal_sparse_matrix compress(const numbers *dense, int columns, compressed_rows *room) {
  int used = 0;
  room->row_start[0] = 0;
  for (int k = 0; k < dense->count; k++) {
    if (dense->value[k] > 0) {
      room->column[used] = k % columns;
      room->value[used++] = dense->value[k];
    }
    room->row_start[k / columns + 1] = used;
  }
  shoal_sparse_matrix matrix = {sizeof matrix,   dense->count / columns, columns,
                                room->row_start, room->column,           room->value};
  return matrix;
}

static shoal_status repeat_draws(const request *self, shoal_resampler *resampler, int parents,
                                 int children, shoal_resample_input input) {
  numbers dense = request_numbers(self, "alpha");
  compressed_rows room;
  shoal_sparse_matrix alpha = compress(&dense, parents, &room);
  int64_t draws = (int64_t)request_number(self, "draws", 1);
  int width = 1 + 2 * children;
  double *rows = allocate_doubles(draws * width);
  int64_t ancestor[MOST_NUMBERS] = {0};
  shoal_status status = SHOAL_OK;
  for (int64_t draw = 0; draw < draws && status == SHOAL_OK; draw++) {
    double *row = rows + draw * width;
    shoal_resample_output output = {sizeof output, ancestor, row + 1 + children, 0};
    input.draw = (uint64_t)draw;
    status = dense.count ? shoal_resample_alpha(self->context, &alpha, &input, &output)
                         : shoal_resample(resampler, &input, &output);
    row[0] = (double)output.reference_slot;
    for (int m = 0; m < children; m++)
      row[1 + m] = (double)ancestor[m];
  }
  reply_array("rows", rows, draws * width);
  free(rows);
  return status;
}

shoal_status draw_children(const request *self) {
  numbers log_weight = request_numbers(self, "log_weights");
  numbers state = request_numbers(self, "states");
  numbers listed = request_numbers(self, "order");
  int parents = log_weight.count;
  int children = (int)request_number(self, "children", parents);
  if (parents < 1 || children > MOST_NUMBERS)
    return SHOAL_BAD_INPUT;
  int64_t order[MOST_NUMBERS];
  for (int n = 0; n < listed.count; n++)
    order[n] = (int64_t)listed.value[n];
  int64_t reference = (int64_t)request_number(self, "reference", SHOAL_NO_REFERENCE);
  shoal_resample_input input = {.size = sizeof input,
                                .log_weight = log_weight.value,
                                .seed = (uint64_t)request_number(self, "seed", 0),
                                .conditional = reference != SHOAL_NO_REFERENCE,
                                .reference = reference,
                                .state = state.value,
                                .order = listed.count ? order : NULL,
                                .shuffle = (shoal_shuffle)request_number(self, "shuffle", 0)};
  shoal_scheme *scheme = NULL;
  shoal_resampler *resampler = NULL;
  shoal_status status = request_scheme(self, &scheme);
  if (status == SHOAL_OK)
    status = shoal_resampler_create(self->context, scheme, parents, children, state.count / parents,
                                    &resampler);
  if (status == SHOAL_OK)
    status = repeat_draws(self, resampler, parents, children, input);
  shoal_resampler_destroy(resampler);
  shoal_scheme_destroy(scheme);
  return status;
}
