/* The tables in the readable account of a run, each printed if there are results for it. Not
 * collective. */
#ifndef SHOAL_CLI_SUMMARY_TABLES_H
#define SHOAL_CLI_SUMMARY_TABLES_H

#include "figures.h"
#include "wording.h"

/* The first few components of the state, at a few times spread over the series. */
void print_states(const job *done, const shoal_report *results);

void print_estimates(const session *launch, const shoal_report *results);

/* Each estimate, with the range of the end points that are about as good. */
void print_maximum(const session *launch, const shoal_report *results);

/* Its points, or some of many, and its interval. */
void print_likelihood_profile(const session *launch, const shoal_report *results);

/* The table that the summary's one-dimensional arrays of a group are the columns of. */
void print_table(const session *launch, const shoal_report *results, const char *group);

/* One value of an array: a count in full, or else so many significant digits. */
phrase cell_text(const shoal_array *array, int64_t index, int digits);

#endif
