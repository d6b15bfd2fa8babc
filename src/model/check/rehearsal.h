/* A small bootstrap or guided filter, run one particle at a time: by the author's functions, or
 * for equations through the model interface. The checks take from it states that the model really
 * reaches. Nothing here is collective. */
#ifndef SHOAL_MODEL_CHECK_REHEARSAL_H
#define SHOAL_MODEL_CHECK_REHEARSAL_H

#include "model/check/single.h"
#include "model/problem.h"
#include "shard/pool.h"
#include <shoal/catalog.h>

/* The most: enough for several vectors and a ragged end. */
#define LANES 122

/* See rows.h. */
#define ROW_GROUPS 10

typedef struct {
  /* The caller sets these. */
  shoal_context *context;
  problem problem;
  const double *parameters;
  uint64_t seed;
  int64_t steps;
  int lanes; /* even, and at least 4 */

  pool memory;
  const shoal_definition *model; /* NULL for equations */
  void *workspace;               /* NULL without them */
  double *spare;                 /* room for the derived quantities */
  double *changed;               /* and for other values of the parameters */
  double *nothing;               /* a row with every cell missing */
  double wild;                   /* a state beyond this size has run away */

  /* steps x lanes x dimension. Lanes 2i and 2i + 1 have the same previous state. Odd and even pairs
   * are resampled apart, so that there are always two lineages to tell from each other. */
  double *previous;
  double *state;
  double *log_weight; /* steps x lanes */

  /* The steps after the first, by group: group g is from group_start[g] to group_start[g + 1]. */
  int64_t *grouped;
  unsigned char *group_of;
  int64_t group_start[ROW_GROUPS + 1];
} rehearsal;

/* Close it even if this fails. */
shoal_status rehearsal_open(rehearsal *self);
void rehearsal_close(rehearsal *self);

/* A step is the first of these for each lane, and then the second. */
void rehearsal_draw(rehearsal *self, const shoal_step *step, int lane);
void rehearsal_resample(rehearsal *self, int64_t t);

/* Takes all the steps, passing over the lanes that go wrong. If all do, it ends there. */
void rehearsal_play(rehearsal *self);

/* Whether a state is finite and has not run away, to a size at which rounding swallows noise. */
bool rehearsal_is_tame(const rehearsal *self, const double *x);

/* Whether a run could give this lane children. */
bool rehearsal_is_alive(const rehearsal *self, int64_t t, int lane);

shoal_step rehearsal_step(const rehearsal *self, int64_t t);

/* The first has the model's draws at step t, by lane. The last is for a check's own use. */
typedef enum { FOR_MODEL, FOR_RESAMPLING, FOR_CHECK } stream_use;
shoal_stream rehearsal_stream(const rehearsal *self, stream_use use, int64_t t);

static inline double *rehearsal_state(const rehearsal *self, int64_t t, int lane) {
  return self->state + (t * self->lanes + lane) * self->problem.dimension;
}

/* At the first step this is the state itself. */
static inline double *rehearsal_previous(const rehearsal *self, int64_t t, int lane) {
  return (t ? self->previous : self->state) + (t * self->lanes + lane) * self->problem.dimension;
}

static inline one_lane rehearsal_lane(const rehearsal *self, const shoal_step *step, int lane) {
  return (one_lane){step, lane, rehearsal_previous(self, step->index, lane),
                    rehearsal_stream(self, FOR_MODEL, step->index)};
}

/* The log-potential that the engine would give this lane. */
static inline double rehearsal_weight(const rehearsal *self, int64_t t, int lane) {
  return self->log_weight[t * self->lanes + lane];
}

typedef struct {
  shoal_verdict verdict;
  char detail[512];
  bool may_be_meant; /* of a failure: a right model could give it too */
} finding;

finding finding_of(shoal_verdict verdict, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
