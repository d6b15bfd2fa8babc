/* What the engine sees of a model. Authors include <shoal/model.h>, which builds all of this. */
#ifndef SHOAL_MODEL_ABI_H
#define SHOAL_MODEL_ABI_H

#include <shoal/export.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

SHOAL_BEGIN_DECLARATIONS

#define SHOAL_MODEL_ABI 1
#define SHOAL_MAX_NAMES 32       /* named states, parameters or observations of one model */
#define SHOAL_MAX_DIMENSION 4096 /* components of one state */

/* The first draws of each kind that a block loop may read without looking at how many are ready. */
#define SHOAL_EAGER_DRAWS 16
/* A loop may read so many normals that way, but must see to stale ones beyond the first itself. */
#define SHOAL_EAGER_NORMALS 32

/* One time step, as a model's functions see it. */
typedef struct shoal_step {
  const double *parameter; /* in the order the model declares them */
  const double *y;         /* `columns` observations; a missing one is NaN */
  const double *covariate; /* `covariates` values */
  int64_t index;           /* 0 at the first observation */
  double time;
  double gap;    /* time since the previous step; 0 at the first */
  int dimension; /* components of the state */
  int columns;
  int covariates;
  int observed; /* how many of y are present */
} shoal_step;

/* Names a table of random draws, addressed by slot and draw number. */
typedef struct shoal_stream {
  uint32_t key[2];
  uint32_t tag;
} shoal_stream;

/* The model's draw of each kind with number `draw` (below 2^30) for the particle in `slot`. */
SHOAL_API double shoal_normal_at(shoal_stream stream, int64_t slot, uint32_t draw)
    __attribute__((const));
SHOAL_API double shoal_uniform_at(shoal_stream stream, int64_t slot, uint32_t draw)
    __attribute__((const));

/* Draws of one kind made ahead for a block: draw j of lane i is value[j * stride + i], for
 * j < ready. Rows up to SHOAL_EAGER_DRAWS are readable, but stale from `ready` on. The loop sets
 * `used` to the most that any lane took, and the engine repeats a block that read stale rows. */
typedef struct shoal_noise {
  const double *value;
  size_t stride;
  uint32_t ready;
  uint32_t used;
} shoal_noise;

/* Particles in consecutive slots. Component k of lane i is state[k * stride + i]. No two of the
 * arrays overlap. */
typedef struct shoal_block {
  const shoal_step *step;
  int count;
  int64_t first_slot;
  const double *previous; /* NULL at the first step */
  size_t previous_stride;
  double *state;
  size_t stride;
  double *value; /* `count` results */
  shoal_stream stream;
  shoal_noise normal;
  shoal_noise uniform;
} shoal_block;

/* A Feynman-Kac model over a block. */
typedef struct shoal_loops {
  /* state ~ M(. | previous): the initial law or the move, or the proposal of a guided model. */
  void (*draw)(shoal_block *block);
  /* value = log G(previous, state). */
  void (*weigh)(const shoal_block *block);
  /* value = log G(previous, x) + log m(x | previous) for the ONE state x[k] = state[k * stride].
   * At the first step, m is the initial density. NULL without a transition density. */
  void (*link)(const shoal_block *block);
  /* value = the log look-ahead weight of `previous`, given this step's observation. Or NULL. */
  void (*look_ahead)(const shoal_block *block);
} shoal_loops;

typedef enum shoal_isa { SHOAL_PORTABLE, SHOAL_AVX2, SHOAL_AVX512, SHOAL_ISAS } shoal_isa;

typedef struct shoal_random shoal_random;

enum { SHOAL_LOW_CLOSED = 1, SHOAL_HIGH_CLOSED = 2, SHOAL_WHOLE = 4, SHOAL_CONSTANT = 8 };

/* Allowed values lie between `low` and `high`; `flags` admit the ends, or whole numbers alone. A
 * constant of equations sizes arrays, so it has one allowed value once the model is open. */
typedef struct shoal_parameter {
  const char *name;
  double value; /* the default */
  double low;
  double high;
  unsigned flags;
  const char *about;
} shoal_parameter;

/* A whole path, for a conjugate update: component k at step t is state[t * dimension + k]. */
typedef struct shoal_path {
  int64_t steps;
  int dimension;
  int columns;
  int covariates;
  const double *state;
  const double *y;
  const double *covariate;
  const double *time;
} shoal_path;

/* What an author writes. Lists end at the first entry without a name. */
typedef struct shoal_definition {
  const char *name;
  const char *about;
  const char *states[SHOAL_MAX_NAMES];
  shoal_parameter parameters[SHOAL_MAX_NAMES];
  const char *observations[SHOAL_MAX_NAMES]; /* the columns it needs; none listed: any number */
  const char *covariates[SHOAL_MAX_NAMES];

  /* For a state whose size is chosen at run time; its components are states[0] numbered from 1. */
  int (*dimension)(const double *parameter, int columns);
  /* NULL if the step's parameters and observations are acceptable, or else what is allowed. */
  const char *(*refuse)(const shoal_step *step);

  void (*initial)(const shoal_step *step, shoal_random *random, double *x);
  void (*move)(const shoal_step *step, shoal_random *random, const double *previous, double *x);
  /* Not called when the whole row is missing. At the first step `previous` is x. */
  double (*log_potential)(const shoal_step *step, const double *previous, const double *x);

  /* The rest are optional. */
  double (*log_initial)(const shoal_step *step, const double *x);
  double (*log_transition)(const shoal_step *step, const double *previous, const double *x);
  void (*observe)(const shoal_step *step, shoal_random *random, const double *previous,
                  const double *x, double *y);
  /* A guided proposal, used in place of `move` wherever something is observed. */
  void (*propose)(const shoal_step *step, shoal_random *random, const double *previous, double *x);
  double (*log_proposal)(const shoal_step *step, const double *previous, const double *x);
  double (*log_look_ahead)(const shoal_step *step, const double *previous);
  /* Redraws the parameters named in `conjugate` from their full conditional given the path. */
  void (*update)(const shoal_path *path, shoal_random *random, double *parameter);
  const char *conjugate[SHOAL_MAX_NAMES];

  /* `move` and `log_potential` for a whole block, to the same bits. A compiler cannot vectorise
   * across particles when the state is large or its size is chosen at run time; these can. */
  void (*move_block)(shoal_block *block);
  void (*log_potential_block)(const shoal_block *block);
} shoal_definition;

/* A compiled model. `abi` stays first in every release. */
typedef struct shoal_model {
  uint32_t abi;
  const shoal_definition *definition;
  shoal_loops loops[SHOAL_ISAS];
  struct shoal_origin *origin; /* the file it was opened from; NULL as compiled */
} shoal_model;

SHOAL_END_DECLARATIONS

#endif
