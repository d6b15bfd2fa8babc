/* Charges each simulated rank for its computing, as timed on this machine.
 *
 * Simulated ranks take turns on one real core. Whatever slows this machine for a moment slows some
 * rank, and a collective then makes all of them wait; and each rank empties the others' caches. So
 * a rank can instead be charged, for each short burst of work, the least that it took in many
 * rehearsals, with its caches refilled. That stands for a node with no jitter at all. */
#ifndef SHOAL_BENCH_NODE_CLOCK_H
#define SHOAL_BENCH_NODE_CLOCK_H

#include <stdbool.h>

#define MOST_RANKS 4096

typedef enum {
  CLOCK_OFF,
  CLOCK_NETWORK_ONLY,
  CLOCK_REHEARSING, /* times, and charges nothing */
  CLOCK_AS_TIMED,
  CLOCK_LEAST
} clock_rule;

/* Every pass must do the same work. */
void node_clock_start_pass(clock_rule rule);

/* Settles this rank's account, and returns the simulated time. */
double node_clock_read(void);

/* What CLOCK_LEAST charges a rank for a whole pass. Any rank may ask. */
double node_clock_least(int rank);

/* Call before each block of work. A rehearsal then calls `refill`, off the clock, if the simulator
 * has run since the last block. */
void node_clock_start_block(void (*refill)(int rank));

#endif
