/* Moves all units forward in lockstep. Teams meet only at polls, where they agree on stop requests
 * and failures, hand their draws to rank 0, and hold any meeting that the method has called. */
#include "run/run.h"

#include "shard/collective.h"
#include "shard/relay.h"
#include <time.h>

#define NO_FAILURE INT64_MAX
#define NANOSECONDS_BETWEEN_POLLS 20000000
#define POLL_GROWTH 4

/* Teams that take steps in turn get unequal ones. Each poll waits for the slowest team, so there
 * must be enough between polls to even that out. */
#define NANOSECONDS_OF_TURNS 100000000
#define FEWEST_TURNS 4

/* The steps from one poll to the next. */
typedef struct {
  int64_t steps;
  /* The team's first failure, in order of step and then unit, as that is the same in any split. */
  int64_t failed_at;
  shoal_status failure;
} stretch;

static double clock_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void take_turn(shoal_run *run, stretch *span, int unit) {
  int every = run->shape.in_turn ? run->shape.units : 1;
  int64_t first = (unit + every - run->progress.steps_done % every) % every;
  for (int64_t taken = first; taken < span->steps; taken += every) {
    shoal_status status = run->method->step(run, unit, run->progress.steps_done + taken);
    if (status == SHOAL_OK)
      continue;
    int64_t at = taken * SHOAL_MAX_CHAINS + unit;
    if (at < span->failed_at) {
      span->failed_at = at;
      span->failure = context_fail(run->world, status, "%s", run->team->message);
    }
    return;
  }
}

static void bring_records(shoal_run *run) {
  for (int team = 1; team < run->teams; team++) {
    int leader = (int)partition_offset(run->world->ranks, run->teams, team);
    if (run->world->rank != 0 && run->world->rank != leader)
      continue;
    shard units = partition_shard(run->shape.units, run->teams, team);
    relay_to_root(run->world, leader, run_record(run, (int)units.first, run->progress.draws),
                  (size_t)(units.count * run->fresh_draws * run->shape.record_width) *
                      sizeof(double));
  }
}

static shoal_status file_records(shoal_run *run) {
  for (int64_t draw = run->progress.draws; draw < run->progress.draws + run->fresh_draws; draw++)
    for (int unit = 0; unit < run->shape.units; unit++) {
      const double *record = run_record(run, unit, draw);
      shoal_status status = run->log->append(run->log, record, run->shape.logged_width);
      if (status != SHOAL_OK)
        return status;
      if (run->method->take_draw)
        run->method->take_draw(run, unit, draw, record);
    }
  return SHOAL_OK;
}

static shoal_status deliver(shoal_run *run) {
  shoal_phase phase = context_enter(run->world, SHOAL_PHASE_IO);
  bring_records(run);
  shoal_status status = run->world->rank == 0 ? file_records(run) : SHOAL_OK;
  context_enter(run->world, phase);
  return context_agree(run->world, status);
}

static int64_t steps_in_time(const shoal_run *run, int64_t step_nanoseconds) {
  if (!run->shape.in_turn)
    return smaller(run->most_poll_steps, NANOSECONDS_BETWEEN_POLLS / step_nanoseconds + 1);
  int64_t steps = smaller(run->most_poll_steps, NANOSECONDS_OF_TURNS / step_nanoseconds);
  return run->teams * larger(steps / run->teams, run->teams > 1 ? FEWEST_TURNS : 1);
}

/* A model can take a million times as long as a cheap one, and must still notice a stop in time. */
static void set_pace(shoal_run *run, int64_t step_nanoseconds) {
  if (step_nanoseconds > 0)
    run->poll_steps = smaller(POLL_GROWTH * run->poll_steps, steps_in_time(run, step_nanoseconds));
}

static shoal_status poll(shoal_run *run, const stretch *span, double seconds) {
  enum { STOP, FAILURE, PACE, ITEMS };
  int64_t live_steps = span->steps * run->held.count - run->idle_steps;
  double step_seconds = live_steps ? seconds * (double)run->held.count / (double)live_steps : 0;
  int64_t news[ITEMS] = {atomic_exchange(&run->stop_requested, false), -span->failed_at,
                         (int64_t)(1e9 * step_seconds)};
  collective_max_counts(run->world, news, ITEMS);
  run->progress.stopped = news[STOP] != 0;
  set_pace(run, news[PACE]);
  if (-news[FAILURE] != NO_FAILURE)
    return context_agree(run->world, -news[FAILURE] == span->failed_at ? span->failure : SHOAL_OK);
  return run->fresh_draws > 0 ? deliver(run) : SHOAL_OK;
}

static shoal_status run_stretch(shoal_run *run, int64_t steps) {
  int64_t end = run->progress.steps_done + steps;
  stretch span = {steps, NO_FAILURE, SHOAL_OK};
  run->fresh_draws = run_locate(run, end).draws - run->progress.draws;
  run->idle_steps = 0;
  double started = clock_seconds();
  for (int64_t unit = run->held.first; unit < run->held.first + run->held.count; unit++)
    take_turn(run, &span, (int)unit);
  shoal_status status = run_fail(run, poll(run, &span, clock_seconds() - started));
  if (status == SHOAL_OK && end == run->meeting)
    status = run_fail(run, run->method->meet(run));
  if (status == SHOAL_OK)
    run->progress = run_locate(run, end);
  return status;
}

shoal_status shoal_run_advance(shoal_run *run, int64_t steps) {
  shoal_progress *at = &run->progress;
  shoal_status status = run_health_with_draws(run);
  at->stopped = false;
  while (steps > 0 && status == SHOAL_OK && !at->finished && !at->stopped) {
    int64_t end = run->meeting > at->steps_done ? run->meeting : at->steps_total;
    int64_t taken = smaller(smaller(steps, end - at->steps_done), run->poll_steps);
    status = run_stretch(run, taken);
    steps -= taken;
  }
  return status;
}
