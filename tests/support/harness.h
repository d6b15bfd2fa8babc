/* The main program of every Check suite. All ranks run every test; a failure on any rank is
 * printed and ends the whole job, so that no rank waits for it. */
#ifndef SHOAL_TESTS_HARNESS_H
#define SHOAL_TESTS_HARNESS_H

#include <check.h>
#include <shoal/core.h>
#include <stdbool.h>

/* Each suite defines this, and adds its tests to `tests`. */
void add_tests(TCase *tests);

/* A context over all ranks of the job. */
extern shoal_context *world;

/* A context over the first `ranks` ranks, or NULL on the others. Collective over the job. */
shoal_context *first_ranks(int ranks);

/* Whether this is Bochs, whose long double functions are too rough to be an oracle and whose
 * VGETMANTPD is wrong for subnormal numbers. */
bool emulated(void);

/* `value`, or under Bochs 1 in place of a subnormal. */
double testable(double value);

#define assert_ok(context, call)                                                                   \
  do {                                                                                             \
    shoal_status status_ = (call);                                                                 \
    ck_assert_msg(status_ == SHOAL_OK, "%s: %s", #call, shoal_message(context));                   \
  } while (0)

#endif
