#include "commands.h"

const command *const commands[] = {
    /* clang-format off */
    &filter_command,
    &smooth_command,
    &fit_command,
    &pilot_command,
    &resume_command,
    &info_command,
    &export_command,
    &schemes_command,
    &simulate_command,
    &models_command,
    &new_model_command,
    &check_model_command,
    &build_model_command,
    NULL,
    /* clang-format on */
};
