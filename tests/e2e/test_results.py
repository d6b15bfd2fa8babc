"""Result files, read as their users read them."""
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from harness import run, run_json, write_csv

ENGINES = ["netcdf4", "h5netcdf"]

FILTER = {
    "filter/mean": ("time", "state"),
    "filter/variance": ("time", "state"),
    "filter/log_likelihood": ("time",),
    "filter/ess": ("time",),
    "filter/resampled": ("time",),
    "filter/replicate_log_likelihood": ("replicate",),
    "observed_data/y": ("time",),
}
SMOOTHER = {
    "smoother/mean": ("time", "state"),
    "smoother/variance": ("time", "state"),
    "smoother/quantile": ("time", "probability", "state"),
    "smoother/update_rate": ("time",),
    "posterior/x": ("chain", "draw", "time", "state"),
    "observed_data/y": ("time",),
}
FIT = ["fit", "--method", "gibbs", "--prior", "q=uniform(0,3)", "--prior", "r=uniform(0,3)",
       "--burn-in", 20]

CLASHING_MODEL = """
#include <shoal/model.h>

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = step->parameter[0] * shoal_normal(random);
}

static void move(const shoal_step *step, shoal_random *random, const double *old, double *x) {
  x[0] = old[0] + step->parameter[1] * shoal_normal(random);
}

static double log_potential(const shoal_step *step, const double *old, const double *x) {
  return -fabs(step->y[0] - x[0]);
}

SHOAL_MODEL(.name = "clash", .states = {"level"},
            .parameters = {{"x", 1.5, SHOAL_POSITIVE}, {"draw", 3.5, SHOAL_POSITIVE}},
            .initial = initial, .move = move, .log_potential = log_potential);
"""


def groups(path, engine="h5netcdf"):
    with h5py.File(path) as file:
        names = list(file)
    return {name: xarray.load_dataset(path, group=name, engine=engine) for name in names}


def both_engines(path):
    """The groups of a file, which the two engines must agree on."""
    first, second = (groups(path, engine) for engine in ENGINES)
    for name, group in first.items():
        xarray.testing.assert_identical(group, second[name])
        assert set(group.dims) == set(group.coords) - {"date"}
    return first


def dimensions(found):
    return {f"{name}/{variable}": group[variable].dims
            for name, group in found.items() for variable in group.data_vars}


def test_a_filter(walk):
    printed = run_json("filter", *walk(), "--particles", 200, "--replicates", 3, "--seed", 1,
                       "--quantiles", "0.1,0.9", "--out", "out.h5")
    found = both_engines("out.h5")
    assert dimensions(found) == {**FILTER, "filter/quantile": ("time", "probability", "state")}
    filtered = found["filter"]
    assert filtered.time.values.tolist() == list(range(1901, 1913))
    assert filtered.time.long_name == "year"
    assert filtered.log_likelihood.sum() == pytest.approx(filtered.replicate_log_likelihood[0])
    assert (filtered["quantile"].sel(probability=0.1) < filtered["mean"]).all()
    assert (filtered["quantile"].sel(probability=0.9) > filtered["mean"]).all()
    table = np.loadtxt("walk.csv", delimiter=",", skiprows=1)
    assert found["observed_data"].y.values.tolist() == table[:, 1].tolist()
    root = xarray.load_dataset("out.h5")  # with the engine left to xarray
    assert not root.variables
    assert root.log_likelihood == printed["log_likelihood"]
    assert (root.format, root.model, root.ranks) == ("shoal result", "linear-gaussian", 1)
    assert (found["settings"].seed, found["settings"].particles) == ("1", "200")


def test_a_smoother_agrees_with_its_own_draws():
    write_csv("two.csv", y=[0.5, None, 1.5, 2], z=[-10, -11, -12, None])
    run("smooth", "--model", "linear-gaussian", "--data", "two.csv", "--particles", 8,
        "--iterations", 1100, "--chains", 3, "--seed", 2, "--out", "out.h5")
    found = both_engines("out.h5")
    assert dimensions(found).items() >= {**FILTER, **SMOOTHER}.items()
    paths, smoother = found["posterior"].x, found["smoother"]
    assert paths.shape == (3, 1100, 4, 2)
    assert smoother.probability.values.tolist() == [0.05, 0.25, 0.5, 0.75, 0.95]
    np.testing.assert_allclose(smoother["mean"], paths.mean(("chain", "draw")), rtol=1e-10)
    expected = np.quantile(paths, smoother.probability, axis=(0, 1)).transpose(1, 0, 2)
    np.testing.assert_allclose(smoother["quantile"], expected, rtol=1e-10)
    assert np.isnan(found["observed_data"].y[1]) and found["observed_data"].z[1] == -11


def test_each_chain_has_its_own_draws_in_order(walk):
    command = [*FIT, *walk(), "--particles", 8, "--seed", 3]
    run(*command, "--iterations", 30, "--out", "one.h5")
    printed = run_json(*command, "--iterations", 40, "--chains", 2, "--out", "two.h5")
    one, two = groups("one.h5"), both_engines("two.h5")
    for name in "posterior", "sample_stats":
        xarray.testing.assert_equal(one[name], two[name].isel(chain=[0], draw=slice(30)))
    assert dimensions(two).items() >= {**SMOOTHER, "posterior/q": ("chain", "draw")}.items()
    assert two["sample_stats"].data_vars
    for name in "q", "r":
        row = two["summary"].sel(parameter=name)
        assert row["mean"] == pytest.approx(float(two["posterior"][name].mean()))
        assert row["median"] == pytest.approx(float(two["posterior"][name].median()))
        assert row.r_hat == printed["estimates"][name]["r_hat"]


def test_paths_can_be_left_out(walk):
    command = [*FIT, *walk(), "--particles", 8, "--iterations", 10, "--seed", 3]
    run(*command, "--out", "all.h5")
    run(*command, "--no-paths", "--quantiles", "0.5", "--out", "lean.h5")
    whole, lean = groups("all.h5"), both_engines("lean.h5")
    assert set(lean["posterior"].variables) == {"q", "r", "chain", "draw"}
    xarray.testing.assert_equal(lean["posterior"].r, whole["posterior"].r)
    xarray.testing.assert_equal(lean["smoother"], whole["smoother"].sel(probability=[0.5]))


def test_awkward_names_and_labels_stay_readable():
    columns = {"m/s": "m_s", "m_s": "m_s_", "m_s_": "m_s__", "time": "time_", "chain": "chain_",
               ".": "._", "débit (m³)": "débit (m³)", "é" * 120: "é" * 100}
    dates = ["2020-02-28", "2020-02-29", "2020-03-02"]
    write_csv("odd.csv", day=dates, **{name: [k, k + 1, k] for k, name in enumerate(columns)})
    command = ["filter", "--model", "linear-gaussian", "--data", "odd.csv", "--time", "day",
               "--columns", ",".join(columns), "--particles", 10, "--checkpoint", "run.h5"]
    run(*command, "--stop-after", 1, status=75)
    run("resume", "run.h5", "--out", "out.h5")
    observed = both_engines("out.h5")["observed_data"]
    assert observed.time.values.tolist() == dates
    assert {observed[name].long_name: name for name in observed.data_vars} == columns
    assert [observed[name].values[0] for name in columns.values()] == list(range(len(columns)))


def test_a_parameter_may_be_called_x(walk):
    Path("clash.c").write_text(CLASHING_MODEL)
    run("fit", *walk(), "--model", "clash.c", "--method", "pmmh", "--prior", "x=uniform(1,2)",
        "--prior", "draw=uniform(3,4)", "--particles", 10, "--iterations", 5, "--burn-in", 5,
        "--out", "out.h5")
    found = both_engines("out.h5")
    posterior = found["posterior"]
    assert posterior.x.dims == ("chain", "draw", "time", "state")
    assert posterior.state.values.tolist() == ["level"]
    assert (posterior.x_.long_name, posterior.draw_.long_name) == ("x", "draw")
    assert (posterior.x_ < 2).all() and (posterior.draw_ > 3).all()
    assert found["summary"].parameter.values.tolist() == ["x", "draw"]


def test_arviz_opens_a_fit(walk):
    arviz = pytest.importorskip("arviz", reason="ArviZ is not installed")
    printed = run_json(*FIT, *walk(), "--particles", 8, "--iterations", 100, "--chains", 2,
                       "--seed", 4, "--out", "out.h5")
    opened = arviz.from_netcdf("out.h5")
    assert arviz.rhat(opened)["q"] == pytest.approx(printed["estimates"]["q"]["r_hat"])
    assert opened.sample_stats.sizes["draw"] == 100 and opened.observed_data.y.size == 12
