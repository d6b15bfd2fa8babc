/* What each form of the language means. */
#include "fixture.h"

#include <math.h>
#include <string.h>

#define OBSERVE "observed y\nobserve { y ~ normal(0, 1) }\n"

static lane_rows before, after;

/* The states after the given row, from those in lane 0 of `before`. */
static void take_step(bench *self, int row) {
  model_block block = bench_block(self, row, 1, before, after, NULL);
  self->model.draw(self->workspace, &block);
}

static const struct {
  const char *text;
  double value;
} VALUES[] = {{"1 + two * 3 - 4 / two", 5},
              {"-two^2", -4},
              {"two^-1", 0.5},
              {"two^3^two", 512},
              {"8 / two / two", 2},
              {"7 - two - 1", 4},
              {"3 * -two * 2", -12},
              {"(two < 3) + (two > 3) + (two <= 2) + (two >= 3) + (two == 2) + (two != 2)", 3},
              {"two > 1 or two > 5 and two > 6", 1},
              {"not two > 3 and two", 1},
              {"not two", 0},
              {"if(two - 2, 10, 20)", 20},
              {"if(two > 0, 1, log(-two))", 1},
              {"two < 0 and log(-two) > 0", 0},
              {"two > 0 or log(-two) > 0", 1},
              {"min(two, 5, -1) + max(two, 5, -1)", 4},
              {"abs(-two) + floor(two / 3) + ceil(two / 3)", 3},
              {"round(two + 0.5) + round(two + 1.5)", 6},
              {"mod(-7, two + 1)", 2},
              {"mod(7.5, two)", 1.5},
              {"2020-04-10 + two", 18364},
              {"1969-12-31 * two", -2},
              {"2020 - 04-10 + two", 2008},
              {"mod(1.7, two / 20) >= 0", 1},
              {"sqrt(two * 8) + pow(two, 10) + hypot(3, two * 2)", 1033},
              {"cos(two * pi) + exp(two - 2) + log2(two)", 3},
              {"atan2(two, 0)", M_PI / 2},
              {"sum(j in 1:4, j * two)", 20},
              {"sum(j in 3:2, b[j + 7])", 0},
              {"sum(i in 1:3, sum(j in 1:i, b[j]))", 10},
              {"m[2, 1] * 10 + m[1, 3]", 43},
              {"sum(i in 1:3, if(i > 1, b[i - 1], two))", 5},
              {"periodic_spline(b, two)", (3 + 4 * 1 + 2) / 6.0},
              {"periodic_spline(b, 1 / 3 - two)", (1 + 4 * 2 + 3) / 6.0},
              {"periodic_spline([0, 0, 0, 0, 48], two + 0.1)", 1},
              {"periodic_spline([5], two + 0.37)", 5},
              {"periodic_spline([5, 5], two + 0.81)", 5},
              {"1e1 * .5 * two + 1.", 11}};

/* As a constant, as a value that lanes share, and as one for each lane. */
START_TEST(expressions_have_their_values) {
  static const char *const TWOS[] = {"2", "p", "x"};
  for (int k = 0; k < 3; k++) {
    bench *self = bench_for("parameter p = 2\nparameter b[3] = [1, 2, 3]\n"
                            "parameter m[2, 3] = [[1, 2, 3], [4, 5, 6]]\nstate x\n"
                            "initial { x = 0 }\nstep {\ntwo = %s\nx' = %s\n}\n" OBSERVE,
                            TWOS[k], VALUES[_i].text);
    before[0][0] = 2;
    take_step(self, 1);
    ck_assert_msg(fabs(after[0][0] - VALUES[_i].value) < 1e-13, "%s is %.17g", VALUES[_i].text,
                  after[0][0]);
  }
}
END_TEST

START_TEST(an_unknown_value_is_not_lost) {
  static const char *const USES[] = {"max(u, 0)", "max(0, u)", "min(u, 0)", "min(0, u)",
                                     "u > 0",     "u == u",    "not u",     "if(u, 1, 1)",
                                     "1 and u",   "0 or u"};
  for (size_t k = 0; k < sizeof USES / sizeof *USES; k++) {
    bench *self =
        bench_for("state x\ninitial { x = 0 }\nstep {\nu = log(x)\nx' = %s\n}\n" OBSERVE, USES[k]);
    before[0][0] = -1;
    take_step(self, 1);
    ck_assert_msg(isnan(after[0][0]), "%s", USES[k]);
    ck_assert_ptr_nonnull(strstr(self->model.fault(self->workspace), "x' is NaN at t = 0"));
  }
}
END_TEST

START_TEST(substeps_follow_the_gap) {
  static const struct {
    const char *longest;
    double count;
  } CASES[] = {{"1/7", 14}, {"0.66661", 3}, {"0.6665", 4}, {"5", 1}, {"0.01", 200}};
  for (size_t k = 0; k < sizeof CASES / sizeof *CASES; k++) {
    bench *self = bench_for("covariate z\nstate last, kept, area\naccumulator count\n"
                            "initial {\nlast = t\nkept = z\narea = 0\n}\n"
                            "step %s {\ncount' = count + 1\nlast' = t + dt\n"
                            "area' = area + z * dt\n}\n" OBSERVE,
                            CASES[k].longest);
    before[1][0] = 7;
    before[2][0] = before[3][0] = 100;
    take_step(self, 2);
    double n = CASES[k].count;
    ck_assert_double_eq_tol(after[0][0], 3, 1e-14);
    ck_assert_double_eq(after[1][0], 7);
    /* The covariate goes straight from 1 to 9, and is read at the start of each sub-step. */
    ck_assert_double_eq_tol(after[2][0], 100 + 10 - 8 / n, 1e-11);
    ck_assert_double_eq(after[3][0], n);
  }
}
END_TEST

START_TEST(a_whole_time_is_met_exactly) {
  bench *self =
      bench_for("accumulator late\ninitial {}\nstep 1/49 { late' = late + (t >= 2) }\n" OBSERVE);
  take_step(self, 2);
  ck_assert_double_eq(after[0][0], 49);
}
END_TEST

START_TEST(statements_run_over_arrays) {
  bench *self = bench_for("constant n = 3\nparameter c[n, n] = [1, 2, 3, 4, 5, 6, 7, 8, 9]\n"
                          "state x[n], z[2]\ninitial {\nx = [1, 10, 100]\nz[i] = i\n}\nstep {\n"
                          "mixed[i] = sum(j in 1:n, c[i, j] * x[j])\n"
                          "outer[i in 1:2, j in 1:n] = i * x[j]\n"
                          "x'[1] = mixed[n]\n"
                          "x'[i in 2:n] = mixed[mod(i, n) + 1] + x'[i - 1]\n"
                          "z'[i in 3:2] = x[i + 9]\n"
                          "z'[2] = outer[2, 3] + outer[1, 2]\n}\n" OBSERVE);
  take_step(self, 0);
  memcpy(before, after, sizeof before);
  take_step(self, 1);
  const double wanted[] = {987, 987 + 987, 987 + 987 + 321, 1, 210};
  for (int k = 0; k < 5; k++)
    ck_assert_double_eq(after[k][0], wanted[k]);
  ck_assert_str_eq(self->model.states.names[3], "z1");
  ck_assert_str_eq(self->model.parameters[6].name, "c[2,3]");
  ck_assert_int_eq(self->model.arrays[0].first, 1);
}
END_TEST

START_TEST(a_models_names_hide_built_in_ones) {
  bench *self =
      bench_for("\xef\xbb\xbf# About it.\r\nparameter gamma = 3 in (0, inf) \"a # rate\"\r\n"
                "parameter t = 5\rparameter β = 1 in [1, 2)\nstate step, report\n"
                "initial\n{\nstep = t * (β +  # goes on\n\n1)\n"
                "report ~ gamma(gamma, 1e200)\n}\nstep {}\n" OBSERVE);
  take_step(self, 0);
  ck_assert_double_eq(after[0][0], 10);
  ck_assert_str_eq(equations_findings(self->made).names[3], "the step never changes step, report");
  ck_assert(after[1][0] > 0 && after[1][0] < 1e-198);
  ck_assert_str_eq(equations_about(self->made), "About it.");
  ck_assert_str_eq(self->model.parameters[0].about, "a # rate");
  ck_assert_uint_eq(self->model.parameters[2].flags, SHOAL_LOW_CLOSED);
}
END_TEST

START_TEST(constants_can_be_set) {
  const char *text = "constant n = 2\nconstant m = n + 1\nparameter b[m] = 1 / n\nstate x[n]\n"
                     "initial { x[i] = b[i] }\nstep {}\n" OBSERVE;
  shoal_parameter settings[] = {{"b", 9}, {"n", 40}};
  equations_source source = {"m", "m.shoal", text, strlen(text), 2, settings};
  equations *made = NULL;
  assert_ok(world, equations_translate(world, &source, &made));
  const model_interface *model = equations_interface(made);
  ck_assert_int_eq(model->states.count, 40);
  ck_assert_int_eq(model->parameter_count, 43);
  ck_assert_double_eq(model->parameters[42].value, 1.0 / 40);
  ck_assert(!parameter_allows(&model->parameters[0], 41));
  equations_destroy(made);
  settings[1].value = 2.5;
  ck_assert_int_eq(equations_translate(world, &source, &made), SHOAL_BAD_INPUT);
}
END_TEST

START_TEST(densities_and_their_limits_are_found) {
  static const char MODEL[] =
      "parameter a = 1\nparameter b = 1\nparameter c = 1\nstate x, z\n"
      "initial {\n%s\nz = c\n}\nstep %s {\nx' ~ normal(a * x, 1)\n%s\n}\n" OBSERVE;
  const model_interface *model = &bench_for(MODEL, "x ~ normal(0, 1)", "", "z' = b * x")->model;
  ck_assert(model->has_initial_density && model->has_transition_density && !model->no_density);
  ck_assert_str_eq(model->point_mass, "z");
  ck_assert(!model->held_by[0] && model->held_by[1] && model->held_by[2]);

  model = &bench_for(MODEL, "e ~ normal(0, 1)\nx = e", "", "z' = x' + 1")->model;
  ck_assert(!model->has_initial_density && model->has_transition_density && !model->point_mass);
  ck_assert_str_eq(model->no_density,
                   "its block 'initial' draws e, which is not a state, on line 6");

  ck_assert(!bench_for(MODEL, "x = 0", "1", "")->model.has_transition_density);
  ck_assert(!bench_for(MODEL, "x = 0", "", "e ~ poisson(1)")->model.has_transition_density);
}
END_TEST

START_TEST(parameters_are_sorted_by_the_blocks_that_use_them) {
  const model_interface *model =
      &bench_for("parameter a = 1\nparameter b = 1\nparameter c = 1\nparameter d = 1\n"
                 "parameter e = 1\nstate x\nobserved y\ninitial { x = a + b + c }\n"
                 "step { x' = x * b }\nobserve { y ~ normal(x, 1) tolerance c * e }\n"
                 "report { z = a + d }\n")
           ->model;
  for (int k = 0; k < model->parameter_count; k++) {
    ck_assert_int_eq(model->only_initial[k], k == 0);
    ck_assert_int_eq(model->unused[k], k == 3);
  }
}
END_TEST

START_TEST(derived_quantities_are_not_states) {
  bench *self =
      bench_for("covariate z\nstate x[2]\naccumulator c\ninitial { x[i] = 0 }\nstep {}\n"
                "report {\ntotal = x[1] + x[2] + c\nshare[i] = x[i] / total * z + t\n}\n" OBSERVE);
  ck_assert_int_eq(self->model.states.count, 3);
  ck_assert_int_eq(self->model.derived.count, 3);
  ck_assert_str_eq(self->model.derived.names[2], "share2");
  before[0][0] = 1, before[1][0] = 2, before[2][0] = 6;
  model_block block = bench_block(self, 2, 1, before, after, NULL);
  self->model.derive(self->workspace, &block);
  ck_assert_double_eq(after[0][0], 9);
  ck_assert_double_eq_tol(after[2][0], 5, 1e-15);
}
END_TEST

void add_language_tests(TCase *tests) {
  tcase_add_loop_test(tests, expressions_have_their_values, 0, sizeof VALUES / sizeof *VALUES);
  tcase_add_test(tests, an_unknown_value_is_not_lost);
  tcase_add_test(tests, substeps_follow_the_gap);
  tcase_add_test(tests, a_whole_time_is_met_exactly);
  tcase_add_test(tests, statements_run_over_arrays);
  tcase_add_test(tests, a_models_names_hide_built_in_ones);
  tcase_add_test(tests, constants_can_be_set);
  tcase_add_test(tests, densities_and_their_limits_are_found);
  tcase_add_test(tests, parameters_are_sorted_by_the_blocks_that_use_them);
  tcase_add_test(tests, derived_quantities_are_not_states);
}
