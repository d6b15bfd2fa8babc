#include "shard/context.h"

#include "shard/collective.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_TRANSFER_CAP ((size_t)1 << 30)
#define LEAST_TRANSFER_CAP 8

const char *shoal_version(void) {
  return SHOAL_VERSION;
}

const char *shoal_message(const shoal_context *context) {
  return context ? context->message : "out of memory";
}

const char *shoal_code_path(const shoal_context *context) {
  return context->kernels->name;
}

shoal_status context_fail(shoal_context *context, shoal_status status, const char *format, ...) {
  char text[MESSAGE_SIZE]; /* the arguments may include the message itself */
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(context->message, text, strlen(text) + 1);
  return status;
}

shoal_status context_agree(shoal_context *context, shoal_status status) {
  if (context->ranks == 1)
    return status;
  int64_t lowest = status == SHOAL_OK ? -context->ranks : -context->rank;
  collective_max_counts(context, &lowest, 1);
  if (-lowest == context->ranks)
    return SHOAL_OK;
  collective_broadcast(context, &status, sizeof status, (int)-lowest);
  collective_broadcast(context, context->message, sizeof context->message, (int)-lowest);
  return status;
}

static shoal_status choose_kernels(shoal_context *context) {
  static const char *const names[SHOAL_ISAS] = {"portable", "avx2", "avx512"};
  const char *wanted = getenv("SHOAL_ISA");
  bool forced = wanted && *wanted;
  for (int isa = SHOAL_ISAS - 1; isa >= 0; isa--) {
    const kernels *table = kernels_for((shoal_isa)isa);
    if (forced ? strcmp(wanted, names[isa]) != 0 : !table)
      continue;
    if (!table)
      return context_fail(context, SHOAL_BAD_INPUT,
                          "SHOAL_ISA is '%s', which this processor cannot run; unset it to get the "
                          "fastest path available",
                          names[isa]);
    context->kernels = table;
    return SHOAL_OK;
  }
  return context_fail(context, SHOAL_BAD_INPUT,
                      "SHOAL_ISA is '%s'; it must be portable, avx2 or avx512", wanted);
}

/* Ranks must split transfers alike, so all take the lowest cap. */
static shoal_status choose_transfer_cap(shoal_context *context) {
  const char *text = getenv("SHOAL_TRANSFER_CAP");
  char *end = NULL;
  int64_t cap = text && *text ? strtoll(text, &end, 10) : (int64_t)DEFAULT_TRANSFER_CAP;
  bool valid = (!end || !*end) && cap >= LEAST_TRANSFER_CAP && cap <= (int64_t)DEFAULT_TRANSFER_CAP;
  int64_t negated = valid ? -cap : -(int64_t)DEFAULT_TRANSFER_CAP;
  collective_max_counts(context, &negated, 1);
  context->transfer_cap = (size_t)-negated;
  return valid ? SHOAL_OK
               : context_fail(context, SHOAL_BAD_INPUT,
                              "SHOAL_TRANSFER_CAP is '%s'; it must be from %d to %zu bytes", text,
                              LEAST_TRANSFER_CAP, DEFAULT_TRANSFER_CAP);
}

/* Takes over `communicator`. Returns NULL on every rank if any is out of memory. */
static shoal_context *context_over(MPI_Comm communicator) {
  int ranks = 0;
  MPI_Comm_size(communicator, &ranks);
  shoal_context *context = calloc(1, sizeof *context);
  struct collectives *collectives = collectives_create(ranks);
  int ready = context && collectives;
  MPI_Allreduce(MPI_IN_PLACE, &ready, 1, MPI_INT, MPI_MIN, communicator);
  if (!ready || !context) {
    collectives_destroy(collectives);
    free(context);
    MPI_Comm_free(&communicator);
    return NULL;
  }
  context->communicator = communicator;
  context->ranks = ranks;
  MPI_Comm_rank(communicator, &context->rank);
  context->kernels = &portable_kernels;
  context->transfer_cap = DEFAULT_TRANSFER_CAP;
  context->profiler = &context->own_profiler;
  context->own_profiler.phase = SHOAL_PHASE_OTHER;
  context->collectives = collectives;
  return context;
}

shoal_status shoal_context_create(MPI_Comm communicator, shoal_context **context) {
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(communicator, &own);
  *context = context_over(own);
  if (!*context)
    return SHOAL_NO_MEMORY;
  shoal_status status = choose_transfer_cap(*context);
  return context_agree(*context, status == SHOAL_OK ? choose_kernels(*context) : status);
}

shoal_status context_split(shoal_context *context, int colour, shoal_context **team) {
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_split(context->communicator, colour, context->rank, &own);
  *team = context_over(own);
  shoal_status status = context_agree(
      context, *team ? SHOAL_OK : context_fail(context, SHOAL_NO_MEMORY, "out of memory"));
  if (status != SHOAL_OK || !*team) {
    shoal_context_destroy(*team);
    *team = NULL;
    return status;
  }
  (*team)->kernels = context->kernels;
  (*team)->transfer_cap = context->transfer_cap;
  (*team)->profiler = context->profiler;
  return SHOAL_OK;
}

void shoal_context_destroy(shoal_context *context) {
  if (!context)
    return;
  collectives_destroy(context->collectives);
  MPI_Comm_free(&context->communicator);
  free(context);
}
