/* Draws a path from a finished pass: the last lines of the paper's CSMC algorithms. */
#include "smc/system.h"

#include "shard/collective.h"
#include <string.h>

static shoal_status trace_slots(sweep *self) {
  for (int64_t t = self->steps - 1; t > 0; t--) {
    self->path_slot[t - 1] = ancestry_parent(self->ancestry, t, self->path_slot[t]);
    if (self->path_slot[t - 1] < 0)
      return fail_at(self, t, context_fail(self->context, SHOAL_FAILED, "the ancestry is damaged"));
  }
  return SHOAL_OK;
}

/* Runs the model again along one lineage, with the draws addressed to its slots. Every rank does
 * so, which is cheaper than telling the others. */
static void replay(sweep *self, double *path) {
  size_t dimension = (size_t)self->dimension;
  context_enter(self->context, SHOAL_PHASE_MOVE);
  for (int64_t t = 0; t < self->steps; t++) {
    double *x = path + (size_t)t * dimension;
    if (self->path_slot[t] == self->reference_slot[t]) {
      memcpy(x, self->reference + (size_t)t * dimension, dimension * sizeof *x);
      continue;
    }
    shoal_step step = problem_step(&self->plan.problem, self->parameters, t);
    model_block one = {{&step, 1, self->path_slot[t], t > 0 ? x - dimension : NULL, 1, x, 1,
                        .stream = stream_open(self->address, t, PURPOSE_MOVE)}};
    self->plan.problem.model.draw(self->workspace, &one);
  }
}

/* If step t ends a segment, later ones have overwritten that segment: runs it again. */
static shoal_status restore_segment(sweep *self, int64_t t) {
  if (plan_storage(&self->plan, self->buffer_count, t + 1).first_step != t + 1)
    return SHOAL_OK;
  int64_t first = plan_storage(&self->plan, self->buffer_count, t).first_step;
  shoal_status status = recall_weights(self, first);
  double increment = 0;
  for (int64_t again = first + 1; status == SHOAL_OK && again <= t; again++)
    status = advance_to(self, again, false, &increment);
  return status;
}

/* Copies the state in a global slot to x on every rank. */
static void share_state(sweep *self, generation particles, int64_t slot, double *x) {
  size_t dimension = (size_t)self->dimension;
  for (size_t k = 0; shard_holds(particles.part, slot) && k < dimension; k++)
    x[k] = particles.state[k * self->stride + (size_t)(slot - particles.part.first)];
  collective_broadcast(self->context, x, dimension * sizeof *x,
                       partition_owner(particles.part.total, self->context->ranks, slot));
}

static shoal_status sample_backward(sweep *self, int64_t slot, double *path) {
  for (int64_t t = self->steps - 1;; t--) {
    double *x = path + t * self->dimension;
    transition now = transition_to(self, t);
    share_state(self, now.children, slot, x);
    self->path_slot[t] = slot;
    if (t == 0)
      return SHOAL_OK;
    shoal_status status = restore_segment(self, t - 1);
    if (status != SHOAL_OK)
      return status;
    status = draw_backward(self, &now, x, stream_open(self->address, t - 1, PURPOSE_PATH),
                           self->mass, &slot);
    if (status != SHOAL_OK)
      return fail_at(self, t, status);
  }
}

shoal_status sweep_draw_path(sweep *self, double *path) {
  shoal_phase outer = context_enter(self->context, SHOAL_PHASE_RESAMPLE);
  int64_t last = self->steps - 1;
  self->path_slot[last] =
      weights_pick(self->context, &self->weights, stream_open(self->address, last, PURPOSE_PATH));
  shoal_status status = SHOAL_OK;
  if (self->plan.path == PATH_BACKWARD) {
    status = sample_backward(self, self->path_slot[last], path);
  } else {
    status = trace_slots(self);
    if (status == SHOAL_OK)
      replay(self, path);
  }
  context_enter(self->context, outer);
  return status;
}

/* Among N particles, a rival value is lost by chance alone within a few N steps. */
#define STEPS_TO_LOSE_A_RIVAL 5

static bool same_state(const sweep *self, const double *one, const double *other) {
  for (int k = 0; k < self->dimension; k++)
    if (one[k] != other[k])
      return false;
  return true;
}

/* The step after the last at which a path still has its state of step t. */
static int64_t end_of_spell(const sweep *self, const double *path, int64_t t) {
  const double *x = path + t * self->dimension;
  while (t < self->steps && same_state(self, x, path + t * self->dimension))
    t++;
  return t;
}

/* A particle other than the reference can have its state merely by descending from it, so a stretch
 * of equal states counts only if it began apart from the reference. Tracing then shows an
 * independent path. The other rules can hop between like particles while no unlike one lasts, so
 * with them a long spell in one state does not count either. */
void sweep_count_repeats(const sweep *self, const double *path, int64_t *repeats) {
  int hidden = self->plan.problem.hidden;
  bool in_stretch = false;
  bool began_apart = false;
  bool long_spell = false;
  for (int64_t t = 0, spell_end = 0; self->reference && t < self->steps; t++) {
    if (t == spell_end && self->plan.path != PATH_TRACE) {
      spell_end = end_of_spell(self, path, t);
      long_spell = spell_end - t > STEPS_TO_LOSE_A_RIVAL * plan_particles(&self->plan, t);
    }
    bool apart = self->path_slot[t] != self->reference_slot[t];
    began_apart = in_stretch ? began_apart : apart;
    in_stretch =
        same_state(self, path + t * self->dimension, self->reference + t * self->dimension);
    if (t >= hidden)
      repeats[t - hidden] += in_stretch && began_apart && apart && !long_spell;
  }
}
