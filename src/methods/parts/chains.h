/* Markov chains on paths, and perhaps parameters: the state of the smoother and of the fits.
 *
 * A chain makes one unconditional sweep for its first path, then `burn_in` sweeps, then `thin`
 * sweeps for each draw that it keeps. A draw's record is the fitted parameters, the statistics and
 * then the path as results show it. */
#ifndef SHOAL_METHODS_PARTS_CHAINS_H
#define SHOAL_METHODS_PARTS_CHAINS_H

#include "methods/parts/particles.h"
#include "methods/parts/priors.h"
#include "stats/rescue.h"

extern const setting iterations_setting, burn_in_setting, thin_setting, chains_setting,
    path_setting, budget_setting, keep_paths_setting, path_quantiles_setting;

#define CHAIN_SETTINGS                                                                             \
  &iterations_setting, &burn_in_setting, &thin_setting, &chains_setting, &path_setting,            \
      &budget_setting, &keep_paths_setting, &path_quantiles_setting

#define FIT_BURN_IN 500
#define FAULT_WORDS 128

/* A record's statistics are the first few of these. */
enum { UPDATE_RATE, ACCEPTANCE_RATE, LOG_POSTERIOR, LOG_LIKELIHOOD, STATISTICS };

/* A sweep whose outcome is already known idles through the rest of its steps. */
typedef enum { PASS_LIVE, PASS_ZERO, PASS_NAN, PASS_STATES } pass_state;

typedef struct chains chains;

typedef struct {
  chains *all;
  sweep *particles;
  sweep_address address;
  bool last_step; /* of the sweep */
  pass_state pass;
  int64_t restarts; /* of the first sweep, after all its weights were zero */
  metropolis parameters;
  rescue tuning;
  double *path;
  double *spare_path;
  int64_t *updates;            /* for each row, the sweeps after burn-in that changed its state */
  int64_t *repeats;            /* and those that drew the same state afresh */
  double update_rate;          /* the share of rows that the last sweep changed */
  char fault[FAULT_WORDS * 8]; /* what the model said of the first proposal that it made NaN */
} chain;

struct chains {
  /* The method's choices. `begin` sets up the sweep at the chain's address. It must change nothing
   * that is saved, so that a restart can repeat it. */
  void (*begin)(chain *self);
  bool may_idle;
  unknowns fitted;
  int proposals;  /* of parameters, in each sweep */
  int statistics; /* how many a record has */

  shoal_run *run;
  sweep_plan plan;
  sweep_plan first_plan; /* chain 0's, which alone may summarise its first sweep */
  int64_t burn_in;
  int64_t thin;
  const shoal_value *iterations; /* may grow */
  int64_t path_length;           /* steps x dimension */
  int64_t shown_length;          /* of a path in a record: rows x problem_width */
  chain *held;                   /* the team's */
  double first_log_likelihood;   /* of the team's first sweep */
  const char *fault;             /* the first that any chain kept, while there is a report */
  const double *fresh_rate;      /* likewise: the share of sweeps that drew each row afresh */

  /* On rank 0 alone. */
  double *mean;    /* of the paths kept */
  double *squares; /* the sum of their squared deviations */
};

/* The first and last parts of a method's `prepare`, between which it makes its choices. The first
 * is given what "auto" stands for, and the last what chain 0 is to summarise. */
shoal_status chains_prepare(shoal_run *run, int64_t usual_burn_in, path_rule usual_rule);

typedef enum { SUMMARISE_NOTHING, SUMMARISE_MOMENTS, SUMMARISE_QUANTILES } first_summary;
shoal_status chains_settle(shoal_run *run, first_summary summary);

/* These serve as members of a method's table. */
double chains_bytes(const shoal_run *run);
shoal_status chains_create(shoal_run *run);
void chains_locate(const shoal_run *run, shoal_progress *at);
void chains_destroy(shoal_run *run);
void chains_take_draw(shoal_run *run, int unit, int64_t draw, const double *record);
shoal_status chains_check_extension(const shoal_run *run, int64_t iterations);

#define CHAIN_MEMBERS                                                                              \
  .size = sizeof(chains), .bytes = chains_bytes, .create = chains_create, .locate = chains_locate, \
  .destroy = chains_destroy, .take_draw = chains_take_draw,                                        \
  .check_extension = chains_check_extension

/* The most times that a chain's first sweep starts again. */
int64_t chains_most_restarts(const chains *self);

/* Begins the sweep at the chain's address. */
void chain_begin(chain *self);

/* The chain that is to run step `number`, with its sweep begun if that is the first. */
chain *chain_enter_step(shoal_run *run, int unit, int64_t number);

/* Keeps a draw if one is due, or else adds to a failure's message where it came. */
shoal_status chain_leave_step(chain *self, shoal_status status);

/* Begins a sweep that is conditional on the chain's path, if it has one yet. */
void chain_begin_conditional(chain *self);

/* Collective over the team. Replaces the path by one drawn from the finished sweep. */
shoal_status chain_renew_path(chain *self);

/* Keeps the team's message, if it is the first to say why a proposal's likelihood was NaN. */
void chain_keep_fault(chain *self);

static inline bool chain_burning_in(const chain *self) {
  return (int64_t)self->address.sweep <= self->all->burn_in;
}

static inline shoal_stream chain_parameter_stream(const chain *self) {
  return stream_open(self->address, 0, PURPOSE_PARAMETER);
}

/* The sweeps after burn-in that each chain has finished. */
static inline int64_t chains_counted_sweeps(const chains *self) {
  return larger(self->run->progress.sweep - 1 - self->burn_in, 0);
}

static inline int64_t chains_rescue_words(const chains *self) {
  return rescue_words(self->fitted.prior_count, self->burn_in);
}

static inline const sweep_plan *chains_plan(const chains *self, int64_t unit) {
  return unit == 0 ? &self->first_plan : &self->plan;
}

#endif
