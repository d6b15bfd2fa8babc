#ifndef SHOAL_MODEL_DATA_H
#define SHOAL_MODEL_DATA_H

#include "model/timeline.h"

/* Lasts as long as `data`. Not collective. */
const timeline *data_timeline(const shoal_data *data);

/* Like shoal_data_create, with the start, calendar and table of covariates of `like`.
 * Collective. */
shoal_status data_create_like(shoal_context *context, const shoal_series *series,
                              const timeline *like, shoal_data **data);

#endif
