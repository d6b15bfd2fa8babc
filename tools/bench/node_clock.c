/* Stands between the engine and the MPI calls of a step, by MPI's profiling interface. */
#include "node_clock.h"

#include <math.h>
#include <mpi.h>
#include <time.h>

#undef clock_gettime /* SMPI's gives the simulated time */

/* SMPI's: keeps this rank busy for that many simulated seconds. */
void smpi_execute(double duration); // NOLINT(readability-redundant-declaration)

#define MOST_LEGS 64

/* A leg is the computing between two collectives, which other MPI calls cut into bursts. */
typedef struct {
  clock_rule rule;
  double since;
  int leg;
  double timed;
  double charged;
  double least[MOST_LEGS];
  int sends;
  double least_before_send[MOST_RANKS]; /* from the start of its leg */
  const MPI_Request *receiving;
} account;

/* Ranks are threads of one process here. */
static account accounts[MOST_RANKS];
static account *running;
static bool in_cache; /* whether the running rank has had the core since it refilled the caches */

static double real_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A least of zero has not been timed. */
static double lesser(double least, double time) {
  return least > 0 && least < time ? least : time;
}

/* Under CLOCK_LEAST, bursts are charged as timed until the least for the leg, or for getting to
 * the next send, is spent. The last one makes up what is left. So the total is right, but work
 * that follows a message may be charged before it. */
static void end_burst(bool ends_leg) {
  account *self = running;
  if (!self || self->rule <= CLOCK_NETWORK_ONLY)
    return;
  double due = self->timed += real_seconds() - self->since;
  if (self->leg == MOST_LEGS)
    PMPI_Abort(MPI_COMM_WORLD, 1);
  double *least = &self->least[self->leg];
  if (self->rule == CLOCK_LEAST)
    due = ends_leg ? *least : fmin(due, lesser(self->least_before_send[self->sends], *least));
  if (self->rule != CLOCK_REHEARSING)
    smpi_execute(due - self->charged);
  else if (ends_leg)
    *least = lesser(*least, due);
  self->charged = due;
  if (ends_leg) {
    self->timed = self->charged = 0;
    self->leg++;
  }
}

static int start_burst(int result) {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  running = &accounts[rank];
  in_cache = false;
  running->since = real_seconds();
  return result;
}

void node_clock_start_pass(clock_rule rule) {
  start_burst(0);
  running->rule = rule;
  running->leg = running->sends = 0;
  running->timed = running->charged = 0;
}

double node_clock_read(void) {
  end_burst(true);
  double now = PMPI_Wtime();
  start_burst(0);
  return now;
}

void node_clock_claim_caches(void (*refill)(int rank)) {
  if (running && running->rule == CLOCK_REHEARSING && !in_cache) {
    end_burst(false);
    refill((int)(running - accounts));
    start_burst(0);
  }
  in_cache = true;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names
int MPI_Allgather(const void *from, int count, MPI_Datatype type, void *to, int to_count,
                  MPI_Datatype to_type, MPI_Comm team) {
  end_burst(true);
  return start_burst(PMPI_Allgather(from, count, type, to, to_count, to_type, team));
}

int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm team) {
  end_burst(true);
  return start_burst(PMPI_Allreduce(from, to, count, type, operation, team));
}

int MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm team) {
  end_burst(true);
  return start_burst(PMPI_Bcast(data, count, type, root, team));
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm team,
              MPI_Request *request) {
  account *self = running;
  end_burst(false);
  double *least = &self->least_before_send[self->sends];
  if (self->rule == CLOCK_REHEARSING)
    *least = lesser(*least, self->timed);
  self->sends += self->sends + 1 < MOST_RANKS;
  return start_burst(PMPI_Isend(data, count, type, to, tag, team, request));
}

int MPI_Irecv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm team,
              MPI_Request *request) {
  running->receiving = request;
  end_burst(false);
  return start_burst(PMPI_Irecv(data, count, type, from, tag, team, request));
}

int MPI_Testany(int count, MPI_Request *requests, int *index, int *done, MPI_Status *status) {
  *done = 0;
  /* Where computing takes no time, nothing can have come meanwhile. */
  if (running->rule == CLOCK_NETWORK_ONLY || running->rule == CLOCK_REHEARSING)
    return MPI_SUCCESS;
  end_burst(false);
  return start_burst(PMPI_Testany(count, requests, index, done, status));
}

int MPI_Waitany(int count, MPI_Request *requests, int *index, MPI_Status *status) {
  const account *self = running;
  end_burst(false);
  int result = PMPI_Waitany(count, requests, index, status);
  /* Holds a receiver back, so that its work does not come between two of its sender's bursts. */
  if (self->rule == CLOCK_REHEARSING && requests + *index == self->receiving)
    smpi_execute(1);
  return start_burst(result);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
