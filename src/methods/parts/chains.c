#include "methods/parts/chains.h"

#include "methods/parts/fit_report.h"
#include "methods/parts/series_report.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MOST_STEPS 4e18
#define HEADING "Chains"

/* A first sweep is tried until this many particles have been spent, within these limits. */
#define PARTICLES_TO_TRY 200000
#define FEWEST_TRIES 10
#define MOST_TRIES 1000

const setting iterations_setting = {
    {"--iterations", "K", SHOAL_KIND_COUNT, "draws that each chain keeps after burn-in",
     .required = true, .least = 1, .name = "iterations", .heading = HEADING, .extends = "a chain",
     .extend_help = "extend each chain, finished or not, to K draws in all", .summary_order = 7},
    .stored_order = 6};

const setting burn_in_setting = {{"--burn-in", "B", SHOAL_KIND_COUNT_OR_AUTO,
                                  "sweeps to discard; auto is 10 to smooth and 500 to fit", "auto",
                                  .name = "burn_in", .heading = HEADING, .summary_order = 8},
                                 "the burn-in",
                                 .stored_order = 7};

const setting thin_setting = {{"--thin", "N", SHOAL_KIND_COUNT, "sweeps for each draw kept", "1",
                               .least = 1, .name = "thin", .heading = HEADING, .summary_order = 9},
                              "the thinning interval",
                              .stored_order = 8};

const setting chains_setting = {{"--chains", "C", SHOAL_KIND_COUNT,
                                 "independent chains, which share the ranks", "1", .least = 1,
                                 .most = SHOAL_MAX_CHAINS, .name = "chains", .heading = HEADING,
                                 .summary_order = 6},
                                "the number of chains",
                                .stored_order = 9};

/* The choices are in the order of shoal_path_rule and of path_rule. */
const setting path_setting = {
    {"--path", "auto|trace|backward|ancestor", SHOAL_KIND_CHOICE,
     "how a sweep draws its path; auto is ancestor, or trace for PMMH and for a model without a "
     "transition density",
     "auto", .name = "path", .heading = HEADING, .summary_order = 5},
    .stored_order = 10};

const setting keep_paths_setting = {
    {"--no-paths", NULL, SHOAL_KIND_FLAG,
     "leave the sampled paths out of the result, and keep their means and variances", "true",
     .name = "keep_paths", .heading = HEADING, .summary_order = -1},
    .stored_order = 11};

const setting budget_setting = {
    {"--history-budget", "SIZE", SHOAL_KIND_BYTES,
     "memory, over a chain's ranks, for the old states of backward sampling, such as 4G; what does "
     "not fit is recomputed",
     .name = "history_budget", .heading = HEADING, .needs = "--path backward", .summary_order = -1},
    .stored_order = 12};

const setting path_quantiles_setting = QUANTILES_SETTING(
    HEADING, "quantiles of the states (default: 0.05,0.25,0.5,0.75,0.95, or none with --no-paths)");

static shoal_status check_iterations(const shoal_run *run, int64_t iterations) {
  const chains *self = run->state;
  double sweeps = 1 + (double)self->burn_in + (double)iterations * (double)self->thin;
  double count = (double)run_value(run, &chains_setting)->count;
  if (sweeps * (double)run->problem.rows * count > MOST_STEPS)
    return context_fail(run->world, SHOAL_BAD_INPUT,
                        "%g sweeps are too many: all chains together can take %g time steps",
                        sweeps, MOST_STEPS);
  return check_count(run->world, "the number of iterations", iterations, 1, INT64_MAX);
}

shoal_status chains_check_extension(const shoal_run *run, int64_t iterations) {
  const chains *self = run->state;
  int64_t sweeps_begun =
      chains_counted_sweeps(self) + (run->progress.step > 0 && run->progress.sweep > self->burn_in);
  int64_t draws_begun = (sweeps_begun + self->thin - 1) / self->thin;
  if (iterations < draws_begun)
    return context_fail(run->world, SHOAL_BAD_INPUT,
                        "the iterations cannot be cut to %" PRId64
                        ": the run has already reached %" PRId64,
                        iterations, draws_begun);
  return check_iterations(run, iterations);
}

static shoal_status take_quantiles(shoal_run *run) {
  static const double usual[] = {0.05, 0.25, 0.5, 0.75, 0.95};
  const shoal_value *quantiles = run_value(run, &path_quantiles_setting);
  int count = run_value(run, &keep_paths_setting)->count ? sizeof usual / sizeof *usual : 0;
  if (!quantiles->present)
    run_choose(run, &path_quantiles_setting, (shoal_value){.numbers = usual, .length = count});
  return check_quantiles(run->world, quantiles);
}

static void take_path_rule(shoal_run *run, path_rule usual, sweep_plan *plan) {
  int64_t chosen = run_value(run, &path_setting)->count;
  double budget = run_value(run, &budget_setting)->number;
  plan->path = chosen != SHOAL_PATH_AUTOMATIC              ? (path_rule)chosen
               : run->problem.model.has_transition_density ? usual
                                                           : PATH_TRACE;
  plan->history_budget = plan->path == PATH_BACKWARD ? budget : 0;
  run_choose(run, &path_setting, (shoal_value){.count = plan->path});
  run_choose(run, &budget_setting, (shoal_value){.number = plan->history_budget});
}

shoal_status chains_prepare(shoal_run *run, int64_t usual_burn_in, path_rule usual_rule) {
  chains *self = run->state;
  if (run_value(run, &burn_in_setting)->count == SHOAL_AUTOMATIC)
    run_choose(run, &burn_in_setting, (shoal_value){.count = usual_burn_in});
  self->run = run;
  self->fitted.problem = &run->problem;
  self->burn_in = run_value(run, &burn_in_setting)->count;
  self->thin = run_value(run, &thin_setting)->count;
  self->iterations = run_value(run, &iterations_setting);
  shoal_status status = check_iterations(run, self->iterations->count);
  if (status == SHOAL_OK)
    status = take_quantiles(run);
  take_path_rule(run, usual_rule, &self->plan);
  return status == SHOAL_OK ? plan_particle_system(run, &self->plan) : status;
}

shoal_status chains_settle(shoal_run *run, first_summary summary) {
  chains *self = run->state;
  const shoal_value *quantiles = run_value(run, &path_quantiles_setting);
  shoal_status status = choose_starts(run, &self->fitted);
  if (status == SHOAL_OK)
    status = plan_finish(run, &self->plan);
  self->first_plan = self->plan;
  self->first_plan.summarise = summary != SUMMARISE_NOTHING;
  self->first_plan.states_only = summary == SUMMARISE_MOMENTS;
  if (summary == SUMMARISE_QUANTILES) {
    self->first_plan.probabilities = quantiles->numbers;
    self->first_plan.probability_count = quantiles->length;
  }
  self->path_length = run->problem.series->steps * run->problem.dimension;
  self->shown_length = run->problem.rows * problem_width(&run->problem);
  bool logs_paths = run_value(run, &keep_paths_setting)->count || quantiles->length > 0;
  run_shape *shape = &run->shape;
  shape->units = (int)run_value(run, &chains_setting)->count;
  shape->steps_per_draw = run->problem.rows;
  shape->record_width = self->fitted.count + self->statistics + self->shown_length;
  shape->logged_width = shape->record_width - (logs_paths ? 0 : self->shown_length);
  return status;
}

double chains_bytes(const shoal_run *run) {
  const chains *self = run->state;
  double bytes = 3 * summary_bytes(&self->plan, run_value(run, &path_quantiles_setting)->length);
  for (int64_t i = 0; i < run->held.count; i++)
    bytes += sweep_bytes(chains_plan(self, run->held.first + i), run->team->ranks) + sizeof(chain) +
             sizeof(double) * (double)(4 * self->path_length + metropolis_room(&self->fitted) +
                                       chains_rescue_words(self));
  return bytes;
}

static shoal_status create_chain(chains *all, int unit, chain *self) {
  shoal_run *run = all->run;
  self->all = all;
  self->address = first_address(run, unit);
  double *room = pool_take(&run->memory, metropolis_room(&all->fitted), sizeof *room);
  if (room)
    metropolis_start(&self->parameters, &all->fitted, room, run->start, run->request->parameters,
                     chain_parameter_stream(self));
  int64_t words = chains_rescue_words(all);
  self->tuning = (rescue){&self->parameters, all->burn_in,
                          words ? pool_take(&run->memory, words, sizeof(double)) : NULL};
  self->path = pool_take(&run->memory, all->path_length, sizeof *self->path);
  self->spare_path = pool_take(&run->memory, all->path_length, sizeof *self->path);
  self->updates = pool_take(&run->memory, run->problem.rows, sizeof *self->updates);
  self->repeats = pool_take(&run->memory, run->problem.rows, sizeof *self->repeats);
  return sweep_create(run->team, chains_plan(all, unit), &self->particles);
}

shoal_status chains_create(shoal_run *run) {
  chains *self = run->state;
  int64_t moments = run->world->rank == 0 ? self->shown_length : 0;
  self->mean = pool_take(&run->memory, moments, sizeof *self->mean);
  self->squares = pool_take(&run->memory, moments, sizeof *self->squares);
  self->held = pool_take(&run->memory, run->held.count, sizeof *self->held);
  shoal_status status = context_agree(
      run->team, self->held ? SHOAL_OK : context_fail(run->team, SHOAL_NO_MEMORY, "out of memory"));
  for (int i = 0; self->held && i < run->held.count && status == SHOAL_OK; i++)
    status = create_chain(self, (int)run->held.first + i, &self->held[i]);
  return status;
}

void chains_destroy(shoal_run *run) {
  const chains *self = run->state;
  for (int i = 0; self->held && i < run->held.count; i++)
    sweep_destroy(self->held[i].particles);
}

/* The draws that a chain has kept once it has finished so many sweeps. */
static int64_t draws_after(const chains *self, int64_t sweeps) {
  return larger(sweeps - 1 - self->burn_in, 0) / self->thin;
}

void chains_locate(const shoal_run *run, shoal_progress *at) {
  const chains *self = run->state;
  locate_in_sweeps(&self->plan, 1 + self->burn_in + self->iterations->count * self->thin, at);
  at->draws = draws_after(self, at->sweep);
}

void chain_begin_conditional(chain *self) {
  bool later = self->address.sweep > 0;
  sweep_begin(self->particles, self->address, self->parameters.current.parameters,
              later ? self->path : NULL, later);
}

int64_t chains_most_restarts(const chains *self) {
  int64_t tries = PARTICLES_TO_TRY / plan_capacity(&self->plan, 1);
  return smaller(larger(tries, FEWEST_TRIES), MOST_TRIES) - 1;
}

/* Any path will do to start from, so the first sweep may try until it has one. */
void chain_begin(chain *self) {
  self->all->begin(self);
  if (self->address.sweep == 0)
    sweep_persist(self->particles, self->restarts, chains_most_restarts(self->all));
}

chain *chain_enter_step(shoal_run *run, int unit, int64_t number) {
  chains *all = run->state;
  chain *self = &all->held[unit - run->held.first];
  int64_t steps = run->problem.rows;
  self->address.sweep = (uint64_t)(number / steps);
  self->last_step = number % steps == steps - 1;
  if (number % steps == 0)
    chain_begin(self);
  return self;
}

shoal_status chain_renew_path(chain *self) {
  shoal_status status = sweep_draw_path(self->particles, self->spare_path);
  /* If the next sweep does not rest on the path, it matters only once a draw is due. */
  if (status == SHOAL_OK && !self->all->may_idle)
    status = sweep_check_path(self->particles, self->spare_path);
  if (status != SHOAL_OK)
    return status;
  const problem *bound = &self->all->plan.problem;
  bool counted = !chain_burning_in(self);
  int64_t changes = 0;
  for (int64_t t = 0; t < bound->rows; t++) {
    bool changed = false;
    int64_t first = (t + bound->hidden) * bound->dimension;
    for (int64_t i = first; i < first + bound->dimension; i++)
      changed |= self->path[i] != self->spare_path[i];
    changes += changed;
    self->updates[t] += changed && counted;
  }
  if (counted)
    sweep_count_repeats(self->particles, self->spare_path, self->repeats);
  self->update_rate = (double)changes / (double)bound->rows;
  double *drawn = self->spare_path;
  self->spare_path = self->path;
  self->path = drawn;
  return SHOAL_OK;
}

void chain_keep_fault(chain *self) {
  const shoal_run *run = self->all->run;
  if (run->problem.model.fault && !self->fault[0])
    snprintf(self->fault, sizeof self->fault, "%.*s", (int)sizeof self->fault - 1,
             run->team->message);
}

static shoal_status say_where(const chain *self, shoal_status status) {
  const unknowns *fitted = &self->all->fitted;
  shoal_context *team = self->all->run->team;
  double values[MOST_PRIORS];
  char spelt[MESSAGE_SIZE / 2];
  fitted_values(fitted, &self->parameters.current, values);
  spell_fitted(fitted, values, spelt, sizeof spelt);
  int line = (int)strcspn(team->message, "\n"); /* any more lines quote the model */
  bool unexplained = self->address.sweep == 0 && status == SHOAL_ZERO_WEIGHT &&
                     sweep_summary_of(self->particles)->steps_done < fitted->problem->series->steps;
  if (unexplained && fitted->count > 0)
    return context_fail(team, status,
                        "%s. Either that row of the data is wrong, or chain %" PRIu64
                        " has the impossible starting point %s, or it needs more particles",
                        team->message, self->address.chain, spelt);
  if (unexplained)
    return context_fail(team, status, "%s; " ZERO_WEIGHT_ADVICE, team->message);
  if (fitted->count > 0 && self->address.sweep == 0)
    return context_fail(team, status,
                        "impossible starting point %s for chain %" PRIu64
                        ": %.*s; check the model, or set other starting values%s",
                        spelt, self->address.chain, line, team->message, team->message + line);
  return context_fail(team, status, "in sweep %" PRIu64 " of chain %" PRIu64 "%s%s: %s",
                      self->address.sweep, self->address.chain, spelt[0] ? ", with " : "", spelt,
                      team->message);
}

static void write_record(const chain *self, double *record) {
  const chains *all = self->all;
  const point *current = &self->parameters.current;
  double statistics[STATISTICS] = {[UPDATE_RATE] = self->update_rate,
                                   [ACCEPTANCE_RATE] = self->parameters.accepted_in_sweep /
                                                       (double)larger(all->proposals, 1),
                                   [LOG_POSTERIOR] = current->log_likelihood + current->log_prior,
                                   [LOG_LIKELIHOOD] = current->log_likelihood};
  fitted_values(&all->fitted, current, record);
  record += all->fitted.count;
  memcpy(record, statistics, (size_t)all->statistics * sizeof *record);
  sweep_show_path(self->particles, current->parameters, self->path, record + all->statistics);
}

shoal_status chain_leave_step(chain *self, shoal_status status) {
  if (self->address.sweep == 0)
    self->restarts = sweep_restarts(self->particles);
  if (status != SHOAL_OK || !self->last_step)
    return status == SHOAL_OK ? status : say_where(self, status);
  chains *all = self->all;
  int64_t finished = (int64_t)self->address.sweep;
  if (finished == 0 && self == all->held)
    all->first_log_likelihood = sweep_summary_of(self->particles)->log_likelihood;
  int64_t draw = draws_after(all, finished);
  bool due = draws_after(all, finished + 1) > draw;
  if (due && all->may_idle && (status = sweep_check_path(self->particles, self->path)) != SHOAL_OK)
    return say_where(self, status);
  double *record = due ? run_record(all->run, (int)self->address.chain, draw) : NULL;
  if (record)
    write_record(self, record);
  return SHOAL_OK;
}

void chains_take_draw(shoal_run *run, int unit, int64_t draw, const double *record) {
  chains *self = run->state;
  const double *path = record + self->fitted.count + self->statistics;
  double share = 1 / (double)(draw * run->shape.units + unit + 1);
  for (int64_t i = 0; i < self->shown_length; i++) { /* Welford's update */
    double deviation = path[i] - self->mean[i];
    self->mean[i] += share * deviation;
    self->squares[i] += deviation * (path[i] - self->mean[i]);
  }
  if (run->receive)
    run->receive(&(shoal_draw){unit, draw, record, path}, run->receive_argument);
}
