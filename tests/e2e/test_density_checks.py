"""The checks before a run and in check-model, as the command shows them. Their power, and the
models that they must let through, are tested in tests/model/test_before_run.c."""
import math
import shutil
from pathlib import Path

import pytest

from harness import SOURCE, assert_same_bytes, refusal, run, run_json, write_csv

FAULTS = SOURCE / "tests/faults/models"
EXAMPLES = SOURCE / "jobs/models"
FIT = ["--data", FAULTS / "start.csv", "--particles", 20, "--iterations", 3, "--burn-in", 2]
UNCHECKED = {"SHOAL_CHECK_DENSITIES": "off"}

WALK = """parameter a = 0.5
parameter q = 1
state x
observed y
initial {
  x ~ normal(0, 1)
}
step {
  x' ~ normal(a * x, sqrt(q))
}
observe {
  y ~ normal(x, 1)
}
"""

# x ~ N(0, 1) and y ~ N(x, 1), fully adapted.
ADAPTED = """
#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_normal(random, step->y[0] / 2, sqrt(0.5));
}
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = shoal_normal(random);
}
static void propose(const shoal_step *step, shoal_random *random, const double *previous,
                    double *x) {
  initial(step, random, x);
}
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(step->y[0], 0, sqrt(2));
}
static double zero(const shoal_step *step, const double *previous, const double *x) {
  return 0;
}

SHOAL_MODEL(.name = "adapted", .states = {"x"}, .initial = initial, .move = move,
            .propose = propose, .log_potential = log_potential, .log_transition = zero,
            .log_proposal = zero);
"""


@pytest.fixture
def mistaken():
    """A smoother whose transition density takes the variance for the standard deviation."""
    header = (EXAMPLES / "autoregression.h").read_text()
    right = "logpdf(x[0], step->parameter[A] * previous[0], sqrt(step->parameter[Q]))"
    assert right in header
    Path("slip.c").write_text(header.replace(right, right.replace("sqrt", "")) +
                              'SHOAL_MODEL(.name = "slip", AUTOREGRESSION);\n')
    return ["smooth", "--model", "slip.c", "--set", "q=3", *FIT]


@pytest.mark.parametrize("model, name", [
    ([FAULTS / "start.c"], "x0"),
    (["linear-gaussian", "--set", "p0=0", "--prior", "q=gamma(2,2)"], "m0"),
    (["walk.shoal", "--set", "q=0"], "a"),
])
def test_gibbs_refuses_a_parameter_that_the_path_fixes(model, name):
    Path("walk.shoal").write_text(WALK)
    fit = ["fit", "--model", *model, "--prior", f"{name}=normal(0,10)", *FIT, "--seed", 1]
    message = refusal(*fit, "--method", "gibbs", ranks=2)
    assert f"cannot move {name}: the state x " in message and "--method pmmh" in message
    run(*fit, "--method", "pmmh")


def test_a_known_start_leaves_other_parameters_free():
    run("fit", "--model", "linear-gaussian", "--set", "p0=0", "--prior", "q=gamma(2,2)", *FIT,
        "--method", "gibbs")


def test_a_refusal_is_the_same_for_every_seed_and_rank_count(mistaken):
    message = refusal(*mistaken, "--seed", 1, "--out", "out.h5", "--checkpoint", "run.h5")
    assert refusal(*mistaken, "--seed", 2, "--chains", 2, ranks=3) == message
    for words in ("log_transition", "trials", "check-model", "--path trace"):
        assert words in message
    assert not Path("out.h5").exists()
    run(*mistaken, "--path", "trace")


def test_a_refused_run_leaves_nothing_to_go_on_from(mistaken):
    line = [*mistaken, "--seed", 1, "--checkpoint", "run.h5", "--stop-after", 1]
    assert refusal(*line) == refusal(*line)
    assert not list(Path().glob("run.h5*"))


def test_a_guided_model_may_put_its_whole_weight_in_the_potential():
    Path("adapted.c").write_text(ADAPTED)
    write_csv("data.csv", day=[1, 2, 3], y=[0, 1, -1])
    summary = run_json("filter", "--model", "adapted.c", "--data", "data.csv", "--seed", 1)
    exact = -1.5 * math.log(4 * math.pi) - 0.5
    assert summary["log_likelihood"] == pytest.approx(exact)


def test_an_update_whose_count_ignores_the_path_is_only_warned_of():
    shutil.copy(EXAMPLES / "autoregression.h", ".")
    source = (EXAMPLES / "conjugate.c").read_text()
    assert "(double)path->steps - 1" in source
    Path("thirty.c").write_text(source.replace("(double)path->steps - 1", "29"))
    fit = ["fit", "--model", "thirty.c", *FIT, "--seed", 1, "--chains", 2]
    warnings = run_json(*fit, ranks=2)["warnings"]
    assert "length of the path" in warnings[0] and "counts the rows" in warnings[0]


def test_a_run_that_has_begun_goes_on_with_a_warning(mistaken):
    run(*mistaken, "--checkpoint", "run.h5", "--out", "out.h5", "--stop-after", 1, env=UNCHECKED,
        status=75)
    errors = run("resume", "run.h5", "--quiet", ranks=2).stderr
    assert "do not trust this resumed run" in errors and "log_transition" in errors


def test_the_checks_change_no_result():
    for name in ("conjugate.c", "autoregression.h"):
        shutil.copy(EXAMPLES / name, ".")
    fit = ["fit", "--model", "conjugate.c", "--prior", "a=normal(0,1)", *FIT, "--seed", 1]
    run(*fit, "--out", "checked.h5")
    run(*fit, "--out", "unchecked.h5", env=UNCHECKED)
    assert_same_bytes("checked.h5", "unchecked.h5")
    assert "ok      conjugate update" in run("check-model", "conjugate.c").stdout


def test_check_model_names_a_row_that_no_particle_can_explain():
    check = ["check-model", FAULTS / "counts.c", "--data"]
    assert "no particle can explain step 2 (day 2, observed -2)" in run(
        *check, FAULTS / "negative.csv", status=1).stdout
    write_csv("half.csv", day=[1, 2, 3], y=[2.5, 3, 4])
    assert "step 1 (day 1, observed 2.5)" in run(*check, "half.csv", status=1).stdout


def test_check_model_passes_a_row_that_is_only_unlikely():
    write_csv("high.csv", day=[1, 2, 3], y=[3, 12, 4])
    assert "all had weight zero at step 2" in run(
        "check-model", FAULTS / "counts.c", "--data", "high.csv").stdout
    run("check-model", FAULTS / "counts.c", "--data", FAULTS / "counts.csv")


def test_check_model_names_a_state_that_becomes_nan():
    assert "move gave S = NaN at step 2" in run(
        "check-model", FAULTS / "size.c", "--data", FAULTS / "size.csv", status=1).stdout


def test_check_model_simulates_only_as_far_as_the_covariates_go():
    Path("walk.shoal").write_text("covariate u\n" + WALK.replace("a * x", "a * x + u"))
    write_csv("u.csv", time=[0, 7.5], u=[1, 2])
    check = ["check-model", "walk.shoal", "--covariate-data", "u.csv", "--start", 0]
    assert "122 particles over 7 steps" in run(*check).stdout
    assert "needed at time 8" in refusal(*check, "--steps", 9)
