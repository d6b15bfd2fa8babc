/* The observations inside a checkpoint. */
#ifndef SHOAL_IO_STORED_SERIES_H
#define SHOAL_IO_STORED_SERIES_H

#include "io/outline.h"
#include <shoal/store.h>

void series_outline(outline *plan, const shoal_series *series);

/* Collective. */
shoal_status series_load(const shoal_file *file, shoal_data **data);

#endif
