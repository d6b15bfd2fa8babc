#define PORTABLE_LANES 1
#include "math/elementwise/elementwise.h"

#include "math/elementwise/rules.h"

#define CASE(name, form, value)                                                                    \
  case OP_##name:                                                                                  \
    return value;
#define CASE_ELEMENTARY(name, form, word, arguments) CASE(name, form, shoal_##word arguments)

double operation_value(operation op, double a, double b, double c, double d) {
  switch (op) {
    OPERATIONS(CASE)
  default:
    return NAN;
  }
}
