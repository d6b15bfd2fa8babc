#include "commands.h"

const command *const commands[] = {
    /* clang-format off */
    NULL,
    /* clang-format on */
};
