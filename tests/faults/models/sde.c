#include <shoal/model.h>
#define N 16
static void initial(const shoal_step *s, shoal_random *r, double *x) {
  x[0] = 1;
}
static void move(const shoal_step *s, shoal_random *r, const double *p, double *x) {
  double v = p[0];
  for (int k = 0; k < N; k++)
    v += 0.01 * (exp(-v) - 0.5) + 0.01 * shoal_normal(r);
  x[0] = v;
}
static double lp(const shoal_step *s, const double *p, const double *x) {
  return -x[0] * x[0];
}
SHOAL_MODEL(.name = "sde", .states = {"x"}, .initial = initial, .move = move, .log_potential = lp);
