"""The plotting tool, on real results. It runs in this process, so that its figures can be read."""
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import SOURCE, datasets, run, write_csv

SMALL = ["--particles", 30, "--seed", 1, "--out", "run.h5"]
LINEAR = ["--model", "linear-gaussian", "--data", "in.csv"]


def extent(area):
    heights = area.get_paths()[0].vertices[:, 1]
    return heights.min(), heights.max()


def test_a_smoother_shows_data_bands_and_diagnostics(plot, walk):
    run("smooth", *walk(30), *SMALL, "--iterations", 20, "--quantiles", "0.1,0.5,0.9")
    stored = datasets("run.h5")
    state, ess, updates = plot("run.h5").values()
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")
    for line, name in zip([*state.lines, *ess.lines, *updates.lines],
                          ["filter/mean", "smoother/mean", "observed_data/y", "filter/ess",
                           "smoother/update_rate"], strict=True):
        np.testing.assert_array_equal(line.get_xdata(), stored["filter/time"])
        np.testing.assert_array_equal(line.get_ydata(), stored[name].ravel())
    quantiles = stored["smoother/quantile"]
    assert extent(state.collections[1]) == (quantiles.min(), quantiles.max())
    zoomed = plot("run.h5", "--from", 1903, "--to", 1905, "--apart")["y\n(data)"]
    assert list(zoomed.lines[0].get_xdata()) == [1903, 1904, 1905]


def test_one_step_without_quantiles_has_a_band_from_the_moments(plot):
    write_csv("in.csv", y=[0.5])
    run("filter", *LINEAR, *SMALL, "--quantiles", "none")
    stored = datasets("run.h5")
    mean, sd = stored["filter/mean"].item(), stored["filter/variance"].item() ** 0.5
    state = next(iter(plot("run.h5").values()))
    assert extent(state.collections[0]) == pytest.approx([mean - 1.64485 * sd, mean + 1.64485 * sd],
                                                         abs=1e-4)


def test_labels_stay_plain_text(plot):
    name, labels = r"$\bad{$ & _", [r"$\frac$ a", "<b>$x^$"]
    write_csv("in.csv", **{"time": labels, name: [1, 2]})
    run("filter", *LINEAR, *SMALL)
    plot("run.h5", "--out", "run.svg", "--title", r"$\oops$")
    picture = Path("run.svg").read_text()
    for text in [r"$\bad{$ &amp; _", labels[0], "&lt;b&gt;$x^$", r"$\oops$"]:
        assert text in picture


def test_forty_states_make_a_map_and_a_few_panels(plot):
    write_csv("in.csv", **{f"y{k}": np.sin(np.arange(6) + k) for k in range(1, 41)})
    run("filter", *LINEAR, *SMALL)
    means = datasets("run.h5")["filter/mean"]
    panels = list(plot("run.h5").values())
    assert len(panels) <= 8
    np.testing.assert_array_equal(panels[0].collections[0].get_array().ravel(), means.T.ravel())
    last = next(iter(plot("run.h5", "--states", 40).values()))
    np.testing.assert_array_equal(last.lines[0].get_ydata(), means[:, -1])


def test_a_long_series_keeps_a_dip_of_one_step(plot):
    write_csv("in.csv", y=[9 * (step == 3333) for step in range(6000)])
    run("filter", *LINEAR, *SMALL)
    ess = plot("run.h5")["effective\nsample size"]
    assert len(ess.lines[0].get_ydata()) < 2000
    assert extent(ess.collections[0])[0] == datasets("run.h5")["filter/ess"].min()


def test_a_fit_shows_each_chains_trace_and_density(plot, walk):
    run("fit", *walk(), *SMALL, "--method", "gibbs", "--prior", "q=uniform(0,5)",
        "--iterations", 60, "--chains", 2)
    trace, density = plot("run.h5", "--only", "draws").values()
    for draws, line, curve in zip(datasets("run.h5")["posterior/q"], trace.lines, density.lines,
                                  strict=True):
        np.testing.assert_array_equal(line.get_ydata(), draws)
        x, y = curve.get_data()
        assert y.sum() * (x[1] - x[0]) == pytest.approx(1, abs=0.01)
        assert np.average(x, weights=y) == pytest.approx(draws.mean(), abs=0.25 * draws.std())
    assert {"q", "update\nrate"} <= set(plot("run.h5"))


def test_refusals(plot, walk, capsys):
    run("filter", *walk(), *SMALL, "--checkpoint", "state.h5")
    h5py.File("foreign.h5", "w").close()
    for arguments, cause in [
        (["absent.h5"], "No such file"),
        (["walk.csv"], "not a whole HDF5 file"),
        (["foreign.h5"], "not a Shoal result"),
        (["state.h5"], "is a checkpoint"),
        (["run.h5", "--states", "z"], "no state 'z'"),
        (["run.h5", "--only", "draws"], "no fitted parameters"),
        (["run.h5", "--from", 3000], "no step lies between"),
        (["run.h5", "--out", "run.h5"], "must end in .png"),
        (["run.h5", "--out", "absent/run.png"], "cannot write"),
    ]:
        with pytest.raises(SystemExit, match="2"):
            plot(*arguments)
        assert cause in capsys.readouterr().err
    assert not list(Path().glob("*.png*"))


def test_dates_stand_on_a_calendar_axis(plot):
    run("filter", "--model", "linear-gaussian", *SMALL,
        "--data", SOURCE / "tests/faults/files/date_gap.csv")
    days = [19723, 19724, 19725, 20058, 20059]
    panels = plot("run.h5", "--apart")
    assert list(panels)[1:] == ["v\n(data)", "effective\nsample size"]
    assert list(panels["v\n(data)"].lines[0].get_xdata()) == days
    assert "Jul" in [label.get_text() for label in panels[list(panels)[-1]].get_xticklabels()]
    for limits, kept in (["--to", "2024-01"], days[:3]), (["--from", "2024-06-01"], days[3:]):
        assert list(plot("run.h5", "--apart", *limits)["v\n(data)"].lines[0].get_xdata()) == kept

    with h5py.File("run.h5", "r+") as file:  # as release 1.0 wrote it
        del file["filter/mean"].attrs["coordinates"]
    assert list(plot("run.h5", "--apart")["v\n(data)"].lines[0].get_xdata()) == days


def test_labelled_steps_stand_at_their_times(plot):
    write_csv("in.csv", time=[1, 2, 3, 100], label=["a", "b", "c", "d"], y=[1, 2, 3, 4])
    run("filter", *LINEAR, *SMALL)
    ess = plot("run.h5")["effective\nsample size"]
    assert list(ess.lines[0].get_xdata()) == [1, 2, 3, 100]
    assert [label.get_text() for label in ess.get_xticklabels()] == ["a", "d"]
