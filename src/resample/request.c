#include "resample/request.h"

#include <inttypes.h>
#include <math.h>

static const char *find_fault(const shoal_context *context, const shoal_resample_input *input,
                              const shoal_resample_output *output, shard parents,
                              int64_t children) {
  if (!input || input->size != sizeof *input)
    return "input->size must be sizeof(shoal_resample_input)";
  if (!output || output->size != sizeof *output)
    return "output->size must be sizeof(shoal_resample_output)";
  if (parents.count > 0 && !input->log_weight)
    return "input->log_weight is NULL";
  if (children > 0 && !output->ancestor)
    return "output->ancestor is NULL";
  if ((unsigned)input->shuffle > SHOAL_SHUFFLE_PERMUTE)
    return "input->shuffle is not one of SHOAL_SHUFFLE_*";
  if (context->ranks > 1 && (input->order || input->shuffle != SHOAL_SHUFFLE_NONE))
    return "an order or a shuffle needs a context of one rank";
  return NULL;
}

shoal_status request_check(shoal_context *context, const shoal_resample_input *input,
                           const shoal_resample_output *output, shard parents, int64_t children) {
  const char *fault = find_fault(context, input, output, parents, children);
  if (fault)
    return context_fail(context, SHOAL_BAD_INPUT, "cannot resample: %s", fault);
  if (!input->conditional)
    return SHOAL_OK;
  int64_t reference = input->reference;
  if (reference < 0 || reference >= parents.total)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the reference must be a parent from 0 to %" PRId64 ", not %" PRId64,
                        parents.total - 1, reference);
  if (shard_holds(parents, reference) && input->log_weight[reference - parents.first] == -INFINITY)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the reference, parent %" PRId64 ", has weight zero", reference);
  return SHOAL_OK;
}
