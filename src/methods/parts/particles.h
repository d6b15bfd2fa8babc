/* What every method that sweeps a particle system over the data shares: its settings, its plan and
 * its progress. Only the archive is collective. */
#ifndef SHOAL_METHODS_PARTS_PARTICLES_H
#define SHOAL_METHODS_PARTS_PARTICLES_H

#include "run/saving.h"
#include "smc/plan.h"
#include "smc/sweep.h"

extern const setting particles_setting, resampling_setting, threshold_setting, seed_setting;

#define PARTICLE_SETTINGS &particles_setting, &resampling_setting, &threshold_setting, &seed_setting

/* The quantiles of the states, of which each method words its own help. */
#define QUANTILES_SETTING(heading_, help)                                                          \
  {                                                                                                \
    {                                                                                              \
        "--quantiles",                                                                             \
        "P,P|none",                                                                                \
        SHOAL_KIND_PROBABILITIES,                                                                  \
        help,                                                                                      \
        .name = "quantiles",                                                                       \
        .heading = (heading_),                                                                     \
        .summary_order = -1},                                                                      \
        .stored_order = 5                                                                          \
  }

/* Fills in the plan's particle counts and resampling, and the run's shape for one unit. */
shoal_status plan_particle_system(shoal_run *run, sweep_plan *plan);

/* Binds the run's model to its data, checks the finished plan, and has the densities that it relies
 * on checked before the first step. */
shoal_status plan_finish(shoal_run *run, sweep_plan *plan);

/* Fails unless the quantiles increase between 0 and 1. */
shoal_status check_quantiles(shoal_context *context, const shoal_value *quantiles);

/* A count to recommend, rounded up to two significant digits: a variance is known no better. */
int64_t round_particles(double count);

/* The address of a unit's first sweep. */
sweep_address first_address(const shoal_run *run, int unit);

/* The memory that a report takes for the moments and quantiles of one pass. */
double summary_bytes(const sweep_plan *plan, int quantiles);

/* The progress of a run that is so many sweeps. */
void locate_in_sweeps(const sweep_plan *plan, int64_t sweeps, shoal_progress *at);

/* Collective. Saves or loads the log-likelihoods of finished sweeps. */
shoal_status archive_likelihoods(shoal_run *run, archive *store, double *values, int64_t count);

#endif
