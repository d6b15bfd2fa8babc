/* One step of the paper's SMC algorithm or, given a reference path, of its CSMC algorithms.
 *
 *   N_t      now->children.part.total    W_{t-1}        self->weights
 *   A_{t-1}  chosen->families            w~_{t-1}       chosen->log_weight
 *   K_t      chosen->reference_slot      A_{t-1}^{K_t}  ancestor
 *
 * Ancestor sampling draws the reference's ancestor first and resamples given that. The printed
 * order, which draws K before the ancestor, does not keep the smoothing law. */
#include "smc/system.h"

/* Draws A and K given the ancestor, if the count changes or the ESS calls for it. */
static shoal_status resample(sweep *self, const transition *now, const weights *by,
                             int64_t ancestor, ancestors *chosen) {
  context_enter(self->context, SHOAL_PHASE_RESAMPLE);
  int64_t count = now->children.part.total;
  offspring drawn = {.unchanged = true};
  shoal_status status = SHOAL_OK;
  if (count != by->part.total || by->ess <= self->plan.ess_threshold * (double)count) {
    shoal_stream stream = stream_open(self->address, now->step.index, PURPOSE_RESAMPLE);
    resampling task = {*by,          count,          ancestor, stream, now->parents.state,
                       self->stride, self->dimension};
    status = resampler_lay_out(self->resampler, &task, &drawn, &chosen->families);
  }
  chosen->resampled = status == SHOAL_OK && !drawn.unchanged;
  chosen->log_weight = chosen->resampled ? drawn.log_weight : now->parents.log_weight;
  chosen->reference_slot = chosen->resampled ? chosen->families.marked_slot : ancestor;
  return status;
}

shoal_status choose_ancestors(sweep *self, const transition *now, ancestors *chosen) {
  int64_t t = now->step.index;
  if (t == 0) {
    *chosen = (ancestors){.reference_slot = NO_REFERENCE};
    if (self->reference)
      chosen->reference_slot = (int64_t)stream_below(
          stream_open(self->address, t, PURPOSE_REFERENCE), 0, 0, (wide)now->children.part.total);
    return SHOAL_OK;
  }
  int64_t ancestor = self->reference ? self->reference_slot[t - 1] : NO_REFERENCE;
  shoal_status status = SHOAL_OK;
  if (self->reference && self->plan.path == PATH_ANCESTOR)
    status = draw_backward(self, now, self->reference + t * self->dimension,
                           stream_open(self->address, t, PURPOSE_REFERENCE),
                           now->children.log_weight, &ancestor);
  weights by = self->weights;
  bool tilting = self->plan.problem.model.look_ahead && now->step.observed;
  if (status == SHOAL_OK && tilting)
    status = tilt(self, now, ancestor, &by);
  if (status == SHOAL_OK)
    status = resample(self, now, &by, ancestor, chosen);
  if (status == SHOAL_OK && tilting && chosen->resampled)
    chosen->log_weight = untilt(self, now, by.log_total, chosen->log_weight);
  return status;
}

shoal_status advance_to(sweep *self, int64_t t, bool summarise, double *increment) {
  const transition now = transition_to(self, t);
  ancestors chosen;
  shoal_status status = choose_ancestors(self, &now, &chosen);
  if (status != SHOAL_OK)
    return fail_at(self, t, status);
  peak local = make_children(self, &now, &chosen);        /* X_t ~ M_t, and w_t = w~_{t-1} G_t */
  status = reduce_children(self, &now, local, summarise); /* W_t */
  if (status != SHOAL_OK)
    return fail_at(self, t, status);

  /* The sum of the w_t. A w~ of 1 / N_t for all has been left out of them. */
  *increment = self->weights.log_total - (chosen.log_weight ? 0 : log_count(self, &now));
  if (self->reference_slot)
    self->reference_slot[t] = chosen.reference_slot;
  int64_t row = t - self->plan.problem.hidden;
  if (summarise && row > 0)
    self->summary.resampled[row - 1] = chosen.resampled;
  return SHOAL_OK;
}

static inline shoal_status take_step(sweep *self, bool summarise) {
  sweep_summary *summary = &self->summary;
  int64_t t = summary->steps_done;
  double increment = 0;
  shoal_phase outer = context_enter(self->context, SHOAL_PHASE_RESAMPLE);
  shoal_status status = advance_to(self, t, summarise, &increment);
  /* A search would slow every step by a few percent, so only a run's first pass has one. */
  if (status == SHOAL_OK && (summarise || self->address.sweep == 0))
    status = check_states(self, t, summarise);
  context_enter(self->context, outer);
  if (status != SHOAL_OK)
    return status;
  if (summarise)
    summary->increment[t - self->plan.problem.hidden] = increment;
  summary->log_likelihood += increment;
  summary->steps_done++;
  return SHOAL_OK;
}

static shoal_status take_row(sweep *self) {
  bool at_start = self->summary.steps_done < self->plan.problem.hidden;
  shoal_status status = at_start ? take_step(self, false) : SHOAL_OK;
  return status == SHOAL_OK ? take_step(self, self->summarising) : status;
}

/* Each restart has the streams of a chain that no run has. */
#define CHAINS_PER_RESTART (UINT64_C(1) << 32)

void sweep_persist(sweep *self, int64_t restarts, int64_t most) {
  self->address.chain =
      self->address.chain % CHAINS_PER_RESTART + (uint64_t)restarts * CHAINS_PER_RESTART;
  self->restarts = restarts;
  self->most_restarts = most;
}

int64_t sweep_restarts(const sweep *self) {
  return self->restarts;
}

/* After all weights were zero, starts again until a pass gets beyond that step. */
static shoal_status restart(sweep *self) {
  int64_t fatal = self->summary.steps_done;
  shoal_status status = SHOAL_ZERO_WEIGHT;
  while (status == SHOAL_ZERO_WEIGHT && self->restarts < self->most_restarts) {
    sweep_persist(self, self->restarts + 1, self->most_restarts);
    self->summary.steps_done = 0;
    self->summary.log_likelihood = 0;
    do
      status = take_row(self);
    while (status == SHOAL_OK && self->summary.steps_done <= fatal);
  }
  if (status != SHOAL_ZERO_WEIGHT)
    return status;
  sweep_blame_data(self, fatal);
  return context_fail(self->context, status, "%s, in %lld tries", self->context->message,
                      (long long)self->restarts + 1);
}

shoal_status sweep_step(sweep *self) {
  shoal_status status = take_row(self);
  return status == SHOAL_ZERO_WEIGHT && self->most_restarts > 0 ? restart(self) : status;
}

shoal_status sweep_run(sweep *self) {
  shoal_status status = SHOAL_OK;
  for (int64_t row = 0; status == SHOAL_OK && row < self->plan.problem.rows; row++)
    status = sweep_step(self);
  return status;
}
