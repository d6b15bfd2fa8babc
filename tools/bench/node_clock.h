/* Charges each simulated rank for its computing, as timed on this machine.
 *
 * Simulated ranks take turns on one real core, so whatever slows this machine for a moment slows
 * some rank, and a collective then makes all of them wait. A pass repeats exactly, so each rank can
 * instead be charged, from one collective to the next, the least that it ever took there. */
#ifndef SHOAL_BENCH_NODE_CLOCK_H
#define SHOAL_BENCH_NODE_CLOCK_H

#define MOST_RANKS 4096
#define MOST_LEGS 64 /* collectives and readings in a pass */

typedef enum {
  CHARGE_NOTHING,
  CHARGE_AS_TIMED,
  CHARGE_LEAST /* of the passes charged as timed */
} charging;

void node_clock_start_pass(charging rule);

/* Settles this rank's account, and returns the simulated time. */
double node_clock_read(void);

#endif
