/* How run state is shown to a checkpoint, without the engine knowing the file format.
 *
 * State is a list of named one-dimensional fields whose lengths and contents do not depend on the
 * rank count. One function describes an object for both saving and loading, and may be called
 * several times for one save. Every rank of the whole run opens every field, in the same order,
 * and then passes the pieces that it holds. The archive keeps its first failure to itself and
 * ignores later calls, so that no rank leaves the sequence early. */
#ifndef SHOAL_SMC_ARCHIVE_H
#define SHOAL_SMC_ARCHIVE_H

#include <stdbool.h>
#include <stdint.h>

/* Every element is eight bytes. */
typedef enum { FIELD_DOUBLE, FIELD_INT64, FIELD_BITS } field_type;

typedef struct archive archive;
struct archive {
  bool loading;
  /* Collective over the whole run. `group` is a path such as "chain/0". The length may be 0. */
  void (*field)(archive *self, const char *group, const char *name, field_type type,
                int64_t length);
  /* Not collective. When saving, the ranks' pieces cover the open field exactly once, and `data`
   * need not outlast the call. When loading, pieces may overlap, and `data` is filled on return. */
  void (*piece)(archive *self, int64_t offset, int64_t count, void *data);
};

/* A field of which each rank of a team holds a whole copy; ranks outside the team pass NULL. */
static inline void archive_shared(archive *self, const char *group, const char *name,
                                  field_type type, int64_t length, void *data, bool leader) {
  self->field(self, group, name, type, length);
  if (data && length > 0 && (self->loading || leader))
    self->piece(self, 0, length, data);
}

#endif
