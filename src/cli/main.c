#include "commands.h"
#include "crashes.h"
#include "help.h"
#include "launcher.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define SECONDS_FOR_FIRST_TASK 3

static const command *find_command(const char *name, char complaint[COMPLAINT_SIZE]) {
  const char *similar = NULL;
  for (const command *entry = all_commands(); entry->name; entry++) {
    if (strcmp(name, entry->name) == 0)
      return entry;
    if (!similar && resembles(name, strlen(name), entry->name))
      similar = entry->name;
  }
  if (strcmp(name, "plot") == 0)
    snprintf(complaint, COMPLAINT_SIZE, "plots are drawn by a separate program, shoal-plot");
  else if (similar)
    snprintf(complaint, COMPLAINT_SIZE, "unknown command '%.200s'; did you mean %s?", name,
             similar);
  else
    snprintf(complaint, COMPLAINT_SIZE, "unknown command '%.200s'", name);
  return NULL;
}

/* A script must not take a summary that was cut short for a whole one. */
static int flush_output(const session *launch, int status) {
  if ((fflush(stdout) == 0 && !ferror(stdout)) || status != EXIT_DONE)
    return status;
  return fail(launch, EXIT_RUN_FAILED, "cannot write to standard output: %s", strerror(errno));
}

/* Each task would do the whole run, and write the same files. */
static void refuse_split_launch(const session *launch) {
  complain(
      launch,
      "the launcher started %d tasks, but MPI has made each a separate job of one rank.\n%s\n"
      "If the tasks are meant to be separate runs, each with its own files, set SHOAL_ALONE=1.",
      launcher_tasks(), launcher_advice());
  /* The launcher may kill the first task as soon as another fails, and they cannot wait for it. */
  if (launch->rank != 0)
    sleep(SECONDS_FOR_FIRST_TASK);
}

static bool join_ranks(session *launch) {
  if (launcher_may_lack_pmi())
    warning(launch, "if MPI now fails to start, use srun --mpi=pmix; or set SHOAL_ALONE=1, if the "
                    "tasks are meant to be separate runs");
  if (!launcher_start_mpi()) {
    refuse_split_launch(launch);
    return false;
  }
  MPI_Comm_rank(MPI_COMM_WORLD, &launch->rank);
  MPI_Comm_size(MPI_COMM_WORLD, &launch->ranks);
  return true;
}

/* A launcher kills the other ranks as soon as one fails, so none leaves until all have spoken. */
static int leave_together(const session *launch, int status) {
  status = flush_output(launch, status);
  MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  MPI_Finalize();
  return status;
}

static int refuse_usage(session *launch, const command *chosen, const char *complaint) {
  bool together = launcher_present();
  if (together && !join_ranks(launch))
    return EXIT_BAD_INPUT;
  complain(launch, "%s\nSee 'shoal %s%s--help'.", complaint, chosen ? chosen->name : "",
           chosen ? " " : "");
  return together ? leave_together(launch, EXIT_BAD_INPUT) : EXIT_BAD_INPUT;
}

static int show_help(const session *launch, const command *subject) {
  if (launch->rank == 0 && subject)
    help_command(subject);
  else if (launch->rank == 0)
    help_overview(all_commands());
  return flush_output(launch, EXIT_DONE);
}

static int execute(session *launch, const command *chosen, const arguments *given) {
  if (chosen->prepare)
    chosen->prepare(given);
  if (!join_ranks(launch))
    return EXIT_BAD_INPUT;
  crashes_explain();
  launch->quiet = given->quiet;
  int status = outcome(launch, shoal_context_create(MPI_COMM_WORLD, &launch->context));
  if (status == EXIT_DONE)
    status = chosen->run(launch, given);
  shoal_context_destroy(launch->context);
  return leave_together(launch, status);
}

int main(int argc, char **argv) {
  session launch = {
      .rank = launcher_rank(), .ranks = 1, .words = argv, .started = monotonic_seconds()};
  if (!all_commands())
    return fail(&launch, EXIT_RUN_FAILED, "out of memory");
  if (argc < 2) {
    show_help(&launch, NULL);
    return refuse_usage(&launch, NULL, "no command given");
  }
  if (strcmp(argv[1], "--version") == 0) {
    say(&launch, "shoal %s\n", shoal_version());
    return flush_output(&launch, EXIT_DONE);
  }
  bool help =
      strcmp(argv[1], "help") == 0 || strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0;
  if (help && argc == 2)
    return show_help(&launch, NULL);

  char complaint[COMPLAINT_SIZE];
  const command *chosen = find_command(argv[help ? 2 : 1], complaint);
  arguments given = {.help = help};
  if (!chosen || (!help && !options_parse(&chosen->rules, argc - 2, argv + 2, &given, complaint)))
    return refuse_usage(&launch, chosen, complaint);
  return given.help ? show_help(&launch, chosen) : execute(&launch, chosen, &given);
}
