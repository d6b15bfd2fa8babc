#include "crashes.h"

#include <signal.h>
#include <stddef.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
static struct sigaction earlier[NSIG];

static void explain(int number, siginfo_t *cause, void *registers) {
  (void)registers;
  static const char advice[] =
      "shoal: error: the process crashed. If the model is your own, look there for an index beyond "
      "an array, a huge local array, a whole number divided by zero or a failed assert\n";
  ssize_t written = write(STDERR_FILENO, advice, sizeof advice - 1);
  (void)written;
  sigaction(number, &earlier[number], NULL);
  /* A faulting instruction runs again on return, but a signal that was sent comes only once. */
  if (cause->si_code <= 0)
    raise(number);
}

/* A handler cannot run on a stack that has overflowed. */
static void provide_spare_stack(void) {
  static char spare[1 << 16];
  stack_t current;
  if (sigaltstack(NULL, &current) == 0 && (current.ss_flags & SS_DISABLE))
    sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL);
}

void crashes_explain(void) {
  provide_spare_stack();
  struct sigaction action = {.sa_sigaction = explain, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  sigemptyset(&action.sa_mask);
  for (size_t i = 0; i < sizeof fatal_signals / sizeof *fatal_signals; i++)
    sigaction(fatal_signals[i], &action, &earlier[fatal_signals[i]]);
}
