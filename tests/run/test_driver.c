/* What the driver does for a method that is not a number of sweeps, and the calls by name. */
#include "methods/fixtures.h"

#include "model/builtin.h"
#include "run/saving.h"
#include <shoal/report.h>
#include <string.h>

/* Collatz's sequence from 27, which reaches 1 in 111 steps. It looks ten steps ahead at a time. */
typedef struct {
  int64_t value;
  int64_t total;
} collatz;

static int64_t next_value(int64_t value) {
  return value % 2 ? 3 * value + 1 : value / 2;
}

static void look_ahead(collatz *self) {
  int64_t value = self->value;
  for (int i = 0; i < 10 && value != 1; i++, self->total++)
    value = next_value(value);
}

/* A slip that the method can be made to have, and a part of what is then said. */
typedef struct {
  const char *says;
  bool unbound;
  run_shape shape;
  result arrays[3];
} slip;

static const double three[3];
static const slip slips[] = {
    {"run_bind", true, {1}},
    {"no units", .shape = {0}},
    {"too many", .shape = {SHOAL_MAX_CHAINS + 1}},
    {"take turns", .shape = {SHOAL_MAX_CHAINS, .in_turn = true}},
    {"shape of its draws", .shape = {1, .record_width = 2, .logged_width = 2}},
    {"shape of its draws", .shape = {1, .record_width = 2, .steps_per_draw = 1}},
    {"must be in a group", .shape = {1}, {{NULL, "a", three, {{"i", 3}}}}},
    {"must be in a group", .shape = {1}, {{"g", "a", three}}},
    {"has no values", .shape = {1}, {{"g", "a", NULL, {{"chain", 1}, {"draw", 0}}}}},
    {"listed twice", .shape = {1}, {{NULL, "value", three}}},
    {"parted",
     .shape = {1},
     {{"g", "a", three, {{"i", 3}}}, {"h", "a", three, {{"i", 3}}}, {"g", "b", three, {{"i", 3}}}}},
    {"do not fit", .shape = {1}, {{"g", "a", three, {{"i", 3}}}, {"g", "b", three, {{"i", 2}}}}},
    {"do not fit",
     .shape = {1},
     {{"g", "a", three, {{"i", 3}}, .use = IN_BOTH},
      {"g", "b", three, {{"k", 3}}, .use = IN_BOTH}}},
};
static const slip no_slip = {.shape = {1}};
static const slip *made = &no_slip;

static shoal_status prepare(shoal_run *run) {
  run->shape = made->shape;
  return made->unbound ? SHOAL_OK : run_bind(run);
}

static double bytes(const shoal_run *run) {
  (void)run;
  return 0;
}

static shoal_status create(shoal_run *run) {
  collatz *self = run->state;
  self->value = 27;
  look_ahead(self);
  return SHOAL_OK;
}

static shoal_status step(shoal_run *run, int unit, int64_t number) {
  (void)unit;
  collatz *self = run->state;
  self->value = next_value(self->value);
  if (number + 1 == self->total)
    look_ahead(self);
  return SHOAL_OK;
}

static void locate(const shoal_run *run, shoal_progress *at) {
  at->steps_total = ((const collatz *)run->state)->total;
}

static shoal_status save_or_load(shoal_run *run, archive *store) {
  run_archive_counts(run, store, "collatz", run->state, 2);
  return SHOAL_OK;
}

static shoal_status add_results(shoal_run *run, report *out) {
  report_count(out, "value", ((const collatz *)run->state)->value, IN_BOTH);
  for (int i = 0; i < 3 && made->arrays[i].name; i++)
    report_add(out, made->arrays[i]);
  return SHOAL_OK;
}

static const method collatz_method = {{"collatz"},          (const setting *const[]){NULL},
                                      sizeof(collatz),      .open_ended = true,
                                      .prepare = prepare,   .bytes = bytes,
                                      .create = create,     .step = step,
                                      .locate = locate,     .archive = save_or_load,
                                      .report = add_results};

static job start(shoal_request *request) {
  job work = {world, make_data(world, series_values, SERIES_STEPS)};
  assert_ok(world, shoal_run_start(request, &awkward_model, work.data, &work.run));
  shoal_request_destroy(request);
  return work;
}

/* The fields, one after another: the steps done, the value and the total. */
static int64_t words[3];
static int64_t field_start;
static int64_t field_end;

static void open_field(archive *self, const char *group, const char *name, field_type type,
                       int64_t length) {
  (void)self, (void)group, (void)name, (void)type;
  field_start = field_end;
  field_end += length;
}

static void move_piece(archive *self, int64_t offset, int64_t count, void *data) {
  int64_t *kept = words + field_start + offset;
  memcpy(self->loading ? data : kept, self->loading ? kept : data, (size_t)count * sizeof *kept);
}

static shoal_status transfer(shoal_run *run, bool loading) {
  field_end = 0;
  return run_archive(run, &(archive){loading, open_field, move_piece});
}

START_TEST(a_method_can_decide_as_it_goes_and_restart) {
  job first = start(request_create(world, &collatz_method));
  assert_ok(world, shoal_run_advance(first.run, 47));
  ck_assert_int_eq(shoal_run_progress(first.run)->steps_total, 50);
  assert_ok(world, transfer(first.run, false));
  job_close(&first);

  job second = start(request_create(world, &collatz_method));
  assert_ok(world, transfer(second.run, true));
  assert_ok(world, shoal_run_advance(second.run, SHOAL_ALL_STEPS));
  const shoal_progress *at = shoal_run_progress(second.run);
  ck_assert(at->finished && at->steps_done == 111 && at->work_done == at->work_total);
  const shoal_report *list = NULL;
  assert_ok(world, shoal_run_report(second.run, &list));
  ck_assert_int_eq(*(const int64_t *)shoal_report_find(list, "", "value")->values, 1);
  ck_assert_ptr_null(shoal_run_settings(second.run));
  ck_assert_ptr_null(job_finish(&second)->filter_mean);
  job_close(&second);

  words[0] = 51;
  job third = start(request_create(world, &collatz_method));
  ck_assert_int_eq(transfer(third.run, true), SHOAL_BAD_INPUT);
  assert_says(shoal_message(world), "impossible position");
  job_close(&third);
}
END_TEST

START_TEST(a_methods_slip_is_named) {
  shoal_request *request = request_create(world, &collatz_method);
  job work = {world, make_data(world, series_values, SERIES_STEPS)};
  const shoal_report *list = NULL;
  made = &slips[_i];
  shoal_status status = shoal_run_start(request, &awkward_model, work.data, &work.run);
  if (status == SHOAL_OK) {
    assert_ok(world, shoal_run_advance(work.run, SHOAL_ALL_STEPS));
    status = shoal_run_report(work.run, &list);
  }
  made = &no_slip;
  ck_assert_int_eq(status, SHOAL_FAILED);
  assert_says(shoal_message(world), "method collatz");
  assert_says(shoal_message(world), slips[_i].says);
  job_close(&work);
  shoal_request_destroy(request);
}
END_TEST

static bool same_text(const char *one, const char *other) {
  return one && other ? strcmp(one, other) == 0 : one == other;
}

/* A command has one row for each option, so its methods must agree on all but its default. */
static void check_shared_option(const shoal_method *other, const shoal_setting *ours) {
  const shoal_setting *theirs = NULL;
  for (int i = 0; (theirs = shoal_method_setting(other, i)); i++)
    if (same_text(ours->option, theirs->option))
      ck_assert_msg(same_text(ours->name, theirs->name) && ours->kind == theirs->kind &&
                        same_text(ours->placeholder, theirs->placeholder) &&
                        !ours->preset == !theirs->preset && ours->least == theirs->least &&
                        ours->most == theirs->most,
                    "the methods of %s differ on %s", other->command, ours->option);
}

START_TEST(each_method_and_setting_is_well_declared) {
  for (int m = 0; shoal_method_list(m); m++) {
    const shoal_method *about = shoal_method_list(m);
    const shoal_method *first = about;
    for (int k = m - 1; k >= 0; k--)
      first =
          same_text(shoal_method_list(k)->command, about->command) ? shoal_method_list(k) : first;
    ck_assert(about->title && about->command && first->summary && about->brief == first->brief);
    shoal_request *request = NULL;
    assert_ok(world, shoal_request_create(world, about->name, &request));
    ck_assert(about->brief == !request->method->archive);
    const shoal_setting *each = NULL;
    for (int i = 0; (each = shoal_method_setting(about, i)); i++) {
      const shoal_value *value = shoal_request_find(request, each->name);
      ck_assert_ptr_eq(value->setting, each);
      ck_assert(value->present == (each->preset != NULL));
      ck_assert(each->help && each->heading && strncmp(each->option, "--", 2) == 0);
      ck_assert(!each->placeholder == (each->kind == SHOAL_KIND_FLAG));
      ck_assert(!each->extends || (each->kind == SHOAL_KIND_COUNT && each->extend_help));
      ck_assert(!each->preset || each->kind != SHOAL_KIND_TEXTS);
      for (int k = 0; k < m; k++)
        if (same_text(shoal_method_list(k)->command, about->command))
          check_shared_option(shoal_method_list(k), each);
    }
    shoal_request_destroy(request);
  }
}
END_TEST

START_TEST(a_request_is_for_one_model_and_outlives_its_run) {
  shoal_request *request = NULL;
  assert_ok(world, shoal_request_create(world, "filter", &request));
  assert_ok(world, shoal_request_set(request, "resampling", "islands:2"));
  assert_ok(world, shoal_request_assign(request, &awkward_model, "q=2"));
  ck_assert_int_eq(shoal_request_assign(request, &linear_gaussian_model, "q=2"), SHOAL_BAD_INPUT);
  job first = start(request);
  job second = {world, make_data(world, series_values, SERIES_STEPS)};
  const shoal_request *chosen = shoal_run_request(first.run);
  ck_assert_int_eq(shoal_run_start(chosen, &linear_gaussian_model, second.data, &second.run),
                   SHOAL_BAD_INPUT);
  assert_says(shoal_message(world), "and not for linear-gaussian");
  assert_ok(world, shoal_run_start(chosen, &awkward_model, second.data, &second.run));
  double log_likelihood = job_finish(&first)->log_likelihood;
  job_close(&first);
  ck_assert_double_eq(job_finish(&second)->log_likelihood, log_likelihood);
  job_close(&second);
}
END_TEST

START_TEST(settings_are_set_and_read_by_name) {
  shoal_request *request = NULL;
  assert_ok(world, shoal_request_create(world, "smooth", &request));

  assert_ok(world, shoal_request_set(request, "particles", "9,2^3@4"));
  assert_ok(world, shoal_request_set(request, "iterations", "3"));
  ck_assert_int_eq(shoal_request_set(request, "iterations", "0"), SHOAL_BAD_INPUT);
  ck_assert_int_eq(shoal_request_set(request, "replicates", "2"), SHOAL_BAD_INPUT);
  assert_says(shoal_message(world), "no setting 'replicates'; it has particles, resampling");
  assert_ok(world, shoal_request_set(request, "seed", "1"));
  assert_ok(world, shoal_request_set(request, "seed", NULL));
  assert_ok(world, shoal_request_set(request, "burn_in", "4"));
  assert_ok(world, shoal_request_set(request, "burn_in", NULL));
  ck_assert(!shoal_request_find(request, "seed")->present);
  job work = start(request);
  const shoal_request *chosen = shoal_run_request(work.run);
  ck_assert_int_eq(shoal_request_find(chosen, "iterations")->count, 3);
  ck_assert_int_eq(shoal_request_find(chosen, "burn_in")->count, 10);
  ck_assert_str_eq(shoal_request_find(chosen, "path")->text, "ancestor");
  ck_assert_int_eq(shoal_request_find(chosen, "quantiles")->length, 5);
  const shoal_value *particles = shoal_request_find(chosen, "particles");
  ck_assert(particles->count == 9 && particles->length == 1);
  ck_assert(particles->stages[0].step == 3 && particles->stages[0].particles == 8);
  int64_t seed = shoal_request_find(chosen, "seed")->count;
  int64_t first_seed = seed;
  MPI_Bcast(&first_seed, 1, MPI_INT64_T, 0, MPI_COMM_WORLD);
  ck_assert(shoal_request_find(chosen, "seed")->present && seed == first_seed);

  const shoal_report *list = NULL;
  job_finish(&work);
  assert_ok(world, shoal_run_report(work.run, &list));
  const shoal_array *paths = shoal_report_find(list, "posterior", "x");
  double all[3][SERIES_STEPS];
  double last[SERIES_STEPS];
  assert_ok(world, shoal_run_read_draws(work.run, paths, 0, 0, 3, all[0]));
  assert_ok(world, shoal_run_read_draws(work.run, paths, 0, 2, 1, last));
  ck_assert_mem_eq(all[2], last, sizeof last);
  const double *mean = shoal_report_find(list, "smoother", "mean")->values;
  ck_assert_double_eq_tol(mean[4], (all[0][4] + all[1][4] + all[2][4]) / 3, 1e-12);
  ck_assert_int_eq(shoal_run_read_draws(work.run, paths, 0, 2, 2, all[0]), SHOAL_BAD_INPUT);
  shoal_array copy = *paths;
  ck_assert_int_eq(shoal_run_read_draws(work.run, &copy, 0, 0, 1, last), SHOAL_BAD_INPUT);
  ck_assert_int_eq(shoal_run_read_draws(work.run, paths, 1, 0, 1, all[0]), SHOAL_BAD_INPUT);
  ck_assert_int_eq(shoal_run_read_draws(work.run, list->arrays[0], 0, 0, 1, last), SHOAL_BAD_INPUT);
  job_close(&work);
}
END_TEST

START_TEST(a_context_is_made_from_a_handle) {
  shoal_context *context = NULL;
  assert_ok(world, shoal_context_join(MPI_Comm_c2f(MPI_COMM_SELF), &context));
  ck_assert(shoal_rank(context) == 0 && shoal_ranks(context) == 1);
  shoal_context_destroy(context);
  assert_ok(world, shoal_context_join(SHOAL_ALL_RANKS, &context));
  ck_assert(shoal_rank(context) == world->rank && shoal_ranks(context) == world->ranks);
  shoal_context_destroy(context);
  const int64_t bad[] = {MPI_Comm_c2f(MPI_COMM_NULL), 123456, -1, INT64_MAX};
  for (int i = 0; i < 4; i++) {
    ck_assert_int_eq(shoal_context_join(bad[i], &context), SHOAL_BAD_INPUT);
    ck_assert_ptr_null(context);
  }
  int ended = 0;
  shoal_finalize();
  MPI_Finalized(&ended);
  ck_assert_msg(!ended, "MPI is for the caller that started it to end");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_method_can_decide_as_it_goes_and_restart);
  tcase_add_loop_test(tests, a_methods_slip_is_named, 0, sizeof slips / sizeof *slips);
  tcase_add_test(tests, each_method_and_setting_is_well_declared);
  tcase_add_test(tests, a_request_is_for_one_model_and_outlives_its_run);
  tcase_add_test(tests, settings_are_set_and_read_by_name);
  tcase_add_test(tests, a_context_is_made_from_a_handle);
}
