/* Bringing one rank's bytes to rank 0. */
#ifndef SHOAL_SHARD_RELAY_H
#define SHOAL_SHARD_RELAY_H

#include "shard/context.h"

/* Called by rank `source`, which is not 0, with its bytes, and by rank 0 with room for them. */
void relay_to_root(shoal_context *context, int source, void *data, size_t bytes);

#endif
