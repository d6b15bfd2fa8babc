#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_normal(random);
}
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_normal(random);
}
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(step->y[0], step->parameter[32], 1);
}

SHOAL_MODEL(.name = "parameters", .states = {"x"},
            .parameters = {{"b0", 5, SHOAL_REAL},  {"b1", 5, SHOAL_REAL},  {"b2", 5, SHOAL_REAL},
                           {"b3", 5, SHOAL_REAL},  {"b4", 5, SHOAL_REAL},  {"b5", 5, SHOAL_REAL},
                           {"b6", 5, SHOAL_REAL},  {"b7", 5, SHOAL_REAL},  {"b8", 5, SHOAL_REAL},
                           {"b9", 5, SHOAL_REAL},  {"b10", 5, SHOAL_REAL}, {"b11", 5, SHOAL_REAL},
                           {"b12", 5, SHOAL_REAL}, {"b13", 5, SHOAL_REAL}, {"b14", 5, SHOAL_REAL},
                           {"b15", 5, SHOAL_REAL}, {"b16", 5, SHOAL_REAL}, {"b17", 5, SHOAL_REAL},
                           {"b18", 5, SHOAL_REAL}, {"b19", 5, SHOAL_REAL}, {"b20", 5, SHOAL_REAL},
                           {"b21", 5, SHOAL_REAL}, {"b22", 5, SHOAL_REAL}, {"b23", 5, SHOAL_REAL},
                           {"b24", 5, SHOAL_REAL}, {"b25", 5, SHOAL_REAL}, {"b26", 5, SHOAL_REAL},
                           {"b27", 5, SHOAL_REAL}, {"b28", 5, SHOAL_REAL}, {"b29", 5, SHOAL_REAL},
                           {"b30", 5, SHOAL_REAL}, {"b31", 5, SHOAL_REAL}, {"b32", 5, SHOAL_REAL}},
            .initial = initial, .move = move, .log_potential = log_potential);
