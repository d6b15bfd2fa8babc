/* Runs routines on the kernels of one code path. */
#ifndef SHOAL_MODEL_EQUATIONS_MACHINE_H
#define SHOAL_MODEL_EQUATIONS_MACHINE_H

#include "math/samplers/sampler_table.h"
#include "model/equations/routine.h"
#include "model/timeline.h"

/* Component k of lane i is at[k * stride + i * step]. */
typedef struct {
  const double *at;
  size_t stride;
  size_t step;
} feed;

typedef struct {
  feed from[SOURCES]; /* covariates have none, as they follow from the time */
  double *out;        /* component k of lane i is out[k * stride + i] */
  size_t stride;
  int count;
  int64_t first_slot;
  shoal_stream stream;
  int substeps;
  double gap;    /* which they make up */
  upcoming soon; /* for the first normal draw to fetch, if its first array is not NULL */
} job;

/* A value outside its domain. Its lane's outputs are NaN. */
typedef struct {
  const site *from; /* NULL: there has been none */
  int64_t slot;
  domain allowed;
  double value;
  double time;
} fault;

/* Which timed values a routine's memory holds. Zero it at first. */
typedef struct {
  bool shared_ready;
  bool timed_ready;
  double start;
  double gap;
  int first;
} routine_state;

typedef struct {
  const kernels *kernels;
  const operation_kernels *operations;
  const samplers *samplers;
  const timeline *timeline;
  double *memory;  /* its place 0 */
  fault fault;     /* the first of the lowest slot, since the caller cleared it */
  bool has_failed; /* ever, in any lane */
} machine;

/* Puts a routine's constants in place. */
void machine_load(machine *self, const routine *code);

void machine_run(machine *self, const routine *code, routine_state *state, const job *task);

/* The time at which a sub-step starts. Dividing last keeps a whole time whole. */
static inline double substep_time(double start, double gap, int substeps, int substep) {
  return start + substep * gap / substeps;
}

#endif
