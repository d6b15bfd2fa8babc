"""A run that fails on some rank ends on all of them, with one message and nothing overwritten."""
from pathlib import Path

import pytest

from harness import SHOAL, Job, datasets, refusal, run, write_csv

# At the third step, every particle or the one that drew the greatest start gets the log-weight
# named by `fault`. The states never move and nothing resamples, so that one lives on a single rank.
FAULTY_MODEL = """
#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_uniform(random, 0, 1);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  x[0] = previous[0];
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  double fault = step->parameter[0] == 0 ? -INFINITY : step->parameter[0] == 1 ? NAN : INFINITY;
  return step->index == 2 && x[0] > step->parameter[1] ? fault : 0;
}

SHOAL_MODEL(.name = "faulty", .states = {"x"},
            .parameters = {{"fault", 0, SHOAL_REAL, "0, 1, 2: weight zero, NaN, infinite"},
                           {"above", -1, SHOAL_REAL, "which states get it"}},
            .initial = initial, .move = move, .log_potential = log_potential);
"""
PARTICLES = 16


@pytest.fixture
def faulty():
    Path("faulty.c").write_text(FAULTY_MODEL)
    write_csv("data.csv", day=["2020-03-01", "2020-03-02", "2020-03-07", "2020-03-08"], y=[0] * 4)
    return ["--model", "faulty.c", "--data", "data.csv", "--time", "day", "--resampling", "none",
            "--particles", PARTICLES, "--seed", 5]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("command", [["filter"], ["smooth", "--iterations", 3, "--chains", 2]])
def test_all_weights_zero(faulty, command, ranks):
    Path("out.h5").write_text("an earlier result")
    message = refusal(*command, *faulty, "--out", "out.h5", ranks=ranks, status=1)
    assert "zero" in message and "step 3" in message and "2020-03-07" in message
    assert Path("out.h5").read_text() == "an earlier result"
    assert sorted(path.name for path in Path().iterdir()) == ["data.csv", "faulty.c", "out.h5"]


@pytest.mark.parametrize("fault, word", [(1, "NaN"), (2, "infinite")])
def test_bad_weight_on_one_rank(faulty, fault, word):
    # Finds a threshold that exactly one particle passes.
    levels = f"{1 - 1.5 / PARTICLES},{1 - 0.5 / PARTICLES}"
    run("filter", *faulty, "--set", "above=2", "--quantiles", levels, "--out", "probe.h5")
    threshold = datasets("probe.h5")["filter/quantile"][0].mean()
    run("filter", *faulty, "--set", f"above={threshold}", "--out", "probe.h5")
    assert datasets("probe.h5")["filter/ess"][2] == pytest.approx(PARTICLES - 1)

    messages = {refusal("filter", *faulty, "--set", f"fault={fault},above={threshold}",
                        ranks=ranks, status=1) for ranks in (1, 5)}
    assert len(messages) == 1
    assert all(part in min(messages) for part in [word, "step 3", "2020-03-07"])
    assert ("check-model" in min(messages)) == (word == "NaN")


def test_run_too_large_for_memory_is_refused_up_front(walk):
    assert "rank" in refusal("filter", *walk(), "--particles", "1e11", ranks=2, status=1)


def test_output_that_cannot_be_written_is_a_failure(walk):
    with open("/dev/full", "w") as full, Job([SHOAL, "filter", *walk(), "--json"],
                                             stdout=full) as job:
        assert "standard output" in job.finish(1).stderr
