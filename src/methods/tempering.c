/* Tempering: independent runs of the SMC sampler in tempering/population.h.
 *
 * The runs' candidates for a round make one list, and a step is the whole filter of one of them.
 * Teams take the steps in turn and meet at the end of the list. So a team needs one set of
 * particles, and neither a step's number nor a checkpoint knows of the ranks. */
#include "methods/parts/particles.h"
#include "methods/parts/priors.h"
#include "methods/tempering/moves.h"
#include "methods/tempering/population.h"
#include "methods/tempering/results.h"

#include "shard/collective.h"
#include <inttypes.h>
#include <math.h>
#include <shoal/resample.h>
#include <string.h>

/* Over all runs. Their outcomes must fit in one collective. */
#define MOST_MEMBERS 100000000

#define START_TRIES 5000

static const setting draws_setting = {{"--iterations", "K", SHOAL_KIND_COUNT, "draws in each run",
                                       .required = true, .least = 1, .name = "iterations",
                                       .heading = "Chains", .summary_order = 7},
                                      .stored_order = 6};

static const setting runs_setting = {{"--chains", "C", SHOAL_KIND_COUNT, "independent runs", "4",
                                      .least = 1, .most = SHOAL_MAX_CHAINS, .name = "chains",
                                      .heading = "Chains", .summary_order = 6},
                                     .stored_order = 9};

typedef struct {
  sampler_kit kit;
  shoal_scheme *systematic;
  int run_count;
  population *runs;

  sweep_plan plan;
  sweep *particles;
  double *parameters; /* of the filter in hand */

  /* Candidate i of run r has the place r * most_candidates + i. */
  int64_t first_step; /* of the list */
  int64_t *list;      /* the place of each step */
  outcome *found;     /* by this rank, and zero in the places of others */
  outcome *shared;

  double filters_to_come; /* guesses, as at first_step */
  int64_t temperature;
  int64_t temperatures;
  char fault[MESSAGE_SIZE];
} tempering;

static int64_t places(const tempering *self) {
  return self->run_count * most_candidates(&self->kit);
}

static shoal_status check_size(shoal_run *run) {
  const tempering *self = run->state;
  int64_t fewest = fewest_members(&self->kit);
  if (self->kit.size >= fewest && self->kit.size <= MOST_MEMBERS / self->run_count)
    return SHOAL_OK;
  return context_fail(run->world, SHOAL_BAD_INPUT,
                      "with these priors and --chains, tempering needs --iterations from %" PRId64
                      " to %d; a few hundred is usual",
                      fewest, MOST_MEMBERS / self->run_count);
}

static shoal_status cover_priors(shoal_run *run, sampler_kit *kit) {
  kit->samplers = pool_take(&run->memory, kit->fitted.count, sizeof *kit->samplers);
  for (int k = 0; kit->samplers && k < kit->fitted.count; k++)
    if (!prior_cover(&kit->fitted.priors[k], &kit->samplers[k]))
      return context_fail(run->world, SHOAL_BAD_INPUT,
                          "the prior %s is too extreme for tempering to draw from",
                          run_value(run, &prior_setting)->texts[k]);
  return run->memory.status;
}

/* The model is bound to its data, and checked, at any point of the prior that it does not refuse.
 * If it refuses all that are tried, run_bind will say why. */
static void find_start(shoal_run *run, const sampler_kit *kit) {
  const model_interface *model = &run->problem.model;
  const prior *priors = kit->fitted.priors;
  for (int k = 0; k < kit->fitted.count; k++)
    run->start[priors[k].parameter] =
        prior_start(&priors[k], model->parameters[priors[k].parameter].value);
  for (uint64_t tried = 0; run_bind(run) != SHOAL_OK && tried < START_TRIES; tried++) {
    shoal_stream stream = stream_open((sweep_address){.sweep = tried}, 0, PURPOSE_CHECK);
    for (int k = 0; k < kit->fitted.count; k++)
      run->start[priors[k].parameter] =
          prior_inner_value(&priors[k], prior_draw_position(&kit->samplers[k], stream, k));
  }
}

static shoal_status prepare(shoal_run *run) {
  tempering *self = run->state;
  sampler_kit *kit = &self->kit;
  kit->fitted.problem = &run->problem;
  kit->size = run_value(run, &draws_setting)->count;
  self->run_count = (int)run_value(run, &runs_setting)->count;
  shoal_status status = plan_particle_system(run, &self->plan);
  if (status == SHOAL_OK)
    status = take_priors(run, &kit->fitted);
  if (status == SHOAL_OK)
    status = list_fitted(run, &kit->fitted);
  if (status == SHOAL_OK)
    status = check_size(run);
  if (status == SHOAL_OK)
    status = cover_priors(run, kit);
  if (status != SHOAL_OK)
    return status;
  find_start(run, kit);
  status = plan_finish(run, &self->plan);
  run->shape.step_work *= (double)run->problem.rows;
  run->shape.units =
      (int)smaller(smaller(run->world->ranks, SHOAL_MAX_CHAINS), self->run_count * kit->size);
  run->shape.in_turn = true;
  return status == SHOAL_OK ? shoal_scheme_parse(run->world, "systematic", &self->systematic)
                            : status;
}

static int64_t scratch_length(const sampler_kit *kit) {
  return larger(kit->size * member_width(kit), moves_room(kit->fitted.count));
}

/* A place has a member, a candidate, its outcomes and, in the results, two copies of a draw. */
static double bytes(const shoal_run *run) {
  const tempering *self = run->state;
  const sampler_kit *kit = &self->kit;
  size_t place = (size_t)(member_width(kit) + 3 * kit->fitted.count + 3) * sizeof(double) +
                 sizeof(proposed_move) + 2 * sizeof(outcome);
  return sweep_bytes(&self->plan, run->team->ranks) + (double)places(self) * (double)place +
         (double)(scratch_length(kit) + 2 * kit->size) * sizeof(double);
}

/* Lists the next round from `first_step` on, and calls the meeting at its end. */
static void begin_round(shoal_run *run) {
  tempering *self = run->state;
  int64_t length = 0;
  self->filters_to_come = 0;
  self->temperature = self->temperatures = 0;
  for (int r = 0; r < self->run_count; r++) {
    population *each = &self->runs[r];
    population_list(each);
    for (int64_t i = 0; i < each->listed; i++)
      self->list[length++] = r * most_candidates(&self->kit) + i;
    int64_t passed = each->count.temperatures - (each->count.phase == MOVING);
    self->filters_to_come += filters_to_come(each);
    self->temperature = larger(self->temperature, each->count.temperatures - 1);
    self->temperatures = larger(self->temperatures, passed + (int64_t)temperatures_to_come(each));
  }
  run->meeting = self->first_step + length;
}

static void allocate(shoal_run *run) {
  tempering *self = run->state;
  sampler_kit *kit = &self->kit;
  pool *memory = &run->memory;
  int64_t most = most_candidates(kit);
  kit->log_weight = pool_take(memory, kit->size, sizeof *kit->log_weight);
  kit->mass = pool_take(memory, kit->size, sizeof *kit->mass);
  kit->scratch = pool_take(memory, scratch_length(kit), sizeof *kit->scratch);
  self->parameters =
      pool_copy(memory, run->start, run->problem.model.parameter_count, sizeof(double));
  self->list = pool_take(memory, places(self), sizeof *self->list);
  self->found = pool_take(memory, places(self), sizeof *self->found);
  self->shared = pool_take(memory, places(self), sizeof *self->shared);
  self->runs = pool_take(memory, self->run_count, sizeof *self->runs);
  for (int r = 0; self->runs && r < self->run_count; r++)
    self->runs[r] = (population){
        kit,
        first_address(run, r),
        .members = pool_take(memory, kit->size * member_width(kit), sizeof(double)),
        .nan_examples = pool_take(memory, NAN_EXAMPLES * kit->fitted.count, sizeof(double)),
        .candidates = pool_take(memory, most * kit->fitted.count, sizeof(double)),
        .proposed = pool_take(memory, kit->size, sizeof(proposed_move))};
}

static shoal_status create(shoal_run *run) {
  tempering *self = run->state;
  sampler_kit *kit = &self->kit;
  allocate(run);
  if (run->memory.status == SHOAL_OK)
    begin_round(run);
  shoal_status status = context_split(run->team, run->team->rank, &kit->alone);
  if (status == SHOAL_OK &&
      resampler_create(kit->alone, self->systematic, kit->size, 0, &kit->resampler) != SHOAL_OK)
    status = context_fail(run->team, SHOAL_NO_MEMORY, "%s", kit->alone->message);
  status = context_agree(run->team, status);
  return status == SHOAL_OK ? sweep_create(run->team, &self->plan, &self->particles) : status;
}

static void destroy(shoal_run *run) {
  const tempering *self = run->state;
  sweep_destroy(self->particles);
  resampler_destroy(self->kit.resampler);
  shoal_context_destroy(self->kit.alone);
  shoal_scheme_destroy(self->systematic);
}

/* Collective over the team. Runs a filter at these values of the fitted parameters. */
static shoal_status estimate(shoal_run *run, sweep_address address, const double *values,
                             outcome *found) {
  const tempering *self = run->state;
  const unknowns *fitted = &self->kit.fitted;
  bool allowed = true;
  for (int k = 0; k < fitted->count; k++) {
    self->parameters[fitted->index[k]] = values[k];
    allowed = allowed && prior_supports(&fitted->priors[k], values[k]);
  }
  *found = (outcome){-INFINITY, REFUSED};
  if (!allowed || !problem_admits(&run->problem, self->parameters, run->problem.series->steps))
    return SHOAL_OK;
  sweep_begin(self->particles, address, self->parameters, NULL, true);
  shoal_status status = sweep_run(self->particles);
  const sweep_summary *summary = sweep_summary_of(self->particles);
  found->steps = summary->steps_done;
  if (status != SHOAL_ZERO_WEIGHT)
    found->log_likelihood =
        status == SHOAL_OK && summary->log_likelihood < INFINITY ? summary->log_likelihood : NAN;
  return status == SHOAL_ZERO_WEIGHT || status == SHOAL_BAD_WEIGHT ? SHOAL_OK : status;
}

static shoal_status step(shoal_run *run, int unit, int64_t number) {
  (void)unit;
  tempering *self = run->state;
  int64_t place = self->list[number - self->first_step];
  const population *owner = &self->runs[place / most_candidates(&self->kit)];
  int64_t i = place % most_candidates(&self->kit);
  double values[MOST_PRIORS];
  position_values(&self->kit.fitted, candidate_of(owner, i), values);
  outcome found = {-INFINITY, REFUSED};
  shoal_status status = SHOAL_OK;
  if (isfinite(position_density(&self->kit.fitted, candidate_of(owner, i))))
    status = estimate(run, candidate_address(owner, i), values, &found);
  if (run->team->rank == 0)
    self->found[place] = found;
  return status;
}

/* Collective. Each word is zero on all ranks but one, so the sum carries its bits. */
static void share_outcomes(shoal_run *run) {
  const tempering *self = run->state;
  memcpy(self->shared, self->found, (size_t)places(self) * sizeof *self->shared);
  collective_add_counts(run->world, (int64_t *)self->shared, 2 * (int)places(self));
}

/* Collective. Repeats the first filter that gave NaN, if there was one, to hear the reason. */
static void recall_fault(shoal_run *run) {
  tempering *self = run->state;
  for (const population *each = self->runs; each < self->runs + self->run_count; each++)
    if (each->count.nan_count > 0) {
      sweep_address address = each->address;
      address.sweep = (uint64_t)each->count.nan_sweep;
      run->team->message[0] = '\0';
      estimate(run, address, each->nan_examples, &(outcome){0});
      memcpy(self->fault, run->team->message, sizeof self->fault);
      return;
    }
}

static shoal_status fail_to_start(shoal_run *run, const population *failed) {
  const tempering *self = run->state;
  const population_counts *count = &failed->count;
  char row[ROW_TEXT_SIZE];
  context_fail(run->world, SHOAL_ZERO_WEIGHT,
               "tempering cannot start: %" PRId64 " of %" PRId64
               " draws from the prior had a likelihood above zero",
               count->survived, count->admitted + count->refused);
  if (2 * count->nan_count > count->admitted) {
    recall_fault(run);
    return context_fail(run->world, SHOAL_BAD_WEIGHT,
                        "%s, and the model gave NaN at %" PRId64 ". One failed %s",
                        run->world->message, count->nan_count, self->fault);
  }
  if (count->survived > 0 || count->refused > count->admitted)
    return context_fail(run->world, SHOAL_ZERO_WEIGHT,
                        "%s, and the model refused %" PRId64
                        ". Try narrower priors, or more --particles or --iterations",
                        run->world->message, count->refused);
  int64_t furthest = smaller(count->furthest, run->problem.series->steps - 1);
  return context_fail(run->world, SHOAL_ZERO_WEIGHT,
                      "%s. No filter got past %s; check that row of the data, and if it is right, "
                      "try other priors or more particles",
                      run->world->message, problem_row_text(&run->problem, furthest, row));
}

static shoal_status meet(shoal_run *run) {
  tempering *self = run->state;
  share_outcomes(run);
  memset(self->found, 0, (size_t)places(self) * sizeof *self->found);
  for (int r = 0; r < self->run_count; r++)
    if (!population_learn(&self->runs[r], self->shared + r * most_candidates(&self->kit)))
      return fail_to_start(run, &self->runs[r]);
  self->first_step = run->meeting;
  begin_round(run);
  return SHOAL_OK;
}

/* No stop is noticed between two polls, so all those steps are the work that comes next. */
static void locate(const shoal_run *run, shoal_progress *at) {
  const tempering *self = run->state;
  at->steps_total = run->meeting;
  at->sweep = self->temperature;
  at->sweeps = self->temperatures;
  at->work_total = (double)self->first_step + self->filters_to_come;
  at->work_next = (double)run->poll_steps;
}

/* A part of a run's state, in eight-byte words. */
typedef struct {
  const char *name;
  field_type type;
  int64_t length;
  void *data;
} saved_part;

#define SAVED_PARTS 4

static saved_part part_of(population *each, int number) {
  const sampler_kit *kit = each->kit;
  const saved_part parts[SAVED_PARTS] = {
      {"counts", FIELD_INT64, sizeof each->count / sizeof(int64_t), &each->count},
      {"figures", FIELD_DOUBLE, sizeof each->figure / sizeof(double), &each->figure},
      {"members", FIELD_DOUBLE, kit->size * member_width(kit), each->members},
      {"nan_examples", FIELD_DOUBLE, NAN_EXAMPLES * kit->fitted.count, each->nan_examples}};
  return parts[number];
}

/* Rank 0 takes the outcomes so far as its own. */
static bool restore(shoal_run *run) {
  tempering *self = run->state;
  int64_t done = run->progress.steps_done;
  bool sound = self->first_step >= 0 && self->first_step <= done;
  for (int r = 0; r < self->run_count; r++)
    sound = sound && population_is_sound(&self->runs[r]);
  if (!sound)
    return false;
  begin_round(run);
  if (done >= run->meeting)
    return done == self->first_step;
  for (int64_t i = 0; run->world->rank == 0 && i < done - self->first_step; i++)
    self->found[self->list[i]] = self->shared[self->list[i]];
  return true;
}

static shoal_status save_or_load(shoal_run *run, archive *store) {
  tempering *self = run->state;
  bool leader = run->world->rank == 0;
  run_archive_counts(run, store, "first_step", &self->first_step, 1);
  if (!store->loading)
    share_outcomes(run);
  archive_shared(store, "run", "outcomes", FIELD_BITS, 2 * places(self), self->shared, leader);
  for (int number = 0; number < SAVED_PARTS; number++) {
    saved_part part = part_of(self->runs, number);
    store->field(store, "run", part.name, part.type, self->run_count * part.length);
    for (int r = 0; (leader || store->loading) && r < self->run_count; r++)
      store->piece(store, r * part.length, part.length, part_of(&self->runs[r], number).data);
  }
  bool sound = !store->loading || restore(run);
  return context_agree(run->world, sound ? SHOAL_OK : run_impossible(run, "population"));
}

static shoal_status add_results(shoal_run *run, report *out) {
  const tempering *self = run->state;
  const shoal_value *particles = run_value(run, &particles_setting);
  recall_fault(run);
  report_runs(self->runs, self->run_count, particles->length ? 0 : particles->count, out);
  return out->memory.status;
}

static void warn(const shoal_run *run, report *out) {
  const tempering *self = run->state;
  warn_of_runs(self->runs, self->run_count, self->fault, out);
}

const method tempering_method = {
    {"tempering", "tempering from the prior", "fit", .sweep = "temperature", .deals_filters = true},
    (const setting *const[]){PARTICLE_SETTINGS, &prior_setting, &draws_setting, &runs_setting,
                             NULL},
    sizeof(tempering),
    .open_ended = true,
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
