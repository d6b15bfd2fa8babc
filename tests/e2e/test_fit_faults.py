"""Likelihoods of zero, rows that nothing explains, states that are not finite, parameters of very
different sizes, and discrete states that seldom change. The inputs are in tests/faults/models."""
import json
import math
from pathlib import Path

import numpy as np
import pytest

from harness import SOURCE, assert_same_bytes, datasets, refusal, run, run_json, write_csv

MODELS = SOURCE / "tests" / "faults" / "models"
STOPPED = 75


def sample(model, data=None):
    return ["--model", MODELS / f"{model}.c", "--data", MODELS / f"{data or model}.csv"]


def assert_restarts_change_nothing(line, whole, stops):
    """Stops after each number of steps in turn, and goes on with another number of ranks."""
    run(*line, "--checkpoint", "saved.h5", "--stop-after", stops[0], status=STOPPED)
    for turn, steps in enumerate(stops[1:]):
        run("resume", "saved.h5", "--stop-after", steps, ranks=2 - turn % 2, status=STOPPED)
    done = run("resume", "saved.h5", "--out", "resumed.h5", "--json", ranks=3)
    assert_same_bytes("whole.h5", "resumed.h5")
    assert json.loads(done.stdout)["warnings"] == whole["warnings"]


def assert_mean(estimate, mean):
    assert abs(estimate["mean"] - mean) < 4 * estimate["mcse"]


def assert_normal(estimate, mean, sd):
    assert estimate["ess_bulk"] > 200
    assert_mean(estimate, mean)
    assert abs(estimate["sd"] / sd - 1) < 4 / math.sqrt(2 * estimate["ess_bulk"])


# ---- Likelihoods of zero. In counts.c each count is Poisson, with a mean of 0.9 times the rate.

COUNTS = np.loadtxt(MODELS / "counts.csv", skiprows=1)
COUNTS_LIKELIHOOD = sum(y * math.log(3.6) - 3.6 - math.lgamma(y + 1) for y in COUNTS)
FEW_BUT_FOR_12 = ["--particles", "50,500@5,50@6"]


def test_a_replicate_of_likelihood_zero_counts_as_zero():
    summary = run_json("filter", *sample("counts"), *FEW_BUT_FOR_12, "--replicates", 400,
                       "--seed", 1, "--quiet")
    each = np.exp([-math.inf if value is None else value
                   for value in summary["replicate_log_likelihood"]])
    error = each.std(ddof=1) / each.mean() / math.sqrt(len(each))
    assert summary["standard_error"] == pytest.approx(error)
    assert abs(summary["log_likelihood"] - COUNTS_LIKELIHOOD) < 4 * error
    assert math.log(each[each > 0].mean()) - COUNTS_LIKELIHOOD > 4 * error  # without the zeros
    assert f"{sum(each == 0)} of 400 replicates" in summary["warnings"][0]


def test_the_states_come_from_the_first_replicate_that_survives():
    line = ["filter", *sample("counts"), "--particles", 200, "--replicates", 40, "--seed", 1]
    summary = run_json(*line, "--out", "whole.h5")
    result = datasets("whole.h5")
    each = result["filter/replicate_log_likelihood"]
    assert each[0] == -math.inf
    assert result["filter/log_likelihood"].sum() == pytest.approx(each[np.isfinite(each)][0])
    # Those that went unseen are Poisson too, with a mean and variance of 0.4.
    errors = result["filter/mean"][:, 0] - COUNTS - 0.4
    assert np.all(abs(errors) < 4 * np.sqrt(0.4 / result["filter/ess"]))
    assert "0,-inf" in run("export", "whole.h5", "--table", "replicates").stdout
    assert_restarts_change_nothing(line, summary, [6, 2, 201])


RATE = ["--method", "pmmh", "--prior", "rate=gamma(4,1)", "--set", "rate=4"]


def test_pmmh_tries_its_first_filter_again():
    line = ["fit", *sample("counts"), *RATE, "--chains", 4, *FEW_BUT_FOR_12, "--seed", 1,
            "--burn-in", 50, "--iterations", 200]
    summary = run_json(*line, "--out", "whole.h5")
    assert_mean(summary["estimates"]["rate"], (4 + COUNTS.sum()) / (1 + 0.9 * len(COUNTS)))
    run(*line, "--checkpoint", "first.h5", "--stop-after", 6, status=STOPPED)
    assert datasets("first.h5")["state/run/pass_state"].any()
    assert_restarts_change_nothing(line, summary, [6, 10])


def test_a_smoother_that_tried_again_disowns_its_likelihood():
    line = ["smooth", *sample("counts"), "--particles", 20, "--iterations", 5, "--seed", 1]
    summary = run_json(*line, "--out", "whole.h5")
    assert "survived only at try" in summary["warnings"][0]
    assert np.all(datasets("whole.h5")["posterior/x"][..., 0] >= COUNTS)
    assert_restarts_change_nothing(line, summary, [5, 20])


@pytest.mark.parametrize("command", [
    ["filter"], ["filter", "--replicates", 5], ["smooth", "--iterations", 5], ["pilot"],
    ["fit", *RATE, "--iterations", 5, "--chains", 2]], ids=lambda words: words[0])
def test_a_row_that_nothing_explains_is_named(command):
    message = refusal(*command, *sample("counts", "negative"), "--seed", 1, status=1)
    assert "(day 2)" in message and "y=-2" in message and "row of the data" in message


@pytest.mark.parametrize("command", [["filter", "--replicates", 30], ["smooth", "--iterations", 5]],
                         ids=lambda words: words[0])
def test_the_impossible_row_is_named_and_not_an_unlikely_one(command):
    write_csv("late.csv", day=[1, 2, 3], y=[12, 3, 2.5])
    message = refusal(*command, "--model", MODELS / "counts.c", "--data", "late.csv", "--seed", 1,
                      "--particles", 300, ranks=2, status=1)
    assert "(day 3)" in message and "y=2.5" in message


# ---- States that are not finite

# From the second row, the state w is `bad` where z is above `limit`. If `fatal`, an observation
# rules such particles out.
SPOILT = """
#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_normal(random);
  x[1] = 0;
}
static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  double bad = step->parameter[1] ? INFINITY : NAN;
  x[0] = shoal_normal(random);
  x[1] = previous[1] + (x[0] > step->parameter[0] ? bad : 0);
}
static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return step->parameter[2] && !isfinite(x[1]) ? -INFINITY : shoal_normal_logpdf(*step->y, *x, 1);
}
static double log_initial(const shoal_step *step, const double *x) {
  return shoal_normal_logpdf(*x, 0, 1);
}
static double log_transition(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(*x, 0, 1);
}

SHOAL_MODEL(.name = "spoilt", .states = {"z", "w"},
            .parameters = {{"limit", 1, SHOAL_REAL}, {"infinite", 0, SHOAL_REAL},
                           {"fatal", 0, SHOAL_REAL}, {"idle", 0, SHOAL_REAL}},
            .initial = initial, .move = move, .log_potential = log_potential,
            .log_initial = log_initial, .log_transition = log_transition);
"""
IDLE_PMMH = ["fit", "--method", "pmmh", "--prior", "idle=normal(0,1)", "--iterations", 500]


def spoilt(values, y=(0, 0, 0)):
    Path("spoilt.c").write_text(SPOILT)
    write_csv("data.csv", day=[1, 2, 3], y=y)
    return ["--model", "spoilt.c", "--data", "data.csv", "--set", values, "--seed", 1]


@pytest.mark.parametrize("command", [["filter"], ["smooth", "--iterations", 5], ["pilot"]],
                         ids=lambda words: words[0])
def test_a_nan_state_is_named(command):
    message = refusal(*command, *sample("size"), "--seed", 1, status=1)
    assert "at step 2 (time 2): the state S is NaN" in message


def test_a_state_that_is_nan_on_one_rank_gives_one_message():
    line = [*IDLE_PMMH, *spoilt("limit=3"), "--particles", 1000]
    (message,) = {refusal(*line, ranks=ranks, status=1) for ranks in (1, 3)}
    assert "the state w is NaN" in message


@pytest.mark.parametrize("command", [["filter"], ["smooth", "--iterations", 50], IDLE_PMMH],
                         ids=lambda words: words[0])
def test_an_infinite_state_is_warned_of_and_changes_nothing_else(command):
    warnings = run_json(*command, *spoilt("infinite=1"), "--out", "infinite.h5")["warnings"]
    assert any(text.startswith("the state w is infinite") and "(2 to 3)" in text
               for text in warnings)
    run(*command, *spoilt("limit=99"), "--out", "finite.h5")
    name = "filter/mean" if command[0] == "filter" else "posterior/x"
    assert np.array_equal(*(datasets(file)[name][..., 0] for file in ("infinite.h5", "finite.h5")))


@pytest.mark.parametrize("command", [IDLE_PMMH, ["smooth"]], ids=lambda words: words[0])
def test_a_rare_nan_state_never_reaches_the_draws(command):
    message = refusal(*command, *spoilt("limit=3", y=[0, 5, 5]), "--particles", 2, "--path",
                      "trace", "--iterations", 10000, status=1)
    assert "in sweep" in message and "in sweep 0" not in message and "the state w is NaN" in message


def test_particles_without_weight_may_have_any_state():
    summary = run_json("filter", *spoilt("fatal=1"), "--replicates", 20)
    # Given y = 0, z has the variance 1/2, and twice it must be below 1.
    exact = -1.5 * math.log(4 * math.pi) + 2 * math.log((1 + math.erf(1)) / 2)
    assert abs(summary["log_likelihood"] - exact) < 4 * summary["standard_error"]
    assert summary["warnings"] == []


def test_a_nan_in_a_gap_matters_only_where_it_would_be_shown():
    line = [*spoilt("fatal=1", y=[0, "NA", 0]), "--particles", 50]
    assert_mean(run_json(*IDLE_PMMH, *line)["estimates"]["idle"], 0)
    assert "(day 2): the state w is NaN" in refusal("filter", *line, status=1)


@pytest.mark.parametrize("command", [["filter"], ["fit", "--method", "pmmh", "--iterations", 50,
                                                  "--prior", "s=gamma(9,9)", "--burn-in", 0]],
                         ids=lambda words: words[0])
def test_a_reported_value_that_is_not_finite_is_warned_of(command):
    Path("root.shoal").write_text(
        "parameter s = 1 in (0, inf)\nstate x\nobserved y\ninitial { x ~ normal(9, 1) }\n"
        "step { x' ~ normal(x - 18, 1) }\nobserve { y ~ normal(x, s) }\n"
        "report { root = sqrt(x) }\n")
    write_csv("data.csv", day=[1, 2], y=[9, -9])
    done = run(*command, "--model", "root.shoal", "--data", "data.csv", "--seed", 1, "--quiet")
    assert "warning: the reported value root is not finite at 1 of 2 times (2)" in done.stderr


# ---- Parameters of very different sizes

def regression(y, design, variance, prior_sd):
    """The posterior means and standard deviations, under independent normal priors about 0."""
    scale = np.linalg.norm(design, axis=0)
    unit = design / scale
    covariance = np.linalg.inv(unit.T @ unit / variance + np.diag((prior_sd * scale) ** -2.0))
    return zip(covariance @ unit.T @ y / variance / scale, np.sqrt(np.diag(covariance)) / scale)


SLOPE = ["fit", *sample("slope"), "--method", "pmmh", "--prior", "a=normal(0,10)", "--prior",
         "b=normal(0,10)", "--set", "a=1,b=3e-5", "--particles", 16, "--seed", 1]


def test_pmmh_finds_a_slope_that_is_far_smaller_than_its_intercept():
    summary = run_json(*SLOPE, "--chains", 4, "--iterations", 1500)
    y, z = np.loadtxt(MODELS / "slope.csv", skiprows=1, delimiter=",").T
    for name, exact in zip("ab", regression(y, np.c_[np.ones_like(z), z], 1.09, 10)):
        assert_normal(summary["estimates"][name], *exact)


def test_a_rescue_goes_on_from_any_of_its_stages():
    line = [*SLOPE, "--chains", 2, "--burn-in", 100, "--iterations", 100]
    summary = run_json(*line, "--out", "whole.h5")
    assert summary["acceptance_rate"] > 0.15 and summary["rescued_chains"] == 2
    rows = summary["steps"]
    assert_restarts_change_nothing(line, summary, [15 * rows + 3, 8 * rows, 72 * rows])


def test_a_filter_too_noisy_to_show_widths_leaves_its_chains_alone():
    summary = run_json("fit", "--model", "linear-gaussian", "--data", MODELS / "start.csv",
                       "--method", "pmmh", "--prior", "q=log-normal(0,3)", "--particles", 4,
                       "--chains", 12, "--iterations", 20, "--seed", 1)
    assert summary["acceptance_rate"] < 0.1 and "rescued_chains" not in summary


def test_a_fit_with_no_time_to_tune_says_so():
    warnings = run_json(*SLOPE, "--burn-in", 50, "--iterations", 500)["warnings"]
    assert any("of proposals were accepted" in text for text in warnings)


@pytest.mark.parametrize("method, iterations", [("gibbs", 1000), ("pmmh", 4000)])
def test_sizes_may_be_too_large_and_too_small_at_once(method, iterations):
    Path("mixed.shoal").write_text(
        "parameter a = 0\nparameter b = 0\nparameter c = 0\ncovariate u, v\nstate x\nobserved y\n"
        "initial { x ~ normal(0, 0.5) }\nstep { x' ~ normal(0, 0.5) }\n"
        "observe { y ~ normal(a + b * u + c * v + x, 1) }\n")
    rows = np.arange(12)
    design = np.c_[np.ones(12), 1e6 * np.cos(rows), 1e-6 * (rows % 4)]
    y = design @ [1, 2e-6, 1e6] + np.sin(5 * rows)
    write_csv("data.csv", day=rows, y=y, u=design[:, 1], v=design[:, 2])
    priors = [word for name in "abc" for word in ("--prior", f"{name}=normal(0,1e7)")]
    summary = run_json("fit", "--model", "mixed.shoal", "--data", "data.csv", "--method", method,
                       *priors, "--particles", 16, "--chains", 2, "--iterations", iterations,
                       "--seed", 1)
    for name, exact in zip("abc", regression(y, design, 1.25, 1e7)):
        assert_normal(summary["estimates"][name], *exact)


# ---- Discrete states

def sticking(*line):
    summary = run_json("smooth", "--data", "data.csv", "--iterations", 200, "--seed", 1, *line)
    assert summary["update_rate"]["min"] < 0.05
    return [text for text in summary["warnings"] if "stopped moving" in text]


BITS = ["--model", "binary", "--set", "epsilon=0.05,delta=0.05"]


@pytest.mark.parametrize("path", ["trace", "backward", "ancestor"])
def test_a_bit_that_the_data_all_but_fix_is_not_stuck(path):
    write_csv("data.csv", day=range(40), y=[0] * 15 + [1] * 15 + [0] * 10)
    assert not sticking(*BITS, "--particles", 200, "--path", path)


def test_fresh_draws_are_counted_across_restarts():
    write_csv("data.csv", day=range(10), y=[0] * 5 + [1] * 5)
    line = ["smooth", *BITS, "--data", "data.csv", "--iterations", 100, "--seed", 1]
    assert_restarts_change_nothing(line, run_json(*line, "--out", "whole.h5"), [1095])


def test_a_bit_that_tracing_never_reaches_is_stuck():
    write_csv("data.csv", day=range(200), y=[0, 1] * 100)
    assert sticking("--model", "binary", "--set", "epsilon=0.5,delta=0.3", "--particles", 4,
                    "--path", "trace")


@pytest.mark.parametrize("law", ["bernoulli(0.5)", "normal(0, 1)"])
def test_a_constant_that_the_particles_cannot_redraw_is_stuck(law):
    Path("constant.shoal").write_text(
        f"state x\nobserved y\ninitial {{ x ~ {law} }}\nstep {{ x' = x }}\n"
        "observe { y ~ normal(x, 0.5) }\n")
    write_csv("data.csv", day=range(1, 201), y=[0, 1] * 100)
    assert sticking("--model", "constant.shoal", "--start", 0, "--particles", 4)
