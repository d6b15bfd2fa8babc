"""What the command and the plotting tool make of a fit whose draws are not chains."""
import re

import h5py
import numpy as np
import pytest

from harness import datasets, run, run_json


@pytest.fixture
def printed(walk):
    return run("fit", *walk(), "--method", "tempering", "--prior", "q=uniform(0,5)", "--chains", 2,
               "--iterations", 50, "--particles", 30, "--seed", 1, "--out", "fit.h5").stdout


def test_the_summary_and_the_tables_speak_of_runs(printed, walk):
    stored = datasets("fit.h5")
    assert f"2 of 50 draws, through up to {stored['runs/temperatures'].max()} temp" in printed
    assert not re.search("R-hat|burn-in|chain", printed)
    error = re.search(r"MC error +accept\n  q .* (\S+) +\S+\n", printed)[1]
    assert float(error) == pytest.approx(stored["summary/mcse"][0], abs=0.005)
    assert run("export", "fit.h5").stdout.startswith("chain,draw,q,")
    rows = run("export", "fit.h5", "--table", "runs").stdout.splitlines()
    assert [float(row.split(",")[1]) for row in rows[1:]] == list(stored["runs/log_evidence"])
    again = run_json("filter", *walk(), "--particles", 10, "--parameters", "fit.h5")
    assert again["parameters"]["q"] == stored["summary/mean"][0]
    with h5py.File("fit.h5") as file:
        assert "inference_library" in file["posterior"].attrs


def test_the_plot_has_a_density_for_each_run_and_no_trace(printed, plot):
    (panel,) = plot("fit.h5").values()
    assert panel.get_xlabel() == "q" and "R-hat" not in panel.get_title("left")
    for draws, curve in zip(datasets("fit.h5")["posterior/q"], panel.lines, strict=True):
        x, y = curve.get_data()
        assert np.average(x, weights=y) == pytest.approx(draws.mean(), abs=0.25 * draws.std())
