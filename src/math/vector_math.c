/* Each function of <shoal/vector_math.h>, and its variants under the names of the x86-64 vector
 * function ABI, as jumps into SLEEF (Shibata and Petrogalli, 2020). SLEEF's "finz" functions agree
 * bit for bit among themselves, as do the "cinz" ones that serve processors without FMA.
 *
 * Each variant is compiled with the flags of its instruction set. A target attribute would not do:
 * Clang then passes wide vectors on the stack, where SLEEF and GCC expect them in registers. */

/* Without the simd attribute, or the compiler would make variants of its own. */
#define SHOAL_ELEMENTWISE SHOAL_API
#include <shoal/vector_math.h>

#define UNARY_PARAMETERS(type) (type x)
#define UNARY_ARGUMENTS (x)
#define UNARY_CODE "v"
#define BINARY_PARAMETERS(type) (type x, type y)
#define BINARY_ARGUMENTS (x, y)
#define BINARY_CODE "vv"

/* SLEEF's functions are declared here because <sleef.h> hides those for instruction sets that the
 * file is not compiled for. */
#ifdef __x86_64__

typedef double lanes1;
typedef double lanes2 __attribute__((vector_size(16)));
typedef double lanes4 __attribute__((vector_size(32)));
typedef double lanes8 __attribute__((vector_size(64)));

#define CAN_FUSE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))

#define JUMP(function, name, arity, ulp, width, fuse, fused, plain)                                \
  lanes##width Sleef_finz_##name##d##width##_##ulp##fused arity##_PARAMETERS(lanes##width);        \
  lanes##width Sleef_cinz_##name##d##width##_##ulp##plain arity##_PARAMETERS(lanes##width);        \
  lanes##width function arity##_PARAMETERS(lanes##width) {                                         \
    if (__builtin_expect(fuse, 1))                                                                 \
      return Sleef_finz_##name##d##width##_##ulp##fused arity##_ARGUMENTS;                         \
    return Sleef_cinz_##name##d##width##_##ulp##plain arity##_ARGUMENTS;                           \
  }

#define VARIANT(letter, name, arity, ulp, width, fuse, fused, plain)                               \
  SHOAL_API lanes##width name##_##letter arity##_PARAMETERS(lanes##width) __asm__(                 \
      "_ZGV" #letter "N" #width arity##_CODE "_shoal_" #name);                                     \
  JUMP(name##_##letter, name, arity, ulp, width, fuse, fused, plain)

/* The variants for AVX2 and AVX-512 do not ask about FMA, as those code paths require it. */
#if defined FOR_AVX512
#define FUNCTION(name, arity, ulp) VARIANT(e, name, arity, ulp, 8, 1, avx512f, avx512fnofma)
#elif defined FOR_AVX2
#define FUNCTION(name, arity, ulp) VARIANT(d, name, arity, ulp, 4, 1, avx2, avx)
#elif defined FOR_AVX
#define FUNCTION(name, arity, ulp) VARIANT(c, name, arity, ulp, 4, CAN_FUSE, avx2, avx)
#else
#define FUNCTION(name, arity, ulp)                                                                 \
  JUMP(shoal_##name, name, arity, ulp, 1, CAN_FUSE, purecfma, purec)                               \
  VARIANT(b, name, arity, ulp, 2, CAN_FUSE, avx2128, sse2)
#endif

#else

#if defined __FP_FAST_FMA || defined __ARM_FEATURE_FMA
#define SCALAR(name, ulp) Sleef_finz_##name##d1_##ulp##purecfma
#else
#define SCALAR(name, ulp) Sleef_cinz_##name##d1_##ulp##purec
#endif

#define FUNCTION(name, arity, ulp)                                                                 \
  double SCALAR(name, ulp) arity##_PARAMETERS(double);                                             \
  double shoal_##name arity##_PARAMETERS(double) {                                                 \
    return SCALAR(name, ulp) arity##_ARGUMENTS;                                                    \
  }

#endif

FUNCTION(exp, UNARY, u10)
FUNCTION(exp2, UNARY, u10)
FUNCTION(expm1, UNARY, u10)
FUNCTION(log, UNARY, u10)
FUNCTION(log2, UNARY, u10)
FUNCTION(log10, UNARY, u10)
FUNCTION(log1p, UNARY, u10)
FUNCTION(pow, BINARY, u10)
FUNCTION(cbrt, UNARY, u10)
FUNCTION(hypot, BINARY, u05)
FUNCTION(sin, UNARY, u10)
FUNCTION(cos, UNARY, u10)
FUNCTION(tan, UNARY, u10)
FUNCTION(asin, UNARY, u10)
FUNCTION(acos, UNARY, u10)
FUNCTION(atan, UNARY, u10)
FUNCTION(atan2, BINARY, u10)
FUNCTION(sinh, UNARY, u10)
FUNCTION(cosh, UNARY, u10)
FUNCTION(tanh, UNARY, u10)
FUNCTION(asinh, UNARY, u10)
FUNCTION(acosh, UNARY, u10)
FUNCTION(atanh, UNARY, u10)
FUNCTION(tgamma, UNARY, u10)
FUNCTION(lgamma, UNARY, u10)
FUNCTION(erf, UNARY, u10)
FUNCTION(erfc, UNARY, u15)
