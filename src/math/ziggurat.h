/* Normal draws by the ziggurat method (Marsaglia and Tsang, 2000), one 64-bit word for most draws.
 * The top 52 bits place a point along a layer, bit 11 is the sign, and the low 10 pick the layer.
 */
#ifndef SHOAL_MATH_ZIGGURAT_H
#define SHOAL_MATH_ZIGGURAT_H

#include "math/bits.h"
#include <stdbool.h>
#include <stdint.h>

#define ZIGGURAT_LAYERS 1024
#define ZIGGURAT_SIGN_BIT 11

/* Layer i is edge[i] wide, and lies wholly under the density up to edge[i + 1]. */
extern double ziggurat_edge[ZIGGURAT_LAYERS + 1];

/* The density, without its constant, at each edge. */
extern double ziggurat_height[ZIGGURAT_LAYERS + 1];

/* Sets *x to the word's point, and says whether that is certain to be accepted. */
static inline bool ziggurat_try(uint64_t word, double *x) {
  unsigned layer = word % ZIGGURAT_LAYERS;
  double size = (double)(int64_t)(word >> 12) * 0x1p-52 * ziggurat_edge[layer];
  *x = double_of(bits_of(size) | (word << (63 - ZIGGURAT_SIGN_BIT) & SIGN_BIT));
  return size < ziggurat_edge[layer + 1];
}

/* Whether the point x of `word`, outside the base layer and not certain, is under the density. */
bool ziggurat_wedge(uint64_t word, double x, double uniform);

/* One attempt at the tail beyond edge[1]; *x keeps its sign. */
bool ziggurat_tail(double first_uniform, double second_uniform, double *x);

#endif
