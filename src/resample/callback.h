/* What the schemes that call users' functions share. */
#ifndef SHOAL_RESAMPLE_CALLBACK_H
#define SHOAL_RESAMPLE_CALLBACK_H

#include "resample/scheme.h"

/* The parents as a callback sees them, with log W written to self->reals[0]. */
shoal_parents callback_parents(resampler *self, const resampling *problem);

/* Collective. Fails on every rank if any has a `fault`, which is NULL otherwise. A `code` other
 * than 0 from the callback is a fault too. */
shoal_status callback_agree(resampler *self, int code, const char *fault);

#endif
