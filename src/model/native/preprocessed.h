/* What a model's source shows once its macros are expanded and its includes are in place. */
#ifndef SHOAL_MODEL_NATIVE_PREPROCESSED_H
#define SHOAL_MODEL_NATIVE_PREPROCESSED_H

#include <stdbool.h>

/* Whether the output of `cc -E` may read the times, outside files with `own` in their paths. It
 * errs only towards yes: any member named `gap` or `time` counts. */
bool preprocessed_uses_time(const char *text, const char *own);

/* Whether the compiler is Clang, if `cc -E` was also given -dD. */
bool preprocessed_by_clang(const char *text);

#endif
