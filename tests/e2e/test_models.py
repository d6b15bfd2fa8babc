"""The commands about models, the example models, and the worked jobs."""
import itertools
import math
import os
import platform
from pathlib import Path

import numpy as np
import pytest
from harness import (SHOAL, SOURCE, Job, assert_same_bytes, code_paths, datasets, refusal, run,
                     run_json, write_csv)
from scipy.stats import multivariate_normal

EXAMPLES = SOURCE / "jobs/models"


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_models_are_listed_with_their_defaults():
    listed = {model["name"]: model for model in run_json("models")["models"]}
    assert list(listed) == ["linear-gaussian", "stochastic-volatility", "binary", "sir",
                            "lorenz-96"]
    defaults = {row["name"]: row["default"] for row in listed["linear-gaussian"]["parameters"]}
    assert defaults == {"a": 1, "q": 1, "r": 1, "m0": 0, "p0": 1}
    assert run("models", ranks=2).stdout.count("-1 < rho < 1") == 1
    assert "binary" in refusal("models", "binery")


def test_simulation_depends_on_the_seed_alone():
    def simulated(seed, **settings):
        return run("simulate", "--model", "lorenz-96", "--set", "d=6", "--width", 2, "--steps", 5,
                   "--seed", seed, "--out", "-", **settings).stdout

    assert simulated(1).startswith("time,y1,y2,true_x1,")
    assert simulated(1) == simulated(1, ranks=3, env={"SHOAL_ISA": "portable"}) != simulated(2)
    assert "--steps" in refusal("simulate", "--model", "binary", "--out", "y.csv")


def test_a_filter_with_the_same_seed_does_not_know_the_truth():
    run("simulate", "--model", "linear-gaussian", "--steps", 3, "--seed", 1, "--out", "y.csv")
    run("filter", "--model", "linear-gaussian", "--data", "y.csv", "--particles", 1, "--seed", 1,
        "--out", "one.h5")
    assert not np.isclose(datasets("one.h5")["filter/mean"][:, 0], table("y.csv")["true_x"]).any()


def test_the_starter_passes_its_check_until_it_is_spoilt():
    run("new-model", "my.c", ranks=2)
    assert "exists already" in refusal("new-model", "my.c")
    assert run("check-model", "my.c", ranks=2).stdout.count("ok ") == 6
    text = Path("my.c").read_text()
    sigma = "step->parameter[SIGMA]"
    Path("my.c").write_text(text.replace(sigma, f"sqrt({sigma})", 1))
    assert "FAILED  transition density" in run("check-model", "--model", "my.c", status=1).stdout


@pytest.mark.parametrize("name", ["guided", "auxiliary", "room"])
def test_examples_pass_their_checks(name):
    data = ["--data", EXAMPLES / "room.csv", "--time", "hour"] if name == "room" else []
    assert run("check-model", EXAMPLES / f"{name}.c", *data).stdout.count("ok ") >= 5


@pytest.mark.parametrize("command", [["filter"],
                                     ["smooth", "--iterations", 3, "--path", "ancestor"]])
def test_a_users_copy_gives_the_builtins_bytes(command):
    run("simulate", "--model", "stochastic-volatility", "--steps", 30, "--seed", 3,
        "--out", "y.csv")
    common = [*command, "--data", "y.csv", "--particles", 1009, "--seed", 4, "--set", "rho=0.9"]
    run(*common, "--model", "stochastic-volatility", "--out", "builtin.h5")
    for ranks, path in enumerate(code_paths(), 1):
        run(*common, "--model", EXAMPLES / "volatility.c", "--out", "copy.h5", ranks=ranks,
            env={"SHOAL_ISA": path})
        assert_same_bytes("builtin.h5", "copy.h5")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="vector variants exist for x86-64 only")
def test_a_users_model_is_vectorised():
    """Each function of `calls` is used only behind a test, or in a helper."""
    Path("tracking.c").write_text("""#include <shoal/model.h>
static double drift(const shoal_step *s, const double *p) { return sin(*p) * s->gap + cos(p[1]); }
static void initial(const shoal_step *s, shoal_random *r, double *x) { x[0] = x[1] = 1; }
static void move(const shoal_step *s, shoal_random *r, const double *p, double *x) {
  for (int k = 0; k < 2; k++) x[k] = shoal_draw_normal(r, p[k] + drift(s, p), 1);
}
static double log_potential(const shoal_step *s, const double *p, const double *x) {
  double sum = isnan(s->y[0]) ? 0 : shoal_normal_logpdf(s->y[0], atan2(x[1], x[0]), 1);
  return isnan(s->y[1]) ? sum : sum + shoal_student_t_logpdf(s->y[1], 4, hypot(x[1], x[0]), 1);
}
SHOAL_MODEL(.name = "tracking", .states = {"u", "v"}, .observations = {"bearing", "range"},
            .initial = initial, .move = move, .log_potential = log_potential);
""")
    run("build-model", "tracking.c")
    calls = ["v_shoal_sin", "vv_shoal_atan2", "vv_shoal_hypot"]
    for path, call in itertools.product(["bN2", "dN4", "eN8"], calls):
        assert f"_ZGV{path}{call}".encode() in Path("tracking.so").read_bytes()


def gaussian_log_likelihood(y, start, steps, noise):
    """Of x1 ~ N(*start), x' ~ N(slope x + shift, variance) for each of `steps`, and rows of y that
    are N(x, noise) or NaN. It is what the Kalman filter computes, from the joint law."""
    mean, covariance = [start[0]], np.array([[start[1]]])
    for slope, shift, variance in steps:
        mean.append(slope * mean[-1] + shift)
        row = slope * covariance[-1:]
        covariance = np.block([[covariance, row.T], [row, slope * row[:, -1:] + variance]])
    rows, columns = np.nonzero(~np.isnan(y))
    return multivariate_normal.logpdf(y[rows, columns], np.array(mean)[rows],
                                      covariance[np.ix_(rows, rows)] + noise * np.eye(len(rows)))


def estimates(model, *options):
    run("filter", "--model", model, *options, "--replicates", 2000, "--seed", 1, "--out", "f.h5")
    return datasets("f.h5")["filter/replicate_log_likelihood"]


def agrees(log_estimates, exact):
    """Whether estimates of the likelihood itself, which are unbiased, centre on the exact one."""
    ratios = np.exp(log_estimates - exact)
    return abs(ratios.mean() - 1) < 4 * ratios.std(ddof=1) / math.sqrt(len(ratios))


def log_variance(values):
    """The log of the sample variance, and the variance of that."""
    squares = (values - values.mean()) ** 2
    return math.log(squares.mean()), squares.var() / squares.mean() ** 2 / len(values)


# Guiding pays when observations are precise. Looking ahead pays when they are so against the
# spread of the particles, but not against one step's noise.
@pytest.mark.parametrize("name, a, q, r", [("guided", 0.9, 1, 0.1), ("auxiliary", 2, 0.02, 1)])
def test_better_filters_match_kalman_with_less_variance(name, a, q, r):
    settings = ["--set", f"a={a},q={q},r={r}"]
    run("simulate", "--model", "linear-gaussian", *settings, "--steps", 12, "--seed", 1,
        "--out", "y.csv")
    y = table("y.csv")["y"]
    y[4] = math.nan
    write_csv("y.csv", y=y)
    options = [*settings, "--data", "y.csv", "--particles", 200, "--ess-threshold", 1]
    better = estimates(EXAMPLES / f"{name}.c", *options)
    exact = gaussian_log_likelihood(y[:, None], (0, 1), [(a, 0, q)] * 11, r)
    assert agrees(better, exact) and not agrees(better, exact + 0.1)
    (ours, our_error), (plain, plain_error) = map(
        log_variance, (better, estimates("linear-gaussian", *options)))
    assert plain - ours > 4 * math.sqrt(our_error + plain_error)


def test_covariates_gaps_and_missing_cells_reach_the_model():
    room = table(EXAMPLES / "room.csv")
    y = np.column_stack([room["wall"], room["desk"]])

    def exact(gaps, heater):
        kept = np.exp(-0.5 * gaps)
        steps = zip(kept, (1 - kept) * (15 + 3 * heater[1:]), 1 - kept ** 2)
        return gaussian_log_likelihood(y, (15 + 3 * heater[0], 1), steps, 0.25)

    found = estimates(EXAMPLES / "room.c", "--data", EXAMPLES / "room.csv", "--time", "hour",
                      "--particles", 200)
    assert agrees(found, exact(np.diff(room["hour"]), room["heater"]))
    assert not agrees(found, exact(np.ones(len(room) - 1), room["heater"]))
    assert not agrees(found, exact(np.diff(room["hour"]), np.roll(room["heater"], 1)))


def test_simulation_follows_a_tables_times_and_covariates():
    model = ["--model", EXAMPLES / "room.c", "--out", "y.csv", "--seed", 1]
    assert "covariates" in refusal("simulate", *model, "--steps", 5)
    write_csv("plan.csv", hour=[0, 100, 250], heater=[0, 10, 20], wall=[None] * 3, desk=[None] * 3)
    run("simulate", *model, "--data", "plan.csv", "--time", "hour", "--set", "sigma=1e-9")
    assert table("y.csv")["hour"].tolist() == [0, 100, 250]
    assert table("y.csv")["true_temperature"] == pytest.approx([15, 45, 75])


def test_a_conjugate_update_finds_the_exact_posterior():
    y = np.array([0.3, -1.2, math.nan, 2.5, 1.9, 4.4])
    write_csv("y.csv", y=y)
    run("fit", "--model", EXAMPLES / "conjugate.c", "--method", "gibbs", "--data", "y.csv",
        "--particles", 8, "--iterations", 10000, "--burn-in", 100, "--chains", 1, "--seed", 1,
        "--out", "fit.h5")
    grid = np.linspace(-4, 5, 37)  # of log q and log r, under inverse gamma (2, 1) priors
    prior = np.exp(-2 * grid - np.exp(-grid))
    weight = np.outer(prior, prior) * np.exp([
        [gaussian_log_likelihood(y[:, None], (0, 1), [(1, 0, q)] * 5, r) for r in np.exp(grid)]
        for q in np.exp(grid)])
    for name, marginal in (("q", weight.sum(1)), ("r", weight.sum(0))):
        batches = np.log(datasets("fit.h5")[f"posterior/{name}"]).reshape(50, -1).mean(1)
        error = batches.std(ddof=1) / math.sqrt(len(batches))
        assert abs(batches.mean() - np.average(grid, weights=marginal)) < 4 * error < 0.1


@pytest.mark.parametrize("model, cell, words", [("binary", 2, "0 or 1"), ("sir", 1.5, "whole")])
def test_impossible_observations_are_refused(model, cell, words):
    message = refusal("filter", "--model", model, "--data", write_csv("y.csv", y=[1, cell]),
                      "--particles", 10, ranks=2)
    assert words in message and str(cell) in message


@pytest.mark.parametrize("model, settings", [("sir", "dt=0.1"), ("lorenz-96", "d=21")])
def test_larger_models_give_the_same_bytes_everywhere(model, settings):
    common = ["--model", model, "--set", settings, "--seed", 2]
    run("simulate", *common, "--steps", 8, "--out", "y.csv")
    common += ["--data", "y.csv", "--particles", 211, "--iterations", 3, "--path", "trace"]
    run("smooth", *common, "--out", "one.h5")
    run("smooth", *common, "--out", "three.h5", ranks=3, env={"SHOAL_ISA": "portable"})
    assert_same_bytes("one.h5", "three.h5")


def run_job(script):
    path = f"{Path(SHOAL).parent}{os.pathsep}{os.environ['PATH']}"
    with Job([SOURCE / "jobs" / script], {"PATH": path}) as job:
        job.finish()


def test_the_influenza_job_follows_the_counts():
    run_job("influenza/filter.sh")
    result = datasets("influenza-smooth.h5")
    assert np.all(result["posterior/x"].sum(-1) == 763)
    in_bed = table(SOURCE / "jobs/influenza/influenza.csv")["in_bed"]
    assert np.corrcoef(result["smoother/mean"][:, 1], in_bed)[0, 1] > 0.9


def test_the_lorenz_job_recovers_the_unseen_components():
    run_job("lorenz/twin.sh")
    truth = np.column_stack([table("lorenz.csv")[f"true_x{k}"] for k in range(2, 9, 2)])
    error = datasets("lorenz.h5")["filter/mean"][:, 1::2] - truth
    assert np.mean(error ** 2) < truth.var() / 4
