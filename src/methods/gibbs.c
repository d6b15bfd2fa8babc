/* Particle Gibbs (Andrieu, Doucet and Holenstein, 2010): a conditional sweep draws the path given
 * the parameters, and then the parameters are updated given the path. */
#include "methods/parts/chains_archive.h"
#include "methods/parts/chains_report.h"
#include "model/check/before_run.h"

#include <math.h>

/* Each proposal costs one density of the path, and must not slow the sweep. */
#define MOST_PROPOSALS 10

/* The fitted parameters that have no prior are those of the model's own update. */
static bool uses_model_update(const unknowns *fitted) {
  return fitted->count > fitted->prior_count;
}

static shoal_status update_by_model(chain *self) {
  const unknowns *fitted = &self->all->fitted;
  point *current = &self->parameters.current;
  point *drawn = &self->parameters.proposed;
  point_copy(fitted, drawn, current);
  problem_update(fitted->problem, self->path, stream_fork(chain_parameter_stream(self), 0),
                 drawn->parameters);
  for (int i = 0; i < fitted->count; i++)
    if (!prior_of(fitted, fitted->index[i]))
      current->parameters[fitted->index[i]] = drawn->parameters[fitted->index[i]];
  if (point_possible(fitted, current, fitted->problem->series->steps))
    return SHOAL_OK;
  return context_fail(self->all->run->team, SHOAL_FAILED,
                      "the model's update drew parameters that the model does not allow");
}

/* One Metropolis-Hastings move, whose likelihood is the joint density of the path and the data. */
static void move_given_path(chain *self, shoal_stream stream, int index) {
  const unknowns *fitted = &self->all->fitted;
  metropolis *moves = &self->parameters;
  point *proposed = &moves->proposed;
  metropolis_propose(moves, stream, index);
  proposed->log_likelihood =
      point_possible(fitted, proposed, 1)
          ? sweep_path_density(self->particles, proposed->parameters, self->path)
          : -INFINITY;
  /* Asking the model about every step is as dear as the density, so do it only when it matters. */
  if (metropolis_matters(moves) &&
      !point_possible(fitted, proposed, fitted->problem->series->steps))
    proposed->log_likelihood = -INFINITY;
  if (isnan(proposed->log_likelihood) && !self->fault[0] &&
      sweep_path_fault(self->particles, proposed->parameters, self->path) != SHOAL_OK)
    chain_keep_fault(self);
  if (chain_burning_in(self))
    proposal_learn_acceptance(&moves->walk,
                              ((int64_t)self->address.sweep - 1) * self->all->proposals + index + 1,
                              &moves->step, metropolis_log_ratio(moves));
  metropolis_decide(moves, chain_burning_in(self));
}

static shoal_status refuse_path(const chain *self) {
  const shoal_run *run = self->all->run;
  shoal_status status =
      sweep_path_fault(self->particles, self->parameters.current.parameters, self->path);
  if (status != SHOAL_OK)
    return status;
  return context_fail(run->team, SHOAL_BAD_WEIGHT,
                      "the log-density of a path that the model drew is not finite; %s",
                      run->problem.model.fault
                          ? "no law of a state may have a spread of 0, except under --method pmmh"
                          : "log_initial and log_transition must agree with its draws, and no "
                            "variance may be 0");
}

static double density_of_path(void *subject, const double *parameters, int64_t round) {
  (void)round;
  const chain *self = subject;
  return sweep_path_density(self->particles, parameters, self->path);
}

/* The first sweep only finds a path to start from. */
static shoal_status update_parameters(chain *self) {
  const chains *all = self->all;
  point *current = &self->parameters.current;
  bool moving = self->address.sweep > 0;
  shoal_status status =
      moving && uses_model_update(&all->fitted) ? update_by_model(self) : SHOAL_OK;
  if (status != SHOAL_OK || all->proposals == 0)
    return status;
  current->log_likelihood = sweep_path_density(self->particles, current->parameters, self->path);
  if (!isfinite(current->log_likelihood))
    return refuse_path(self);
  self->parameters.accepted_in_sweep = 0;
  shoal_stream stream = chain_parameter_stream(self);
  for (int index = 0; moving && index < all->proposals; index++)
    move_given_path(self, stream, index);
  rescue_by_density(&self->tuning, (int64_t)self->address.sweep, density_of_path, self);
  return SHOAL_OK;
}

static shoal_status step(shoal_run *run, int unit, int64_t number) {
  chain *self = chain_enter_step(run, unit, number);
  shoal_status status = sweep_step(self->particles);
  if (status == SHOAL_OK && self->last_step)
    status = chain_renew_path(self);
  if (status == SHOAL_OK && self->last_step)
    status = update_parameters(self);
  return chain_leave_step(self, status);
}

/* The model's update has its priors built in and redraws its parameters together, so one other
 * prior among them rules it out. */
static void fit_by_model_update(shoal_run *run) {
  const model_interface *model = &run->problem.model;
  for (int i = 0; i < model->parameter_count; i++)
    if (run->fitted[i] && model_redraws(model, i))
      return;
  for (int i = 0; i < model->parameter_count; i++)
    run->fitted[i] |= model_redraws(model, i);
}

static shoal_status check_densities(shoal_context *context, const model_interface *model) {
  if (model->has_transition_density && model->has_initial_density)
    return SHOAL_OK;
  if (model->no_density)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "particle Gibbs moves parameters by the density of the path, and the model "
                        "%s has none, as %s; use --method pmmh",
                        model->name, model->no_density);
  return context_fail(context, SHOAL_BAD_INPUT,
                      "particle Gibbs moves parameters by the density of the path, and the model "
                      "%s has no %s; the method 'pmmh' needs no transition density",
                      model->name,
                      model->has_transition_density ? "log_initial" : "log_transition");
}

static shoal_status check_movable(const shoal_run *run) {
  const model_interface *model = &run->problem.model;
  shoal_status status = check_densities(run->world, model);
  for (int i = 0; status == SHOAL_OK && model->held_by && i < model->parameter_count; i++)
    if (run->fitted[i] && model->held_by[i])
      status = refuse_pinned(run->world, model->parameters[i].name, model->held_by[i]);
  return status;
}

static shoal_status prepare(shoal_run *run) {
  chains *all = run->state;
  shoal_status status = chains_prepare(run, FIT_BURN_IN, PATH_ANCESTOR);
  if (status == SHOAL_OK)
    status = take_priors(run, &all->fitted);
  int priors = all->fitted.prior_count;
  if (status == SHOAL_OK && priors > 0)
    status = check_movable(run);
  if (status != SHOAL_OK)
    return status;
  all->begin = chain_begin_conditional;
  all->proposals = priors > 0 ? (int)smaller(2 + 2 * priors, MOST_PROPOSALS) : 0;
  all->statistics = (priors > 0 ? LOG_POSTERIOR : UPDATE_RATE) + 1;
  fit_by_model_update(run);
  status = list_fitted(run, &all->fitted);
  return status == SHOAL_OK ? chains_settle(run, SUMMARISE_MOMENTS) : status;
}

static void warn(const shoal_run *run, report *out) {
  const chains *all = run->state;
  warn_of_point_mass(all, out);
  warn_of_sticking(all, out);
  warn_of_fit(all, out, "PMMH");
  if (run->problem.model.update && !uses_model_update(&all->fitted))
    report_warn(out, "the model's own update was not used, since a parameter that it redraws was "
                     "given a prior; those without one stayed fixed");
}

const method gibbs_method = {
    {"gibbs", "particle Gibbs", "fit", .summary = "estimate parameters by particle MCMC",
     .about = "Draws the parameters that have a prior, with the paths, from their posterior. The "
              "others stay fixed. For a fitted parameter, --set gives the starting value. "
              "Tempering needs no start or burn-in, and gives the evidence but no paths; each of "
              "its chains is an independent run.",
     .example = "shoal fit --model linear-gaussian --set m0=1000,p0=1e5 --data nile.csv \\\n"
                "    --prior 'q=log-normal(7,2)' --prior 'r=log-normal(9,2)' \\\n"
                "    --particles 100 --iterations 2000 --chains 4 --out nile.h5",
     .by_density = true},
    (const setting *const[]){PARTICLE_SETTINGS, &prior_setting, CHAIN_SETTINGS, NULL},
    CHAIN_MEMBERS,
    .prepare = prepare,
    .step = step,
    .archive = chains_archive,
    .report = chains_report,
    .warn = warn};
