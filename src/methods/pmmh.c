/* Particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein, 2010): propose parameters,
 * estimate their likelihood with a filter, and accept them and a path together, or neither. */
#include "methods/parts/chains_archive.h"
#include "methods/parts/chains_report.h"

#include <math.h>

/* The first sweep estimates the likelihood at the start. A proposal that the priors or the model
 * rule out needs no filter. */
static void propose(chain *self) {
  metropolis *moves = &self->parameters;
  const unknowns *fitted = moves->fitted;
  bool later = self->address.sweep > 0;
  const point *at = later ? &moves->proposed : &moves->current;
  if (later)
    metropolis_propose(moves, chain_parameter_stream(self), 0);
  bool possible = !later || point_possible(fitted, at, fitted->problem->series->steps);
  self->pass = possible ? PASS_LIVE : PASS_ZERO;
  if (possible)
    sweep_begin(self->particles, self->address, at->parameters, NULL, later);
}

/* A proposal whose likelihood turns out to be zero or NaN is rejected, and fails nothing. */
static shoal_status estimate(chain *self) {
  if (self->pass != PASS_LIVE) {
    self->all->run->idle_steps++;
    return SHOAL_OK;
  }
  shoal_status status = sweep_step(self->particles);
  if (self->address.sweep == 0 || (status != SHOAL_ZERO_WEIGHT && status != SHOAL_BAD_WEIGHT))
    return status;
  self->pass = status == SHOAL_ZERO_WEIGHT ? PASS_ZERO : PASS_NAN;
  if (self->pass == PASS_NAN)
    chain_keep_fault(self);
  return SHOAL_OK;
}

/* A whole filter within one step, on streams that no chain's sweeps reach. */
static double filter_aside(void *subject, const double *parameters, int64_t round) {
  const chain *self = subject;
  sweep_address address = self->address;
  address.sweep = UINT64_MAX - (uint64_t)round;
  sweep_begin(self->particles, address, parameters, NULL, true);
  if (sweep_run(self->particles) != SHOAL_OK)
    return -INFINITY;
  return sweep_summary_of(self->particles)->log_likelihood;
}

static shoal_status tune(chain *self) {
  metropolis *moves = &self->parameters;
  int64_t number = (int64_t)self->address.sweep;
  proposal_learn_covariance(&moves->walk, number, moves->current.position, self->tuning.moved);
  bool moved = rescue_by_filter(&self->tuning, number, filter_aside, self);
  return moved ? chain_renew_path(self) : SHOAL_OK;
}

/* The estimate at the current parameters is kept, never made again: that is what makes the chain
 * exact. */
static shoal_status accept_or_reject(chain *self) {
  metropolis *moves = &self->parameters;
  double log_likelihood = self->pass == PASS_LIVE
                              ? sweep_summary_of(self->particles)->log_likelihood
                          : self->pass == PASS_NAN ? NAN
                                                   : -INFINITY;
  if (self->address.sweep == 0) {
    moves->current.log_likelihood = log_likelihood;
    return chain_renew_path(self);
  }
  moves->proposed.log_likelihood = log_likelihood;
  moves->accepted_in_sweep = 0;
  self->update_rate = 0;
  bool accepted = metropolis_decide(moves, chain_burning_in(self));
  shoal_status status = accepted ? chain_renew_path(self) : SHOAL_OK;
  return status == SHOAL_OK && chain_burning_in(self) ? tune(self) : status;
}

static shoal_status step(shoal_run *run, int unit, int64_t number) {
  chain *self = chain_enter_step(run, unit, number);
  shoal_status status = estimate(self);
  if (status == SHOAL_OK && self->last_step)
    status = accept_or_reject(self);
  return chain_leave_step(self, status);
}

static shoal_status prepare(shoal_run *run) {
  chains *all = run->state;
  *all = (chains){.begin = propose, .may_idle = true, .proposals = 1, .statistics = STATISTICS};
  shoal_status status = chains_prepare(run, FIT_BURN_IN, PATH_TRACE);
  if (status == SHOAL_OK)
    status = take_priors(run, &all->fitted);
  if (status == SHOAL_OK)
    status = list_fitted(run, &all->fitted);
  return status == SHOAL_OK ? chains_settle(run, SUMMARISE_NOTHING) : status;
}

static void warn(const shoal_run *run, report *out) {
  warn_of_point_mass(run->state, out);
  warn_of_fit(run->state, out, "the particle count that the pilot recommends");
}

const method pmmh_method = {
    {"pmmh", "particle marginal Metropolis-Hastings", "fit"},
    (const setting *const[]){PARTICLE_SETTINGS, &prior_setting, CHAIN_SETTINGS, NULL},
    CHAIN_MEMBERS,
    .prepare = prepare,
    .step = step,
    .archive = chains_archive,
    .report = chains_report,
    .warn = warn};
