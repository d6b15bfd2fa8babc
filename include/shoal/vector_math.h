/* Elementary functions that give the same bits in every vector lane, on every code path and on
 * every machine with AVX2 and FMA, which those of <math.h> do not. They are SLEEF's, within 1 ulp
 * (erfc: 1.5), and GCC can vectorise a loop that calls them. None sets errno or is collective. */
#ifndef SHOAL_VECTOR_MATH_H
#define SHOAL_VECTOR_MATH_H

#include <shoal/export.h>

#ifndef SHOAL_ELEMENTWISE
#if defined(__x86_64__) && !defined(__clang__)
#define SHOAL_ELEMENTWISE SHOAL_API __attribute__((const, nothrow, leaf, simd("notinbranch")))
#else
#define SHOAL_ELEMENTWISE SHOAL_API __attribute__((const, nothrow))
#endif
#endif

SHOAL_BEGIN_DECLARATIONS

SHOAL_ELEMENTWISE double shoal_exp(double x);
SHOAL_ELEMENTWISE double shoal_exp2(double x);
SHOAL_ELEMENTWISE double shoal_expm1(double x);
SHOAL_ELEMENTWISE double shoal_log(double x);
SHOAL_ELEMENTWISE double shoal_log2(double x);
SHOAL_ELEMENTWISE double shoal_log10(double x);
SHOAL_ELEMENTWISE double shoal_log1p(double x); /* for x up to 1e307 */
SHOAL_ELEMENTWISE double shoal_pow(double x, double y);
SHOAL_ELEMENTWISE double shoal_cbrt(double x);
SHOAL_ELEMENTWISE double shoal_hypot(double x, double y);

SHOAL_ELEMENTWISE double shoal_sin(double x);
SHOAL_ELEMENTWISE double shoal_cos(double x);
SHOAL_ELEMENTWISE double shoal_tan(double x);
SHOAL_ELEMENTWISE double shoal_asin(double x);
SHOAL_ELEMENTWISE double shoal_acos(double x);
SHOAL_ELEMENTWISE double shoal_atan(double x);
SHOAL_ELEMENTWISE double shoal_atan2(double y, double x);

SHOAL_ELEMENTWISE double shoal_sinh(double x); /* for |x| up to 709 */
SHOAL_ELEMENTWISE double shoal_cosh(double x); /* likewise */
SHOAL_ELEMENTWISE double shoal_tanh(double x);
SHOAL_ELEMENTWISE double shoal_asinh(double x); /* for |x| up to 1e154 */
SHOAL_ELEMENTWISE double shoal_acosh(double x); /* likewise */
SHOAL_ELEMENTWISE double shoal_atanh(double x);

SHOAL_ELEMENTWISE double shoal_tgamma(double x);
SHOAL_ELEMENTWISE double shoal_lgamma(double x); /* less accurate for x < 0 */
SHOAL_ELEMENTWISE double shoal_erf(double x);
SHOAL_ELEMENTWISE double shoal_erfc(double x);

SHOAL_END_DECLARATIONS

#endif
