"""shoal mle against exact answers: the maximum and the profile of a Kalman filter's likelihood, and
the law of the random walks."""
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

from harness import datasets, run, run_json, write_csv
from oracles.kalman import LinearGaussian

BOXES = ["--estimate", "a=-1:1", "--estimate", "q=0.1:10", "--estimate", "r=0.1:10"]


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Series:
    def __init__(self, steps):
        generator = np.random.default_rng(1)
        level, self.values = generator.normal(), []
        for _ in range(steps):
            self.values.append(level + generator.normal())
            level = 0.8 * level + 1.5 * generator.normal()
        write_csv("y.csv", time=range(1, steps + 1), y=self.values)
        self.words = ["mle", "--model", "linear-gaussian", "--data", "y.csv"]

    def exact(self, a, q, r):
        return LinearGaussian(a, q, r).filter(self.values)[1].sum()

    def at_estimate(self, report):
        return self.exact(*(report["estimates"][name]["value"] for name in "aqr"))

    def maximum(self):
        return -minimize(lambda x: -self.exact(x[0], *np.exp(x[1:])), [0.8, 0, 0]).fun

    def profile(self, a):
        return -minimize(lambda x: -self.exact(a, *np.exp(x)), [0, 0]).fun


def test_the_estimate_and_the_interval_are_the_exact_ones():
    series = Series(80)
    report = run_json(*series.words, *BOXES, "--profile-over", "a=0.3:1.1:11", "--starts", 6,
                      "--iterations", 36, "--cooling", 0.03, "--particles", 500, "--seed", 1,
                      "--out", "out.h5")
    top = series.maximum()
    assert top - series.at_estimate(report) < 0.2
    assert abs(report["log_likelihood"] - series.at_estimate(report)) < 4 * report["standard_error"]
    assert report["warnings"] == []

    # The fall to an end of the interval has the errors of the curve there and at its top.
    error = math.sqrt(2 * np.mean(datasets("out.h5")["profile/standard_error"] ** 2))
    low, high = report["interval"]["a"]
    assert 1.92 < report["profile_cutoff"] < 1.92 + 3 * error
    for end in low, high:
        assert abs(top - series.profile(end) - report["profile_cutoff"]) < 3 * error

    # A slice, which does not maximise over the rest, would have given another interval.
    others = [report["estimates"][name]["value"] for name in "qr"]
    assert top - series.exact(low, *others) - report["profile_cutoff"] > 3 * error


def test_steps_that_stay_large_do_not_reach_the_maximum():
    series = Series(80)
    report = run_json(*series.words, *BOXES, "--starts", 6, "--iterations", 6, "--cooling", 1,
                      "--step-size", "q=0.5", "--step-size", "r=0.5", "--particles", 500,
                      "--seed", 1)
    assert series.maximum() - series.at_estimate(report) > 0.2


def test_the_reported_maximum_is_not_the_luckiest_of_many():
    series = Series(20)
    fresh, luckiest = [], []
    for seed in range(12):
        report = run_json(*series.words, "--estimate", "a=0.7:0.71", "--starts", 200,
                          "--iterations", 1, "--particles", 30, "--replicates", 2, "--seed", seed,
                          "--out", "out.h5")
        exact = series.exact(report["estimates"]["a"]["value"], 1, 1)
        fresh.append(math.exp(report["log_likelihood"] - exact))
        luckiest.append(math.exp(datasets("out.h5")["ends/log_likelihood"].max() - exact))
        Path("out.h5").unlink()

    def errors_from_one(ratios):
        return abs(np.mean(ratios) - 1) / (np.std(ratios, ddof=1) / math.sqrt(len(ratios)))

    assert errors_from_one(fresh) < 4 < errors_from_one(luckiest)


WALKS = """
parameter first = 0
parameter plain = 0
parameter positive = 1 in (0, inf)
parameter share = 3 in (2, 6)
state x
observed y
initial { x = first }
step { x' = x + plain + positive + share }
observe { y ~ normal(0 * x, 1) }
"""


@pytest.mark.parametrize("start, steps", [([], 9), (["--start", 0], 10)])
def test_parameters_walk_on_their_scales_and_initial_ones_only_at_the_start(start, steps):
    """One particle's mean is that particle, and nothing selects it."""
    Path("walks.shoal").write_text(WALKS)
    write_csv("y.csv", time=range(1, 10), y=[0] * 9)
    names = "first", "plain", "positive", "share"
    count = 1000
    run("mle", "--model", "walks.shoal", "--data", "y.csv", *start, "--particles", 1,
        *(word for name in names for word in ("--estimate", name, "--step-size", f"{name}=0.1")),
        "--starts", count, "--iterations", 3, "--cooling", 0.25, "--seed", 1, "--out", "out.h5")
    first, plain, positive, share = np.moveaxis(datasets("out.h5")["traces/value"], 2, 0)
    positions = first, plain, np.log(positive), np.log((share - 2) / (6 - share))
    for position, moves in zip(positions, (1, steps, steps, steps)):
        variances = np.mean(np.diff(position) ** 2, axis=0)
        expected = moves * (0.1 * np.array([1, 0.5, 0.25])) ** 2
        np.testing.assert_allclose(variances, expected, rtol=4 * math.sqrt(2 / count))


def test_starts_fill_their_box_and_the_first_is_the_value_of_one_without():
    series = Series(5)
    run(*series.words, "--estimate", "a=2:4", "--estimate", "q=1:1e4", "--estimate", "r", "--set",
        "r=7", "--starts", 4, "--iterations", 1, "--particles", 5, "--seed", 1, "--out", "out.h5")
    a, q, r = datasets("out.h5")["traces/value"][:, 0].T
    assert sorted(np.floor(2 * a)) == [4, 5, 6, 7]
    assert sorted(np.floor(np.log10(q))) == [0, 1, 2, 3]
    assert r[0] == 7 and np.all(np.abs(np.log(r / 7)) < 1) and len(set(r)) == 4
