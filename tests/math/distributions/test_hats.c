/* A hat that is slightly too low gives a bias that no sample of a practical size would show. */
#include "laws.h"
#include "math/distributions/hat.h"

/* The u that the hat's transformation takes to `x`. */
static double untransform(const hat *shape, double x) {
  double offset = x - shape->mean - shape->shift, y = fabs(offset);
  double middle = 2 * shape->a + 0.5 * shape->b + y;
  return copysign(y / (middle + sqrt(middle * middle - 2 * shape->b * y)), offset);
}

static double height(const hat *shape, double u) {
  double margin = 0.5 - fabs(u);
  return shape->scale / (shape->a / (margin * margin) + shape->b);
}

/* Whether the law, divided by exp(log_unit), is between the squeeze and the hat at every count. */
static bool encloses(const hat *shape, const law_case *subject, double log_unit) {
  double sd = sqrt(shape->mean), stride = ceil(sd / 20);
  for (int k = -160; k <= 160; k++) {
    double count = floor(shape->mean) + k * stride;
    double mass = exp(subject->family->log_density(count, subject->p) - log_unit);
    double low = untransform(shape, count), high = untransform(shape, count + 1);
    double inner = low * high < 0 ? 0 : fmin(fabs(low), fabs(high));
    if (mass > height(shape, fmax(fabs(low), fabs(high))))
      return false;
    if (inner <= 0.5 - HAT_SQUEEZE_MARGIN && mass < shape->squeeze * height(shape, inner))
      return false;
  }
  return true;
}

/* Closely spaced where the counts are few, then on to 1e12. */
static double mean_number(int k) {
  return k < 2000 ? HAT_LEAST_MEAN + 0.025 * k : 60 * pow(1.125, k - 2000);
}

#define MEANS 2200

START_TEST(the_poisson_hat_encloses_the_law) {
  for (int k = 0; k < MEANS; k++) {
    hat shape = poisson_hat(mean_number(k));
    ck_assert_msg(encloses(&shape, &(law_case){&poisson, {shape.mean}}, 0), "at %g", shape.mean);
  }
  hat published = poisson_hat(14.05);
  published.scale /= 1.01;
  ck_assert(!encloses(&published, &(law_case){&poisson, {14.05}}, 0));
}
END_TEST

START_TEST(the_binomial_hat_encloses_the_law) {
  const double largest[] = {0.5, 0.45, 0.3, 0.1, 1e-3};
  for (int k = 0; k < MEANS; k++) {
    double trials = ceil(mean_number(k) / largest[_i]), p = mean_number(k) / trials;
    hat shape = binomial_hat(trials, p);
    double log_mode = shoal_binomial_logpmf(floor((trials + 1) * p), trials, p);
    ck_assert_msg(encloses(&shape, &(law_case){&binomial, {trials, p}}, log_mode), "at %g, %g",
                  trials, p);
  }
}
END_TEST

void add_hat_tests(TCase *tests) {
  tcase_add_test(tests, the_poisson_hat_encloses_the_law);
  tcase_add_loop_test(tests, the_binomial_hat_encloses_the_law, 0, 5);
}
