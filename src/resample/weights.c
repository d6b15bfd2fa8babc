#include "resample/weights.h"

#include "math/bits.h"
#include "shard/collective.h"
#include <shoal/vector_math.h>

shoal_status weights_top(shoal_context *context, weights *w, double local_top) {
  /* A fault on one rank rides on the maximum. */
  const double *tops = collective_gather(context, &local_top, sizeof local_top);
  w->top_rank = 0;
  for (int rank = 1; rank < context->ranks; rank++)
    if (tops[rank] > tops[w->top_rank] || isnan(tops[rank]))
      w->top_rank = rank;
  w->top = tops[w->top_rank];
  w->local = 0;
  if (!(w->top < INFINITY))
    return context_fail(context, SHOAL_BAD_WEIGHT, "a weight is %s",
                        isnan(w->top) ? "NaN" : "infinite");
  if (w->top == -INFINITY)
    return context_fail(context, SHOAL_ZERO_WEIGHT, "all weights are zero");
  return SHOAL_OK;
}

void weights_block(const shoal_context *context, weights *w, int64_t start, int count,
                   wide *squares) {
  mass_sums sums = context->kernels->masses(w->log_weight + start, w->top, count, w->mass + start);
  w->local += sums.mass;
  *squares += sums.square;
}

void weights_total(shoal_context *context, weights *w, wide squares) {
  wide before[2];
  wide total[2];
  collective_scan(context, (wide[]){w->local, squares}, 2, before, total);
  w->before = before[0];
  w->total = total[0];
  double sum = (double)total[0] / (double)MASS_ONE;
  w->log_total = w->top + shoal_log(sum);
  w->ess = fmin(sum * (sum / ((double)total[1] / (double)MASS_ONE)), (double)w->part.total);
}

shoal_status weights_reduce(shoal_context *context, weights *w) {
  double top = -INFINITY;
  for (int64_t start = 0; start < w->part.count; start += BLOCK) {
    int count = block_length(w->part.count - start);
    top = larger_or_nan(top, context->kernels->maximum(w->log_weight + start, count));
  }
  return weights_reduce_from(context, w, top);
}

shoal_status weights_reduce_from(shoal_context *context, weights *w, double local_top) {
  shoal_status status = weights_top(context, w, local_top);
  if (status != SHOAL_OK)
    return status;
  wide squares = 0;
  for (int64_t start = 0; start < w->part.count; start += BLOCK)
    weights_block(context, w, start, block_length(w->part.count - start), &squares);
  weights_total(context, w, squares);
  return SHOAL_OK;
}

/* The local particle whose interval holds `point`, which is below the local mass. */
static int64_t locate(const weights *w, wide point) {
  enum { STRIDE = 64 };
  int64_t i = 0;
  for (; i + STRIDE < w->part.count; i += STRIDE) {
    uint64_t sum = 0;
    for (int k = 0; k < STRIDE; k++)
      sum += w->mass[i + k];
    if (point < sum)
      break;
    point -= sum;
  }
  for (; point >= w->mass[i]; i++)
    point -= w->mass[i];
  return i;
}

int64_t weights_pick(shoal_context *context, const weights *w, shoal_stream stream) {
  wide point = stream_below(stream, 0, 0, w->total);
  bool here = point >= w->before && point - w->before < w->local;
  int64_t index = here ? w->part.first + locate(w, point - w->before) : 0;
  collective_max_counts(context, &index, 1);
  return index;
}
