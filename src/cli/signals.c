#include "signals.h"

#include "session.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>

/* Atomic, as a signal may be handled on one of MPI's threads. */
static atomic_int noted;
static _Atomic double first_interrupt;
static _Atomic(shoal_run *) advancing;

static void handle(int number, void (*handler)(int)) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
  sigemptyset(&action.sa_mask);
  sigaction(number, &action, NULL);
}

static void ring(int number) {
  (void)number;
  shoal_run *run = advancing;
  if (run)
    shoal_run_stop(run);
}

static void note_signal(int number) {
  noted = number;
  ring(number);
}

/* Pressing Ctrl-C again gives up on the checkpoint. Not within a second, as programs like timeout
 * send one signal both to the process and to its group. */
static void note_interrupt(int number) {
  note_signal(number);
  if (first_interrupt == 0) {
    first_interrupt = monotonic_seconds();
  } else if (monotonic_seconds() > first_interrupt + 1) {
    handle(number, SIG_DFL);
    raise(number);
  }
}

void signals_catch(bool can_checkpoint) {
  /* A closed log or a file size limit must fail one write, and not end days of work. */
  handle(SIGPIPE, SIG_IGN);
  handle(SIGXFSZ, SIG_IGN);
  handle(SIGUSR1, note_signal);
  if (can_checkpoint) {
    handle(SIGTERM, note_signal);
    handle(SIGINT, note_interrupt);
  }
  handle(SIGALRM, ring);
}

int signals_take(void) {
  return atomic_exchange(&noted, 0);
}

const char *signal_name(int number) {
  return number == SIGUSR1 ? "SIGUSR1" : number == SIGTERM ? "SIGTERM" : "SIGINT";
}

static void set_alarm(double seconds) {
  int64_t microseconds = (int64_t)(1e6 * seconds);
  struct itimerval timer = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
  setitimer(ITIMER_REAL, &timer, NULL);
}

/* An alarm, and not a count of steps, because a step's cost can change a millionfold in one run. */
shoal_status advance_briefly(shoal_run *run, int64_t steps, double seconds) {
  advancing = run;
  set_alarm(seconds);
  shoal_status status = shoal_run_advance(run, steps);
  set_alarm(0);
  advancing = NULL;
  return status;
}
