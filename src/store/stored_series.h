/* The observations inside a checkpoint, with their start and their table of covariates. */
#ifndef SHOAL_STORE_STORED_SERIES_H
#define SHOAL_STORE_STORED_SERIES_H

#include "model/timeline.h"
#include "store/outline.h"
#include <shoal/store.h>

void series_outline(outline *draft, const timeline *times);

/* Root attributes, for a result too: the unit of dates, and an interpolation that is not linear. */
void timeline_outline(outline *draft, const timeline *times);

/* Collective. Destroy *data even after a failure. */
shoal_status series_load(const shoal_file *file, shoal_data **data);

#endif
