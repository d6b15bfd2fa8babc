/* Stands between the engine and the MPI calls of a step, by MPI's profiling interface. */
#include "node_clock.h"

#include <math.h>
#include <mpi.h>
#include <time.h>

#undef clock_gettime /* SMPI's gives the simulated time */

/* SMPI's: keeps this rank busy for that many simulated seconds. */
void smpi_execute(double duration); // NOLINT(readability-redundant-declaration)

/* A leg is the computing between two collectives, which other MPI calls cut into bursts. */
typedef struct {
  charging rule;
  double since;
  int leg;
  double timed;
  double charged;
  double least[MOST_LEGS];
} account;

/* Ranks are threads of one process here. */
static account accounts[MOST_RANKS];

static account *own_account(void) {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return &accounts[rank];
}

static double real_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Bursts are charged as timed until the leg's least is spent, and the last makes that up. */
static void end_burst(int ends_leg) {
  double now = real_seconds();
  account *self = own_account();
  if (self->rule == CHARGE_NOTHING)
    return;
  if (self->leg == MOST_LEGS)
    PMPI_Abort(MPI_COMM_WORLD, 1);
  double *least = &self->least[self->leg];
  double due = self->timed += now - self->since;
  if (self->rule == CHARGE_LEAST)
    due = ends_leg ? *least : fmin(due, *least);
  smpi_execute(due - self->charged);
  self->charged = due;
  if (!ends_leg)
    return;
  if (self->rule == CHARGE_AS_TIMED && (*least == 0 || self->timed < *least))
    *least = self->timed;
  self->timed = self->charged = 0;
  self->leg++;
}

static int start_burst(int result) {
  account *self = own_account();
  self->since = real_seconds();
  return result;
}

void node_clock_start_pass(charging rule) {
  account *self = own_account();
  self->rule = rule;
  self->leg = 0;
  self->timed = self->charged = 0;
  start_burst(0);
}

double node_clock_read(void) {
  end_burst(1);
  double now = PMPI_Wtime();
  start_burst(0);
  return now;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names
int MPI_Allgather(const void *from, int count, MPI_Datatype type, void *to, int to_count,
                  MPI_Datatype to_type, MPI_Comm team) {
  end_burst(1);
  return start_burst(PMPI_Allgather(from, count, type, to, to_count, to_type, team));
}

int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm team) {
  end_burst(1);
  return start_burst(PMPI_Allreduce(from, to, count, type, operation, team));
}

int MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm team) {
  end_burst(1);
  return start_burst(PMPI_Bcast(data, count, type, root, team));
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm team,
              MPI_Request *request) {
  end_burst(0);
  return start_burst(PMPI_Isend(data, count, type, to, tag, team, request));
}

int MPI_Irecv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm team,
              MPI_Request *request) {
  end_burst(0);
  return start_burst(PMPI_Irecv(data, count, type, from, tag, team, request));
}

int MPI_Testany(int count, MPI_Request *requests, int *index, int *done, MPI_Status *status) {
  end_burst(0);
  return start_burst(PMPI_Testany(count, requests, index, done, status));
}

int MPI_Waitany(int count, MPI_Request *requests, int *index, MPI_Status *status) {
  end_burst(0);
  return start_burst(PMPI_Waitany(count, requests, index, status));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
