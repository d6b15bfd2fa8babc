/* How SHOAL_MODEL turns functions of one particle into loops over a block. Models include
 * <shoal/model.h>; of the names here, only shoal_normal_row and shoal_substeps are for them.
 *
 * All of this is inlined, with a constant definition, into one function for each job and code
 * path. The tests on the definition and the job then vanish, a particle's arrays become registers,
 * and what is left is a plain loop over lanes that the compiler vectorises. */
#ifndef SHOAL_DETAIL_MODEL_LOOPS_H
#define SHOAL_DETAIL_MODEL_LOOPS_H

#include <limits.h>
#include <math.h>
#include <shoal/random.h>

#define SHOAL_INLINE static inline __attribute__((always_inline))

#ifdef __clang__
#define SHOAL_UNROLLED
#define SHOAL_INDEPENDENT
#else
#define SHOAL_UNROLLED _Pragma("GCC unroll 32")
#define SHOAL_INDEPENDENT _Pragma("GCC ivdep")
#endif

/* For `move_block`: what each lane's call number `draw` to shoal_normal returns, counting from 0.
 * The result is `spare`, which has room for the block, if the draws were not made ahead. */
SHOAL_INLINE const double *shoal_normal_row(shoal_block *block, int draw, double *spare) {
  if (block->normal.used <= (uint32_t)draw)
    block->normal.used = (uint32_t)draw + 1;
  if ((uint32_t)draw < block->normal.ready)
    return block->normal.value + (size_t)draw * block->normal.stride;
  for (int lane = 0; lane < block->count; lane++)
    spare[lane] = shoal_normal_at(block->stream, block->first_slot + lane, (uint32_t)draw);
  return spare;
}

/* The least number of equal sub-steps, each at most `longest`, that make up the step's gap.
 * Rounding adds none: that of times in files is allowed for by 1e-4 of one sub-step, and that of
 * large times, such as days since 1970, by their 15th digits. */
SHOAL_INLINE int shoal_substeps(const shoal_step *step, double longest) {
  double slack = 1e-4 + 1e-14 * fabs(step->time) / longest;
  double count = ceil(step->gap / longest - (slack < 0.5 ? slack : 0.5));
  return count > INT_MAX ? INT_MAX : count >= 1 ? (int)count : step->gap > 0;
}

/* With the transition f, the observation density g and the proposal q. */
typedef enum shoal_job {
  SHOAL_JOB_INITIAL,
  SHOAL_JOB_MOVE,
  SHOAL_JOB_PROPOSE,
  SHOAL_JOB_WEIGH_FIRST,  /* g, with no previous state */
  SHOAL_JOB_WEIGH,        /* g, or g f / q for a guided model */
  SHOAL_JOB_LINK,         /* g f, of one state */
  SHOAL_JOB_LINK_MISSING, /* f, of one state */
  SHOAL_JOB_LOOK_AHEAD
} shoal_job;

/* For lanes that have their own parameters: parameter k of lane i is own[k][i]. */
typedef const double *const *shoal_own_rows;

/* Like `draw` and `weigh` of shoal_loops, for such lanes, and not at the first step. The caller
 * sees to stale rows among all the eager normals, and to steps with nothing to weigh. */
typedef struct shoal_own_loops {
  void (*draw)(shoal_block *block, shoal_own_rows own);
  void (*weigh)(const shoal_block *block, shoal_own_rows own);
} shoal_own_loops;

/* A shoal_model has no room for those loops, so the engine asks `weigh` for them, with an empty
 * block at this slot and nothing observed. A model built by release 1.0 gives no answer. */
#define SHOAL_INQUIRY_SLOT (-1)
typedef struct shoal_inquiry {
  shoal_block block;
  shoal_own_loops *answer;
} shoal_inquiry;

/* A particle's contiguous copy of its states. */
typedef struct shoal_particle {
  double *previous;
  double *x;
  int dimension;
  bool fixed;         /* whether the compiler knows the dimension */
  shoal_own_rows own; /* NULL if the lanes share their parameters */
  double *parameter;  /* or else the step's, to be set for each lane */
} shoal_particle;

SHOAL_INLINE int shoal_count_names(const char *const names[SHOAL_MAX_NAMES]) {
  /* Halving needs no loop, so this folds to a constant before the compiler sizes any other. */
  int count = names[15] ? 16 : 0;
  count += names[count + 7] ? 8 : 0;
  count += names[count + 3] ? 4 : 0;
  count += names[count + 1] ? 2 : 0;
  count += names[count] ? 1 : 0;
  return count + (names[count] ? 1 : 0);
}

SHOAL_INLINE void shoal_copy_state(shoal_particle particle, const double *from, size_t from_stride,
                                   double *to, size_t to_stride) {
  if (particle.fixed) {
    SHOAL_UNROLLED
    for (int k = 0; k < particle.dimension; k++)
      to[k * to_stride] = from[k * from_stride];
    return;
  }
  for (int k = 0; k < particle.dimension; k++)
    to[k * to_stride] = from[k * from_stride];
}

SHOAL_INLINE void shoal_take_parameters(const shoal_definition *model, shoal_particle particle,
                                        int lane) {
  if (!particle.own)
    return;
  SHOAL_UNROLLED
  for (int k = 0; k < SHOAL_MAX_NAMES; k++)
    if (model->parameters[k].name)
      particle.parameter[k] = particle.own[k][lane];
}

SHOAL_INLINE shoal_draws shoal_lane_draws(shoal_noise noise, int eager, int lane) {
  shoal_draws draws = {noise.value + lane, noise.stride, eager, (int)noise.ready, 0};
  return draws;
}

SHOAL_INLINE void shoal_draw_lanes(const shoal_definition *model, shoal_job job,
                                   const shoal_step *step, shoal_particle particle,
                                   int eager_normals, shoal_block *shared) {
  const shoal_block block = *shared;
  const double unset = NAN; /* shows up a component that the model forgets */
  int normals = 0;
  int uniforms = 0;
  SHOAL_INDEPENDENT
  for (int lane = 0; lane < block.count; lane++) {
    shoal_random source = {block.stream, block.first_slot + lane,
                           shoal_lane_draws(block.normal, eager_normals, lane),
                           shoal_lane_draws(block.uniform, SHOAL_EAGER_DRAWS, lane)};
    shoal_take_parameters(model, particle, lane);
    shoal_copy_state(particle, &unset, 0, particle.x, 1);
    if (job == SHOAL_JOB_INITIAL) {
      model->initial(step, &source, particle.x);
    } else {
      shoal_copy_state(particle, block.previous + lane, block.previous_stride, particle.previous,
                       1);
      (job == SHOAL_JOB_MOVE ? model->move : model->propose)(step, &source, particle.previous,
                                                             particle.x);
    }
    shoal_copy_state(particle, particle.x, 1, block.state + lane, block.stride);
    normals = source.normal.taken > normals ? source.normal.taken : normals;
    uniforms = source.uniform.taken > uniforms ? source.uniform.taken : uniforms;
  }
  shared->normal.used = (uint32_t)normals;
  shared->uniform.used = (uint32_t)uniforms;
}

SHOAL_INLINE double shoal_evaluate(const shoal_definition *model, shoal_job job,
                                   const shoal_step *step, const double *previous,
                                   const double *x) {
  if (job == SHOAL_JOB_LOOK_AHEAD)
    return model->log_look_ahead(step, previous);
  if (job == SHOAL_JOB_LINK_MISSING)
    return model->log_transition(step, previous, x);
  if (job == SHOAL_JOB_WEIGH_FIRST)
    return model->log_potential(step, x, x);
  double value = model->log_potential(step, previous, x);
  if (job == SHOAL_JOB_LINK || model->propose)
    value += model->log_transition(step, previous, x);
  if (job == SHOAL_JOB_WEIGH && model->propose)
    value -= model->log_proposal(step, previous, x);
  return value;
}

SHOAL_INLINE void shoal_evaluate_lanes(const shoal_definition *model, shoal_job job,
                                       const shoal_step *step, shoal_particle particle,
                                       const shoal_block *shared) {
  const shoal_block block = *shared;
  if (job == SHOAL_JOB_LINK || job == SHOAL_JOB_LINK_MISSING)
    shoal_copy_state(particle, block.state, block.stride, particle.x, 1);
  SHOAL_INDEPENDENT
  for (int lane = 0; lane < block.count; lane++) {
    shoal_take_parameters(model, particle, lane);
    if (job != SHOAL_JOB_WEIGH_FIRST)
      shoal_copy_state(particle, block.previous + lane, block.previous_stride, particle.previous,
                       1);
    if (job == SHOAL_JOB_WEIGH_FIRST || job == SHOAL_JOB_WEIGH)
      shoal_copy_state(particle, block.state + lane, block.stride, particle.x, 1);
    block.value[lane] = shoal_evaluate(model, job, step, particle.previous, particle.x);
  }
}

/* Runs a job on a private copy of the step. No store can then change the step, so that what depends
 * on it alone, such as log(sigma), is computed once for the block. `drawn` is the block again for a
 * job that draws, and NULL for the others. */
SHOAL_INLINE void shoal_run_sized(const shoal_definition *model, shoal_job job,
                                  const shoal_block *block, shoal_block *drawn,
                                  shoal_particle particle, int columns) {
  shoal_step step = *block->step;
  double parameter[SHOAL_MAX_NAMES];
  double y[columns + 1];
  double covariate[step.covariates + 1];
  y[columns] = covariate[step.covariates] = NAN; /* shows up a column that the table lacks */
  SHOAL_UNROLLED
  for (int k = 0; k < SHOAL_MAX_NAMES; k++)
    parameter[k] = model->parameters[k].name ? step.parameter[k] : NAN;
  for (int k = 0; k < columns; k++)
    y[k] = step.y[k];
  for (int k = 0; k < step.covariates; k++)
    covariate[k] = step.covariate[k];
  step.parameter = particle.parameter = parameter;
  step.y = y;
  step.covariate = covariate;
  step.dimension = particle.dimension;
  step.columns = columns;
  if (job <= SHOAL_JOB_PROPOSE)
    shoal_draw_lanes(model, job, &step, particle, SHOAL_EAGER_NORMALS, drawn);
  else
    shoal_evaluate_lanes(model, job, &step, particle, block);
}

/* A state whose size is chosen at run time gets a loop of its own for a single component. */
SHOAL_INLINE void shoal_run_job(const shoal_definition *model, shoal_job job,
                                const shoal_block *block, shoal_block *drawn, shoal_own_rows own) {
  int listed = shoal_count_names(model->observations);
  int columns = listed ? listed : block->step->columns;
  if (!model->dimension || (block->step->dimension == 1 && columns == 1)) {
    double previous[SHOAL_MAX_NAMES];
    double x[SHOAL_MAX_NAMES];
    shoal_particle small = {previous, x,   model->dimension ? 1 : shoal_count_names(model->states),
                            true,     own, NULL};
    shoal_run_sized(model, job, block, drawn, small, model->dimension ? 1 : columns);
  } else {
    double previous[SHOAL_MAX_DIMENSION];
    double x[SHOAL_MAX_DIMENSION];
    shoal_particle large = {previous, x, block->step->dimension, false, own, NULL};
    shoal_run_sized(model, job, block, drawn, large, columns);
  }
}

/* A job that is never run must not be compiled either. */
SHOAL_INLINE bool shoal_has_job(const shoal_definition *model, shoal_job job) {
  switch (job) {
  case SHOAL_JOB_MOVE:
    return !model->move_block;
  case SHOAL_JOB_PROPOSE:
    return model->propose;
  case SHOAL_JOB_WEIGH:
    return !model->log_potential_block || model->propose;
  case SHOAL_JOB_LINK:
  case SHOAL_JOB_LINK_MISSING:
    return model->log_transition;
  case SHOAL_JOB_LOOK_AHEAD:
    return model->log_look_ahead;
  default:
    return true;
  }
}

SHOAL_INLINE void shoal_fill_values(const shoal_block *block, double value) {
  for (int lane = 0; lane < block->count; lane++)
    block->value[lane] = value;
}

/* Each job is a function of its own, so that a compiler's report on a loop says whose it is. */
typedef void shoal_job_function(const shoal_block *block, shoal_block *drawn);

/* The engine repeats a block that read stale rows among the first SHOAL_EAGER_DRAWS. This is for
 * the later ones, and reads only rows that are ready. */
__attribute__((noinline, cold, unused)) static void
shoal_draw_again(const shoal_definition *model, shoal_job job, shoal_block *block) {
  double previous[SHOAL_MAX_DIMENSION];
  double x[SHOAL_MAX_DIMENSION];
  shoal_particle particle = {previous, x, block->step->dimension, false, NULL, NULL};
  shoal_draw_lanes(model, job, block->step, particle, 0, block);
}

SHOAL_INLINE void shoal_draw_job(const shoal_definition *model, shoal_job job,
                                 shoal_job_function *const *jobs, shoal_block *block) {
  jobs[job](block, block);
  uint32_t ready = block->normal.ready;
  if (ready >= SHOAL_EAGER_DRAWS && ready < SHOAL_EAGER_NORMALS && block->normal.used > ready)
    shoal_draw_again(model, job, block);
}

SHOAL_INLINE void shoal_loop_draw(const shoal_definition *model, shoal_job_function *const *jobs,
                                  shoal_block *block) {
  block->normal.used = 0;
  block->uniform.used = 0;
  if (!block->previous)
    shoal_draw_job(model, SHOAL_JOB_INITIAL, jobs, block);
  else if (model->propose && block->step->observed)
    shoal_draw_job(model, SHOAL_JOB_PROPOSE, jobs, block);
  else if (model->move_block)
    model->move_block(block);
  else
    shoal_draw_job(model, SHOAL_JOB_MOVE, jobs, block);
}

SHOAL_INLINE void shoal_loop_weigh(const shoal_definition *model, shoal_job_function *const *jobs,
                                   const shoal_block *block) {
  if (!block->step->observed)
    shoal_fill_values(block, 0);
  else if (!block->previous)
    jobs[SHOAL_JOB_WEIGH_FIRST](block, NULL);
  else if (model->log_potential_block && !model->propose)
    model->log_potential_block(block);
  else
    jobs[SHOAL_JOB_WEIGH](block, NULL);
}

/* With no previous state every lane has the same value, so this needs no loop of its own. */
static inline void shoal_link_first(const shoal_definition *model, const shoal_block *block) {
  const shoal_step *step = block->step;
  double x[SHOAL_MAX_DIMENSION];
  shoal_particle particle = {x, x, step->dimension, false, NULL, NULL};
  shoal_copy_state(particle, block->state, block->stride, x, 1);
  double value = step->observed ? model->log_potential(step, x, x) : 0;
  shoal_fill_values(block, model->log_initial ? value + model->log_initial(step, x) : value);
}

SHOAL_INLINE void shoal_loop_link(const shoal_definition *model, shoal_job_function *const *jobs,
                                  const shoal_block *block) {
  if (!model->log_transition)
    return;
  if (!block->previous)
    shoal_link_first(model, block);
  else if (block->step->observed)
    jobs[SHOAL_JOB_LINK](block, NULL);
  else
    jobs[SHOAL_JOB_LINK_MISSING](block, NULL);
}

SHOAL_INLINE void shoal_loop_look_ahead(const shoal_definition *model,
                                        shoal_job_function *const *jobs, const shoal_block *block) {
  if (model->log_look_ahead && block->step->observed)
    jobs[SHOAL_JOB_LOOK_AHEAD](block, NULL);
  else
    shoal_fill_values(block, 0);
}

/* The rows' addresses are copied, so that no store can change them. */
SHOAL_INLINE void shoal_run_own(const shoal_definition *model, shoal_job job,
                                const shoal_block *block, shoal_block *drawn, shoal_own_rows own) {
  const double *rows[SHOAL_MAX_NAMES];
  SHOAL_UNROLLED
  for (int k = 0; k < SHOAL_MAX_NAMES; k++)
    rows[k] = model->parameters[k].name ? own[k] : NULL;
  shoal_run_job(model, job, block, drawn, rows);
}

SHOAL_INLINE void shoal_own_draw(const shoal_definition *model, shoal_block *block,
                                 shoal_own_rows own) {
  if (model->propose && block->step->observed)
    shoal_run_own(model, SHOAL_JOB_PROPOSE, block, block, own);
  else
    shoal_run_own(model, SHOAL_JOB_MOVE, block, block, own);
}

SHOAL_INLINE void shoal_own_weigh(const shoal_definition *model, const shoal_block *block,
                                  shoal_own_rows own) {
  shoal_run_own(model, SHOAL_JOB_WEIGH, block, NULL, own);
}

#define SHOAL_TARGET_portable
#if !defined(__x86_64__)
#define SHOAL_TARGET_avx2
#define SHOAL_TARGET_avx512
#elif defined(__clang__)
#define SHOAL_TARGET_avx2 __attribute__((target("avx2,fma")))
#define SHOAL_TARGET_avx512 __attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma")))
#else
#define SHOAL_TARGET_avx2 __attribute__((target("avx2,fma")))
#define SHOAL_TARGET_avx512                                                                        \
  __attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma,prefer-vector-width=512")))
#endif

#define SHOAL_EACH_JOB(apply, symbol, isa)                                                         \
  apply(symbol, isa, INITIAL) apply(symbol, isa, MOVE) apply(symbol, isa, PROPOSE)                 \
      apply(symbol, isa, WEIGH_FIRST) apply(symbol, isa, WEIGH) apply(symbol, isa, LINK)           \
          apply(symbol, isa, LINK_MISSING) apply(symbol, isa, LOOK_AHEAD)

#define SHOAL_DEFINE_JOB(symbol, isa, job)                                                         \
  SHOAL_TARGET_##isa __attribute__((flatten, noinline)) static void symbol##_##job##_##isa(        \
      const shoal_block *block, shoal_block *drawn) {                                              \
    if (shoal_has_job(&symbol##_definition, SHOAL_JOB_##job))                                      \
      shoal_run_job(&symbol##_definition, SHOAL_JOB_##job, block, drawn, NULL);                    \
  }

#define SHOAL_LIST_JOB(symbol, isa, job) [SHOAL_JOB_##job] = symbol##_##job##_##isa,

#define SHOAL_DEFINE_LOOP(symbol, isa, loop, block_type)                                           \
  SHOAL_TARGET_##isa                                                                               \
      __attribute__((flatten)) static void symbol##_##loop##_##isa(block_type block) {             \
    shoal_loop_##loop(&symbol##_definition, symbol##_jobs_##isa, block);                           \
  }

#define SHOAL_DEFINE_OWN_LOOP(symbol, isa, loop, block_type)                                       \
  SHOAL_TARGET_##isa __attribute__((flatten)) static void symbol##_own_##loop##_##isa(             \
      block_type block, shoal_own_rows own) {                                                      \
    shoal_own_##loop(&symbol##_definition, block, own);                                            \
  }

#define SHOAL_DEFINE_ANSWER(symbol, isa)                                                           \
  SHOAL_DEFINE_OWN_LOOP(symbol, isa, draw, shoal_block *)                                          \
  SHOAL_DEFINE_OWN_LOOP(symbol, isa, weigh, const shoal_block *)                                   \
  static void symbol##_weigh_or_answer_##isa(const shoal_block *block) {                           \
    const shoal_own_loops loops = {symbol##_own_draw_##isa, symbol##_own_weigh_##isa};             \
    if (block->count == 0 && block->first_slot == SHOAL_INQUIRY_SLOT)                              \
      *((const shoal_inquiry *)block)->answer = loops;                                             \
    else                                                                                           \
      symbol##_weigh_##isa(block);                                                                 \
  }

#define SHOAL_DEFINE_PATH(symbol, isa)                                                             \
  SHOAL_EACH_JOB(SHOAL_DEFINE_JOB, symbol, isa)                                                    \
  static shoal_job_function *const symbol##_jobs_##isa[] = {                                       \
      SHOAL_EACH_JOB(SHOAL_LIST_JOB, symbol, isa)};                                                \
  SHOAL_DEFINE_LOOP(symbol, isa, draw, shoal_block *)                                              \
  SHOAL_DEFINE_LOOP(symbol, isa, weigh, const shoal_block *)                                       \
  SHOAL_DEFINE_LOOP(symbol, isa, link, const shoal_block *)                                        \
  SHOAL_DEFINE_LOOP(symbol, isa, look_ahead, const shoal_block *)                                  \
  SHOAL_DEFINE_ANSWER(symbol, isa)

#define SHOAL_LIST_PATH(symbol, isa)                                                               \
  {                                                                                                \
    symbol##_draw_##isa, symbol##_weigh_or_answer_##isa, symbol##_link_##isa,                      \
        symbol##_look_ahead_##isa                                                                  \
  }

/* C cannot test a member of the definition in an initialiser, so this runs as the model loads. */
static inline void shoal_drop_absent_loops(shoal_model *model) {
  for (int isa = 0; isa < SHOAL_ISAS; isa++) {
    if (!model->definition->log_transition)
      model->loops[isa].link = NULL;
    if (!model->definition->log_look_ahead)
      model->loops[isa].look_ahead = NULL;
  }
}

#define SHOAL_DEFINE_MODEL(symbol)                                                                 \
  extern shoal_model symbol; /* NOLINT(readability-redundant-declaration) */                       \
  SHOAL_DEFINE_PATH(symbol, portable)                                                              \
  SHOAL_DEFINE_PATH(symbol, avx2)                                                                  \
  SHOAL_DEFINE_PATH(symbol, avx512)                                                                \
  __attribute__((constructor)) static void symbol##_finish(void) {                                 \
    shoal_drop_absent_loops(&(symbol));                                                            \
  }                                                                                                \
  shoal_model symbol = {SHOAL_MODEL_ABI,                                                           \
                        &symbol##_definition,                                                      \
                        {SHOAL_LIST_PATH(symbol, portable), SHOAL_LIST_PATH(symbol, avx2),         \
                         SHOAL_LIST_PATH(symbol, avx512)},                                         \
                        NULL}

#endif
