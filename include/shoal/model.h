/* The one header that a model includes.
 *
 * A model is a few static functions, each about a single particle, followed by SHOAL_MODEL, which
 * takes the members of a shoal_definition (see <shoal/model_abi.h>) and builds vectorised loops
 * around them. The functions must depend on their arguments alone: paths are not stored but made
 * again by calling them a second time. `shoal new-model` writes an example. */
#ifndef SHOAL_MODEL_H
#define SHOAL_MODEL_H

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || (defined(__GCC_IEC_559) && !__GCC_IEC_559)
#error "Shoal's models need exact arithmetic: remove -ffast-math, -Ofast and flags like them"
#endif

/* Fusing a * b + c on some code paths and not on others would change the last bit. GCC is also kept
 * from making specialised copies of the author's functions, which it then fails to inline: they
 * would run unvectorised, and on the portable path. */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC optimize("fp-contract=off", "no-ipa-cp", "no-ipa-sra", "no-math-errno",                \
                     "no-trapping-math")
#endif

#include <math.h>
#include <shoal/detail/model_limits.h>
#include <shoal/detail/model_loops.h>
#include <shoal/distributions.h>
#include <shoal/vector_math.h>

#ifndef M_PI
#define M_PI 3.14159265358979323846
#endif

/* The range of a parameter, as in {"rho", 0.9, SHOAL_BETWEEN(-1, 1), "persistence"}. */
#define SHOAL_REAL -INFINITY, INFINITY, 0
#define SHOAL_POSITIVE 0, INFINITY, 0
#define SHOAL_NOT_NEGATIVE 0, INFINITY, SHOAL_LOW_CLOSED
#define SHOAL_BETWEEN(low, high) (low), (high), 0
#define SHOAL_FROM_TO(low, high) (low), (high), SHOAL_LOW_CLOSED | SHOAL_HIGH_CLOSED
#define SHOAL_WHOLE_FROM_TO(low, high) SHOAL_FROM_TO(low, high) | SHOAL_WHOLE

/* Defines `shoal_model symbol`, for a program that links its models in. */
#define SHOAL_NAMED_MODEL(symbol, ...)                                                             \
  static const shoal_definition symbol##_definition = {__VA_ARGS__};                               \
  SHOAL_LIMIT_LISTS_(symbol, __VA_ARGS__)                                                          \
  SHOAL_LIMIT_INDICES_(symbol)                                                                     \
  SHOAL_DEFINE_MODEL(symbol)

/* Defines the model of a file that is given to --model. */
#define SHOAL_MODEL(...)                                                                           \
  extern SHOAL_API shoal_model shoal_file_model;                                                   \
  SHOAL_NAMED_MODEL(shoal_file_model, __VA_ARGS__)

/* Squares are common, and a product is far cheaper than a power. */
static inline double shoal_square_or_pow(double x, double y) {
  return shoal_choose_(y == 2, x * x, shoal_pow(x, y));
}

/* The library's fmax and fmin are calls, which would keep a loop from being vectorised. */
static inline double shoal_larger_(double x, double y) {
  return shoal_choose_((x > y) | (isnan(y) != 0), x, y);
}
static inline double shoal_smaller_(double x, double y) {
  return shoal_choose_((x < y) | (isnan(y) != 0), x, y);
}
#define fmax(x, y) shoal_larger_(x, y)
#define fmin(x, y) shoal_smaller_(x, y)

/* The familiar names, with the same bits everywhere. The rest of <math.h> is exact already. */
#define exp(x) shoal_exp(x)
#define exp2(x) shoal_exp2(x)
#define expm1(x) shoal_expm1(x)
#define log(x) shoal_log(x)
#define log2(x) shoal_log2(x)
#define log10(x) shoal_log10(x)
#define log1p(x) shoal_log1p(x)
#define pow(x, y) shoal_square_or_pow(x, y)
#define cbrt(x) shoal_cbrt(x)
#define hypot(x, y) shoal_hypot(x, y)
#define sin(x) shoal_sin(x)
#define cos(x) shoal_cos(x)
#define tan(x) shoal_tan(x)
#define asin(x) shoal_asin(x)
#define acos(x) shoal_acos(x)
#define atan(x) shoal_atan(x)
#define atan2(y, x) shoal_atan2(y, x)
#define sinh(x) shoal_sinh(x)
#define cosh(x) shoal_cosh(x)
#define tanh(x) shoal_tanh(x)
#define asinh(x) shoal_asinh(x)
#define acosh(x) shoal_acosh(x)
#define atanh(x) shoal_atanh(x)
#define tgamma(x) shoal_tgamma(x)
#define lgamma(x) shoal_lgamma(x)
#define erf(x) shoal_erf(x)
#define erfc(x) shoal_erfc(x)

#endif
