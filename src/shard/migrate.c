#include "shard/migrate.h"

#include "math/bitmap.h"
#include "math/bits.h"
#include "shard/collective.h"

#define MESSAGE_BYTES ((int64_t)1 << 18)
#define SENDS 8       /* messages in flight from one rank */
#define RECEIVE SENDS /* the index of the one receive */
#define MIGRATE_TAG 1
#define POLL_BLOCKS 16 /* blocks of local work between looks at the network */
#define RUN 4          /* children of one parent that are written without a loop */

/* A message is this header, then for each parent its count and its values. */
enum { FIRST_SLOT, PARENTS, STARTS_FAMILY, HEADER_WORDS };

/* A place among this rank's children: `left` of the children of `parent` are still to come. */
typedef struct {
  int64_t parent;
  uint64_t left;
} cursor;

struct migration {
  shoal_context *context;
  migration_order order;
  int64_t first_child; /* the slots of the local parents' children */
  int64_t end_child;
  migration_layout layout;

  cursor staying;
  int64_t made; /* the next local child to make */
  int blocks;
  uint32_t ancestors[1 + BLOCK + RUN];

  cursor leaving;
  int64_t next_sent; /* the slot of the next child to send */
  int64_t awaited;   /* children still to arrive */
  size_t message_words;
  uint64_t *buffers;
  MPI_Request requests[SENDS + 1];
};

static size_t message_words(int64_t capacity, int columns, int64_t most_bytes) {
  int64_t room = smaller(MESSAGE_BYTES, most_bytes) / 8 - HEADER_WORDS;
  return (size_t)(HEADER_WORDS +
                  larger(1, smaller(capacity, room / (1 + columns))) * (1 + columns));
}

double migration_bytes(int ranks, int64_t capacity, int columns) {
  size_t words = ranks > 1 ? (SENDS + 1) * message_words(capacity, columns, MESSAGE_BYTES) : 0;
  return (double)(sizeof(migration) + words * sizeof(uint64_t));
}

migration *migration_create(shoal_context *context, int64_t capacity, int columns) {
  size_t words = message_words(capacity, columns, (int64_t)context->transfer_cap);
  size_t buffer_words = context->ranks > 1 ? (SENDS + 1) * words : 0;
  migration *self = context_allocate(context, 1, sizeof *self + buffer_words * sizeof(uint64_t));
  if (!self)
    return NULL;
  self->context = context;
  self->message_words = words;
  self->buffers = (uint64_t *)(self + 1);
  for (int k = 0; k <= SENDS; k++)
    self->requests[k] = MPI_REQUEST_NULL;
  return self;
}

void migration_destroy(migration *self) {
  context_release(self);
}

/* The cursor at `slot`, which is one of the local parents' children. Walks from the nearer end. */
static cursor seek(const migration *self, int64_t slot) {
  const uint64_t *count = self->order.count;
  if (slot - self->first_child <= self->end_child - slot) {
    uint64_t skip = (uint64_t)(slot - self->first_child);
    int64_t parent = 0;
    for (; skip >= count[parent]; parent++)
      skip -= count[parent];
    return (cursor){parent, count[parent] - skip};
  }
  uint64_t after = (uint64_t)(self->end_child - slot);
  int64_t parent = self->order.parents.count - 1;
  for (; after > count[parent]; parent--)
    after -= count[parent];
  return (cursor){parent, after};
}

static int record_words(const column_set *set) {
  return 1 + set->count + (set->extra ? 1 : 0);
}

static double *column_of(const column_set *set, int k) {
  return k < set->count ? set->values + (size_t)k * set->stride : set->extra;
}

/* Packs children from next_sent on, up to the slot `end`, and returns the words used. */
static size_t pack(migration *self, int64_t end, uint64_t *message) {
  const migration_order *order = &self->order;
  size_t width = (size_t)record_words(&order->from);
  cursor *at = &self->leaving;
  message[FIRST_SLOT] = (uint64_t)self->next_sent;
  message[STARTS_FAMILY] = at->left == 0 || at->left == order->count[at->parent];
  size_t used = HEADER_WORDS;
  for (; self->next_sent < end && used + width <= self->message_words; used += width) {
    while (at->left == 0)
      at->left = order->count[++at->parent];
    int64_t copies = smaller((int64_t)at->left, end - self->next_sent);
    at->left -= (uint64_t)copies;
    self->next_sent += copies;
    message[used] = (uint64_t)copies;
    for (size_t k = 1; k < width; k++)
      message[used + k] = bits_of(column_of(&order->from, (int)k - 1)[at->parent]);
  }
  message[PARENTS] = (used - HEADER_WORDS) / width;
  return used;
}

static void unpack(migration *self, const uint64_t *message) {
  const migration_order *order = &self->order;
  int width = record_words(&order->to);
  int64_t child = (int64_t)message[FIRST_SLOT] - order->children.first;
  const uint64_t *record = message + HEADER_WORDS;
  for (uint64_t parent = 0; parent < message[PARENTS]; parent++, record += width) {
    int64_t copies = (int64_t)record[0];
    for (int k = 1; k < width; k++) {
      double *to = column_of(&order->to, k - 1) + child;
      for (int64_t copy = 0; copy < copies; copy++)
        to[copy] = double_of(record[k]);
    }
    if (order->first_children && (parent > 0 || message[STARTS_FAMILY]))
      bitmap_set(order->first_children, order->children.first % 64 + child);
    child += copies;
    self->awaited -= copies;
  }
}

/* Starts the next send, if there is one, from the free buffer k. */
static void send_next(migration *self, int k) {
  shoal_context *context = self->context;
  shard own = self->order.children;
  if (shard_holds(own, self->next_sent)) {
    self->next_sent = own.first + own.count;
    if (self->next_sent < self->end_child)
      self->leaving = seek(self, self->next_sent);
  }
  if (self->next_sent >= self->end_child)
    return;
  int owner = partition_owner(own.total, context->ranks, self->next_sent);
  int64_t end = smaller(self->end_child, partition_offset(own.total, context->ranks, owner + 1));
  uint64_t *message = self->buffers + (size_t)k * self->message_words;
  size_t words = pack(self, end, message);
  MPI_Isend(message, (int)words, MPI_UINT64_T, owner, MIGRATE_TAG, context->communicator,
            &self->requests[k]);
  context->profiler->totals.messages++;
  context->profiler->totals.bytes_sent += (int64_t)(words * sizeof *message);
  context->profiler->totals.parents_sent += (int64_t)message[PARENTS];
}

/* Any sender will do: none can start the next migration before this rank joins its collective. */
static void receive_next(migration *self) {
  if (self->awaited > 0)
    MPI_Irecv(self->buffers + RECEIVE * self->message_words, (int)self->message_words, MPI_UINT64_T,
              MPI_ANY_SOURCE, MIGRATE_TAG, self->context->communicator, &self->requests[RECEIVE]);
}

static bool in_flight(const migration *self) {
  for (int k = 0; k <= SENDS; k++)
    if (self->requests[k] != MPI_REQUEST_NULL)
      return true;
  return false;
}

/* Follows up the transfers that are complete or, with `wait`, all of them. */
static void progress(migration *self, bool wait) {
  while (in_flight(self)) {
    int k = MPI_UNDEFINED;
    int complete = 1;
    if (wait)
      MPI_Waitany(SENDS + 1, self->requests, &k, MPI_STATUS_IGNORE);
    else
      MPI_Testany(SENDS + 1, self->requests, &k, &complete, MPI_STATUS_IGNORE);
    if (!complete || k == MPI_UNDEFINED)
      return;
    if (k == RECEIVE) {
      unpack(self, self->buffers + RECEIVE * self->message_words);
      receive_next(self);
    } else {
      send_next(self, k);
    }
  }
}

/* Finds where this rank's children begin, and the slot of the marked one. */
static void place_children(migration *self) {
  const migration_order *order = &self->order;
  struct placing {
    int64_t children;
    int64_t marked; /* among them, or -1 */
  } mine = {order->local_children, -1};
  if (shard_holds(order->parents, order->marked)) {
    mine.marked = order->marked_copy;
    for (int64_t i = 0; i < order->marked - order->parents.first; i++)
      mine.marked += (int64_t)order->count[i];
  }
  const struct placing *all = collective_gather(self->context, &mine, sizeof mine);
  int64_t slot = 0;
  self->layout.marked_slot = -1;
  for (int rank = 0; rank < self->context->ranks; rank++) {
    if (rank == self->context->rank)
      self->first_child = slot;
    if (all[rank].marked >= 0)
      self->layout.marked_slot = slot + all[rank].marked;
    slot += all[rank].children;
  }
  self->end_child = self->first_child + order->local_children;
}

migration_layout migration_start(migration *self, const migration_order *order) {
  self->order = *order;
  place_children(self);
  shard own = order->children;
  migration_layout *layout = &self->layout;
  layout->begin = smaller(larger(self->first_child - own.first, 0), own.count);
  layout->end = smaller(larger(self->end_child - own.first, 0), own.count);
  self->made = layout->begin;
  self->awaited = own.count - (layout->end - layout->begin);
  if (layout->begin < layout->end)
    self->staying = seek(self, own.first + layout->begin);

  self->next_sent = self->first_child;
  self->leaving = (cursor){-1, 0};
  receive_next(self);
  for (int k = 0; k < SENDS && self->next_sent < self->end_child; k++)
    send_next(self, k);
  return *layout;
}

typedef uint32_t quartet __attribute__((vector_size(16)));

static inline void write_run(uint32_t *ancestor, quartet index) {
  memcpy(ancestor, &index, sizeof index);
}

/* Every parent writes RUN copies of its index and moves on by its count, so that later parents
 * overwrite the excess and no branch depends on an ordinary count. */
static cursor expand(const migration_order *order, cursor from, uint64_t children,
                     uint32_t *restrict ancestor) {
  quartet index = (quartet){0} + (uint32_t)from.parent;
  const uint64_t *at = order->count + from.parent;
  const uint64_t *end = order->count + order->parents.count;
  uint64_t left = from.left;
  uint64_t made = 0;
  for (;;) {
    write_run(ancestor + made, index);
    if (__builtin_expect(left > RUN, 0))
      for (uint64_t k = made + RUN; k < made + left && k < children; k += RUN)
        write_run(ancestor + k, index);
    made += left;
    if (made >= children)
      return (cursor){at - order->count, made - children};
    /* Four small families at a time, as long as they cannot fill the block. */
    while (made + 4 * (RUN - 1) < children && end - at > 4 &&
           (at[1] | at[2] | at[3] | at[4]) < RUN) {
      for (int k = 1; k <= 4; k++) {
        index += 1;
        write_run(ancestor + made, index);
        made += at[k];
      }
      at += 4;
    }
    left = *++at;
    index += 1;
  }
}

const uint32_t *migration_next(migration *self, int count) {
  const migration_order *order = &self->order;
  cursor from = self->staying;
  uint32_t *ancestor = self->ancestors + 1;
  self->staying = expand(order, from, (uint64_t)count, ancestor);
  if (order->first_children) {
    uint64_t bits[BLOCK / 64];
    ancestor[-1] = from.left < order->count[from.parent] ? (uint32_t)from.parent : UINT32_MAX;
    self->context->kernels->change_bits(ancestor, count, bits);
    bitmap_merge(order->first_children, order->children.first % 64 + self->made, bits, count);
  }
  self->made += count;
  if (++self->blocks == POLL_BLOCKS) {
    self->blocks = 0;
    progress(self, false);
  }
  return ancestor;
}

void migration_finish(migration *self) {
  progress(self, true);
}
