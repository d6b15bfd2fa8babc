#include "commands.h"

const command *const commands[] = {
    /* clang-format off */
    &simulate_command,
    &models_command,
    &new_model_command,
    &check_model_command,
    &build_model_command,
    NULL,
    /* clang-format on */
};
