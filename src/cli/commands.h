/* The commands. To add one, define it in its own file, declare it here and list it in commands.c.
 */
#ifndef SHOAL_CLI_COMMANDS_H
#define SHOAL_CLI_COMMANDS_H

#include "option_groups.h"
#include "session.h"

typedef struct {
  const char *name;
  const char *summary; /* one line of the list of commands */
  const char *about;   /* a paragraph of the command's help, or NULL */
  const char *example; /* or NULL */
  grammar rules;
  /* Called on every rank once MPI and the context are up. Returns the exit status. */
  int (*run)(const session *launch, const arguments *given);
  /* Called before MPI starts, if not NULL. */
  void (*prepare)(const arguments *given);
} command;

extern const command filter_command;
extern const command smooth_command;
extern const command fit_command;
extern const command pilot_command;
extern const command resume_command;
extern const command info_command;
extern const command export_command;
extern const command schemes_command;
extern const command simulate_command;
extern const command models_command;
extern const command new_model_command;
extern const command check_model_command;
extern const command build_model_command;

/* In the order of the help, ending at NULL. */
extern const command *const commands[];

#endif
