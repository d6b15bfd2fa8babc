/* Runs every check of a model in turn. */
#include "base/text.h"
#include "model/adapter.h"
#include "model/check/checks.h"
#include "model/check/rows.h"
#include "model/data.h"
#include "model/simulate.h"

#define SIMULATED_STEPS 50
#define REHEARSED_COMPONENTS 16384 /* steps times dimension */
#define LIST_SIZE 256

/* Reports a finding, and adds the check's name to the list if it failed. */
static void note(const char *check, finding found, shoal_check_report *report, void *user,
                 char failed[LIST_SIZE]) {
  report(check, found.verdict, found.detail, user);
  if (found.verdict == SHOAL_CHECK_FAILED)
    text_join(failed, LIST_SIZE, check);
}

static shoal_status run_checks(rehearsal *stage, shoal_check_report *report, void *user) {
  static const char *const densities[] = {"initial density", "transition density",
                                          "proposal density", "observation density"};
  char failed[LIST_SIZE] = "";
  note("finite values", check_finite(stage), report, user, failed);
  if (!failed[0]) {
    note("same bits", check_same_bits(stage), report, user, failed);
    note("partly missing rows", check_missing_cells(stage), report, user, failed);
    group_rows(stage);
    for (law_kind kind = INITIAL; kind <= OBSERVATION; kind++)
      note(densities[kind], check_density(stage, kind), report, user, failed);
    if (stage->problem.model.update)
      note("conjugate update", check_update(stage, THOROUGH_TRIALS), report, user, failed);
  }
  return failed[0] ? context_fail(stage->context, SHOAL_FAILED, "model %s failed its check of: %s",
                                  stage->problem.model.name, failed)
                   : SHOAL_OK;
}

static shoal_status check_on(shoal_context *context, const shoal_model *model,
                             const shoal_simulation *simulation, const timeline *times,
                             shoal_check_report *report, void *user) {
  rehearsal stage = {.context = context,
                     .parameters = simulation->parameters,
                     .seed = simulation->seed,
                     .lanes = LANES};
  model_interface inner = model_adapt(model);
  shoal_status status = problem_bind(context, &inner, times, stage.parameters, &stage.problem);
  if (status != SHOAL_OK)
    return status;
  stage.steps = smaller(times->series->steps, REHEARSED_COMPONENTS / stage.problem.dimension);
  if (simulation->steps > 0)
    stage.steps = smaller(stage.steps - times->hidden, simulation->steps) + times->hidden;
  status = rehearsal_open(&stage);
  if (status == SHOAL_OK)
    status = run_checks(&stage, report, user);
  rehearsal_close(&stage);
  return status;
}

static bool observes_nothing(const shoal_series *series) {
  for (int64_t i = 0; i < series->steps * series->columns; i++)
    if (!isnan(series->values[i]))
      return false;
  return true;
}

/* The rows before the first that the table of covariates does not reach. If that is the very first,
 * 0 stands for all, and leads to the usual refusal. */
static int64_t covered_rows(const timeline *times) {
  const shoal_series *series = times->series;
  int64_t known = 0;
  while (known < series->steps * series->covariates && !isnan(series->covariate_values[known]))
    known++;
  return series->covariates ? larger(known / series->covariates - times->hidden, 0) : 0;
}

shoal_status shoal_model_check(shoal_context *context, const shoal_model *model,
                               const shoal_simulation *simulation, shoal_check_report *report,
                               void *user) {
  pool memory = {context};
  shoal_simulation complete = {0};
  shoal_data *made = NULL;
  shoal_status status = simulation_prepare(&memory, model, simulation, &complete);
  if (status == SHOAL_OK && !complete.design) {
    complete.steps = complete.steps ? complete.steps : SIMULATED_STEPS;
    status = shoal_model_simulate(context, model, &complete, &made, NULL);
  } else if (status == SHOAL_OK && !complete.data) {
    status = shoal_data_create(context, complete.design, &made);
  } else if (status == SHOAL_OK && model_adapt(model).simulate &&
             observes_nothing(complete.design)) {
    complete.steps = complete.steps ? complete.steps : covered_rows(data_timeline(complete.data));
    status = shoal_model_simulate(context, model, &complete, &made, NULL);
  }
  if (status == SHOAL_OK && context->rank == 0)
    status = check_on(context, model, &complete, data_timeline(made ? made : complete.data), report,
                      user);
  shoal_data_destroy(made);
  pool_empty(&memory);
  return context_agree(context, status);
}
