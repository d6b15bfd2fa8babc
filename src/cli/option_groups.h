/* The options that several commands share. Needs no MPI. */
#ifndef SHOAL_CLI_OPTION_GROUPS_H
#define SHOAL_CLI_OPTION_GROUPS_H

#include "options.h"

extern const option_group model_options; /* --model and --set */
extern const option_group data_options;
extern const option_group table_options; /* how to read --data */

#endif
