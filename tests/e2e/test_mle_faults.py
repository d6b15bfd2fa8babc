"""What shoal mle says when it cannot be sure, what it refuses, and its restarts."""
import math
import random
from pathlib import Path

import numpy as np
import pytest
from harness import assert_same_bytes, code_paths, datasets, refusal, run, run_json, write_csv

QUICK = ["--particles", 200, "--iterations", 30, "--seed", 1]


def observing(law, declarations, values=None):
    """Independent observations, by default of mean 4 and sd 1. A filter of them is exact."""
    Path("m.shoal").write_text(f"{declarations}\nstate x\nobserved y\ninitial {{ x = 0 }}\n"
                               f"step {{ x' ~ normal(0, 1) }}\nobserve {{ y ~ {law} }}\n")
    generator = random.Random(1)
    values = values or [round(generator.gauss(4, 1), 3) for _ in range(20)]
    write_csv("y.csv", time=range(1, len(values) + 1), y=values)
    return ["mle", "--model", "m.shoal", "--data", "y.csv", *QUICK]


def only_warning(report):
    warning, = report["warnings"]
    return warning


def test_two_equal_maxima_are_not_averaged():
    report = run_json(*observing("normal(b^2, 1)", "parameter b = 1"), "--estimate", "b=-3:3")
    assert abs(abs(report["estimates"]["b"]["value"]) - 2) < 0.1
    assert "the starts disagree: end points with about the same likelihood have b from -2" in \
        only_warning(report)


def test_starts_at_a_poor_maximum_are_dropped():
    words = observing("normal(if(b > 0, b, 2 - (b + 4)^2), 1)", "parameter b = 1")
    report = run_json(*words, "--estimate", "b=-6:6", "--step-size", "b=0.1", "--out", "out.h5")
    stored = datasets("out.h5")
    lucky = np.flatnonzero(stored["traces/value"][:, 10, 0] > 0)
    assert 2 <= len(lucky) < 12 and set(stored["ends/start"]) == set(lucky)
    assert np.all(np.abs(stored["ends/value"] - 4) < 0.5)
    assert (report["starts_agreeing"], report["warnings"]) == (len(lucky), [])


def test_searches_that_end_at_different_heights():
    report = run_json(*observing("normal(b, 1)", "parameter b = 1"), "--estimate", "b=-60:60",
                      "--step-size", "b=1e-4", "--iterations", 1)
    assert "the starts disagree: 11 of 12 searches ended more than" in report["warnings"][0]


@pytest.mark.parametrize("law, declaration, message", [
    ("normal(b, 1)", "b = 1 in (0, 3)", "the estimate of b sits on its bound 3"),
    ("normal(5 + b, 1)", "b = 1 in [0, inf)", "the estimate of b sits on its bound 0"),
    ("normal(3 - b, 1)", "b = -9 in (-inf, -2)", "the estimate of b sits on its bound -2"),
    ("normal(5 + 1 / b, 1)", "b = 1 in (0, inf)", "the data put no bound on how high b can be"),
    ("normal(4 + b / 1e4, 1)", "b = 0.5 in (0, 1)", "the data say little about b"),
    ("normal(b / 1e4, 1)", "b = 0", "the box of b is too narrow to find it"),
    ("normal(b + 1000, 1)", "b = 0", "the search stopped short of the maximum"),
])
def test_an_estimate_that_is_no_peak(law, declaration, message):
    report = run_json(*observing(law, f"parameter {declaration}"), "--estimate", "b", "--starts", 1)
    assert message in only_warning(report)


def test_a_noisy_filter(walk):
    report = run_json("mle", *walk(100), "--estimate", "q", *QUICK, "--particles", 5)
    assert any("has a standard deviation of" in each for each in report["warnings"])


@pytest.mark.parametrize("grid, interval, message", [
    ("b=0:4.2:22", [3.9 - 1.96 / math.sqrt(20), None], "far enough at its highest points"),
    ("b=0:18:7", None, "so it is rough"),
    ("b=4.1:5:10", None, "do not trust the interval"),
    ("b=10:12:7", None, "do not trust the interval"),
])
def test_a_grid_that_does_not_suit_the_profile(grid, interval, message):
    values = [3, 5] * 10
    report = run_json(*observing("normal(b + 0.1, 1)", "parameter b = 1", values), "--estimate",
                      "b=0:8", "--profile-over", grid, "--starts", 2, "--iterations", 12)
    if interval:
        assert report["interval"]["b"] == [pytest.approx(interval[0], abs=0.01), interval[1]]
    assert message in " ".join(report["warnings"])


def test_an_end_where_the_filters_collapse():
    """The state explains these data as well as any noise, but few particles come near them."""
    words = observing("normal(x, s)", "parameter s = 1 in (0, inf)", [0.5, -1, 1.5, -0.2] * 5)
    report = run_json(*words, "--start", 0, "--profile-over", "s=0.002:1.5:12", "--starts", 2,
                      "--iterations", 6)
    assert report["interval"]["s"][0] > 0.002
    assert "too short at its lower end: the filters at s=0.002" in " ".join(report["warnings"])


def test_an_interval_ends_at_a_closed_bound():
    words = observing("normal(b + 4, 1)", "parameter b = 1 in [0, 1]", [3, 5] * 10)
    report = run_json(*words, "--profile-over", "b=0:1:11", "--starts", 2, "--iterations", 12)
    assert report["interval"]["b"] == [0, pytest.approx(1.96 / math.sqrt(20), abs=0.01)]


def test_a_swarm_gets_past_rows_that_it_cannot_explain():
    words = observing("uniform(0, b)", "parameter b = 1 in (0, inf)", [1, 9, 2, 3, 4, 5, 6, 7, 8])
    report = run_json(*words, "--estimate", "b=1:1.1", "--starts", 4, "--out", "out.h5")
    assert datasets("out.h5")["traces/log_likelihood"][:, 1].min() == -math.inf
    assert 9 < report["estimates"]["b"]["value"] < 9.5


def test_nan_is_impossible_and_is_said_to_be():
    report = run_json(*observing("normal(4, sqrt(b))", "parameter b = 1"), "--estimate", "b=-1:3")
    assert "the model gave NaN for some values" in only_warning(report)
    assert 0.3 < report["estimates"]["b"]["value"] < 2


REFUSING = """#include <shoal/model.h>
#include <stdlib.h>
static const char *refuse(const shoal_step *s) { return s->parameter[0] > 3 ? "b <= 3" : NULL; }
static void initial(const shoal_step *s, shoal_random *r, double *x) { x[0] = 0; }
static void move(const shoal_step *s, shoal_random *r, const double *old, double *x) { x[0] = 0; }
static double weigh(const shoal_step *s, const double *old, const double *x) {
  if (s->parameter[0] > 3)
    abort();
  return shoal_normal_logpdf(s->y[0], s->parameter[0], 1);
}
SHOAL_MODEL(.name = "capped", .states = {"x"}, .parameters = {{"b", 1, SHOAL_REAL, "mean"}},
            .refuse = refuse, .initial = initial, .move = move, .log_potential = weigh);
"""


def test_a_c_model_is_never_run_on_what_it_refuses():
    Path("capped.c").write_text(REFUSING)
    words = [*observing("normal(b, 1)", "parameter b = 1"), "--model", "capped.c", "--starts", 4]
    assert 2.9 < run_json(*words, "--estimate", "b=0:6")["estimates"]["b"]["value"] <= 3
    assert "where it ended, model capped cannot take step 1" in refusal(
        *words, "--estimate", "b=1000:1001", ranks=2)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("law, message", [("uniform(b - 100, 0)", "observed y=5"),
                                          ("normal(b, -1 - b^2)", "the sd")])
def test_no_likelihood_anywhere(law, message, ranks):
    words = observing(law, "parameter b = 1", [-1, 5, -2])
    said = refusal(*words, "--estimate", "b", "--starts", 2, ranks=ranks, status=1)
    assert "the search found no parameters that have a likelihood" in said and message in said


@pytest.mark.parametrize("options, message", [
    ("", "there is nothing to estimate"),
    ("--estimate bb", "did you mean b?"),
    ("--estimate b,s", "for one parameter, without commas"),
    ("--estimate b=1", "it must be NAME[=LOW:HIGH]"),
    ("--estimate b=1:inf", "in finite numbers"),
    ("--estimate b=2:1", "LOW must be below HIGH"),
    ("--estimate s=-1:1", "the model allows only s >= 0"),
    ("--estimate b --estimate b=1:2", "--estimate is given twice for 'b'"),
    ("--estimate s", "cannot start around s=0"),
    ("--estimate n", "n is a constant"),
    ("--estimate idle", "the likelihood does not depend on idle"),
    ("--estimate b --step-size s=1", "that parameter is not in --estimate"),
    ("--estimate b --step-size b=0", "SD must be above 0"),
    ("--estimate b --cooling 0", "--cooling cannot be '0'"),
    ("--estimate b --particles 10,20@2", "needs --particles to be one count"),
    ("--profile-over b=0:1", "it must be NAME=LOW:HIGH:POINTS"),
    ("--profile-over b=0:1:3", "POINTS must be a whole number from 7 to 200"),
    ("--profile-over v=0:1:9", "name one element of the array"),
    ("--profile-over v[1]=0:1:9", "the model allows only v[1] > 0"),
    ("--estimate b --profile-over b=0:1:9 --profile-over s=0:1:9", "one profile in each run"),
])
def test_bad_settings(options, message):
    words = observing("normal(b + v[1], 1 + s + v[2])",
                      "parameter b = 1\nparameter s = 0 in [0, inf)\nconstant n = 2\n"
                      "parameter v[n] = 1 in (0, inf)\nparameter idle = 1")
    assert message in refusal(*words, *options.split())


def test_a_stop_in_every_phase_on_changing_ranks_changes_nothing():
    """Some filters fail, some particles are NaN, and weights are carried over rows."""
    words = observing("normal(b + x, sqrt(s))", "parameter b = 1\nparameter s = 1", [3, 6, 2])
    words += ["--estimate", "b", "--estimate", "s=-1:2", "--profile-over", "b=2:6:7", "--starts", 2,
              "--iterations", 4, "--replicates", 3, "--particles", 21, "--ess-threshold", 0.5]
    whole = run_json(*words, "--out", "whole.h5")
    assert "NaN" in " ".join(whole["warnings"])
    words += ["--checkpoint", "run.h5", "--out", "out.h5"]
    paths = code_paths()
    for launch in range((whole["steps_total"] - 1) // 4):
        run(*words, "--stop-after", 4, ranks=1 + launch % 3, status=75,
            env={"SHOAL_ISA": paths[launch % len(paths)]})
    assert run_json("resume", "run.h5")["warnings"] == whole["warnings"]
    assert_same_bytes("whole.h5", "out.h5")


def test_a_swarm_is_sharded_when_ranks_outnumber_searches(walk):
    words = ["mle", *walk(), "--estimate", "a", "--estimate", "q", "--starts", 1, "--iterations", 4,
             "--particles", 1001, "--seed", 1]
    run(*words, "--out", "whole.h5")
    run(*words, "--checkpoint", "run.h5", "--out", "out.h5", "--stop-after", 17, ranks=3, status=75)
    assert "iterations is 4 there and 5 here" in refusal(*words, "--checkpoint", "run.h5",
                                                         "--iterations", 5)
    run("resume", "run.h5", ranks=2)
    assert_same_bytes("whole.h5", "out.h5")
