/* The routines for lanes that have their own values of some parameters. */
#ifndef SHOAL_MODEL_EQUATIONS_VARYING_H
#define SHOAL_MODEL_EQUATIONS_VARYING_H

#include "model/model.h"

/* The member `specialise` of a model_interface. The translated model itself does not change. */
shoal_status equations_specialise(model_interface *self, pool *memory);

#endif
