/* Runs: a particle filter, an iterated conditional SMC smoother, or a fit of parameters.
 * shoal_settings and shoal_results describe these alone; <shoal/method.h> and <shoal/report.h> do
 * the same by name, for every method.
 *
 * A run is a sequence of sweeps over the data, taken a time step at a time. A filter's sweeps are
 * its replicates. A chain makes one unconditional sweep for its first path, then `burn_in` sweeps,
 * then `thin` sweeps for each draw that it keeps; all chains take each step together. No result
 * depends on the rank count, or on how the steps are divided between calls. */
#ifndef SHOAL_RUN_H
#define SHOAL_RUN_H

#include <shoal/data.h>
#include <shoal/model_abi.h>

SHOAL_BEGIN_DECLARATIONS

#define SHOAL_MAX_CHAINS 4096
#define SHOAL_MAX_PROBABILITIES 32
#define SHOAL_AUTOMATIC (-1)
#define SHOAL_ALL_STEPS INT64_MAX

struct shoal_scheme;
typedef struct shoal_run shoal_run;

typedef enum shoal_task { SHOAL_FILTER, SHOAL_SMOOTH, SHOAL_GIBBS, SHOAL_PMMH } shoal_task;

typedef enum shoal_path_rule {
  SHOAL_PATH_AUTOMATIC, /* ancestor sampling; tracing for PMMH or without a transition density */
  SHOAL_PATH_TRACE,
  SHOAL_PATH_BACKWARD,
  SHOAL_PATH_ANCESTOR
} shoal_path_rule;

/* There are `particles` from `step` (counted from 0) until the next stage. */
typedef struct shoal_stage {
  int64_t step;
  int64_t particles;
} shoal_stage;

/* Start from SHOAL_SETTINGS_DEFAULT. A task ignores the members that are not its own. */
typedef struct shoal_settings {
  size_t size;
  shoal_task task;
  uint64_t seed;
  int64_t particles;
  double ess_threshold; /* resample when ESS <= threshold * particles */

  int64_t replicates; /* of a filter */

  int64_t iterations; /* draws that each chain keeps */
  int64_t burn_in;    /* SHOAL_AUTOMATIC: 10 sweeps to smooth, 500 to fit */
  int64_t thin;       /* sweeps for each draw kept */
  int chains;
  bool keep_paths; /* store each draw's path; the smoother's moments do not need it */

  /* Quantiles of the states. SHOAL_AUTOMATIC: 5, 25, 50, 75 and 95% if paths are kept, else none.
   * Smoothed quantiles are exact, so asking for them stores the paths on disk in any case. */
  int probability_count;
  const double *probabilities; /* increasing, between 0 and 1 */

  shoal_path_rule path;
  double history_budget; /* bytes over a chain's ranks for backward sampling; 0: no limit */

  const shoal_stage *stages; /* later particle counts, in order of step */
  int stage_count;

  const char *resampling;            /* a scheme's spelling; NULL: systematic */
  const struct shoal_scheme *scheme; /* used instead, unless NULL; must outlive the run */

  /* A value for each of the model's parameters, in its order. NaN, or NULL for all, stands for the
   * default. A fitted parameter starts from its value; given NaN, each chain starts from its own
   * point near the default or, if the prior makes that unlikely, near the middle of the prior. */
  const double *parameters;

  /* "NAME=FAMILY(A,B)"; the name of an array stands for each element, and a later prior for a
   * parameter replaces an earlier one. At most 1,024 may have one. The others stay fixed, except
   * that particle Gibbs uses a model's own `update` unless one of the parameters that it redraws
   * has a prior here. */
  const char *const *priors;
  int prior_count;
} shoal_settings;

#define SHOAL_SETTINGS_DEFAULT                                                                     \
  {                                                                                                \
    sizeof(shoal_settings), SHOAL_FILTER, 0, 1000, 1.0, 1, 1000, SHOAL_AUTOMATIC, 1, 1, true,      \
        SHOAL_AUTOMATIC, NULL, SHOAL_PATH_AUTOMATIC, 0.0, NULL, 0, NULL, NULL, NULL, NULL, 0       \
  }

/* The library owns each of the structures below, and later releases add members at their ends. */

typedef struct shoal_progress {
  int64_t steps_done;  /* time steps, across sweeps */
  int64_t steps_total; /* a method that decides as it goes, such as the pilot, may raise it */
  int64_t sweep;       /* where the next step is, both counted from 0 */
  int64_t step;
  int64_t sweeps;
  int64_t draws; /* kept so far by each chain */
  bool finished;
  bool stopped; /* the last shoal_run_advance met a stop request */

  /* Time, in a unit of the method's own. */
  double work_done;
  double work_total;
  double work_next;    /* of the next step, which cannot be cut short */
  int64_t steps_alike; /* from the next step on, before one that may cost far more; at least 1 */
} shoal_progress;

typedef struct shoal_draw {
  int chain;
  int64_t index;
  const double *fitted; /* the fitted parameters, in the model's order */
  const double *path;   /* steps x dimension as in the results, even if paths are not kept */
} shoal_draw;

/* One fitted parameter, over all chains. A figure that the draws cannot give is NaN. */
typedef struct shoal_estimate {
  const char *name;
  double mean;
  double sd;
  double q5;
  double median;
  double q95;
  double mcse;  /* the Monte Carlo standard error of the mean */
  double r_hat; /* rank-normalised and split */
  double ess_bulk;
  double ess_tail;
  double acceptance_rate; /* after burn-in; 1 for a model's own update */
} shoal_estimate;

/* Arrays have a row per time step unless noted, and are NULL where the task does not give them. */
typedef struct shoal_results {
  int64_t steps; /* the data's rows, without any start */
  int dimension; /* the state's components, and then any derived quantities of equations */
  int probability_count;
  const double *probabilities;

  /* A filter's first replicate whose likelihood is not zero, or the unconditional sweep that starts
   * a smoother's first chain. */
  const double *filter_mean; /* steps x dimension */
  const double *filter_variance;
  const double *filter_quantile; /* steps x probabilities x dimension */
  const double *increment;       /* of the log-likelihood */
  const double *ess;
  const int64_t *resampled; /* 1 if the particles of this step were resampled to make the next */

  int64_t replicates; /* 1 for a smoother, 0 for a fit */
  const double *replicate_log_likelihood;
  double log_likelihood;    /* the log of the replicates' mean likelihood */
  double standard_error;    /* of log_likelihood; NaN with one replicate */
  double log_likelihood_sd; /* between replicates; NaN with one */

  int chains; /* 0 for a filter */
  int64_t draws;
  const double *smoother_mean; /* steps x dimension, over the draws of all chains */
  const double *smoother_variance;
  const double *smoother_quantile; /* steps x probabilities x dimension */
  const double *update_rate;       /* the share of sweeps after burn-in that changed the state */

  int fitted_count;
  const shoal_estimate *const *estimates; /* one for each fitted parameter */
  double acceptance_rate;                 /* of Metropolis proposals after burn-in, or NaN */
  int64_t nan_proposals;                  /* rejected because the model gave NaN or +infinity */
  int nan_example_count;
  const double *nan_examples; /* the first few of each chain: examples x fitted parameters */

  int warning_count;
  const char *const *warnings; /* plain sentences that say what to try */
} shoal_results;

/* Collective. Checks everything that can be checked before computing, memory included. Copies
 * `settings`; `model` and `data` must outlive the run. */
SHOAL_API shoal_status shoal_run_create(shoal_context *context, const shoal_model *model,
                                        const shoal_data *data, const shoal_settings *settings,
                                        shoal_run **run);

/* Collective. Accepts NULL. */
SHOAL_API void shoal_run_destroy(shoal_run *run);

/* The run's settings, with every automatic choice made; NULL for a method that shoal_task does not
 * list. Not collective. */
SHOAL_API const shoal_settings *shoal_run_settings(const shoal_run *run);

/* Has `receive` called on rank 0 for each draw kept from now on, in order of draw and then chain.
 * The draw lasts until `receive` returns. Not collective. */
SHOAL_API void shoal_run_on_draw(shoal_run *run, void (*receive)(const shoal_draw *, void *),
                                 void *argument);

/* Collective. Runs `steps` time steps, or fewer if the run finishes or is asked to stop. A run that
 * has failed cannot go on. */
SHOAL_API shoal_status shoal_run_advance(shoal_run *run, int64_t steps);

/* Makes shoal_run_advance return on every rank, within a few milliseconds' work or a step; the run
 * can go on afterwards. Not collective: one rank is enough. Safe in a signal handler or another
 * thread. */
SHOAL_API void shoal_run_stop(shoal_run *run);

/* The same on every rank, and kept up to date for as long as the run lasts. Not collective. */
SHOAL_API const shoal_progress *shoal_run_progress(const shoal_run *run);

/* Collective. Sets the draws that each chain keeps in all, even after it has finished. The results
 * are those of a run that had this setting from the start. */
SHOAL_API shoal_status shoal_run_extend(shoal_run *run, int64_t iterations);

/* Collective. The results of a finished run, the same on every rank. They last until the run is
 * extended or destroyed. */
SHOAL_API shoal_status shoal_run_results(shoal_run *run, const shoal_results **results);

#define SHOAL_PILOT_TRIALS 8

/* Set `size` to sizeof(shoal_pilot). */
typedef struct shoal_pilot {
  size_t size;
  int64_t particles; /* recommended for PMMH: the log-likelihood's variance is then about 1 */
  int replicates;    /* filters run in each trial */
  int trials;
  int64_t trial_particles[SHOAL_PILOT_TRIALS];
  double trial_variance[SHOAL_PILOT_TRIALS]; /* infinite if a likelihood was zero */
} shoal_pilot;

/* Collective. Measures the variance of the log-likelihood at the starting values in `settings`,
 * first with its particle count and then with better ones. Stages are ignored. */
SHOAL_API shoal_status shoal_pilot_run(shoal_context *context, const shoal_model *model,
                                       const shoal_data *data, const shoal_settings *settings,
                                       shoal_pilot *pilot);

SHOAL_END_DECLARATIONS

#endif
