/* Options that are made from the settings of the library's methods. They are never freed,
 * and are NULL if memory runs out. */
#ifndef SHOAL_CLI_METHOD_OPTIONS_H
#define SHOAL_CLI_METHOD_OPTIONS_H

#include "options.h"

/* NULL if the method has no such setting. */
const shoal_setting *setting_named(const shoal_method *method, const char *name);

/* The settings that can extend a run when it is resumed. */
const option_group *extension_options(void);

/* The settings of all a command's methods, and --method if there are several. */
const option_group *method_options(const char *command_name);

/* A command's method number `index`, or NULL. */
const shoal_method *method_of(const char *command_name, int index);

bool under_first_heading(const shoal_method *method, const shoal_setting *setting);

#endif
