/* Whether the disks can hold what the rest of a run will write. */
#ifndef SHOAL_STORE_ROOM_H
#define SHOAL_STORE_ROOM_H

#include "store/destination.h"

/* Collective; see shoal_store_check_room. Either destination may be unnamed. */
shoal_status room_check(shoal_run *run, const destination *checkpoint, const destination *out,
                        bool saving);

#endif
