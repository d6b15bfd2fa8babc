/* Where the children of this rank's parents go: to consecutive slots, in the parents' order. */
#ifndef SHOAL_SHARD_FAMILIES_H
#define SHOAL_SHARD_FAMILIES_H

#include "math/comb.h"
#include "shard/context.h"
#include "shard/partition.h"

/* Parents lie end to end on a comb, whose points are the children. */
typedef struct {
  shard parents;          /* ranks hold consecutive runs, of any lengths up to MAX_SHARD */
  const uint64_t *length; /* of each local parent: its mass, or on UNIT_COMB its count */
  wide before;            /* the sum of the lengths on lower ranks, */
  wide local;             /* and on this one */
  comb comb;
  int64_t marked_slot; /* of one child that the caller follows, or -1 */
} families;

/* Collective. For `count` children of each local parent, and `local_children` in all. The child to
 * follow is number `marked_copy`, as read on its rank, of the global parent `marked`, or -1. */
families families_counted(shoal_context *context, shard parents, const uint64_t *count,
                          int64_t local_children, int64_t marked, int64_t marked_copy);

/* Goes through the local parents' children in order, working out the slots of a window of parents
 * at a time. None of its functions is collective. */
typedef struct {
  const kernels *kernels;
  const families *all;
  /* Optional: gets a bit for each parent met that has children. Bit 0 is the slot at or before
   * parents.first that is a multiple of 64. */
  uint64_t *survivors;

  int64_t slot;  /* of the next child */
  int64_t first; /* the window's first parent, */
  int count;
  int next; /* and the first in it whose family starts at `slot` or later */
  comb_walk walk;
  _Alignas(64) int64_t room[8 + BLOCK];
} family_reader;

/* Sets up the members from `slot` on. That must be the slot of a local parent's child. */
void family_reader_seek(family_reader *self, int64_t slot);

/* Whether the next child is its parent's first. */
bool family_reader_at_start(const family_reader *self);

/* Writes the local parents of the next `count` (1 to BLOCK) children. */
void family_reader_expand(family_reader *self, int count, uint32_t *parent);

/* Lists the parents of the next children, up to the slot `end`, and how many each has there. May
 * stop sooner. Returns the length of the list, which is at most `most` and BLOCK, and may be 0. */
int family_reader_list(family_reader *self, int64_t end, int most, uint32_t *parent,
                       uint64_t *copies);

#endif
