/* Finds a parameter that a path fixes, because a part of the state is worked out from it and not
 * drawn. Particle Gibbs could never move it. */
#include "model/check/checks.h"
#include "model/check/rows.h"

#define REPEATS 32    /* draws that must agree for a component to count as not drawn */
#define NUDGE 1e-5    /* of a parameter's size */
#define HALVINGS 30   /* to find where a component jumps */
#define MOST_TRACED 4 /* components of one step, for a large state */

typedef struct {
  const rehearsal *source;
  int parameter;
  interval within;
  double size;
  law own;
  double x[SHOAL_MAX_DIMENSION]; /* a draw from that */
  double other[SHOAL_MAX_DIMENSION];
} probe;

/* Makes `rival` the law with a changed parameter, if the model allows it. */
static bool changed_law(const probe *self, double change, law *rival) {
  *rival = self->own;
  rival->step.parameter = self->source->changed;
  return change_parameter(self->source, self->parameter, change, self->within) &&
         law_is_accepted(rival);
}

/* Draws with the noise that law_fixes starts from. */
static void draw(const law *from, double *x) {
  law_sample(from, rehearsal_stream(from->source, FOR_CHECK, from->step.index), 0, x);
}

/* A component's value if it is not drawn after this change, or else NaN. */
static double fixed_value(probe *self, int component, double change) {
  law rival;
  return changed_law(self, change, &rival) && law_fixes(&rival, component, REPEATS, self->other)
             ? self->other[component]
             : NAN;
}

static bool differ(double a, double b) {
  return a < b || a > b;
}

/* Whether a component that differs after `change` jumps there without ever being random, and does
 * so from every state. A threshold that moves with the state leaves the parameter free. */
static bool jumps(probe *self, int component, double change) {
  double low = 0;
  double high = change;
  law rival;
  for (int k = 0; k < HALVINGS && changed_law(self, (low + high) / 2, &rival); k++) {
    draw(&rival, self->other);
    *(self->other[component] == self->x[component] ? &low : &high) = (low + high) / 2;
  }
  const double *previous = self->own.previous;
  int64_t t = self->own.step.index;
  bool always = true;
  for (int lane = 0; always && lane < (t ? self->source->lanes : 1); lane++) {
    self->own.previous = t ? rehearsal_state(self->source, t - 1, lane) : previous;
    always = differ(fixed_value(self, component, low), fixed_value(self, component, high));
  }
  self->own.previous = previous;
  return always;
}

/* A component that has one value whatever the noise, and another after this change; or -1. */
static int find_undrawn(probe *self, double change) {
  double moved[SHOAL_MAX_DIMENSION];
  double again[SHOAL_MAX_DIMENSION];
  law rival;
  if (!changed_law(self, change, &rival))
    return -1;
  draw(&rival, moved);
  law_sample(&self->own, rehearsal_stream(self->source, FOR_CHECK, self->own.step.index), 1, again);
  int traced = 0;
  for (int k = 0; k < law_size(&rival) && traced < MOST_TRACED; k++) {
    if (!differ(moved[k], self->x[k]) || again[k] != self->x[k])
      continue;
    traced++;
    if (differ(fixed_value(self, k, 0), fixed_value(self, k, change)) &&
        (fabs(change) <= NUDGE * self->size || jumps(self, k, change)))
      return k;
  }
  return -1;
}

/* A component may be worked out from the parameter and from others that are drawn. A density that
 * knows this is zero after the least change either way. Returns the last that changes, or -1. */
static int find_ruled_out(probe *self) {
  law rival;
  if (!isfinite(law_log_density_at(&self->own, self->x)))
    return -1;
  for (int way = -1; way <= 1; way += 2)
    if (!changed_law(self, way * NUDGE * self->size, &rival) ||
        law_log_density_at(&rival, self->x) != -INFINITY)
      return -1;
  draw(&rival, self->other);
  int component = law_size(&rival) - 1;
  while (component >= 0 && !differ(self->other[component], self->x[component]))
    component--;
  return component;
}

static int probe_step(probe *self, int64_t t, int lane) {
  static const double changes[] = {NUDGE, -NUDGE, 0.03, -0.03, 0.5, -0.5};
  const rehearsal *source = self->source;
  if (t > 0 && !rehearsal_is_alive(source, t - 1, lane))
    return -1;
  self->own = law_at(source, t ? TRANSITION : INITIAL, t, rehearsal_state(source, t - !!t, lane));
  draw(&self->own, self->x);
  if (!rehearsal_is_tame(source, self->x))
    return -1;
  const model_interface *model = &source->problem.model;
  bool has_density = model->has_transition_density && (t || model->has_initial_density);
  int component = has_density ? find_ruled_out(self) : -1;
  for (size_t k = 0; component < 0 && k < sizeof changes / sizeof *changes; k++)
    component = find_undrawn(self, changes[k] * self->size);
  return component;
}

int find_pin(const rehearsal *source, int parameter, interval within) {
  double value = source->parameters[parameter];
  probe self = {source, parameter, within, value != 0 ? fabs(value) : 1};
  int component = probe_step(&self, 0, 0);
  /* The first and last row of each group. */
  for (int k = 0; component < 0 && source->steps > 1 && k < 2 * ROW_GROUPS; k++)
    component = probe_step(&self, row_in_group(source, k / 2, k % 2), k % source->lanes);
  return component;
}
