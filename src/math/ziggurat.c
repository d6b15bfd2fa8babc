#include "math/ziggurat.h"

#include <math.h>
#include <shoal/vector_math.h>

/* The start of the tail and the common area for which 1,024 layers close at the mode. */
static const double TAIL_START = 4.0388498461095045227;
static const double LAYER_AREA = 0.0012263246463530880729;

double ziggurat_edge[ZIGGURAT_LAYERS + 1];
double ziggurat_height[ZIGGURAT_LAYERS + 1];

__attribute__((constructor)) static void stack_layers(void) {
#ifdef __x86_64__
  __builtin_cpu_init(); /* shoal_exp asks about the processor, and constructors have no order */
#endif
  ziggurat_edge[1] = TAIL_START;
  ziggurat_height[1] = shoal_exp(-0.5 * TAIL_START * TAIL_START);
  ziggurat_edge[0] = LAYER_AREA / ziggurat_height[1];
  for (int i = 2; i < ZIGGURAT_LAYERS; i++) {
    ziggurat_height[i] = ziggurat_height[i - 1] + LAYER_AREA / ziggurat_edge[i - 1];
    ziggurat_edge[i] = sqrt(-2 * shoal_log(ziggurat_height[i]));
  }
  ziggurat_height[ZIGGURAT_LAYERS] = 1;
}

bool ziggurat_wedge(uint64_t word, double x, double uniform) {
  const double *height = &ziggurat_height[word % ZIGGURAT_LAYERS];
  return height[0] + uniform * (height[1] - height[0]) < shoal_exp(-0.5 * x * x);
}

bool ziggurat_tail(double first_uniform, double second_uniform, double *x) {
  double excess = -shoal_log(first_uniform) / TAIL_START;
  *x = copysign(TAIL_START + excess, *x);
  return -2 * shoal_log(second_uniform) > excess * excess;
}
