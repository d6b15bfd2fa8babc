/* The life of a run: starting it, dealing its units to teams, extending and ending it. */
#include "run/run.h"

#include "model/adapter.h"
#include "model/data.h"
#include "run/settings_text.h"
#include "shard/collective.h"
#include <math.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

/* In units of one component of one particle for one step, which takes a few nanoseconds. */
#define WORK_BETWEEN_POLLS 3e5
#define WORK_OF_TURNS_BETWEEN_POLLS 3e7
#define WORK_OF_A_STEP 60
#define WORK_OF_A_SHARED_STEP 2000

/* Short enough to copy, and exact in a JSON reader that knows only doubles. */
#define DRAWN_SEED_BITS 48

uint64_t shoal_seed_draw(shoal_context *context) {
  uint64_t seed = 0;
  if (getentropy(&seed, sizeof seed) != 0)
    seed = (uint64_t)time(NULL) * (uint64_t)getpid() + (uint64_t)clock();
  collective_broadcast(context, &seed, sizeof seed, 0);
  return seed & ((UINT64_C(1) << DRAWN_SEED_BITS) - 1);
}

shoal_status run_bind(shoal_run *run) {
  model_interface model = run->problem.model;
  double *given = run->request->parameters;
  for (int i = 0; i < model.parameter_count; i++)
    if (isnan(run->start[i]))
      run->start[i] = given[i] = isnan(given[i]) ? model.parameters[i].value : given[i];
  return problem_bind(run->world, &model, model.timeline, run->start, &run->problem);
}

/* Collective. Keeps the old text unless every rank can make the new. */
static shoal_status spell_request(shoal_run *run) {
  pool memory = {run->world, run->request->memory.status};
  shoal_entries stored = request_spell(run->request, &run->problem.model, &memory);
  shoal_status status = context_agree(run->world, memory.status);
  pool_empty(status == SHOAL_OK ? &run->stored_memory : &memory);
  if (status == SHOAL_OK) {
    run->stored = stored;
    run->stored_memory = memory;
  }
  return status;
}

/* A slip here would crash the run, or spoil it in silence. */
static shoal_status check_prepared(const shoal_run *run) {
  const run_shape *shape = &run->shape;
  const char *fault = NULL;
  if (run->problem.dimension == 0)
    fault = "has not called run_bind";
  else if (shape->units < 1 || shape->units > SHOAL_MAX_CHAINS)
    fault = "has no units, or too many";
  else if (shape->in_turn && shape->units > run->world->ranks)
    fault = "has more units to take turns than there are ranks";
  else if (shape->logged_width > shape->record_width ||
           (shape->record_width > 0 && (shape->logged_width < 1 || shape->steps_per_draw < 1)))
    fault = "has not given the whole shape of its draws";
  return fault ? context_fail(run->world, SHOAL_FAILED, "the method %s %s", run->method->about.name,
                              fault)
               : request_check_keys(run->request);
}

static shoal_status take_model(shoal_run *run) {
  int count = run->problem.model.parameter_count;
  run->start = pool_take(&run->memory, count, sizeof *run->start);
  run->fitted = pool_take(&run->memory, count, sizeof *run->fitted);
  for (int i = 0; run->start && i < count; i++)
    run->start[i] = NAN;
  return run->memory.status == SHOAL_OK ? request_take_model(run->request, &run->problem.model)
                                        : run->memory.status;
}

static shoal_status prepare(shoal_run *run) {
  shoal_request *request = run->request;
  for (const shoal_value *value = request->values; value < request->values + request->count;
       value++)
    if (value->setting->kind == SHOAL_KIND_SEED && !value->present)
      request_put(request, value, (shoal_value){.count = (int64_t)shoal_seed_draw(run->world)});
  shoal_status status = request_check_values(request);
  if (status == SHOAL_OK)
    status = take_model(run);
  if (status == SHOAL_OK)
    status = run->method->prepare(run);
  status = context_agree(run->world, status == SHOAL_OK ? check_prepared(run) : status);
  return status == SHOAL_OK ? spell_request(run) : status;
}

static shoal_status form_teams(shoal_run *run) {
  shoal_context *world = run->world;
  int units = run->shape.units;
  run->teams = (int)smaller(world->ranks, units);
  int team = partition_owner(world->ranks, run->teams, world->rank);
  run->held = partition_shard(units, run->teams, team);
  int least_ranks = world->ranks / run->teams;
  double step = run->shape.step_work / least_ranks +
                (world->ranks > run->teams ? WORK_OF_A_SHARED_STEP : WORK_OF_A_STEP);
  run->poll_steps = 1;
  run->most_poll_steps = run->shape.in_turn
                             ? units * (int64_t)ceil(WORK_OF_TURNS_BETWEEN_POLLS / step)
                             : (int64_t)ceil(WORK_BETWEEN_POLLS * run->teams / units / step);
  return context_split(world, team, &run->team);
}

static int64_t fresh_length(const shoal_run *run) {
  if (run->team->rank != 0 || run->shape.record_width == 0)
    return 0;
  int64_t units = run->world->rank == 0 ? run->shape.units : run->held.count;
  return units * (run->most_poll_steps / run->shape.steps_per_draw + 1) * run->shape.record_width;
}

static shoal_status allocate(shoal_run *run) {
  run->fresh = pool_take(&run->memory, fresh_length(run), sizeof *run->fresh);
  if (!run->fresh || run->world->rank != 0)
    return run->memory.status;
  shoal_status status = temporary_log_create(run->world, &run->own_log);
  run->log = run->own_log;
  return status;
}

shoal_status run_agree_teams(shoal_run *run, shoal_status status) {
  if (run->memory.status != SHOAL_OK) /* whose message is the world's already */
    status = run->memory.status;
  else if (status != SHOAL_OK)
    context_fail(run->world, status, "%s", run->team->message);
  return context_agree(run->world, status);
}

static shoal_status build(shoal_run *run) {
  shoal_status status = prepare(run);
  if (status == SHOAL_OK)
    status = form_teams(run);
  if (status == SHOAL_OK)
    status = context_require_memory(run->world, run->method->bytes(run) +
                                                    (double)fresh_length(run) * sizeof(double));
  if (status == SHOAL_OK)
    status = context_agree(run->world, allocate(run));
  if (status == SHOAL_OK)
    status = run_agree_teams(run, run->method->create(run));
  if (status == SHOAL_OK)
    run->progress = run_locate(run, 0);
  return status;
}

shoal_status shoal_run_start(const shoal_request *request, const shoal_model *model,
                             const shoal_data *data, shoal_run **run) {
  shoal_context *context = request->memory.context;
  *run = NULL;
  if (!model || !data)
    return context_fail(context, SHOAL_BAD_INPUT, "a run needs a model, data and settings");
  shoal_run *made = context_allocate(context, 1, sizeof *made);
  if (!made)
    return context_agree(context, SHOAL_NO_MEMORY);
  made->world = context;
  made->memory = made->stored_memory = made->report.memory = (pool){context};
  made->method = request->method;
  model_interface adapted = model_adapt(model);
  made->problem = problem_of(&adapted, data_timeline(data));
  made->request = request_copy(request);
  made->state = pool_take(&made->memory, 1, request->method->size);
  made->settings_view = pool_take(&made->memory, 1, sizeof *made->settings_view);
  atomic_init(&made->stop_requested, false);
  bool room = made->request && made->memory.status == SHOAL_OK;
  shoal_status status = context_agree(context, room ? SHOAL_OK : SHOAL_NO_MEMORY);
  if (status == SHOAL_OK && room)
    status = build(made);
  if (status == SHOAL_OK)
    *run = made;
  else
    shoal_run_destroy(made);
  return status;
}

void shoal_run_destroy(shoal_run *run) {
  if (!run)
    return;
  if (run->state && run->method->destroy)
    run->method->destroy(run);
  temporary_log_destroy(run->own_log);
  report_clear(&run->report);
  pool_empty(&run->stored_memory);
  pool_empty(&run->memory);
  shoal_context_destroy(run->team);
  shoal_request_destroy(run->request);
  context_release(run);
}

shoal_progress run_locate(const shoal_run *run, int64_t steps_done) {
  shoal_progress at = {.steps_done = steps_done,
                       .stopped = run->progress.stopped,
                       .work_done = (double)steps_done,
                       .work_next = 1,
                       .steps_alike = SHOAL_ALL_STEPS};
  run->method->locate(run, &at);
  at.work_total = at.work_total ? at.work_total : (double)at.steps_total;
  at.finished = steps_done == at.steps_total;
  return at;
}

double *run_record(const shoal_run *run, int unit, int64_t draw) {
  int64_t record = (unit - run->held.first) * run->fresh_draws + draw - run->progress.draws;
  return run->team->rank == 0 ? run->fresh + record * run->shape.record_width : NULL;
}

shoal_status run_fail(shoal_run *run, shoal_status status) {
  if (status != SHOAL_OK) {
    run->failure = status;
    memcpy(run->failure_message, run->world->message, MESSAGE_SIZE);
  }
  return status;
}

shoal_status run_health(const shoal_run *run) {
  if (run->failure == SHOAL_OK)
    return SHOAL_OK;
  return context_fail(run->world, run->failure, "%s", run->failure_message);
}

shoal_status run_health_with_draws(const shoal_run *run) {
  if (!run->log_closed)
    return run_health(run);
  return context_fail(run->world, SHOAL_BAD_INPUT,
                      "the run's draws are kept with its checkpoint, whose store has been closed");
}

shoal_status run_extend(shoal_run *run, int64_t count) {
  const shoal_value *value = request_extension(run->request);
  if (!value || !run->method->check_extension)
    return context_fail(run->world, SHOAL_BAD_INPUT, "a %s has no iterations to extend",
                        run->method->about.name);
  shoal_status status = run->method->check_extension(run, count);
  if (status != SHOAL_OK || count == value->count)
    return status;
  shoal_value before = *value;
  request_put(run->request, value, (shoal_value){.count = count});
  status = spell_request(run);
  if (status != SHOAL_OK) {
    request_put(run->request, value, before);
    return status;
  }
  report_clear(&run->report);
  run->results_view = NULL;
  run->progress = run_locate(run, run->progress.steps_done);
  return SHOAL_OK;
}

const shoal_request *shoal_run_request(const shoal_run *run) {
  return run->request;
}

void shoal_run_on_draw(shoal_run *run, void (*receive)(const shoal_draw *, void *),
                       void *argument) {
  run->receive = receive;
  run->receive_argument = argument;
}

void shoal_run_stop(shoal_run *run) {
  atomic_store(&run->stop_requested, true);
}

const shoal_progress *shoal_run_progress(const shoal_run *run) {
  return &run->progress;
}
