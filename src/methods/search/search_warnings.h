/* The doubts that a finished search leaves. Not collective. */
#ifndef SHOAL_METHODS_SEARCH_SEARCH_WARNINGS_H
#define SHOAL_METHODS_SEARCH_SEARCH_WARNINGS_H

#include "methods/search/search.h"

/* After search_report. */
void search_warn(const search *self, report *out);

#endif
