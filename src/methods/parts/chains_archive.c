#include "methods/parts/chains_archive.h"

#include "shard/collective.h"
#include <stdio.h>

/* A chain's word in "pass_state". Two flags say which of the optional fields the chain has. */
enum { PASS_BITS = 0xff, HAS_RESCUE = 0x100, HAS_REPEATS = 0x200, WAS_RESCUED = 0x400 };
#define RESTART_SHIFT 16

static bool has_repeats(const chain *self) {
  for (int64_t t = 0; t < self->all->plan.problem.rows; t++)
    if (self->repeats[t] > 0)
      return true;
  return false;
}

static int64_t word_of(const chain *self) {
  return (self->all->run->progress.step > 0 ? self->pass : PASS_LIVE) |
         (rescue_under_way(&self->tuning) ? HAS_RESCUE : 0) |
         (self->tuning.moved ? WAS_RESCUED : 0) | (has_repeats(self) ? HAS_REPEATS : 0) |
         self->restarts << RESTART_SHIFT;
}

static bool word_possible(const chains *all, int64_t word) {
  const shoal_progress *at = &all->run->progress;
  bool may_idle = all->may_idle && at->sweep > 0 && at->step > 0;
  return word >= 0 && (word & PASS_BITS) < (may_idle ? PASS_STATES : PASS_LIVE + 1) &&
         (!(word & (HAS_RESCUE | WAS_RESCUED)) || chains_rescue_words(all) > 0) &&
         word >> RESTART_SHIFT <= chains_most_restarts(all);
}

static shoal_status archive_passes(shoal_run *run, archive *store, int64_t *passes) {
  const chains *all = run->state;
  for (int i = 0; i < run->held.count; i++)
    passes[run->held.first + i] = word_of(&all->held[i]);
  collective_max_counts(run->world, passes, run->shape.units);
  run_archive_counts(run, store, "pass_state", passes, run->shape.units);
  for (int i = 0; i < run->shape.units; i++)
    if (!word_possible(all, passes[i]))
      return run_impossible(run, "state of a pass");
  return SHOAL_OK;
}

static shoal_status archive_totals(shoal_run *run, archive *store) {
  chains *all = run->state;
  bool root = run->world->rank == 0;
  shoal_status status =
      archive_likelihoods(run, store, &all->first_log_likelihood, run->progress.sweep > 0);
  archive_shared(store, "run", "path_mean", FIELD_DOUBLE, all->shown_length,
                 root ? all->mean : NULL, root);
  archive_shared(store, "run", "path_squares", FIELD_DOUBLE, all->shown_length,
                 root ? all->squares : NULL, root);
  return status;
}

/* Ranks outside the chain's team describe the same fields with a `stand_in`, which holds nothing.
 */
static void archive_fields(const chains *all, archive *store, const char *group, chain *self) {
  static chain stand_in;
  chain *of = self ? self : &stand_in;
  metropolis *moves = &of->parameters;
  const unknowns *fitted = &all->fitted;
  int priors = fitted->prior_count;
  double values[MOST_PRIORS];
  if (self)
    fitted_values(fitted, &moves->current, values);
  const struct {
    const char *name;
    field_type type;
    int64_t length;
    void *data;
  } fields[] = {
      {"reference_path", FIELD_DOUBLE, all->path_length, of->path},
      {"path_updates", FIELD_INT64, all->plan.problem.rows, of->updates},
      /* The rest are a fit's alone. */
      {"parameters", FIELD_DOUBLE, fitted->count, values},
      {"unconstrained", FIELD_DOUBLE, priors, moves->current.position},
      {"current_log_likelihood", FIELD_DOUBLE, 1, &moves->current.log_likelihood},
      {"proposal_mean", FIELD_DOUBLE, priors, moves->walk.mean},
      {"proposal_covariance", FIELD_DOUBLE, priors * priors, moves->walk.covariance},
      {"accepted", FIELD_INT64, 1, &moves->tally.accepted},
      {"nan_count", FIELD_INT64, 1, &moves->tally.nan_count},
      {"nan_examples", FIELD_DOUBLE, NAN_EXAMPLES * fitted->count, moves->tally.nan_examples},
      /* And this needs a model that tells its faults. */
      {"nan_fault", FIELD_BITS, FAULT_WORDS, of->fault},
  };
  size_t count =
      fitted->count > 0 ? sizeof fields / sizeof *fields - !fitted->problem->model.fault : 2;
  for (size_t i = 0; i < count; i++)
    archive_shared(store, group, fields[i].name, fields[i].type, fields[i].length,
                   self ? fields[i].data : NULL, all->run->team->rank == 0);
  for (int i = 0; self && i < fitted->count; i++)
    moves->current.parameters[fitted->index[i]] = values[i];
}

static void archive_optional(const chains *all, archive *store, const char *group, chain *self,
                             int64_t word) {
  bool leader = all->run->team->rank == 0;
  if (self) {
    self->restarts = word >> RESTART_SHIFT;
    self->tuning.moved = word & WAS_RESCUED;
  }
  if (word & HAS_RESCUE)
    archive_shared(store, group, "rescue", FIELD_BITS, chains_rescue_words(all),
                   self ? self->tuning.state : NULL, leader);
  if (word & HAS_REPEATS)
    archive_shared(store, group, "path_repeats", FIELD_INT64, all->plan.problem.rows,
                   self ? self->repeats : NULL, leader);
}

static bool within(int64_t count, double most) {
  return count >= 0 && (double)count <= most;
}

static bool restore_chain(chain *self, pass_state pass) {
  const chains *all = self->all;
  const shoal_progress *at = &all->run->progress;
  const move_tally *tally = &self->parameters.tally;
  double counted = (double)chains_counted_sweeps(all);
  for (int64_t t = 0; t < all->plan.problem.rows; t++)
    if (!within(self->updates[t], counted) || !within(self->repeats[t], counted))
      return false;
  if (!within(tally->accepted, counted * all->proposals) ||
      !within(tally->nan_count, (double)at->sweep * all->proposals) ||
      !metropolis_restore(&self->parameters) || !rescue_sound(&self->tuning, at->sweep))
    return false;
  self->fault[sizeof self->fault - 1] = '\0';
  self->address.sweep = (uint64_t)at->sweep;
  chain_begin(self);
  bool unproposed = self->pass != PASS_LIVE && at->step > 0;
  self->pass = pass;
  return !unproposed || pass == PASS_ZERO;
}

static shoal_status archive_chain(shoal_run *run, archive *store, int unit, int64_t word) {
  pass_state pass = (pass_state)(word & PASS_BITS);
  const chains *all = run->state;
  chain *self = shard_holds(run->held, unit) ? &all->held[unit - run->held.first] : NULL;
  char group[32];
  snprintf(group, sizeof group, "chain/%d", unit);
  archive_fields(all, store, group, self);
  archive_optional(all, store, group, self, word);
  if (store->loading) {
    bool sound = !self || restore_chain(self, pass);
    shoal_status status =
        context_agree(run->world, sound ? SHOAL_OK : run_impossible(run, "state of a chain"));
    if (status != SHOAL_OK)
      return status;
  }
  return run_agree_teams(run,
                         sweep_archive(self ? self->particles : NULL, chains_plan(all, unit),
                                       pass == PASS_LIVE ? run->progress.step : 0, group, store));
}

shoal_status chains_archive(shoal_run *run, archive *store) {
  int64_t passes[SHOAL_MAX_CHAINS] = {0};
  shoal_status status = archive_passes(run, store, passes);
  if (status == SHOAL_OK)
    status = archive_totals(run, store);
  for (int unit = 0; unit < run->shape.units && status == SHOAL_OK; unit++)
    status = archive_chain(run, store, unit, passes[unit]);
  return status;
}
