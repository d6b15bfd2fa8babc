#include "methods/parts/particles.h"

#include "methods/parts/guard.h"
#include <math.h>

#define HEADING "Particles"
#define FEWEST_PARTICLES 16

const setting particles_setting = {{"--particles", "N[,N@STEP...]", SHOAL_KIND_STAGES,
                                    "how many; 1e6,1e4@50 changes the count at step 50", "1000",
                                    .most = SHOAL_MAX_PARTICLES, .name = "particles",
                                    .heading = HEADING, .summary_order = 2},
                                   .stored_order = 2};

const setting resampling_setting = {{"--resampling", "SCHEME", SHOAL_KIND_TEXT,
                                     "see 'shoal schemes'", "systematic", .name = "resampling",
                                     .heading = HEADING, .summary_order = 3},
                                    .stored_order = 3};

const setting threshold_setting = {{"--ess-threshold", "E", SHOAL_KIND_NUMBER,
                                    "resample when the effective sample size is at most E times N",
                                    "1", .most = 1, .name = "ess_threshold", .heading = HEADING,
                                    .summary_order = 4},
                                   .stored_order = 4};

const setting seed_setting = {{"--seed", "S", SHOAL_KIND_SEED,
                               "if left out, one is drawn, shown and recorded", .name = "seed",
                               .heading = HEADING, .summary_order = 1},
                              .stored_order = 1};

static shoal_status take_scheme(shoal_run *run) {
  shoal_request *request = run->request;
  if (!request->scheme) {
    shoal_status status = shoal_scheme_parse(run->world, run_value(run, &resampling_setting)->text,
                                             &request->own_scheme);
    if (status != SHOAL_OK)
      return status;
    request->scheme = request->own_scheme;
  }
  run_choose(run, &resampling_setting,
             (shoal_value){.text = shoal_scheme_spelling(request->scheme)});
  return SHOAL_OK;
}

/* The moves of particles in a sweep before `step`. */
static double moves_before(const stage *within, int64_t step) {
  return within->moves_before + (double)within->particles * (double)(step - within->step);
}

shoal_status plan_particle_system(shoal_run *run, sweep_plan *plan) {
  const shoal_value *particles = run_value(run, &particles_setting);
  stage *stages = pool_take(&run->memory, particles->length + 1, sizeof *stages);
  if (!stages)
    return SHOAL_NO_MEMORY;
  stages[0] = (stage){0, particles->count};
  for (int i = 0; i < particles->length; i++)
    stages[i + 1] = (stage){particles->stages[i].step, particles->stages[i].particles,
                            moves_before(&stages[i], particles->stages[i].step)};
  shoal_status status = take_scheme(run);
  plan->stages = stages;
  plan->stage_count = particles->length + 1;
  plan->scheme = run->request->scheme;
  plan->ess_threshold = run_value(run, &threshold_setting)->number;
  run->shape.units = 1;
  return status;
}

shoal_status plan_finish(shoal_run *run, sweep_plan *plan) {
  shoal_status status = run_bind(run);
  plan->problem = run->problem;
  if (status == SHOAL_OK)
    status = sweep_check(run->world, plan);
  if (status == SHOAL_OK)
    run->shape.step_work = (double)plan_capacity(plan, 1) * run->problem.dimension;
  return status == SHOAL_OK ? guard_run(run, plan) : status;
}

shoal_status check_quantiles(shoal_context *context, const shoal_value *quantiles) {
  const double *levels = quantiles->numbers;
  for (int i = 0; i < quantiles->length; i++)
    if (!(levels[i] > (i ? levels[i - 1] : 0) && levels[i] < 1))
      return context_fail(context, SHOAL_BAD_INPUT,
                          "the quantile %g is not allowed: quantiles must increase, and lie "
                          "strictly between 0 and 1",
                          levels[i]);
  return SHOAL_OK;
}

int64_t round_particles(double count) {
  int64_t whole = (int64_t)ceil(fmin(fmax(count, FEWEST_PARTICLES), 1e11));
  int64_t unit = 1;
  while (whole > 100 * unit)
    unit *= 10;
  return (whole + unit - 1) / unit * unit;
}

sweep_address first_address(const shoal_run *run, int unit) {
  return (sweep_address){(uint64_t)run_value(run, &seed_setting)->count, (uint64_t)unit, 0};
}

double summary_bytes(const sweep_plan *plan, int quantiles) {
  double per_step = (quantiles + 2.0) * plan_width(plan) + 3;
  return per_step * (double)plan->problem.rows * sizeof(double);
}

void locate_in_sweeps(const sweep_plan *plan, int64_t sweeps, shoal_progress *at) {
  int64_t steps = plan->problem.rows;
  const stage *last = &plan->stages[plan->stage_count - 1];
  const stage *now = plan_stage(plan, at->steps_done % steps);
  double sweep_moves = moves_before(last, steps);
  at->sweeps = sweeps;
  at->steps_total = sweeps * steps;
  at->sweep = at->steps_done / steps;
  at->step = at->steps_done % steps;
  at->work_done = (double)at->sweep * sweep_moves + moves_before(now, at->step);
  at->work_total = (double)sweeps * sweep_moves;

  /* The last step of backward sampling also walks back over all the others. */
  bool backward = plan->path == PATH_BACKWARD;
  int64_t left = steps - at->step;
  at->work_next = backward && left == 1 ? sweep_moves : (double)now->particles;
  if (now < last)
    at->steps_alike = now[1].step - at->step;
  else if (backward || plan->stage_count > 1)
    at->steps_alike = larger(left - backward, 1);
}

shoal_status archive_likelihoods(shoal_run *run, archive *store, double *values, int64_t count) {
  archive_shared(store, "run", "log_likelihood", FIELD_DOUBLE, count, values,
                 run->world->rank == 0);
  bool sound = true;
  for (int64_t i = 0; store->loading && i < count; i++)
    sound = sound && isfinite(values[i]);
  return context_agree(run->world, sound ? SHOAL_OK : run_impossible(run, "log-likelihood"));
}
