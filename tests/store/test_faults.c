/* Damaged files, failed writes and shared checkpoints, through the library. */
#include "files.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static int64_t size_of(const char *path) {
  struct stat about;
  ck_assert_int_eq(stat(path, &about), 0);
  return about.st_size;
}

static int64_t steps_saved(shoal_context *context, const char *path) {
  shoal_file *file = NULL;
  assert_ok(context, shoal_file_open(context, path, &file));
  int64_t steps = shoal_file_describe(file)->steps_done;
  shoal_file_close(file);
  return steps;
}

static void flip(int file, int64_t offset) {
  unsigned char byte = 0;
  ck_assert_int_eq(pread(file, &byte, 1, offset), 1);
  byte ^= 1U << offset % 8;
  ck_assert_int_eq(pwrite(file, &byte, 1, offset), 1);
}

static void assert_not_intact(shoal_context *context, const char *path, int64_t offset) {
  shoal_file *file = NULL;
  if (shoal_file_open(context, path, &file) != SHOAL_BAD_INPUT || file ||
      !strstr(shoal_message(context), path))
    ck_abort_msg("%s passed with damage at byte %ld", path, (long)offset);
}

static const struct {
  const char *damaged;
  const char *opened;
} targets[] = {{"run.h5", "run.h5"}, {"run.h5.draws", "run.h5"}, {"result.h5", "result.h5"}};

START_TEST(damage_at_any_byte_is_found) {
  shoal_settings settings = small_settings(SHOAL_GIBBS, SHOAL_PATH_TRACE);
  settings.iterations = 1;
  enter_folder();
  launch_for(world, &settings, SHOAL_ALL_STEPS, "run.h5", "result.h5");
  shoal_context *alone = first_ranks(1);
  if (alone) {
    int64_t bytes = size_of(targets[_i].damaged);
    int file = open(targets[_i].damaged, O_RDWR);
    for (int64_t offset = 0; offset < bytes; offset++) {
      flip(file, offset);
      assert_not_intact(alone, targets[_i].opened, offset);
      flip(file, offset);
    }
    ck_assert_int_eq(steps_saved(alone, targets[_i].opened), 3 * STEPS);
    for (int64_t length = bytes - 1; length >= 0; length -= length > bytes - 100 ? 1 : 37) {
      ck_assert_int_eq(ftruncate(file, length), 0);
      assert_not_intact(alone, targets[_i].opened, length);
    }
    close(file);
  }
  shoal_context_destroy(alone);
  leave_folder();
}
END_TEST

/* The limit on file size is a real failure that can strike one rank alone. */
START_TEST(a_write_that_fails_on_one_rank_keeps_the_old_file) {
  shoal_settings settings = small_settings(SHOAL_FILTER, SHOAL_PATH_AUTOMATIC);
  settings.particles = 40000;
  enter_folder();
  launch_for(world, &settings, SHOAL_ALL_STEPS, NULL, "whole.h5");
  launch_for(world, &settings, 2, "run.h5", NULL);
  launch self;
  assert_ok(world, launch_begin(&self, world, &settings, "run.h5", NULL));
  assert_ok(world, shoal_run_advance(self.run, 1));

  struct rlimit usual;
  getrlimit(RLIMIT_FSIZE, &usual);
  (void)signal(SIGXFSZ, SIG_IGN);
  if (job_rank() == _i % job_ranks())
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){_i < job_ranks() ? 300000 : 100, usual.rlim_max});
  shoal_status status = shoal_store_write_checkpoint(self.store);
  setrlimit(RLIMIT_FSIZE, &usual);
  assert_refused(world, status, SHOAL_IO_FAILED, "File too large; the previous one is kept");
  ck_assert_int_eq(steps_saved(world, "run.h5"), 2);
  ck_assert_int_eq(files_in_folder(), 3);

  assert_ok(world, shoal_store_write_checkpoint(self.store));
  ck_assert_int_eq(steps_saved(world, "run.h5"), 3);
  launch_end(&self);
  launch_for(world, &settings, SHOAL_ALL_STEPS, "run.h5", "resumed.h5");
  ck_assert(same_datasets("whole.h5", "resumed.h5"));
  leave_folder();
}
END_TEST

START_TEST(two_stores_cannot_share_a_checkpoint) {
  shoal_settings settings = small_settings(SHOAL_SMOOTH, SHOAL_PATH_TRACE);
  enter_folder();
  if (job_rank() == 0)
    ck_assert_int_eq(symlink("run.h5", "alias.h5"), 0);
  launch first;
  launch second;
  assert_ok(world, launch_begin(&first, world, &settings, "run.h5", NULL));
  assert_refused(world, launch_begin(&second, world, &settings, "alias.h5", NULL), SHOAL_BAD_INPUT,
                 "in use by another job (process ");
  launch_end(&second);
  ck_assert_int_eq(files_in_folder(), 4); /* the link, and the first job's files */
  launch_end(&first);
  ck_assert_int_eq(files_in_folder(), 1);
  launch_for(world, &settings, 1, "alias.h5", NULL);
  ck_assert_int_eq(steps_saved(world, "run.h5"), 1);
  leave_folder();
}
END_TEST

START_TEST(without_locks_the_newer_store_takes_over) {
  shoal_settings settings = small_settings(SHOAL_SMOOTH, SHOAL_PATH_TRACE);
  enter_folder();
  launch_for(world, &settings, SHOAL_ALL_STEPS, NULL, "whole.h5");
  setenv("SHOAL_FILE_LOCKING", "off", true);
  launch first;
  assert_ok(world, launch_begin(&first, world, &settings, "run.h5", "first.h5"));
  assert_ok(world, shoal_run_advance(first.run, SHOAL_ALL_STEPS));
  assert_ok(world, shoal_store_check_owner(first.store));
  launch_for(world, &settings, 3 * STEPS + 1, "run.h5", NULL);
  unsetenv("SHOAL_FILE_LOCKING");
  assert_refused(world, shoal_store_check_owner(first.store), SHOAL_FAILED, "taken over");
  assert_refused(world, shoal_store_write_checkpoint(first.store), SHOAL_FAILED, "taken over");
  assert_refused(world, shoal_store_write_result(first.store), SHOAL_FAILED, "taken over");
  launch_end(&first);
  ck_assert_int_eq(files_in_folder(), 3);
  ck_assert_int_eq(steps_saved(world, "run.h5"), 3 * STEPS + 1);
  launch_for(world, &settings, SHOAL_ALL_STEPS, "run.h5", "resumed.h5");
  ck_assert(same_datasets("whole.h5", "resumed.h5"));
  leave_folder();
}
END_TEST

START_TEST(closing_spares_the_draws_of_a_checkpoint_that_was_moved_meanwhile) {
  shoal_settings settings = small_settings(SHOAL_SMOOTH, SHOAL_PATH_TRACE);
  enter_folder();
  launch self;
  assert_ok(world, launch_begin(&self, world, &settings, "run.h5", NULL));
  assert_ok(world, shoal_run_advance(self.run, SHOAL_ALL_STEPS));
  assert_ok(world, shoal_store_write_checkpoint(self.store));
  int64_t steps = shoal_run_progress(self.run)->steps_done;
  if (job_rank() == 0)
    ck_assert_int_eq(rename("run.h5", "moved.h5"), 0);
  launch_end(&self);
  if (job_rank() == 0)
    ck_assert_int_eq(rename("run.h5.draws", "moved.h5.draws"), 0);
  ck_assert_int_eq(files_in_folder(), 2);
  ck_assert_int_eq(steps_saved(world, "moved.h5"), steps);
  leave_folder();
}
END_TEST

START_TEST(a_checkpoint_does_not_grow_with_the_iterations) {
  shoal_settings settings = small_settings(SHOAL_GIBBS, SHOAL_PATH_ANCESTOR);
  settings.iterations = 200;
  enter_folder();
  launch_for(world, &settings, 3 * STEPS + 2, "run.h5", NULL);
  int64_t early = size_of("run.h5");
  int64_t early_draws = size_of("run.h5.draws");
  launch_for(world, &settings, 100 * STEPS, "run.h5", NULL);
  ck_assert_int_eq(size_of("run.h5"), early);
  ck_assert_int_gt(size_of("run.h5.draws"), 50 * early_draws);
  leave_folder();
}
END_TEST

START_TEST(the_forecast_follows_the_size_and_is_the_same_on_every_rank) {
  shoal_settings settings = small_settings(SHOAL_SMOOTH, SHOAL_PATH_BACKWARD);
  settings.particles = 1000;
  enter_folder();
  launch self;
  assert_ok(world, launch_begin(&self, world, &settings, "run.h5", NULL));
  double early = shoal_store_checkpoint_seconds(self.store);
  assert_ok(world, shoal_run_advance(self.run, STEPS - 1));
  ck_assert_double_gt(early, 0);
  ck_assert_double_gt(shoal_store_checkpoint_seconds(self.store), early);
  assert_ok(world, shoal_store_write_checkpoint(self.store));
  double mine = shoal_store_checkpoint_seconds(self.store);
  double first = mine;
  MPI_Bcast(&first, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  ck_assert_double_eq(mine, first);
  launch_end(&self);
  leave_folder();
}
END_TEST

START_TEST(the_forecast_follows_a_chain_that_resumes_early_in_a_late_sweep) {
  shoal_settings settings = small_settings(SHOAL_SMOOTH, SHOAL_PATH_BACKWARD);
  settings.iterations = 50;
  enter_folder();
  launch_for(world, &settings, 40 * STEPS + 1, "run.h5", NULL);
  launch self;
  assert_ok(world, launch_begin(&self, world, &settings, "run.h5", NULL));
  double early = shoal_store_checkpoint_seconds(self.store);
  assert_ok(world, shoal_run_advance(self.run, STEPS - 2));
  ck_assert_double_gt(shoal_store_checkpoint_seconds(self.store), early);
  launch_end(&self);
  leave_folder();
}
END_TEST

START_TEST(calls_out_of_turn_are_refused) {
  shoal_settings settings = small_settings(SHOAL_FILTER, SHOAL_PATH_AUTOMATIC);
  enter_folder();
  launch self;
  assert_ok(world, launch_begin(&self, world, &settings, NULL, "result.h5"));
  assert_refused(world, shoal_store_write_checkpoint(self.store), SHOAL_BAD_INPUT, "no checkpoint");
  ck_assert_int_eq(shoal_store_write_result(self.store), SHOAL_BAD_INPUT);
  ck_assert_double_eq(shoal_store_checkpoint_seconds(self.store), 0);

  shoal_store *late = NULL;
  shoal_store_options options = {0};
  assert_refused(world, shoal_store_open(self.run, &options, &late), SHOAL_BAD_INPUT, "sizeof");
  static const shoal_entry twins[] = {{"who", "a"}, {"who", "b"}};
  options = (shoal_store_options){.size = sizeof options, .notes = {2, twins}};
  assert_refused(world, shoal_store_open(self.run, &options, &late), SHOAL_BAD_INPUT, "note 2");
  assert_ok(world, shoal_run_advance(self.run, 1));
  options = (shoal_store_options){.size = sizeof options, .checkpoint = "run.h5"};
  assert_refused(world, shoal_store_open(self.run, &options, &late), SHOAL_BAD_INPUT, "before");
  launch_end(&self);
  ck_assert_int_eq(files_in_folder(), 0);
  leave_folder();
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, damage_at_any_byte_is_found, 0, sizeof targets / sizeof *targets);
  tcase_add_loop_test(tests, a_write_that_fails_on_one_rank_keeps_the_old_file, 0, job_ranks() + 1);
  tcase_add_test(tests, two_stores_cannot_share_a_checkpoint);
  tcase_add_test(tests, without_locks_the_newer_store_takes_over);
  tcase_add_test(tests, closing_spares_the_draws_of_a_checkpoint_that_was_moved_meanwhile);
  tcase_add_test(tests, a_checkpoint_does_not_grow_with_the_iterations);
  tcase_add_test(tests, the_forecast_follows_the_size_and_is_the_same_on_every_rank);
  tcase_add_test(tests, the_forecast_follows_a_chain_that_resumes_early_in_a_late_sweep);
  tcase_add_test(tests, calls_out_of_turn_are_refused);
}
