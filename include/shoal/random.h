/* One particle's random draws at one time step. Nothing here is collective. */
#ifndef SHOAL_RANDOM_H
#define SHOAL_RANDOM_H

#include <shoal/model_abi.h>

/* A particle's place in a shoal_noise. The first `eager` draws are read whether ready or not, which
 * leaves no branch in a model that takes a fixed few. */
typedef struct shoal_draws {
  const double *value;
  size_t stride;
  int eager;
  int ready;
  int taken;
} shoal_draws;

/* Its members are here for the compiler to see. Models use the functions below. */
struct shoal_random {
  shoal_stream stream;
  int64_t slot;
  shoal_draws normal;
  shoal_draws uniform;
};

/* The draws of `slot`, from the first, for use outside a block. */
static inline shoal_random shoal_random_at(shoal_stream stream, int64_t slot) {
  shoal_random source = {stream, slot, {NULL, 0, 0, 0, 0}, {NULL, 0, 0, 0, 0}};
  return source;
}

/* A standard normal draw. */
static inline double shoal_normal(shoal_random *source) {
  int draw = source->normal.taken++;
  if (draw < source->normal.eager || draw < source->normal.ready)
    return source->normal.value[(size_t)draw * source->normal.stride];
  return shoal_normal_at(source->stream, source->slot, (uint32_t)draw);
}

/* A uniform draw strictly between 0 and 1. */
static inline double shoal_uniform(shoal_random *source) {
  int draw = source->uniform.taken++;
  if (draw < source->uniform.eager || draw < source->uniform.ready)
    return source->uniform.value[(size_t)draw * source->uniform.stride];
  return shoal_uniform_at(source->stream, source->slot, (uint32_t)draw);
}

#endif
