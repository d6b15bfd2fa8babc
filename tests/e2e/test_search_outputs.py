"""What the command and the plotting tool make of the result of `shoal mle`."""
import csv
import io
import re
import shutil

import h5py
import numpy as np
import pytest
import xarray

from harness import datasets, run, run_json, write_csv

# Its parameters are named as the result's own columns and dimensions are.
MODEL = """
parameter start = 1 in (0, inf)
parameter point = 3e-9 in (0, inf)
parameter value[2] = 2e5
state x
observed y
initial { x ~ normal(0, 0.1) }
step { x' ~ normal(0, 0.1) }
observe { y ~ normal(x + start + (value[1] - value[2]) / 1e6, point * 1e8) }
"""
NAMES = ["point", "value[1]", "value[2]", "start"]
PERTURBED = "log-likelihood,\nperturbed"


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("searched")
    (folder / "odd.shoal").write_text(MODEL)
    write_csv(folder / "in.csv", y=1 + 0.4 * np.sin(np.arange(12)))
    given = ["--model", folder / "odd.shoal", "--data", folder / "in.csv", "--seed", 1,
             "--particles", 60]
    done = run("mle", *given, "--estimate", "point", "--estimate", "value=1e5:2e5",
               "--profile-over", "start=0.2:1.1:8", "--starts", 4, "--iterations", 9,
               "--out", folder / "mle.h5")
    return folder / "mle.h5", given, done.stdout


@pytest.fixture
def stored(searched):
    shutil.copy(searched[0], "mle.h5")
    return datasets("mle.h5")


def names_of(stored):
    return [name.decode() for name in stored["summary/parameter"]]


def exported(*options):
    header, *rows = csv.reader(io.StringIO(run("export", "mle.h5", *options).stdout))
    assert len(set(header)) == len(header)
    return dict(zip(header, zip(*rows), strict=True))


def test_the_summary_gives_estimates_of_any_size_and_an_open_end_in_words(searched, stored):
    printed = searched[2]
    for k, name in enumerate(names_of(stored)):
        row = re.search(rf"^  {re.escape(name)} +(\S+) +(\S+)(?: to (\S+))?$", printed, re.M)
        for column, text in zip(["value", "lowest", "highest"], row.groups(row[2])):
            assert float(text) == pytest.approx(stored[f"summary/{column}"][k], rel=6e-4, abs=0)
    for point, height in zip(stored["profile/point"], stored["profile/log_likelihood"]):
        assert re.search(rf"^ +{point:#.4g} +{height:.2f} ", printed, re.M)
    low, high = stored["profile/interval"]
    assert np.isnan(high)
    assert f"95% interval for start: {low:#.4g} to above 1.100 (the profile does not" in printed


@pytest.mark.parametrize("table, rows", [("ends", ["search"]), ("traces", ["search", "iteration"]),
                                         ("profile", ["point_"])])
def test_each_group_is_a_table(stored, table, rows):
    columns = exported("--table", table)
    assert list(columns)[:len(rows) + len(NAMES)] == rows + names_of(stored)
    expected = dict(zip(names_of(stored), stored[f"{table}/value"].reshape(-1, len(NAMES)).T))
    expected["log_likelihood"] = stored[f"{table}/log_likelihood"]
    if table == "profile":
        expected["point_"] = stored["profile/point"]
    else:
        expected["start_"] = stored[f"{table}/start"]
    for name, values in expected.items():
        np.testing.assert_array_equal(np.array(columns[name], float), values.ravel())


def test_the_usual_table_and_the_list_of_tables(stored):
    assert exported() == exported("--table", "profile")
    assert list(exported("--table", "summary")) == ["parameter", "value", "lowest", "highest"]
    refused = run("export", "mle.h5", "--table", "draws", status=2)
    assert "it has series, summary, ends, traces, profile" in refused.stderr


def test_the_estimates_are_the_parameters_of_another_run(searched, stored):
    words = ["filter", *searched[1], "--parameters", "mle.h5"]
    assert run_json(*words)["parameters"] == dict(zip(names_of(stored), stored["summary/value"]))
    assert "took the maximum likelihood estimates of" in run(*words).stderr


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_opens_every_group(stored, engine):
    for group, along in [("summary", ()), ("ends", ("search",)), ("profile", ("point",)),
                         ("traces", ("search", "iteration"))]:
        with xarray.open_dataset("mle.h5", group=group, engine=engine) as opened:
            assert opened["value"].dims == (*along, "parameter")
            assert sorted(opened["parameter"].values) == sorted(NAMES)
            np.testing.assert_array_equal(opened["value"], stored[f"{group}/value"])


def test_traces_break_where_a_start_was_dropped(plot, stored):
    starts, values = stored["traces/start"], stored["traces/value"]
    starts[1, 4:] = starts[0, 4:]
    with h5py.File("mle.h5", "r+") as file:
        file["traces/start"][...] = starts
    panels = plot("mle.h5", "--only", "traces", "--parameters", "start")
    dropped, kept = panels["start"].collections[:2]
    assert len(dropped.get_paths()) == np.count_nonzero(np.diff(starts)) > 0
    drawn = [path.vertices[:, 1] for lines in (dropped, kept) for path in lines.get_paths()]
    np.testing.assert_array_equal(np.sort(np.concatenate(drawn)),
                                  np.sort(values[..., names_of(stored).index("start")].ravel()))


def test_a_bad_first_iteration_does_not_set_the_range(plot, stored):
    with h5py.File("mle.h5", "r+") as file:
        file["traces/log_likelihood"][:, 1] = -1e7
    low, high = plot("mle.h5", "--only", "traces", "--parameters", 1)[PERTURBED].get_ylim()
    assert -1e3 < low < stored["traces/log_likelihood"][:, -1].max() < high


def test_end_points_are_paired_with_the_estimate_marked(plot, stored):
    pair = plot("mle.h5", "--only", "ends", "--parameters", "start,point")["point"]
    places = [names_of(stored).index(name) for name in ("start", "point")]
    assert (sorted(pair.collections[0].get_offsets().tolist())
            == sorted(stored["ends/value"][:, places].tolist()))
    np.testing.assert_array_equal(pair.lines[0].get_xydata()[0], stored["summary/value"][places])


def test_a_profile_shows_its_curve_cutoff_and_interval(plot, stored):
    profile = plot("mle.h5")["profile log-likelihood"]
    curve, cutoff = profile.lines[-2:]
    np.testing.assert_array_equal(curve.get_ydata(), stored["profile/smoothed"])
    low = stored["profile/interval"][0]
    assert np.interp(low, *curve.get_data()) == pytest.approx(cutoff.get_ydata()[0], abs=0.02)
    assert profile.get_title("left") == f"95% interval: from {low:.4g} to beyond the grid"


def test_searches_without_a_likelihood_are_drawn(plot, stored):
    with h5py.File("mle.h5", "r+") as file:
        for name in ("ends", "traces", "profile"):
            file[f"{name}/log_likelihood"][...] = -np.inf
            file[f"{name}/log_likelihood"][0] = np.nan
        file["profile/smoothed"][...] = file["profile/standard_error"][...] = np.nan
    assert "start" in plot("mle.h5", "--only", "traces", "--parameters", "start")
    ends = plot("mle.h5", "--only", "ends", "--parameters", "start")["log-likelihood"]
    assert len(ends.lines[0].get_xdata()) == len(stored["ends/search"])
    profile = plot("mle.h5", "--parameters", "start")["profile log-likelihood"]
    assert profile.get_title("left") == "too few points for an interval"


def test_one_start_and_one_parameter(plot, walk, capsys):
    run("mle", *walk(), "--estimate", "q", "--starts", 1, "--iterations", 1, "--particles", 30,
        "--seed", 1, "--out", "mle.h5")
    assert {"q", "log-likelihood", PERTURBED} <= set(plot("mle.h5"))
    assert exported()["parameter"] == ("q",)
    with pytest.raises(SystemExit):
        plot("mle.h5", "--only", "profile")
    assert "has no profile" in capsys.readouterr().err
