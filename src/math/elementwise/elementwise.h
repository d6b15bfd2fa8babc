#ifndef SHOAL_MATH_ELEMENTWISE_ELEMENTWISE_H
#define SHOAL_MATH_ELEMENTWISE_ELEMENTWISE_H

#include "math/elementwise/operations.h"

/* What the kernels give in each lane. */
double operation_value(operation op, double a, double b, double c, double d);

#endif
