/* The doubts about a profile and its interval. Not collective. */
#ifndef SHOAL_METHODS_SEARCH_PROFILE_WARNINGS_H
#define SHOAL_METHODS_SEARCH_PROFILE_WARNINGS_H

#include "methods/search/search.h"
#include "stats/profile_interval.h"

/* After search_report, which gave `found`. */
void profile_warn(const search *self, const profile_interval *found, report *out);

#endif
