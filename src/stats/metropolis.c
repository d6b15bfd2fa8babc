#include "stats/metropolis.h"

#include <math.h>
#include <string.h>

/* The first steps, as a share of the prior's reach: growing is quicker than shrinking. */
#define FIRST_STEP 0.2

const prior *prior_of(const unknowns *fitted, int parameter) {
  for (int i = 0; i < fitted->prior_count; i++)
    if (fitted->priors[i].parameter == parameter)
      return &fitted->priors[i];
  return NULL;
}

static void weigh_priors(const unknowns *fitted, point *at) {
  at->log_prior = at->log_jacobian = 0;
  for (int i = 0; i < fitted->prior_count; i++) {
    const prior *law = &fitted->priors[i];
    double value = at->parameters[law->parameter];
    at->log_prior += prior_supports(law, value) ? prior_log_density(law, value) : -INFINITY;
    at->log_jacobian += prior_log_jacobian(law, at->position[i]);
  }
}

static size_t point_length(const unknowns *fitted) {
  return (size_t)fitted->problem->model.parameter_count + (size_t)fitted->prior_count;
}

static point point_in(const unknowns *fitted, double *room) {
  return (point){room, room + fitted->problem->model.parameter_count};
}

void point_copy(const unknowns *fitted, point *to, const point *from) {
  memcpy(to->parameters, from->parameters, point_length(fitted) * sizeof(double));
  to->log_prior = from->log_prior;
  to->log_jacobian = from->log_jacobian;
  to->log_likelihood = from->log_likelihood;
}

bool point_possible(const unknowns *fitted, const point *at, int64_t steps) {
  const shoal_parameter *declared = fitted->problem->model.parameters;
  for (int i = 0; i < fitted->count; i++)
    if (!parameter_allows(&declared[fitted->index[i]], at->parameters[fitted->index[i]]))
      return false;
  return isfinite(at->log_prior + at->log_jacobian) &&
         problem_admits(fitted->problem, at->parameters, steps);
}

/* Spreads out the starts that were left to us, so that R-hat can tell chains that never meet. */
static void scatter(metropolis *self, const double *given, shoal_stream stream) {
  const unknowns *fitted = self->fitted;
  point *scattered = &self->proposed;
  point_copy(fitted, scattered, &self->current);
  for (int i = 0; i < fitted->prior_count; i++) {
    const prior *law = &fitted->priors[i];
    if (!isnan(given[law->parameter]))
      continue;
    scattered->position[i] += prior_reach(law, self->current.parameters[law->parameter]) *
                              (stream_uniform(stream, 0, (uint32_t)i) - 0.5);
    scattered->parameters[law->parameter] = prior_value(law, scattered->position[i]);
  }
  weigh_priors(fitted, scattered);
  if (point_possible(fitted, scattered, fitted->problem->series->steps))
    point_copy(fitted, &self->current, scattered);
}

int64_t metropolis_room(const unknowns *fitted) {
  return 2 * ((int64_t)point_length(fitted) + fitted->prior_count) + NAN_EXAMPLES * fitted->count +
         proposal_room(fitted->prior_count);
}

void metropolis_start(metropolis *self, const unknowns *fitted, double *room, const double *start,
                      const double *given, shoal_stream stream) {
  self->fitted = fitted;
  self->current = point_in(fitted, room);
  self->proposed = point_in(fitted, room + point_length(fitted));
  self->step.move = room + 2 * point_length(fitted);
  self->first_sd = self->step.move + fitted->prior_count;
  self->tally.nan_examples = self->first_sd + fitted->prior_count;
  double *walk_room = self->tally.nan_examples + NAN_EXAMPLES * fitted->count;
  memcpy(self->current.parameters, start,
         (size_t)fitted->problem->model.parameter_count * sizeof *start);
  if (fitted->prior_count == 0)
    return;
  for (int i = 0; i < fitted->prior_count; i++) {
    const prior *law = &fitted->priors[i];
    self->current.position[i] = prior_position(law, start[law->parameter]);
    self->first_sd[i] = FIRST_STEP * prior_reach(law, start[law->parameter]);
  }
  weigh_priors(fitted, &self->current);
  scatter(self, given, stream);
  proposal_start(&self->walk, fitted->prior_count, walk_room, self->current.position,
                 self->first_sd);
}

bool metropolis_restore(metropolis *self) {
  weigh_priors(self->fitted, &self->current);
  return point_possible(self->fitted, &self->current, self->fitted->problem->series->steps) &&
         isfinite(self->current.log_likelihood) && proposal_factorise(&self->walk);
}

void fitted_values(const unknowns *fitted, const point *at, double *values) {
  for (int i = 0; i < fitted->count; i++)
    values[i] = at->parameters[fitted->index[i]];
}

void metropolis_propose_at(metropolis *self, const double *position) {
  point *proposed = &self->proposed;
  point_copy(self->fitted, proposed, &self->current);
  for (int i = 0; i < self->fitted->prior_count; i++) {
    const prior *law = &self->fitted->priors[i];
    proposed->position[i] = position[i];
    proposed->parameters[law->parameter] = prior_value(law, proposed->position[i]);
  }
  weigh_priors(self->fitted, proposed);
}

void metropolis_propose(metropolis *self, shoal_stream stream, int index) {
  double position[MOST_PRIORS];
  proposal_draw(&self->walk, stream, index, &self->step);
  for (int i = 0; i < self->fitted->prior_count; i++)
    position[i] = self->current.position[i] + self->step.move[i];
  metropolis_propose_at(self, position);
}

static bool unusable(double log_likelihood) {
  return isnan(log_likelihood) || log_likelihood == INFINITY;
}

double point_log_target(const point *at) {
  return at->log_likelihood + at->log_prior + at->log_jacobian;
}

double metropolis_log_ratio(const metropolis *self) {
  double ratio = point_log_target(&self->proposed) - point_log_target(&self->current);
  return isfinite(ratio) ? ratio : -INFINITY;
}

bool metropolis_matters(const metropolis *self) {
  return metropolis_log_ratio(self) > self->step.log_uniform ||
         unusable(self->proposed.log_likelihood);
}

bool metropolis_decide(metropolis *self, bool burning_in) {
  move_tally *tally = &self->tally;
  if (unusable(self->proposed.log_likelihood) && tally->nan_count++ < NAN_EXAMPLES)
    fitted_values(self->fitted, &self->proposed,
                  tally->nan_examples + (tally->nan_count - 1) * self->fitted->count);
  if (metropolis_log_ratio(self) <= self->step.log_uniform)
    return false;
  point_copy(self->fitted, &self->current, &self->proposed);
  self->accepted_in_sweep++;
  tally->accepted += !burning_in;
  return true;
}
