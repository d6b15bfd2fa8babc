#include "laws.h"

void add_tests(TCase *tests) {
  add_density_tests(tests);
  add_draw_tests(tests);
  add_hat_tests(tests);
  add_lane_tests(tests);
  add_vector_tests(tests);
}
