/* How SHOAL_MODEL gets the compiler to hold a model to its limits. None of this is ever run. */
#ifndef SHOAL_DETAIL_MODEL_LIMITS_H
#define SHOAL_DETAIL_MODEL_LIMITS_H

#include <shoal/detail/model_loops.h>

#define SHOAL_SAME_(member) __typeof__(((shoal_definition *)0)->member) member

/* C drops the excess of an initialiser with a mere warning. So the arguments of SHOAL_MODEL also
 * fill this twin of a definition, whose lists have room for one entry too many. */
typedef struct shoal_roomy_definition_ {
  SHOAL_SAME_(name);
  SHOAL_SAME_(about);
  const char *states[SHOAL_MAX_NAMES + 1];
  shoal_parameter parameters[SHOAL_MAX_NAMES + 1];
  const char *observations[SHOAL_MAX_NAMES + 1];
  const char *covariates[SHOAL_MAX_NAMES + 1];
  SHOAL_SAME_(dimension);
  SHOAL_SAME_(refuse);
  SHOAL_SAME_(initial);
  SHOAL_SAME_(move);
  SHOAL_SAME_(log_potential);
  SHOAL_SAME_(log_initial);
  SHOAL_SAME_(log_transition);
  SHOAL_SAME_(observe);
  SHOAL_SAME_(propose);
  SHOAL_SAME_(log_proposal);
  SHOAL_SAME_(log_look_ahead);
  SHOAL_SAME_(update);
  const char *conjugate[SHOAL_MAX_NAMES + 1];
  SHOAL_SAME_(move_block);
  SHOAL_SAME_(log_potential_block);
} shoal_roomy_definition_;

#if defined(__clang__) && !(defined(__OPTIMIZE__) && __has_attribute(error))
/* Clang cannot look into the twin here, but it can make its own warning an error. */
#pragma clang diagnostic error "-Wexcess-initializers"
#define SHOAL_LIMIT_LISTS_(symbol, ...)
#else

#ifdef __clang__
#define SHOAL_FOLDED_ __attribute__((used))
#else
#define SHOAL_FOLDED_ __attribute__((used, optimize("O1")))
#endif

/* A call that the optimiser cannot remove stops the compilation, with this message. */
#define SHOAL_DECLARE_LIMIT_(list)                                                                 \
  void shoal_too_many_##list##_(void) __attribute__((                                              \
      error("." #list " has more than 32 entries, which is the limit for a model in C")))

SHOAL_DECLARE_LIMIT_(states);
SHOAL_DECLARE_LIMIT_(parameters);
SHOAL_DECLARE_LIMIT_(observations);
SHOAL_DECLARE_LIMIT_(covariates);
SHOAL_DECLARE_LIMIT_(conjugate);

#define SHOAL_LIMIT_LISTS_(symbol, ...)                                                            \
  static const shoal_roomy_definition_ symbol##_twin = {__VA_ARGS__};                              \
  SHOAL_FOLDED_ static void symbol##_limit_lists(void) {                                           \
    if (symbol##_twin.states[SHOAL_MAX_NAMES])                                                     \
      shoal_too_many_states_();                                                                    \
    if (symbol##_twin.parameters[SHOAL_MAX_NAMES].name)                                            \
      shoal_too_many_parameters_();                                                                \
    if (symbol##_twin.observations[SHOAL_MAX_NAMES])                                               \
      shoal_too_many_observations_();                                                              \
    if (symbol##_twin.covariates[SHOAL_MAX_NAMES])                                                 \
      shoal_too_many_covariates_();                                                                \
    if (symbol##_twin.conjugate[SHOAL_MAX_NAMES])                                                  \
      shoal_too_many_conjugate_();                                                                 \
  }
#endif

/* Shoal defines this when it gives a model to GCC. */
#ifndef SHOAL_CHECK_INDICES
#define SHOAL_LIMIT_INDICES_(symbol)
#else

/* An array of exactly `count` numbers, which counts as set and as read. */
SHOAL_INLINE double *shoal_exact_array_(int count) {
  double *array = __builtin_malloc((size_t)count * sizeof *array);
  __asm__ volatile("" : : "r"(array) : "memory");
  return array;
}

/* Calls each function with arrays as long as the definition's lists, so that -Warray-bounds sees
 * an index beyond one. What only a run can tell comes from `given`. */
SHOAL_INLINE double shoal_try_indices_(const shoal_definition *model, int function,
                                       const shoal_step *given, shoal_random *random) {
  int parameters = 0;
  SHOAL_UNROLLED
  for (int k = 0; k < SHOAL_MAX_NAMES; k++)
    parameters += model->parameters[k].name != NULL;
  int dimension = model->dimension ? given->dimension : shoal_count_names(model->states);
  int columns = model->observations[0] ? shoal_count_names(model->observations) : given->columns;
  int covariates = model->covariates[0] ? shoal_count_names(model->covariates) : given->covariates;
  double *previous = shoal_exact_array_(dimension);
  double *x = shoal_exact_array_(dimension);
  double *y = shoal_exact_array_(columns);
  const double *parameter = shoal_exact_array_(parameters);
  const double *covariate = shoal_exact_array_(covariates);
  shoal_step step = *given;
  step.parameter = parameter;
  step.y = y;
  step.covariate = covariate;
  step.dimension = dimension;
  step.columns = columns;
  step.covariates = covariates;
  if (function == 0 && model->initial)
    model->initial(&step, random, x);
  if (function == 1 && model->move)
    model->move(&step, random, previous, x);
  if (function == 2 && model->propose)
    model->propose(&step, random, previous, x);
  if (function == 3 && model->observe)
    model->observe(&step, random, previous, x, y);
  if (function == 4 && model->log_potential)
    return model->log_potential(&step, previous, x);
  if (function == 5 && model->log_initial)
    return model->log_initial(&step, x);
  if (function == 6 && model->log_transition)
    return model->log_transition(&step, previous, x);
  if (function == 7 && model->log_proposal)
    return model->log_proposal(&step, previous, x);
  if (function == 8 && model->log_look_ahead)
    return model->log_look_ahead(&step, previous);
  return function == 9 && model->refuse && model->refuse(&step);
}

#define SHOAL_LIMIT_INDICES_(symbol)                                                               \
  __attribute__((used, flatten)) static double symbol##_limit_indices(                             \
      int function, const shoal_step *step, shoal_random *random) {                                \
    return shoal_try_indices_(&symbol##_definition, function, step, random);                       \
  }
#endif

#endif
