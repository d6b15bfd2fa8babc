/* A model as the engine sees it: counted lists of names, and a table of functions. With an initial
 * law and a move M, and a potential G, it is the paper's Feynman-Kac model. Nothing here is
 * collective. */
#ifndef SHOAL_MODEL_MODEL_H
#define SHOAL_MODEL_MODEL_H

#include "model/timeline.h"
#include "shard/pool.h"
#include <shoal/catalog.h>

typedef shoal_names name_list;
typedef shoal_parameter_array parameter_array;

static inline int array_length(const parameter_array *array) {
  return array->length[0] * array->length[1];
}

/* Some of a model's parameters, by their numbers, each at most once. */
typedef struct {
  int count;
  const int *number;
} parameter_list;

typedef struct {
  shoal_block lanes; /* its noise is for the model to fill, if it wants any */
  /* Unless NULL, these replace the step's values of the model's `varying` parameters: the k-th of
   * those, in lane i, is [k * parameter_stride + i]. */
  const double *parameters;
  size_t parameter_stride;
  /* Unless NULL, what the next block will read, for `draw` to fetch into the cache: states with the
   * stride of this block's, and one more array. */
  const double *next_parents;
  const void *next_families;
} model_block;

/* A result may depend on a lane's slot and inputs and on the stream, but not on the other lanes. */
typedef void block_function(void *workspace, model_block *block);

typedef struct model_interface model_interface;
struct model_interface {
  const shoal_model *handle;
  const void *own;  /* for the implementation */
  const char *name; /* never NULL */
  int parameter_count;
  const shoal_parameter *parameters;
  int array_count;
  const parameter_array *arrays;
  name_list states;
  name_list derived;      /* reported beside the states, but worked out from them */
  name_list observations; /* empty: any number of columns */
  name_list covariates;   /* likewise */
  name_list conjugate;    /* the parameters that `update` draws; empty without one */
  bool uses_time;         /* of equations; shoal_model_describe knows it of the rest */
  bool has_dates;         /* its text has, and they count days since 1970 */
  bool has_initial_density;
  bool has_transition_density; /* and so `link`; with both, `path_density` */

  /* What equations show of themselves. Each may be NULL. */
  const char *no_density; /* why a density is lacking, as a clause: "its step has sub-steps" */
  const char *doubt;      /* a likely mistake, as a clause */
  const char *point_mass; /* a state that a step does not draw, so that a child tells its parent */
  /* For each parameter, NULL or a state that is not drawn and depends on it. */
  const char *const *held_by;
  /* For each parameter. Use in a report counts for neither. */
  const bool *only_initial; /* the initial state depends on it, and no step or observation does */
  const bool *unused;       /* none of the three does */

  /* The data, from problem_bind on. The functions below but `dimension` need it. */
  const timeline *timeline;

  /* The parameters that lanes may have their own values of. See model_vary. */
  parameter_list varying;
  /* May be NULL. Makes ready for `varying`, which has just been set. */
  shoal_status (*specialise)(model_interface *self, pool *memory);

  /* The block functions' own memory, for drawing up to `lanes` particles at once. Free it with
   * context_release. NULL, with a message, if memory runs out. */
  void *(*workspace_create)(shoal_context *context, const model_interface *self, int dimension,
                            int lanes);
  double (*workspace_bytes)(const model_interface *self, int dimension, int lanes);

  /* As in shoal_loops. Those that do not draw take up to BLOCK lanes. */
  block_function *draw;
  block_function *weigh;
  block_function *link;
  block_function *look_ahead; /* may be NULL */

  /* NULL without derived quantities. Reads the step's own states in `previous`, and writes a row of
   * `state` for each quantity. Up to BLOCK lanes. */
  block_function *derive;

  /* May be NULL. A bad argument gives a lane the log-weight NaN. This says what it was, for the
   * lowest such slot in the latest step that `draw`, `weigh`, `link` or `simulate` was called for,
   * or returns NULL. */
  const char *(*fault)(void *workspace);

  /* The log of the joint density of a path (steps x dimension) and the data. */
  double (*path_density)(const model_interface *self, void *workspace, int dimension,
                         const double *parameters, const double *path);
  /* May be NULL. Fails if the data cannot be the model's, whatever its parameters. */
  shoal_status (*check_data)(shoal_context *context, const model_interface *self);
  /* May be NULL. */
  void (*update)(const model_interface *self, const shoal_path *path, shoal_stream stream,
                 double *parameters);
  /* NULL if the state has one component for each name. */
  int (*dimension)(const model_interface *self, const double *parameters, int columns);
  /* May be NULL. Returns NULL if the step is acceptable, or else what is allowed. */
  const char *(*refuse)(const model_interface *self, const shoal_step *step);
  /* May be NULL. Draws a state, with no proposal, and then its observations. */
  void (*simulate)(const model_interface *self, void *workspace, const shoal_step *step,
                   shoal_stream stream, const double *previous, double *x, double *y);
};

/* Lets lanes have their own values of the parameters `which`, while work on the others stays
 * shared. `self` is the caller's copy, with no workspace yet, and then needs `which` and `memory`
 * for as long as it is used. */
static inline shoal_status model_vary(model_interface *self, parameter_list which, pool *memory) {
  self->varying = which;
  return self->specialise ? self->specialise(self, memory) : SHOAL_OK;
}

/* The distance between rows that hold a block: whole cache lines, and an odd number of them, so
 * that the rows spread over the cache. */
static inline size_t block_stride(int lanes) {
  return (size_t)((lanes + 7) / 8 | 1) * 8;
}

/* Returns `list`, filled with the names of the parameters between commas. */
const char *parameter_names(const model_interface *model, char *list, size_t size);

bool parameter_allows(const shoal_parameter *parameter, double value);

#endif
