/* The vector variants of shoal_stirling_remainder, which models compiled by GCC call. GCC makes
 * them by itself, so only Clang compiles this file: once for each instruction set. */
#define SHOAL_ELEMENTWISE SHOAL_API
#include <shoal/distributions.h>

#if defined FOR_AVX512
#define WIDTH 8
#define NAME "_ZGVeN8v_shoal_stirling_remainder"
#elif defined FOR_AVX2
#define WIDTH 4
#define NAME "_ZGVdN4v_shoal_stirling_remainder"
#elif defined FOR_AVX
#define WIDTH 4
#define NAME "_ZGVcN4v_shoal_stirling_remainder"
#else
#define WIDTH 2
#define NAME "_ZGVbN2v_shoal_stirling_remainder"
#endif

typedef double lanes __attribute__((vector_size(WIDTH * sizeof(double))));

SHOAL_API lanes remainders(lanes x) __asm__(NAME);

lanes remainders(lanes x) {
  for (int lane = 0; lane < WIDTH; lane++)
    x[lane] = shoal_stirling_remainder(x[lane]);
  return x;
}
