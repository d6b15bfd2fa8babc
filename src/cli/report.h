/* What a launch prints at its end: a summary or a JSON object, and its warnings. */
#ifndef SHOAL_CLI_REPORT_H
#define SHOAL_CLI_REPORT_H

#include "job.h"

/* Both are collective. */
void report_results(const job *done, const shoal_results *results);
void report_stop(const job *stopped);

#endif
