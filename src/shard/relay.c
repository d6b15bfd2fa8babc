#include "shard/relay.h"

/* The largest tag that every MPI allows, which keeps clear of migration's. */
#define RELAY_TAG 32767

void relay_to_root(shoal_context *context, int source, void *data, size_t bytes) {
  for (size_t done = 0; done < bytes; done += context->transfer_cap) {
    int count = (int)(bytes - done < context->transfer_cap ? bytes - done : context->transfer_cap);
    char *piece = (char *)data + done;
    if (context->rank == 0)
      MPI_Recv(piece, count, MPI_BYTE, source, RELAY_TAG, context->communicator, MPI_STATUS_IGNORE);
    else
      MPI_Send(piece, count, MPI_BYTE, 0, RELAY_TAG, context->communicator);
  }
}
