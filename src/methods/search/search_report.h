/* The results of a finished search. Not collective. */
#ifndef SHOAL_METHODS_SEARCH_SEARCH_REPORT_H
#define SHOAL_METHODS_SEARCH_SEARCH_REPORT_H

#include "methods/search/search.h"
#include "stats/profile_interval.h"

/* Gives what was found of the profile, if there is one, with its positions turned into values. */
void search_report(const search *self, report *out, profile_interval *found);

#endif
