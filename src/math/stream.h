/* Addressed random draws: Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011).
 * Results depend on every constant here, so none may change. */
#ifndef SHOAL_MATH_STREAM_H
#define SHOAL_MATH_STREAM_H

#include "math/wide.h"
#include <shoal/model_abi.h>

/* One pass over the data. A filter's replicates are its sweeps. */
typedef struct {
  uint64_t seed;
  uint64_t chain;
  uint64_t sweep;
} sweep_address;

typedef enum {
  PURPOSE_MOVE = 0,
  PURPOSE_RESAMPLE = 1,
  PURPOSE_REFERENCE = 2, /* the reference's first slot, or its ancestor */
  PURPOSE_PATH = 3,      /* the slot of the path drawn from a sweep */
  PURPOSE_OBSERVE = 4,
  PURPOSE_PARAMETER = 5,
  PURPOSE_CHECK = 6
} purpose;

/* A model's uniforms have draw numbers from here on; its normals have those below. */
#define UNIFORM_DRAWS (UINT32_C(1) << 30)

shoal_stream stream_open(sweep_address address, int64_t step, purpose use);

/* An independent stream for each `branch`: one for an inner scheme, an island or a tree node. */
shoal_stream stream_fork(shoal_stream stream, uint64_t branch);

/* Each draw below is a function of the word at (index, draw), so use an address for one of them
 * only. Indices are below 2^48 and draw numbers below 2^31. */
uint64_t stream_word(shoal_stream stream, int64_t index, uint32_t draw);

/* out[i] = stream_word at first + i. */
void stream_words(shoal_stream stream, int64_t first, uint32_t draw, int count, uint64_t *out);

/* Uniform on the open interval (0, 1). */
double stream_uniform(shoal_stream stream, int64_t index, uint32_t draw);

/* The uniform that a word gives. */
static inline double open_unit(uint64_t word) {
  return ((double)(int64_t)(word >> 12) + 0.5) * 0x1p-52;
}

double stream_normal(shoal_stream stream, int64_t index, uint32_t draw);

/* stream_normal, for a caller that has the address's word already. */
double stream_normal_from(shoal_stream stream, int64_t index, uint32_t draw, uint64_t word);

/* Exactly uniform on [0, bound), for bound > 0. */
wide stream_below(shoal_stream stream, int64_t index, uint32_t draw, wide bound);

#endif
