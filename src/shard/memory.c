/* Allocation, and the check that a run fits before it starts. */
#include "base/number.h"
#include "shard/collective.h"
#include "shard/context.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#define ALIGNMENT ((size_t)64)
#define HUGE_PAGE ((size_t)2 << 20)
#define PAGE ((size_t)4096)

/* Kept just before the memory handed out. */
typedef struct {
  void *base;
} allocation;

/* Large arrays walked side by side must not start at the same offset in a page, or their loads and
 * stores collide in the cache. The offset is a hash of the address, so it needs no state. */
static size_t stagger(const void *base) {
  uint64_t hash = (uint64_t)(uintptr_t)base * UINT64_C(0x9e3779b97f4a7c15);
  return (size_t)(hash >> 58) * ALIGNMENT;
}

void *context_allocate(shoal_context *context, size_t count, size_t size) {
  size_t bytes = 0;
  bool possible = !__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2;
  bool large = bytes >= HUGE_PAGE;
  char *base = possible ? calloc(1, bytes + 2 * ALIGNMENT + (large ? PAGE : 0)) : NULL;
  if (!base) {
    context_fail(context, SHOAL_NO_MEMORY, "out of memory: rank %d could not get %.3g MB more",
                 context->rank, (double)count * (double)size / 1e6);
    return NULL;
  }
  char *memory = base + 2 * ALIGNMENT - (uintptr_t)base % ALIGNMENT;
  if (large) {
    memory += stagger(base);
    size_t lead = PAGE - (uintptr_t)memory % PAGE;
    (void)madvise(memory + lead, (bytes - lead) / PAGE * PAGE, MADV_HUGEPAGE); /* only a hint */
  }
  ((allocation *)memory)[-1].base = base;
  return memory;
}

void context_release(void *memory) {
  if (memory)
    free(((allocation *)memory)[-1].base);
}

/* The number after `key` on the first line of `path` that starts with it, or infinity. */
static double number_in(const char *path, const char *key) {
  FILE *file = fopen(path, "re");
  double value = INFINITY;
  char line[256];
  while (file && fgets(line, sizeof line, file))
    if (strncmp(line, key, strlen(key)) == 0) {
      char *end = NULL;
      double number = (double)strtoull(line + strlen(key), &end, 10);
      value = end > line + strlen(key) ? number : INFINITY;
      break;
    }
  if (file)
    (void)fclose(file);
  return value;
}

/* The lowest limit of a control group and its ancestors. Shortens `group`. */
static double group_limit(const char *mount, char *group, const char *name) {
  double limit = INFINITY;
  for (;;) {
    char path[2 * PAGE];
    (void)snprintf(path, sizeof path, "%s%s/%s", mount, group, name);
    limit = fmin(limit, number_in(path, ""));
    char *slash = strrchr(group, '/');
    if (!slash)
      return limit;
    *slash = '\0';
  }
}

/* SLURM and containers limit memory through control groups, of version 1 or 2. */
static double control_group_room(void) {
  FILE *file = fopen("/proc/self/cgroup", "re");
  double room = INFINITY;
  char line[PAGE];
  while (file && fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = '\0';
    char *legacy = strstr(line, ":memory:");
    if (strncmp(line, "0::", 3) == 0)
      room = fmin(room, group_limit("/sys/fs/cgroup", line + 3, "memory.max"));
    else if (legacy)
      room = fmin(room, group_limit("/sys/fs/cgroup/memory", legacy + strlen(":memory:"),
                                    "memory.limit_in_bytes"));
  }
  if (file)
    (void)fclose(file);
  return room;
}

static double address_space_room(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return INFINITY;
  double used = 1024 * number_in("/proc/self/status", "VmSize:");
  return fmax(0, (double)limit.rlim_cur - (isfinite(used) ? used : 0));
}

/* By the FNV-1a hash of the host's name, half at a time. With MPI_COMM_TYPE_SHARED, ranks disagree
 * about their group and hang where SLURM runs several nodes on one host. */
static MPI_Comm ranks_on_this_host(const shoal_context *context) {
  char name[MPI_MAX_PROCESSOR_NAME];
  int length = 0;
  MPI_Get_processor_name(name, &length);
  uint64_t hash = UINT64_C(0xcbf29ce484222325);
  for (int i = 0; i < length; i++)
    hash = (hash ^ (unsigned char)name[i]) * UINT64_C(0x100000001b3);
  MPI_Comm alike = MPI_COMM_NULL;
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split(context->communicator, (int)(hash >> 33), 0, &alike);
  MPI_Comm_split(alike, (int)(hash & INT32_MAX), 0, &host);
  MPI_Comm_free(&alike);
  return host;
}

shoal_status context_require_memory(shoal_context *context, double bytes) {
  /* Tiny runs are made by the thousand, and asking the system would cost more than they do. */
  double most = bytes;
  collective_max(context, &most, 1);
  if (most < (double)HUGE_PAGE)
    return SHOAL_OK;

  MPI_Comm node = ranks_on_this_host(context);
  int neighbours = 1;
  double node_bytes = 0;
  MPI_Comm_size(node, &neighbours);
  MPI_Allreduce(&bytes, &node_bytes, 1, MPI_DOUBLE, MPI_SUM, node);
  MPI_Comm_free(&node);

  double node_room = fmin(1024 * number_in("/proc/meminfo", "MemAvailable:"), control_group_room());
  double own_room = address_space_room();
  shoal_status status = SHOAL_OK;
  if (node_bytes > node_room || bytes > own_room)
    status = context_fail(context, SHOAL_NO_MEMORY,
                          "this run needs %s of memory per rank, and %s per rank is available; use "
                          "more nodes or fewer particles",
                          number_spell_bytes(bytes).text,
                          number_spell_bytes(fmin(node_room / neighbours, own_room)).text);
  return context_agree(context, status);
}
