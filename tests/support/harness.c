#include "harness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

shoal_context *world;

static bool reached_end = true;

static void end_test(void) {
  reached_end = true;
}

shoal_context *first_ranks(int ranks) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank < ranks ? 0 : MPI_UNDEFINED, rank, &part);
  if (part == MPI_COMM_NULL)
    return NULL;
  shoal_context *context = NULL;
  assert_ok(context, shoal_context_create(part, &context));
  MPI_Comm_free(&part);
  return context;
}

bool emulated(void) {
  return getenv("SHOAL_TEST_EMULATED") != NULL;
}

double testable(double value) {
  return fpclassify(value) == FP_SUBNORMAL && emulated() ? 1 : value;
}

static SRunner *runner;
static int job_size;

/* Check skips end_test after a failure, and the other ranks may still be waiting in that test. */
static void stop_after_failure(void) {
  if (!reached_end && job_size > 1) {
    srunner_print(runner, CK_NORMAL);
    (void)fflush(stdout);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  }
  reached_end = false;
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &job_size);
  if (shoal_context_create(MPI_COMM_WORLD, &world) != SHOAL_OK) {
    (void)fprintf(stderr, "%s\n", shoal_message(world));
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  }

  Suite *suite = suite_create(argv[0]);
  TCase *tests = tcase_create("all");
  tcase_add_checked_fixture(tests, stop_after_failure, end_test);
  add_tests(tests);
  suite_add_tcase(suite, tests);
  runner = srunner_create(suite);
  srunner_set_fork_status(runner, CK_NOFORK);
  srunner_run_all(runner, rank == 0 ? CK_NORMAL : CK_SILENT);
  stop_after_failure();
  int failed = srunner_ntests_failed(runner);
  srunner_free(runner);

  shoal_context_destroy(world);
  MPI_Finalize();
  return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
