#include "model/check/law.h"
#include <shoal/random.h>

law law_at(const rehearsal *source, law_kind kind, int64_t t, const double *previous) {
  return (law){source, kind, rehearsal_step(source, t), previous};
}

law law_of_run(const rehearsal *source, int64_t t, const double *previous) {
  law made = law_at(source, t ? TRANSITION : INITIAL, t, previous);
  if (t && made.step.observed && source->model && source->model->propose)
    made.kind = PROPOSAL;
  return made;
}

void law_sample_from(const law *self, shoal_random *random, double *value) {
  const shoal_definition *model = self->source->model;
  for (int k = 0; k < law_size(self); k++)
    value[k] = NAN;
  if (self->kind == INITIAL)
    model->initial(&self->step, random, value);
  else if (self->kind == TRANSITION)
    model->move(&self->step, random, self->previous, value);
  else if (self->kind == PROPOSAL)
    model->propose(&self->step, random, self->previous, value);
  else
    model->observe(&self->step, random, self->previous, self->x, value);
}

void law_sample(const law *self, shoal_stream stream, int64_t slot, double *value) {
  const rehearsal *source = self->source;
  const model_interface *model = &source->problem.model;
  shoal_random random = shoal_random_at(stream, slot);
  if (source->model)
    law_sample_from(self, &random, value);
  else if (self->kind == OBSERVATION)
    model->simulate(model, source->workspace, &self->step, stream_fork(stream, (uint64_t)slot),
                    self->previous, self->x, value);
  else
    single_draw(model, source->workspace, (one_lane){&self->step, slot, self->previous, stream},
                value);
}

static double log_potential(const rehearsal *source, const shoal_step *step, const double *previous,
                            const double *x) {
  if (!step->observed)
    return 0;
  if (source->model)
    return source->model->log_potential(step, step->index ? previous : x, x);
  return single_value(source->problem.model.weigh, source->workspace, (one_lane){step, 0, previous},
                      x);
}

double law_log_potential(const law *self, const double *x) {
  return log_potential(self->source, &self->step, self->previous, x);
}

/* The law's step with other observations. */
static shoal_step seeing(const law *self, const double *y) {
  shoal_step step = self->step;
  step.y = y;
  step.observed = 0;
  for (int k = 0; k < step.columns; k++)
    step.observed += !isnan(y[k]);
  return step;
}

double law_log_density_at(const law *self, const double *value) {
  const rehearsal *source = self->source;
  const shoal_definition *model = source->model;
  if (self->kind == OBSERVATION) {
    shoal_step step = seeing(self, value);
    return log_potential(source, &step, self->previous, self->x);
  }
  if (!model) {
    shoal_step step = seeing(self, source->nothing);
    return single_value(source->problem.model.link, source->workspace,
                        (one_lane){&step, 0, self->previous}, value);
  }
  if (self->kind == INITIAL)
    return model->log_initial(&self->step, value);
  return (self->kind == TRANSITION ? model->log_transition
                                   : model->log_proposal)(&self->step, self->previous, value);
}

bool law_is_accepted(const law *self) {
  const model_interface *model = &self->source->problem.model;
  const shoal_step *step = &self->step;
  if (model->dimension &&
      model->dimension(model, step->parameter, step->columns) != step->dimension)
    return false;
  return !(model->refuse && model->refuse(model, step));
}

bool law_fixes(const law *self, int component, int draws, double *x) {
  shoal_stream stream = rehearsal_stream(self->source, FOR_CHECK, self->step.index);
  law_sample(self, stream, 0, x);
  double first = x[component];
  for (int slot = 1; slot < draws && x[component] == first; slot++)
    law_sample(self, stream, slot, x);
  return x[component] == first;
}
