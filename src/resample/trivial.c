/* Trivial resampling: every particle keeps its slot and its weight. */
#include "resample/scheme.h"

static shoal_status run_trivial(resampler *self, resampling *problem, offspring *result) {
  (void)self;
  (void)problem;
  result->unchanged = true;
  return SHOAL_OK;
}

const scheme_kind trivial_kind = {
    .name = "none", .traits = SHOAL_SCHEME_SAME_COUNT, .run = run_trivial};
