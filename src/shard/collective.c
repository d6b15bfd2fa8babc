#include "shard/collective.h"

#include <stdlib.h>
#include <string.h>

/* A reduction that MPI lacks. */
typedef struct {
  MPI_Datatype type;
  MPI_Op operation;
} reduction;

struct collectives {
  reduction wides;
  reduction sums;
  _Alignas(wide) char gathered[];
};

/* MPI fixes the signature of these two, and does not promise 16-byte alignment. */
// NOLINTBEGIN(readability-non-const-parameter)
static void add_wides(void *from, void *to, int *count, MPI_Datatype *type) {
  (void)type;
  for (size_t at = 0; at < (size_t)*count * sizeof(wide); at += sizeof(wide)) {
    wide pair[2];
    memcpy(&pair[0], (char *)to + at, sizeof *pair);
    memcpy(&pair[1], (char *)from + at, sizeof *pair);
    pair[0] += pair[1];
    memcpy((char *)to + at, pair, sizeof *pair);
  }
}

static void add_sums(void *from, void *to, int *count, MPI_Datatype *type) {
  (void)type;
  for (size_t at = 0; at < (size_t)*count * sizeof(exact_sum); at += sizeof(exact_sum)) {
    exact_sum pair[2];
    memcpy(&pair[0], (char *)to + at, sizeof *pair);
    memcpy(&pair[1], (char *)from + at, sizeof *pair);
    sum_merge(&pair[0], &pair[1]);
    memcpy((char *)to + at, pair, sizeof *pair);
  }
}
// NOLINTEND(readability-non-const-parameter)

static reduction reduction_create(MPI_User_function *function, size_t bytes) {
  reduction made;
  MPI_Type_contiguous((int)bytes, MPI_BYTE, &made.type);
  MPI_Type_commit(&made.type);
  MPI_Op_create(function, 1, &made.operation);
  return made;
}

static void reduction_destroy(reduction *self) {
  MPI_Op_free(&self->operation);
  MPI_Type_free(&self->type);
}

struct collectives *collectives_create(int ranks) {
  struct collectives *self = calloc(1, sizeof *self + (size_t)ranks * GATHER_LIMIT);
  if (self) {
    self->wides = reduction_create(add_wides, sizeof(wide));
    self->sums = reduction_create(add_sums, sizeof(exact_sum));
  }
  return self;
}

void collectives_destroy(struct collectives *collectives) {
  if (!collectives)
    return;
  reduction_destroy(&collectives->wides);
  reduction_destroy(&collectives->sums);
  free(collectives);
}

const void *collective_gather(shoal_context *context, const void *mine, size_t bytes) {
  char *all = context->collectives->gathered;
  context->profiler->totals.collectives++;
  if (context->ranks == 1)
    return memmove(all, mine, bytes);
  MPI_Allgather(mine, (int)bytes, MPI_BYTE, all, (int)bytes, MPI_BYTE, context->communicator);
  return all;
}

/* One gather gives both sums. MPI_Exscan would need a second collective for the totals, and some
 * libraries pass it from rank to rank in linear time. */
void collective_scan(shoal_context *context, const wide *mine, int count, wide *before,
                     wide *total) {
  const wide *all = collective_gather(context, mine, (size_t)count * sizeof *mine);
  for (int k = 0; k < count; k++) {
    wide sum = 0;
    for (int rank = 0; rank < context->ranks; rank++) {
      if (rank == context->rank)
        before[k] = sum;
      sum += all[(size_t)rank * (size_t)count + (size_t)k];
    }
    total[k] = sum;
  }
}

static void reduce(shoal_context *context, void *values, int count, size_t size, reduction how) {
  context->profiler->totals.collectives++;
  if (context->ranks == 1)
    return;
  int64_t most = larger(1, (int64_t)(context->transfer_cap / size));
  for (int64_t done = 0; done < count; done += most)
    MPI_Allreduce(MPI_IN_PLACE, (char *)values + (size_t)done * size,
                  (int)smaller(most, count - done), how.type, how.operation, context->communicator);
}

void collective_add(shoal_context *context, wide *values, int count) {
  reduce(context, values, count, sizeof *values, context->collectives->wides);
}

void collective_add_counts(shoal_context *context, int64_t *values, int count) {
  reduce(context, values, count, sizeof *values, (reduction){MPI_INT64_T, MPI_SUM});
}

void collective_add_sums(shoal_context *context, exact_sum *sums, int count) {
  reduce(context, sums, count, sizeof *sums, context->collectives->sums);
}

void collective_max(shoal_context *context, double *values, int count) {
  reduce(context, values, count, sizeof *values, (reduction){MPI_DOUBLE, MPI_MAX});
}

void collective_max_counts(shoal_context *context, int64_t *values, int count) {
  reduce(context, values, count, sizeof *values, (reduction){MPI_INT64_T, MPI_MAX});
}

void collective_broadcast(shoal_context *context, void *data, size_t bytes, int root) {
  context->profiler->totals.collectives++;
  if (context->ranks == 1)
    return;
  size_t cap = context->transfer_cap;
  for (size_t done = 0; done < bytes; done += cap)
    MPI_Bcast((char *)data + done, (int)(bytes - done < cap ? bytes - done : cap), MPI_BYTE, root,
              context->communicator);
}
