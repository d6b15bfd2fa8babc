/* A run, as its method and its files see it. */
#ifndef SHOAL_RUN_RUN_H
#define SHOAL_RUN_RUN_H

#include "model/problem.h"
#include "run/draw_log.h"
#include "run/request.h"
#include "shard/partition.h"
#include <shoal/store.h>
#include <stdatomic.h>

/* What a method's `prepare` says of its work. */
typedef struct {
  int units;        /* from 1 to SHOAL_MAX_CHAINS */
  double step_work; /* the most components of particles that a unit moves in a step */
  bool in_turn;     /* step s is for unit s % units alone, and no team has more than one unit */

  /* For a method that keeps draws. Each is a record of doubles, and record i * units + u of the log
   * is the start of unit u's draw i. */
  int64_t record_width;
  int64_t logged_width;
  int64_t steps_per_draw; /* at the least */
} run_shape;

struct shoal_run {
  /* For the method. */
  void *state;
  pool memory; /* lasts as long as the run */
  shoal_context *world;
  shoal_request *request;
  problem problem; /* its dimension is known after run_bind */
  double *start;   /* the parameters; NaN until the method or run_bind sets them */
  bool *fitted;
  run_shape shape;
  shoal_progress progress; /* as at the last poll */
  int64_t idle_steps;      /* count here a step that does no work, so that it sets no pace */
  int64_t meeting;         /* see the method's `meet`; its `archive` must restore this */

  /* Teams are consecutive ranks with consecutive units, so rank 0 leads the team of unit 0. */
  shoal_context *team;
  int teams;
  shard held; /* the team's units */

  /* For the driver and the store. */
  const method *method;
  shoal_entries stored; /* the request as text, in `stored_memory` */
  pool stored_memory;
  int64_t poll_steps;      /* from one poll to the next; no result depends on it */
  int64_t most_poll_steps; /* a millisecond or so of a cheap model */
  atomic_bool stop_requested;
  shoal_status failure;
  char failure_message[MESSAGE_SIZE];

  /* Records since the last poll: unit x draw x record. A team's leader holds its own units', and
   * rank 0 has room for all. */
  double *fresh;
  int64_t fresh_draws;

  bool log_closed; /* with the store that it belonged to */

  /* On rank 0 alone. A store may put its own log in place of the temporary one. */
  draw_log *log;
  draw_log *own_log;
  void (*receive)(const shoal_draw *, void *);
  void *receive_argument;

  report report; /* its list of warnings is NULL until it is whole */
  shoal_settings *settings_view;
  const shoal_results *results_view;
};

static inline const shoal_value *run_value(const shoal_run *run, const setting *wanted) {
  return request_value(run->request, wanted);
}

/* Makes an automatic choice. */
static inline void run_choose(shoal_run *run, const setting *wanted, shoal_value value) {
  request_put(run->request, run_value(run, wanted), value);
}

/* For `prepare`: gives the parameters that have no start their values or defaults, and joins the
 * model to the data. Not collective. */
shoal_status run_bind(shoal_run *run);

/* For `step`: where to write a unit's draw number `draw`; NULL on ranks that need not. */
double *run_record(const shoal_run *run, int unit, int64_t draw);

/* The progress after so many steps. */
shoal_progress run_locate(const shoal_run *run, int64_t steps_done);

/* Collective. Sets the count that extends the run. */
shoal_status run_extend(shoal_run *run, int64_t count);

/* Remembers a failure, with the context's message, so that the run cannot go on. */
shoal_status run_fail(shoal_run *run, shoal_status status);

/* Repeats the run's failure, if it has had one. */
shoal_status run_health(const shoal_run *run);

/* The same, and fails too if its draws are out of reach. */
shoal_status run_health_with_draws(const shoal_run *run);

/* Collective. Gives all ranks the first failure of any team, with its message. */
shoal_status run_agree_teams(shoal_run *run, shoal_status status);

#endif
