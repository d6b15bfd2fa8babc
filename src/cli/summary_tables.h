/* The tables in the readable account of a run. Not collective. */
#ifndef SHOAL_CLI_SUMMARY_TABLES_H
#define SHOAL_CLI_SUMMARY_TABLES_H

#include "job.h"

/* The first few components of the state, at a few times spread over the series. */
void print_states(const job *done, const shoal_results *results);

void print_estimates(const session *launch, const shoal_results *results);

#endif
