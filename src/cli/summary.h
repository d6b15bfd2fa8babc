/* The readable account of a run. Not collective. */
#ifndef SHOAL_CLI_SUMMARY_H
#define SHOAL_CLI_SUMMARY_H

#include "facts.h"

void print_summary(const job *done, const launch_cost *cost, const shoal_results *results);
void print_profile(const session *launch, const launch_cost *cost);

#endif
