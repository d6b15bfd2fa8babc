#include "math/stream.h"

#include "math/ziggurat.h"
#include <Random123/philox.h>

/* The counter of a stream is (low index, high index and attempt, draw, tag). Attempt 0 serves two
 * neighbouring indices with one word each. Later attempts serve one index's rejection loop. */
#define ATTEMPT_SHIFT 48
#define FORK_DRAW UINT32_MAX

typedef struct {
  uint64_t word[2];
} word_pair;

static inline __attribute__((always_inline)) word_pair generate(shoal_stream stream,
                                                                uint64_t position, uint32_t draw) {
  philox4x32_ctr_t counter = {{(uint32_t)position, (uint32_t)(position >> 32), draw, stream.tag}};
  philox4x32_key_t key = {{stream.key[0], stream.key[1]}};
  philox4x32_ctr_t out = philox4x32(counter, key);
  return (word_pair){{out.v[0] | (uint64_t)out.v[1] << 32, out.v[2] | (uint64_t)out.v[3] << 32}};
}

static word_pair retry(shoal_stream stream, int64_t index, uint32_t draw, uint64_t attempt) {
  return generate(stream, (uint64_t)index | attempt << ATTEMPT_SHIFT, draw);
}

static shoal_stream stream_of(uint64_t key, uint64_t tag) {
  return (shoal_stream){{(uint32_t)key, (uint32_t)(key >> 32)}, (uint32_t)tag};
}

shoal_stream stream_open(sweep_address address, int64_t step, purpose use) {
  philox4x64_ctr_t counter = {{address.chain, address.sweep, (uint64_t)step, use}};
  philox4x64_key_t key = {{address.seed, 0}};
  philox4x64_ctr_t out = philox4x64(counter, key);
  return stream_of(out.v[0], out.v[1]);
}

shoal_stream stream_fork(shoal_stream stream, uint64_t branch) {
  word_pair out = generate(stream, branch, FORK_DRAW);
  return stream_of(out.word[0], out.word[1]);
}

uint64_t stream_word(shoal_stream stream, int64_t index, uint32_t draw) {
  return generate(stream, (uint64_t)index / 2, draw).word[index & 1];
}

void stream_words(shoal_stream stream, int64_t first, uint32_t draw, int count, uint64_t *out) {
  int i = 0;
  if (first % 2 && count > 0)
    out[i++] = stream_word(stream, first, draw);
  for (; i + 1 < count; i += 2) {
    word_pair both = generate(stream, (uint64_t)(first + i) / 2, draw);
    out[i] = both.word[0];
    out[i + 1] = both.word[1];
  }
  if (i < count)
    out[i] = stream_word(stream, first + i, draw);
}

double stream_uniform(shoal_stream stream, int64_t index, uint32_t draw) {
  return open_unit(stream_word(stream, index, draw));
}

double stream_normal_from(shoal_stream stream, int64_t index, uint32_t draw, uint64_t word) {
  double x = 0;
  uint64_t attempt = 0;
  while (!ziggurat_try(word, &x)) {
    word_pair more = retry(stream, index, draw, ++attempt);
    if (word % ZIGGURAT_LAYERS == 0) {
      while (!ziggurat_tail(open_unit(more.word[0]), open_unit(more.word[1]), &x))
        more = retry(stream, index, draw, ++attempt);
      break;
    }
    if (ziggurat_wedge(word, x, open_unit(more.word[0])))
      break;
    word = more.word[1];
  }
  return x;
}

double stream_normal(shoal_stream stream, int64_t index, uint32_t draw) {
  return stream_normal_from(stream, index, draw, stream_word(stream, index, draw));
}

wide stream_below(shoal_stream stream, int64_t index, uint32_t draw, wide bound) {
  /* Draws are masked to the bits of bound - 1, so over half of them are accepted. */
  uint64_t high = (uint64_t)((bound - 1) >> 64);
  uint64_t low = (uint64_t)(bound - 1);
  if (!high && !low)
    return 0;
  wide mask = ~(wide)0 >> (high ? __builtin_clzll(high) : 64 + __builtin_clzll(low));
  for (uint64_t attempt = 1;; attempt++) {
    word_pair out = retry(stream, index, draw, attempt);
    wide value = ((wide)out.word[1] << 64 | out.word[0]) & mask;
    if (value < bound)
      return value;
  }
}

double shoal_normal_at(shoal_stream stream, int64_t slot, uint32_t draw) {
  return stream_normal(stream, slot, draw);
}

double shoal_uniform_at(shoal_stream stream, int64_t slot, uint32_t draw) {
  return stream_uniform(stream, slot, UNIFORM_DRAWS + draw);
}
