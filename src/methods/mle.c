/* Maximum likelihood: swarms climb by iterated filtering, and plain filters judge where they have
 * got to. This file runs the passes that search/search.h lays out. */
#include "methods/parts/series_report.h"
#include "methods/search/judging.h"
#include "methods/search/profile_warnings.h"
#include "methods/search/search_report.h"
#include "methods/search/search_warnings.h"
#include "methods/search/swarm.h"
#include "shard/collective.h"
#include <shoal/vector_math.h>
#include <stdio.h>
#include <string.h>

#define HEADING "Search"
#define MOST_STARTS (SHOAL_MAX_CHAINS - UNITS_PER_GRID_POINT * MOST_PROFILE_POINTS)

static const setting starts_setting = {
    {"--starts", "S", SHOAL_KIND_COUNT, "searches from different points, which share the ranks",
     "12", .least = 1, .most = MOST_STARTS, .name = "starts", .heading = HEADING}};

static const setting climbs_setting = {{"--iterations", "K", SHOAL_KIND_COUNT,
                                        "of iterated filtering, in each search", "100", .least = 1,
                                        .most = 1e6, .name = "iterations", .heading = HEADING}};

static const setting cooling_setting = {
    {"--cooling", "F", SHOAL_KIND_NUMBER,
     "the size of the steps in the last iteration, as a share of that in the first", "0.01",
     .least = 1e-12, .most = 1, .name = "cooling", .heading = HEADING}};

static const setting filters_setting = {
    {"--replicates", "R", SHOAL_KIND_COUNT, "plain filters that evaluate the estimate", "10",
     .least = 2, .most = 1e4, .name = "replicates", .heading = HEADING}};

typedef struct {
  swarm climbing;
  sweep *filter;
  double *parameters;
} searcher;

typedef struct {
  search all;
  sweep_plan plan; /* of a plain filter */
  searcher *held;
  profile_interval profile;
} maximiser;

static shoal_status prepare(shoal_run *run) {
  maximiser *self = run->state;
  if (run_value(run, &particles_setting)->length > 0)
    return context_fail(run->world, SHOAL_BAD_INPUT,
                        "iterated filtering needs --particles to be one count, as each iteration "
                        "starts with the particles of the last");
  shoal_status status = plan_particle_system(run, &self->plan);
  if (status == SHOAL_OK)
    status = estimands_read(run, &self->all.wanted);
  if (status == SHOAL_OK)
    status = plan_finish(run, &self->plan);
  if (status == SHOAL_OK)
    status = riding_prepare(&self->plan.problem, self->all.wanted.riders, self->all.wanted.count,
                            &run->memory);
  if (status != SHOAL_OK)
    return status;
  search_plan(&self->all, (int)run_value(run, &starts_setting)->count,
              run_value(run, &climbs_setting)->count, (int)run_value(run, &filters_setting)->count);
  run->shape.units = self->all.units;
  return swarm_check(run->world, &self->all.wanted, &self->plan);
}

static double bytes(const shoal_run *run) {
  const maximiser *self = run->state;
  int ranks = run->team->ranks;
  return search_bytes(&self->all) +
         (double)run->held.count *
             (swarm_bytes(&self->all.wanted, &self->plan, ranks) + sweep_bytes(&self->plan, ranks));
}

static int64_t end_of(const shoal_run *run, const phase *now) {
  return (now->first_pass + now->passes) * run->problem.rows;
}

static shoal_status create(shoal_run *run) {
  maximiser *self = run->state;
  const estimands *wanted = &self->all.wanted;
  search_create(&self->all, &run->memory, first_address(run, 0));
  run->meeting = end_of(run, self->all.phases);
  self->held = pool_take(&run->memory, run->held.count, sizeof *self->held);
  shoal_status status = context_agree(run->team, run->memory.status);
  for (int i = 0; status == SHOAL_OK && i < run->held.count; i++) {
    searcher *each = &self->held[i];
    int held = run->held.first + i < self->all.starts ? -1 : wanted->profiled;
    each->parameters = pool_take(&run->memory, run->problem.model.parameter_count, sizeof(double));
    status = swarm_create(run, wanted, &self->plan, held, &each->climbing);
    if (status == SHOAL_OK)
      status = sweep_create(run->team, &self->plan, &each->filter);
  }
  return status;
}

static void destroy(shoal_run *run) {
  maximiser *self = run->state;
  for (int i = 0; self->held && i < run->held.count; i++) {
    swarm_destroy(&self->held[i].climbing);
    sweep_destroy(self->held[i].filter);
  }
}

/* NULL for another team's. */
static searcher *searcher_of(const shoal_run *run, int unit) {
  const maximiser *self = run->state;
  return shard_holds(run->held, unit) ? &self->held[unit - run->held.first] : NULL;
}

/* Sweep 0 has the stream of the starts. */
static sweep_address address_of(const shoal_run *run, int unit, int64_t pass) {
  sweep_address address = first_address(run, unit);
  address.sweep = (uint64_t)pass + 1;
  return address;
}

/* Fills in all the model's parameters, and says whether it admits them. */
static bool take_point(const shoal_run *run, const double *point, double *parameters) {
  const estimands *wanted = &((const maximiser *)run->state)->all.wanted;
  const model_interface *model = &run->problem.model;
  bool allowed = true;
  memcpy(parameters, run->start, (size_t)model->parameter_count * sizeof *parameters);
  for (int k = 0; k < wanted->count; k++) {
    int parameter = wanted->riders[k].parameter;
    parameters[parameter] = point[k];
    allowed = allowed && parameter_allows(&model->parameters[parameter], point[k]);
  }
  return allowed && problem_admits(&run->problem, parameters, run->problem.series->steps);
}

static double cooled(const shoal_run *run, int64_t iteration) {
  double last = (double)larger(run_value(run, &climbs_setting)->count - 1, 1);
  return shoal_pow(run_value(run, &cooling_setting)->number, (double)iteration / last);
}

static void begin_climb(const shoal_run *run, int unit, int64_t pass) {
  const search *all = &((const maximiser *)run->state)->all;
  const phase *now = search_phase(all, pass);
  searcher *self = searcher_of(run, unit);
  const double *point = all->departures[now->round][unit].point;
  int held = self->climbing.held;
  memcpy(self->parameters, run->start, (size_t)run->problem.model.parameter_count * sizeof(double));
  if (held >= 0)
    self->parameters[all->wanted.riders[held].parameter] = point[held];
  swarm_begin(&self->climbing, address_of(run, unit, pass), self->parameters,
              cooled(run, now->first_iteration + pass - now->first_pass));
}

static shoal_status climb(shoal_run *run, const phase *now, int unit, int64_t pass, int64_t row) {
  const search *all = &((const maximiser *)run->state)->all;
  const departure *from = &all->departures[now->round][unit];
  swarm *self = &searcher_of(run, unit)->climbing;
  if (row == 0 && pass == now->first_pass && from->placed)
    swarm_place(self, from->point);
  if (row == 0)
    begin_climb(run, unit, pass);
  shoal_status status = sweep_step(self->particles);
  if (status != SHOAL_OK || row + 1 < run->problem.rows)
    return status;
  double *record = search_record(all, unit, pass);
  memcpy(record + RECORD_POINT, from->point, (size_t)all->wanted.count * sizeof *record);
  record[RECORD_LOG_LIKELIHOOD] = swarm_finish(self, record + RECORD_POINT);
  record[RECORD_FAULTS] += (double)swarm_take_faults(self, run->team);
  return SHOAL_OK;
}

/* False if the unit has no filter to run. */
static bool begin_filter(const shoal_run *run, int unit, int64_t pass) {
  const search *all = &((const maximiser *)run->state)->all;
  const double *point = search_filter_point(all, search_phase(all, pass), unit, pass);
  searcher *self = searcher_of(run, unit);
  bool possible = point && take_point(run, point, self->parameters);
  sweep_begin(self->filter, address_of(run, unit, pass), self->parameters, NULL, true);
  return possible;
}

/* A filter that fails leaves minus infinity or NaN in its record, and idles until the next. */
static shoal_status filter(shoal_run *run, int unit, int64_t pass, int64_t row) {
  const search *all = &((const maximiser *)run->state)->all;
  double *record = search_record(all, unit, pass);
  double *estimate = record + RECORD_LOG_LIKELIHOOD;
  sweep *particles = searcher_of(run, unit)->filter;
  if (row == 0)
    *estimate = begin_filter(run, unit, pass) ? 0 : -INFINITY;
  if (!isfinite(*estimate)) {
    run->idle_steps++;
    return SHOAL_OK;
  }
  shoal_status status = sweep_step(particles);
  if (status != SHOAL_OK && status != SHOAL_ZERO_WEIGHT && status != SHOAL_BAD_WEIGHT)
    return status;
  *estimate = status == SHOAL_OK            ? sweep_summary_of(particles)->log_likelihood
              : status == SHOAL_ZERO_WEIGHT ? -INFINITY
                                            : NAN;
  double ess = status == SHOAL_OK ? sweep_ess(particles) : 0;
  record[RECORD_LEAST_ESS] = row == 0 ? ess : fmin(record[RECORD_LEAST_ESS], ess);
  return SHOAL_OK;
}

static shoal_status step(shoal_run *run, int unit, int64_t number) {
  int64_t pass = number / run->problem.rows;
  int64_t row = number % run->problem.rows;
  const phase *now = search_phase(&((const maximiser *)run->state)->all, pass);
  return now->kind == PHASE_CLIMB ? climb(run, now, unit, pass, row) : filter(run, unit, pass, row);
}

static void locate(const shoal_run *run, shoal_progress *at) {
  const maximiser *self = run->state;
  locate_in_sweeps(&self->plan, self->all.passes, at);
}

static void share_records(shoal_run *run) {
  const search *all = &((const maximiser *)run->state)->all;
  for (int team = 0; team < run->teams; team++) {
    shard units = partition_shard(all->units, run->teams, team);
    collective_broadcast(run->world, search_record(all, (int)units.first, 0),
                         (size_t)(units.count * all->passes * record_width(all)) * sizeof(double),
                         (int)partition_offset(run->world->ranks, run->teams, team));
  }
}

/* Runs the first filter of a phase again, for the reason why it failed. */
static shoal_status repeat_failure(const shoal_run *run, const phase *ended) {
  const searcher *first = searcher_of(run, 0);
  if (!begin_filter(run, 0, ended->first_pass)) {
    problem unused;
    shoal_status status = problem_bind(run->team, &run->problem.model, run->problem.model.timeline,
                                       first->parameters, &unused);
    return status != SHOAL_OK ? status
                              : context_fail(run->team, SHOAL_BAD_INPUT,
                                             "the state of the model would change its size");
  }
  shoal_status status = sweep_run(first->filter);
  if (status != SHOAL_ZERO_WEIGHT)
    return status;
  sweep_blame_data(first->filter, sweep_summary_of(first->filter)->steps_done);
  return context_fail(run->team, status, "%s; " ZERO_WEIGHT_ADVICE, run->team->message);
}

/* A likelihood of zero may yet be climbed out of, but not a model that is NaN everywhere. */
static shoal_status check_hope(shoal_run *run, const phase *ended) {
  const search *all = &((const maximiser *)run->state)->all;
  if (ended->kind != PHASE_CULL && ended->kind != PHASE_ENDS && ended->kind != PHASE_CONFIRM)
    return SHOAL_OK;
  bool hope = false;
  for (int index = 0; index < (ended->kind == PHASE_CONFIRM ? 1 : all->units); index++)
    for (int i = 0; i < ended->replicates && !hope; i++) {
      double estimate = search_replicate(all, ended, index, i)[RECORD_LOG_LIKELIHOOD];
      hope = ended->kind == PHASE_CULL ? !isnan(estimate) : isfinite(estimate);
    }
  if (hope)
    return SHOAL_OK;
  shoal_status status =
      run_agree_teams(run, searcher_of(run, 0) ? repeat_failure(run, ended) : SHOAL_OK);
  return context_fail(run->world, status == SHOAL_OK ? SHOAL_FAILED : status,
                      "the search found no parameters that have a likelihood; where it ended, %s",
                      run->world->message);
}

/* Holds the meeting that is due, given everyone's records. */
static void decide(shoal_run *run) {
  search *all = &((maximiser *)run->state)->all;
  const phase *ended = search_phase(all, run->meeting / run->problem.rows - 1);
  search_decide(all, ended);
  run->meeting = ended->kind == PHASE_PROBE ? 0 : end_of(run, ended + 1);
}

static shoal_status meet(shoal_run *run) {
  const search *all = &((const maximiser *)run->state)->all;
  share_records(run);
  shoal_status status = check_hope(run, search_phase(all, run->meeting / run->problem.rows - 1));
  decide(run);
  return status;
}

static shoal_status archive_unit(shoal_run *run, int unit, archive *store) {
  const maximiser *self = run->state;
  const shoal_progress *at = &run->progress;
  searcher *own = searcher_of(run, unit);
  bool climbing = at->step > 0 && search_phase(&self->all, at->sweep)->kind == PHASE_CLIMB;
  bool filtering = at->step > 0 && !climbing &&
                   isfinite(search_record(&self->all, unit, at->sweep)[RECORD_LOG_LIKELIHOOD]);
  if (own && store->loading && climbing)
    begin_climb(run, unit, at->sweep);
  bool sound = !(own && store->loading && filtering) || begin_filter(run, unit, at->sweep);
  char group[32];
  snprintf(group, sizeof group, "swarm/%d", unit);
  shoal_status status = swarm_archive(own ? &own->climbing : NULL, &self->all.wanted, &self->plan,
                                      climbing ? at->step : 0, group, store);
  snprintf(group, sizeof group, "filter/%d", unit);
  shoal_status other =
      sweep_archive(own ? own->filter : NULL, &self->plan, filtering ? at->step : 0, group, store);
  if (!sound)
    return context_fail(run->team, SHOAL_BAD_INPUT, "the checkpoint holds an impossible filter");
  return status != SHOAL_OK ? status : other;
}

/* Decisions are not stored: loading makes them again from the records. */
static shoal_status save_or_load(shoal_run *run, archive *store) {
  maximiser *self = run->state;
  search *all = &self->all;
  int64_t length = all->units * all->passes * record_width(all);
  for (int i = 0; !store->loading && run->progress.step > 0 && i < run->held.count; i++)
    search_record(all, (int)run->held.first + i, run->progress.sweep)[RECORD_FAULTS] +=
        (double)swarm_take_faults(&self->held[i].climbing, run->team);
  if (!store->loading)
    share_records(run);
  archive_shared(store, "run", "records", FIELD_DOUBLE, length, all->records,
                 run->world->rank == 0);
  if (store->loading)
    collective_broadcast(run->world, all->records, (size_t)length * sizeof(double), 0);
  while (run->meeting > 0 && run->meeting <= run->progress.steps_done)
    decide(run);
  shoal_status status = SHOAL_OK;
  for (int unit = 0; unit < all->units; unit++) {
    shoal_status own = archive_unit(run, unit, store);
    status = status == SHOAL_OK ? own : status;
  }
  return run_agree_teams(run, status);
}

static shoal_status add_results(shoal_run *run, report *out) {
  maximiser *self = run->state;
  search_report(&self->all, out, &self->profile);
  return out->memory.status;
}

static void warn(const shoal_run *run, report *out) {
  const maximiser *self = run->state;
  search_warn(&self->all, out);
  if (self->all.wanted.grid_points > 0)
    profile_warn(&self->all, &self->profile, out);
}

const method mle_method = {
    {"mle", "maximum likelihood by iterated filtering", "mle",
     .summary = "find the parameters of highest likelihood, and profile them",
     .about = "Maximises the likelihood by iterated filtering (IF2), from many starts. The model "
              "needs only to be simulated, with a density for its observations. A profile gives a "
              "confidence interval that allows for Monte Carlo error.",
     .example = "shoal mle --model linear-gaussian --set m0=1000,p0=1e5 --data nile.csv \\\n"
                "    --estimate q=100:1e5 --estimate r=100:1e5 --out mle.h5",
     .sweep = "pass"},
    (const setting *const[]){PARTICLE_SETTINGS, &estimate_setting, &profile_setting,
                             &starts_setting, &climbs_setting, &step_size_setting, &cooling_setting,
                             &filters_setting, NULL},
    sizeof(maximiser),
    .prepare = prepare,
    .bytes = bytes,
    .create = create,
    .step = step,
    .locate = locate,
    .archive = save_or_load,
    .report = add_results,
    .destroy = destroy,
    .meet = meet,
    .warn = warn};
