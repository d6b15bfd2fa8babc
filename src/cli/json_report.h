/* The objects that --json prints for a run. Not collective. */
#ifndef SHOAL_CLI_JSON_REPORT_H
#define SHOAL_CLI_JSON_REPORT_H

#include "facts.h"
#include "json.h"

json_t *json_of_results(const job *done, const launch_cost *cost, const shoal_results *results);
json_t *json_of_stop(const job *stopped, const launch_cost *cost, const char *continuation);

#endif
