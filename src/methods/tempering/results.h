/* What the runs of tempering give together, and when it should not be trusted. Not collective. */
#ifndef SHOAL_METHODS_TEMPERING_RESULTS_H
#define SHOAL_METHODS_TEMPERING_RESULTS_H

#include "methods/tempering/members.h"
#include "run/run.h"

/* `particles` is the filter's count, or 0 if that changes on the way. */
void report_runs(const population *runs, int count, int64_t particles, report *out);

/* `fault` is what the model said of a proposal that it made NaN, or "". */
void warn_of_runs(const population *runs, int count, const char *fault, report *out);

#endif
