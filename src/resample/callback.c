#include "resample/callback.h"

static void normalise(const kernels *vector, const weights *w, double *log_weight) {
  if (w->log_weight) {
    for (int64_t i = 0; i < w->part.count; i++)
      log_weight[i] = w->log_weight[i] - w->log_total;
    return;
  }
  const double total = (double)w->total;
  for (int64_t i = 0; i < w->part.count; i++)
    log_weight[i] = (double)w->mass[i] / total;
  for (int64_t start = 0; start < w->part.count; start += BLOCK)
    vector->log(log_weight + start, block_length(w->part.count - start), log_weight + start);
}

shoal_parents callback_parents(resampler *self, const resampling *problem) {
  const weights *w = &problem->weights;
  normalise(self->context->kernels, w, self->reals[0]);
  return (shoal_parents){.size = sizeof(shoal_parents),
                         .communicator = self->context->communicator,
                         .total = w->part.total,
                         .children = problem->children,
                         .first = w->part.first,
                         .count = w->part.count,
                         .log_weight = self->reals[0],
                         .ess = w->ess,
                         .state = problem->state,
                         .stride = problem->stride,
                         .dimension = problem->dimension};
}

shoal_status callback_agree(resampler *self, int code, const char *fault) {
  shoal_context *context = self->context;
  const char *name = self->scheme->name;
  shoal_status status = SHOAL_OK;
  if (code)
    status =
        context_fail(context, SHOAL_FAILED, "resampling callback '%s' returned %d", name, code);
  else if (fault)
    status = context_fail(context, SHOAL_FAILED, "resampling callback '%s' %s", name, fault);
  return context_agree(context, status);
}
