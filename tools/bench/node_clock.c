/* Stands between the engine and the MPI calls of a step, by MPI's profiling interface. */
#include "node_clock.h"

#include <math.h>
#include <mpi.h>
#include <time.h>

#undef clock_gettime /* SMPI's gives the simulated time */

/* SMPI's: keeps this rank busy for that many simulated seconds. */
void smpi_execute(double duration); // NOLINT(readability-redundant-declaration)

#define MOST_LEGS 16
#define MOST_BURSTS (4 * MOST_RANKS)
#define BLOCKS_IN_A_BURST 16

/* A leg is the computing between two collectives, which other MPI calls cut into bursts. In a
 * rehearsal so does every few blocks' work, as a short burst has the better chance of a quiet run.
 */
typedef struct {
  clock_rule rule;
  int leg;
  int burst;
  int blocks;
  int sends;
  double timed; /* so far in this leg */
  double charged;
} progress;

typedef struct {
  progress at;
  const MPI_Request *receiving;
  double least_burst[MOST_BURSTS];
  /* Sums of those, from the start of a leg. */
  double least_leg[MOST_LEGS];
  double least_before_send[MOST_RANKS];
} account;

/* Ranks are threads of one process here, and only one runs at a time. */
static account accounts[MOST_RANKS];
static account *running;
static double since;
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
static void charge(account *self, double seconds, bool ends_leg) {
  progress *at = &self->at;
  double due = at->timed += seconds;
  double least = self->least_leg[at->leg];
  if (at->rule == CLOCK_LEAST)
    due = ends_leg ? least : fmin(due, lesser(self->least_before_send[at->sends], least));
  smpi_execute(due - at->charged);
  at->charged = due;
}

static void end_burst(bool ends_leg) {
  double seconds = real_seconds() - since;
  account *self = running;
  if (!self || self->at.rule <= CLOCK_NETWORK_ONLY)
    return;
  progress *at = &self->at;
  if (at->leg == MOST_LEGS || at->burst == MOST_BURSTS || at->sends == MOST_RANKS)
    PMPI_Abort(MPI_COMM_WORLD, 1);
  if (at->rule == CLOCK_REHEARSING) {
    double *least = &self->least_burst[at->burst++];
    self->least_leg[at->leg] = at->timed += *least = lesser(*least, seconds);
  } else {
    charge(self, seconds, ends_leg);
  }
  if (ends_leg) {
    at->timed = at->charged = 0;
    at->leg++;
  }
}

static int start_burst(int result) {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  running = &accounts[rank];
  in_cache = false;
  since = real_seconds();
  return result;
}

void node_clock_start_pass(clock_rule rule) {
  start_burst(0);
  running->at = (progress){rule};
}

double node_clock_read(void) {
  end_burst(true);
  double now = PMPI_Wtime();
  start_burst(0);
  return now;
}

double node_clock_least(int rank) {
  double seconds = 0;
  for (int leg = 0; leg < MOST_LEGS; leg++)
    seconds += accounts[rank].least_leg[leg];
  return seconds;
}

void node_clock_start_block(void (*refill)(int rank)) {
  if (!running || running->at.rule != CLOCK_REHEARSING ||
      (in_cache && ++running->at.blocks % BLOCKS_IN_A_BURST))
    return;
  end_burst(false);
  if (!in_cache)
    refill((int)(running - accounts));
  in_cache = true;
  since = real_seconds();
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
  if (self->at.rule == CLOCK_REHEARSING)
    self->least_before_send[self->at.sends] = self->at.timed;
  self->at.sends++;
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
  if (running->at.rule == CLOCK_NETWORK_ONLY || running->at.rule == CLOCK_REHEARSING)
    return MPI_SUCCESS;
  end_burst(false);
  return start_burst(PMPI_Testany(count, requests, index, done, status));
}

int MPI_Waitany(int count, MPI_Request *requests, int *index, MPI_Status *status) {
  const account *self = running;
  end_burst(false);
  int result = PMPI_Waitany(count, requests, index, status);
  /* Holds a receiver back, so that its work does not come between two of its sender's bursts. */
  if (self->at.rule == CLOCK_REHEARSING && requests + *index == self->receiving)
    smpi_execute(1);
  return start_burst(result);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
