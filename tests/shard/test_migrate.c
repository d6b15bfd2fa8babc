#include "shard/collective.h"
#include "shard/migrate.h"
#include "support/harness.h"

#include <stdlib.h>

enum { PARENTS = 2003, MOST_CHILDREN = 3 * PARENTS };

typedef enum { ORDINARY, ALL_FIRST, ALL_LAST, ALL_MIDDLE, EMPTY_HALF, CLUMPS, FEW, SHAPES } shape;

static uint64_t children_of(shape kind, int64_t parent) {
  uint64_t word =
      stream_word(stream_open((sweep_address){5, 0, 0}, kind, PURPOSE_CHECK), parent, 0);
  switch (kind) {
  case ALL_FIRST:
    return parent == 0 ? PARENTS : 0;
  case ALL_LAST:
    return parent == PARENTS - 1 ? PARENTS : 0;
  case ALL_MIDDLE:
    return parent == PARENTS / 2 ? MOST_CHILDREN : 0;
  case EMPTY_HALF:
    return parent > PARENTS / 2 ? word % 5 : 0;
  case CLUMPS:
    return word % 40 == 0 ? word / 40 % 130 : 0;
  case FEW:
    return parent % 1000 == 999;
  default:
    return word % 3;
  }
}

/* What one process would make of the counts. */
typedef struct {
  int64_t children;
  int64_t parent[MOST_CHILDREN];
  int64_t crossings; /* pairs of a parent and another rank that holds any of its children */
} family_tree;

static void grow(shape kind, int ranks, family_tree *tree) {
  tree->children = tree->crossings = 0;
  for (int64_t parent = 0; parent < PARENTS; parent++)
    for (uint64_t copy = 0; copy < children_of(kind, parent); copy++)
      tree->parent[tree->children++] = parent;
  for (int64_t slot = 0; slot < tree->children; slot++) {
    int owner = partition_owner(tree->children, ranks, slot);
    bool again = slot > 0 && tree->parent[slot - 1] == tree->parent[slot] &&
                 partition_owner(tree->children, ranks, slot - 1) == owner;
    tree->crossings += !again && owner != partition_owner(PARENTS, ranks, tree->parent[slot]);
  }
}

/* On a comb, a child is worth this much mass. Every parent has a little more, too little to count.
 */
#define CHILD_MASS (UINT64_C(1) << 40)

static families lay_out(shoal_context *context, shape kind, const family_tree *tree, bool combed) {
  static uint64_t length[PARENTS];
  shard parents = partition_shard(PARENTS, context->ranks, context->rank);
  wide before = 0;
  wide local = 0;
  wide total = 0;
  for (int64_t parent = 0; parent < PARENTS; parent++) {
    uint64_t own = children_of(kind, parent) * (combed ? CHILD_MASS : 1);
    own += combed ? (uint64_t)parent % 7 * 1000 : 0;
    total += own;
    before += parent < parents.first ? own : 0;
    if (shard_holds(parents, parent))
      local += length[parent - parents.first] = own;
  }
  if (combed)
    return (families){
        parents,           length, before, local, {total, (uint64_t)tree->children, total / 2},
        tree->children - 1};
  int64_t marked = tree->parent[tree->children - 1];
  return families_counted(context, parents, length, (int64_t)local, marked,
                          (int64_t)children_of(kind, marked) - 1);
}

static bool has_bit(const uint64_t *map, shard part, int64_t i) {
  return map[(part.first % 64 + i) / 64] >> (part.first + i) % 64 & 1;
}

static void check_migration(shoal_context *context, shape kind, bool combed) {
  static family_tree tree;
  static double from[2][PARENTS];
  static double to[2][MOST_CHILDREN];
  uint64_t survivors[PARENTS / 64 + 3] = {0};
  uint64_t firsts[MOST_CHILDREN / 64 + 3] = {0};
  grow(kind, context->ranks, &tree);
  migration_order order = {.families = lay_out(context, kind, &tree, combed),
                           .children =
                               partition_shard(tree.children, context->ranks, context->rank),
                           .from = {from[0], PARENTS, 1, from[1]},
                           .to = {to[0], MOST_CHILDREN, 1, to[1]},
                           .survivors = survivors,
                           .first_children = firsts};
  shard parents = order.families.parents;
  for (int64_t i = 0; i < parents.count; i++) {
    from[0][i] = (double)(parents.first + i);
    from[1][i] = -from[0][i];
  }

  migration *mover = migration_create(context, order.children.count + 1, 2);
  shoal_profile_start(context);
  migration_layout layout = migration_start(mover, &order);
  for (int64_t start = layout.begin; start < layout.end; start += 100) {
    int length = (int)smaller(100, layout.end - start);
    const uint32_t *parent = migration_next(mover, length);
    for (int i = 0; i < 2 * length; i++)
      to[i % 2][start + i / 2] = from[i % 2][parent[i / 2]];
  }
  migration_finish(mover);
  migration_destroy(mover);

  shoal_profile profile = {sizeof profile};
  shoal_profile_read(context, &profile);
  ck_assert_int_eq(profile.parents_sent, tree.crossings);
  ck_assert_int_eq(order.families.marked_slot, tree.children - 1);
  for (int64_t i = 0; i < order.children.count; i++) {
    const int64_t *parent = tree.parent + order.children.first + i;
    ck_assert(to[0][i] == (double)*parent && to[1][i] == -(double)*parent);
    ck_assert(has_bit(firsts, order.children, i) ==
              (parent == tree.parent || *parent != parent[-1]));
  }
  for (int64_t i = 0; i < parents.count; i++)
    ck_assert(has_bit(survivors, parents, i) == (children_of(kind, parents.first + i) > 0));
}

START_TEST(children_reach_their_slots_and_each_parent_crosses_once) {
  const int rank_counts[] = {1, 2, 3, 5, 8};
  for (int k = 0; k < 5 && rank_counts[k] <= world->ranks; k++) {
    shoal_context *context = first_ranks(rank_counts[k]);
    if (!context)
      continue;
    check_migration(context, (shape)(_i / 2), _i % 2);
    context->transfer_cap = 400; /* more messages than buffers */
    check_migration(context, (shape)(_i / 2), _i % 2);
    shoal_context_destroy(context);
  }
}
END_TEST

/* With no columns to copy, billions of children cost nothing. */
START_TEST(slots_above_32_bits) {
  int64_t children = (int64_t)world->ranks * 3000000000;
  bool last = world->rank == world->ranks - 1;
  const uint64_t count[2] = {last ? (uint64_t)children - 2 : 0, last ? 2 : 0};
  shard parents = {2 * (int64_t)world->ranks, 2 * (int64_t)world->rank, 2};
  migration_order order = {.families = families_counted(world, parents, count, last ? children : 0,
                                                        parents.total - 1, 1),
                           .children = partition_shard(children, world->ranks, world->rank)};
  const uint64_t mass[2] = {count[0] << 12, count[1] << 12};
  if (_i) {
    order.families.length = mass;
    order.families.local <<= 12;
    order.families.comb = (comb){(wide)children << 12, (uint64_t)children, 0};
  }
  migration *mover = migration_create(world, 1, 0);
  shoal_profile_start(world);
  migration_layout layout = migration_start(mover, &order);
  migration_finish(mover);
  shoal_profile profile = {sizeof profile};
  shoal_profile_read(world, &profile);
  ck_assert_int_eq(profile.parents_sent, world->ranks - 1);
  ck_assert_int_eq(order.families.marked_slot, children - 1);
  ck_assert_int_eq(layout.end - layout.begin, last ? 3000000000 : 0);
  if (last)
    ck_assert_uint_eq(migration_next(mover, BLOCK)[BLOCK - 1], 0);
  migration_destroy(mover);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, children_reach_their_slots_and_each_parent_crosses_once, 0,
                      2 * SHAPES);
  tcase_add_loop_test(tests, slots_above_32_bits, 0, 2);
}
