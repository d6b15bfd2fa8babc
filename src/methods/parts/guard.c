#include "methods/parts/guard.h"

#include "methods/parts/priors.h"
#include "model/check/before_run.h"
#include <stdlib.h>
#include <string.h>

/* The run's method, with a check before its steps. */
typedef struct {
  method outer; /* first, so that the run's pointer to it is one to the whole */
  const method *inner;
  reliance relied_on;
  bool passed;
  char doubt[MESSAGE_SIZE];
} guard;

static guard *guard_of(const shoal_run *run) {
  return (guard *)run->method;
}

/* Each team's leader makes the checks, as teams do not meet within a step. */
static shoal_status step(shoal_run *run, int unit, int64_t number) {
  guard *self = guard_of(run);
  if (number == 0 && !self->passed) {
    shoal_status status = context_agree(
        run->team, run->team->rank == 0 ? check_before_run(run->team, &self->relied_on, self->doubt)
                                        : SHOAL_OK);
    if (status != SHOAL_OK)
      return status;
    self->passed = true;
  }
  return self->inner->step(run, unit, number);
}

static void warn(const shoal_run *run, report *out) {
  guard *self = guard_of(run);
  if (!self->passed &&
      check_before_run(run->world, &self->relied_on, self->doubt) == SHOAL_BAD_INPUT)
    report_warn(out, "do not trust this resumed run, which would now be refused: %s",
                run->world->message);
  if (self->doubt[0])
    report_warn(out, "%s", self->doubt);
  if (self->inner->warn)
    self->inner->warn(run, out);
}

/* A fitted parameter without a prior is redrawn by the model, if the method takes priors at all. */
static parameter_use use_of(const shoal_run *run, int k, const prior *law, bool takes_priors) {
  const shoal_parameter *parameter = &run->problem.model.parameters[k];
  if (law->family)
    return (parameter_use){run->method->about.by_density ? MOVES_BY_DENSITY : MOVES_BY_LIKELIHOOD,
                           law->low, law->high};
  if (!run->fitted[k])
    return (parameter_use){STAYS_FIXED};
  return takes_priors ? (parameter_use){MOVES_BY_UPDATE, -INFINITY, INFINITY}
                      : (parameter_use){MOVES_BY_LIKELIHOOD, parameter->low, parameter->high};
}

/* The pilot takes priors too, but only to find where to start. */
static shoal_status list_uses(shoal_run *run, parameter_use *uses) {
  const model_interface *model = &run->problem.model;
  const shoal_value *texts = run_value(run, &prior_setting);
  if (run->method->about.brief)
    return SHOAL_OK;
  prior *each = pool_take(&run->memory, model->parameter_count, sizeof *each);
  shoal_status status = run->memory.status;
  for (int i = 0; status == SHOAL_OK && texts && i < texts->length; i++)
    status = prior_parse(run->world, model, texts->texts[i], each);
  for (int k = 0; status == SHOAL_OK && k < model->parameter_count; k++)
    uses[k] = use_of(run, k, &each[k], texts != NULL);
  return status;
}

shoal_status guard_run(shoal_run *run, const sweep_plan *plan) {
  const char *wanted = getenv("SHOAL_CHECK_DENSITIES");
  if (wanted && strcmp(wanted, "off") == 0)
    return SHOAL_OK;
  guard *self = pool_take(&run->memory, 1, sizeof *self);
  parameter_use *uses = pool_take(&run->memory, run->problem.model.parameter_count, sizeof *uses);
  if (!self || !uses)
    return SHOAL_NO_MEMORY;
  *self = (guard){*run->method,
                  run->method,
                  {&run->problem, run->start, uses,
                   .samples_parents = plan->path == PATH_ANCESTOR || plan->path == PATH_BACKWARD,
                   .gives_likelihood = plan->path == PATH_NONE && !run->method->about.brief}};
  self->outer.step = step;
  self->outer.warn = warn;
  run->method = &self->outer;
  return list_uses(run, uses);
}
