/* How global slots are dealt to ranks: consecutive runs whose lengths differ by at most one. */
#ifndef SHOAL_SHARD_PARTITION_H
#define SHOAL_SHARD_PARTITION_H

#include "math/wide.h"
#include <stdbool.h>

/* Local indices are 32 bits wide where speed matters. */
#define MAX_SHARD INT64_C(4000000000)

/* This rank's run of slots, which may be empty. */
typedef struct {
  int64_t total;
  int64_t first;
  int64_t count;
} shard;

static inline int64_t partition_offset(int64_t total, int ranks, int rank) {
  return total / ranks * rank + smaller(rank, total % ranks);
}

static inline shard partition_shard(int64_t total, int ranks, int rank) {
  int64_t first = partition_offset(total, ranks, rank);
  return (shard){total, first, partition_offset(total, ranks, rank + 1) - first};
}

static inline int partition_owner(int64_t total, int ranks, int64_t slot) {
  int64_t share = total / ranks;
  int64_t spare = total % ranks;
  return (int)(slot < spare * (share + 1) ? slot / (share + 1) : (slot - spare) / share);
}

static inline bool shard_holds(shard part, int64_t slot) {
  return slot >= part.first && slot - part.first < part.count;
}

#endif
