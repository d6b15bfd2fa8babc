/* The model's functions along one path. Nothing here is collective. */
#include "smc/system.h"

#include <math.h>
#include <string.h>

double sweep_path_density(sweep *self, const double *parameters, const double *path) {
  const model_interface *model = &self->plan.problem.model;
  return model->path_density(model, self->workspace, self->dimension, parameters, path);
}

shoal_status sweep_path_fault(sweep *self, const double *parameters, const double *path) {
  const model_interface *model = &self->plan.problem.model;
  for (int64_t t = 0; model->fault && t < self->steps; t++) {
    shoal_step step = problem_step(&self->plan.problem, parameters, t);
    double *x = (double *)path + t * self->dimension; /* only read */
    double term = 0;
    model_block one = {{&step, 1, 0, t > 0 ? x - self->dimension : NULL, 1, x, 1, &term}};
    model->link(self->workspace, &one);
    const char *fault = isnan(term) ? model->fault(self->workspace) : NULL;
    if (fault)
      return fail_at(self, t, context_fail(self->context, SHOAL_BAD_WEIGHT, "%s", fault));
  }
  return SHOAL_OK;
}

void sweep_show_path(sweep *self, const double *parameters, const double *path, double *shown) {
  const problem *bound = &self->plan.problem;
  size_t dimension = (size_t)self->dimension;
  size_t width = (size_t)problem_width(bound);
  if (width == dimension) {
    memcpy(shown, path + (size_t)bound->hidden * width, (size_t)bound->rows * width * sizeof *path);
    return;
  }
  for (int64_t t = bound->hidden; t < self->steps; t++, shown += width) {
    const double *x = path + (size_t)t * dimension;
    shoal_step step = problem_step(bound, parameters, t);
    model_block one = {{&step, 1, 0, x, 1, shown + dimension, 1}};
    bound->model.derive(self->workspace, &one);
    memcpy(shown, x, dimension * sizeof *x);
  }
}
