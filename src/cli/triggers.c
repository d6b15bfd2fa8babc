#include "triggers.h"

#include "progress.h"
#include "signals.h"

#include <math.h>

/* How long the run goes between looks at the clock and the signals. */
#define LOOK_SECONDS 0.1

/* And between looks at who owns the checkpoint, each of which asks the file server. */
#define OWNER_SECONDS 2.0

/* Of a wall limit, what is kept for the launcher to start and end the ranks. */
#define SPARE_SHARE 0.02
#define LEAST_SPARE_SECONDS 0.3
#define MOST_SPARE_SECONDS 60.0

static const char wall_limit[] = "--wall-limit";

/* Clocks differ and a signal may reach one rank alone, so every decision is taken from these, the
 * greatest over ranks, and never from what one rank sees. */
typedef struct {
  double elapsed; /* since the launch began */
  double busy;    /* in the steps just run */
  double signal;
} observation;

typedef struct {
  job *current;
  progress_meter meter;
  observation now;
  double saved_at;
  double owner_seen_at;
  double work_at_start;
} watch;

static observation observe(const session *launch, double busy) {
  double seen[] = {monotonic_seconds() - launch->started, busy, signals_take()};
  MPI_Allreduce(MPI_IN_PLACE, seen, 3, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return (observation){seen[0], seen[1], seen[2]};
}

static int64_t steps_allowed(const job *current) {
  const arguments *given = current->given;
  int64_t steps =
      given->wall_limit > 0 ? shoal_run_progress(current->run)->steps_alike : SHOAL_ALL_STEPS;
  if (given->stop_after > 0 && given->stop_after - current->steps_run < steps)
    steps = given->stop_after - current->steps_run;
  /* The first step goes alone, so that a signal during start-up stops the run straight after it. */
  return current->steps_run == 0 ? 1 : steps;
}

static shoal_status run_a_while(watch *self) {
  job *current = self->current;
  const shoal_progress *at = shoal_run_progress(current->run);
  int64_t steps_before = at->steps_done;
  double seconds = LOOK_SECONDS;
  if (current->checkpoint_every > 0)
    seconds = fmax(1e-3, fmin(seconds, current->checkpoint_every));
  double began = monotonic_seconds();
  shoal_status status = advance_briefly(current->run, steps_allowed(current), seconds);
  self->now = observe(current->launch, monotonic_seconds() - began);
  current->steps_run += at->steps_done - steps_before;
  current->run_seconds += self->now.busy;
  return status;
}

/* Whether going on until the next look might leave too little time to write. */
static bool time_is_short(const watch *self) {
  const job *current = self->current;
  const shoal_progress *at = shoal_run_progress(current->run);
  double limit = current->given->wall_limit;
  double pace = current->run_seconds / fmax(1, at->work_done - self->work_at_start);
  double next_look = LOOK_SECONDS + 2 * pace * at->work_next;
  double spare = fmin(MOST_SPARE_SECONDS, fmax(LEAST_SPARE_SECONDS, SPARE_SHARE * limit));
  return self->now.elapsed + next_look + shoal_store_checkpoint_seconds(current->store) + spare >
         limit;
}

static const char *reason_to_stop(watch *self) {
  const job *current = self->current;
  if (self->now.signal != 0 && current->checkpoint)
    return signal_name((int)self->now.signal);
  if (self->now.signal != 0) {
    progress_clear(&self->meter);
    warning(current->launch,
            "SIGUSR1 asks for a checkpoint, but there is no --checkpoint; going on");
  }
  if (current->given->stop_after > 0 && current->steps_run >= current->given->stop_after)
    return "--stop-after";
  return current->given->wall_limit > 0 && time_is_short(self) ? wall_limit : NULL;
}

static shoal_status save_if_due(watch *self) {
  job *current = self->current;
  bool due = current->checkpoint_every > 0 &&
             self->now.elapsed >= self->saved_at + current->checkpoint_every;
  current->stopped = reason_to_stop(self);
  if (!current->stopped && !due)
    return SHOAL_OK;
  shoal_status status = shoal_store_write_checkpoint(current->store);
  /* The interval starts after the write, so that slow writes cannot crowd the steps out. */
  self->now = observe(current->launch, 0);
  self->saved_at = self->now.elapsed;
  /* A stop that fell due during the write needs no other. And until a write has been timed, its
   * estimate is so cautious that the wall limit may turn out to be far off after all. */
  if (!current->stopped || current->stopped == wall_limit)
    current->stopped = reason_to_stop(self);
  return status;
}

static shoal_status check_owner_if_due(watch *self) {
  if (self->now.elapsed < self->owner_seen_at + OWNER_SECONDS)
    return SHOAL_OK;
  self->owner_seen_at = self->now.elapsed;
  return shoal_store_check_owner(self->current->store);
}

shoal_status advance_until_trigger(job *self) {
  watch state = {.current = self,
                 .meter = progress_begin(self->launch, self->given->progress, self->run),
                 .work_at_start = shoal_run_progress(self->run)->work_done};
  const shoal_progress *at = shoal_run_progress(self->run);
  shoal_status status = SHOAL_OK;
  while (status == SHOAL_OK && !at->finished && !self->stopped) {
    status = run_a_while(&state);
    if (status == SHOAL_OK)
      status = check_owner_if_due(&state);
    if (status == SHOAL_OK && !at->finished)
      status = save_if_due(&state);
    progress_update(&state.meter);
  }
  progress_clear(&state.meter);
  return status;
}
