#include "math/bitmap.h"

/* GCC makes this one instruction where it may, and otherwise vectorises it; the builtin would
 * become a library call. */
static int ones(uint64_t word) {
  word -= word >> 1 & UINT64_C(0x5555555555555555);
  word = (word & UINT64_C(0x3333333333333333)) + (word >> 2 & UINT64_C(0x3333333333333333));
  word = (word + (word >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
  return (int)(word * UINT64_C(0x0101010101010101) >> 56);
}

void bitmap_merge(uint64_t *map, int64_t at, const uint64_t *bits, int count) {
  uint64_t *to = map + at / 64;
  int shift = (int)(at % 64);
  for (int64_t i = 0; i < bitmap_words(count); i++) {
    to[i] |= bits[i] << shift;
    to[i + 1] |= bits[i] >> 1 >> (63 - shift);
  }
}

int64_t bitmap_rank(const uint64_t *map, int64_t end) {
  int64_t rank = end % 64 ? ones(map[end / 64] << (64 - end % 64)) : 0;
  for (int64_t i = 0; i < end / 64; i++)
    rank += ones(map[i]);
  return rank;
}

int64_t bitmap_select(const uint64_t *map, int64_t rank) {
  int64_t i = 0;
  for (; rank >= ones(map[i]); i++)
    rank -= ones(map[i]);
  uint64_t word = map[i];
  for (; rank > 0; rank--)
    word &= word - 1;
  return 64 * i + __builtin_ctzll(word);
}
