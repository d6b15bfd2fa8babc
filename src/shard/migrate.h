/* Copies parents to the slots of their children: the only module that moves particles.
 *
 * A parent travels once to each rank that owns any of its children's slots, with its count, and is
 * copied out there. Children that stay on their parent's rank are left for the caller to make,
 * block by block, while the others are in flight. Buffers are of constant size. */
#ifndef SHOAL_SHARD_MIGRATE_H
#define SHOAL_SHARD_MIGRATE_H

#include "shard/families.h"

typedef struct migration migration;

/* Values of local particles: `count` columns, `stride` apart, and an optional extra one. */
typedef struct {
  double *values;
  size_t stride;
  int count;
  double *extra;
} column_set;

typedef struct {
  families families;
  shard children;  /* this rank's share, by partition_shard */
  column_set from; /* only read */
  column_set to;   /* written for the children of other ranks' parents */
  /* Optional and zeroed: these get a bit for each local parent that has children, and each local
   * child that is its parent's first. Bit 0 is the last multiple of 64 up to the shard's start. */
  uint64_t *survivors;
  uint64_t *first_children;
} migration_order;

typedef struct {
  int64_t begin; /* local children from `begin` up to `end` have local parents */
  int64_t end;
} migration_layout;

/* The memory that migration_create takes. */
double migration_bytes(int ranks, int64_t capacity, int columns);

/* For up to `capacity` children on a rank, and `columns` values of each with the extra one. Returns
 * NULL, with a message, if memory runs out. Not collective. */
migration *migration_create(shoal_context *context, int64_t capacity, int columns);
void migration_destroy(migration *self);

/* Every rank must call this, and must have joined a collective that waits for all ranks since the
 * last migration. The order's arrays are in use until migration_finish. */
migration_layout migration_start(migration *self, const migration_order *order);

/* The local parents of the next `count` (1 to BLOCK) children from the layout's `begin` on. The
 * result lasts until the next call. Not collective. */
const uint32_t *migration_next(migration *self, int count);

/* Waits until this rank has sent and received everything. Every rank must call it. */
void migration_finish(migration *self);

#endif
