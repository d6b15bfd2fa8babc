"""Users' own files go in, and results come out as CSV."""
import csv
import io
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import SOURCE, assert_same_bytes, datasets, refusal, run, run_json

FILTER = ["filter", "--model", "linear-gaussian", "--particles", 50, "--seed", 1]
VALUES = [0.1, -1 / 3, np.nan, 1120.5]
CLEAN = "year,flow\n1871,0.1\n1872,-0.3333333333333333\n1874,\n1875,1120.5\n"
YEARS = [1871, 1872, 1874, 1875]


def read_back(*arguments, **settings):
    """The times and the columns that a run saw."""
    run(*FILTER, *arguments, "--out", "seen.h5", **settings)
    return {name.split("/")[1]: values for name, values in datasets("seen.h5").items()
            if name.startswith("observed_data/")}


def exported(*arguments, **settings):
    header, *rows = csv.reader(io.StringIO(run("export", *arguments, **settings).stdout))
    return dict(zip(header, zip(*rows)))


def assert_exact(cells, values):
    np.testing.assert_array_equal([float(cell) for cell in cells], np.ravel(values))


def test_a_spreadsheets_nile_gives_the_clean_result():
    nile = SOURCE / "jobs/nile/nile.csv"
    rows = nile.read_text().replace(",", "\t").splitlines()
    Path("saved.txt").write_text("\r\n".join(["Nil à Assouan", "", *rows, "Source: Cobb"]),
                                 encoding="utf-16")
    run(*FILTER, "--data", nile, "--out", "clean.h5")
    notes = run(*FILTER, "--data", "saved.txt", "--out", "saved.h5", ranks=3).stderr
    assert_same_bytes("clean.h5", "saved.h5")
    assert datasets("saved.h5")["observed_data/flow"].sum() == 91935
    assert notes.count("skipped lines 1-2") == notes.count("skipped line 104") == 1


@pytest.mark.parametrize("ranks", [1, 2])
def test_standard_input(ranks):
    seen = read_back("--data", "-", input=CLEAN, ranks=ranks)
    np.testing.assert_equal(seen, {"time": YEARS, "flow": VALUES})


def test_a_bad_cell_gives_one_message_on_every_rank():
    Path("bad.csv").write_text(CLEAN.replace("0.1", "O.1"))
    assert "line 2, column 2 (flow): 'O.1'" in refusal(*FILTER, "--data", "bad.csv", ranks=3)


def test_a_simulation_reads_back_as_its_observations():
    run("simulate", "--model", "linear-gaussian", "--steps", 6, "--seed", 1, "--out", "made.csv")
    made = list(csv.DictReader(Path("made.csv").read_text().splitlines()))
    seen = read_back("--data", "made.csv")
    assert len(made[0]) > len(seen) == 2
    assert_exact([row["y"] for row in made], seen["y"])


@pytest.fixture
def hdf5():
    with h5py.File("in.h5", "w") as file:
        file["river/year"] = np.array(YEARS, "i2")
        file["river/flow"] = VALUES
        file["matrix"] = np.column_stack([VALUES, np.arange(4) % 2])
        file["records"] = np.array(list(zip([b"a", b"b", b"c", b"d"], VALUES)),
                                   [("site", "S1"), ("flow", ">f8")])
        file["packed"] = np.array([3, -99], "i2")
        file["packed"].attrs.update(_FillValue=-99, scale_factor=0.5, add_offset=10)
        file["infinite"] = [1, np.inf]
        file["cube"] = np.zeros((2, 2, 2))
        file.create_dataset("vast", (10**12,), "f8", chunks=(8,))


@pytest.mark.parametrize("arguments, expected", [
    (["in.h5:/river"], {"time": YEARS, "flow": VALUES}),
    (["in.h5", "--dataset", "river/flow"], {"time": [1, 2, 3, 4], "flow": VALUES}),
    (["in.h5:matrix", "--time", "/river/year"], {"time": YEARS, "y1": VALUES, "y2": [0, 1, 0, 1]}),
    (["in.h5:/records"], {"time": [b"a", b"b", b"c", b"d"], "flow": VALUES}),
    (["in.h5:/packed"], {"time": [1, 2], "packed": [11.5, np.nan]}),
])
def test_hdf5_datasets(hdf5, arguments, expected):
    np.testing.assert_equal(read_back("--data", *arguments), expected)


@pytest.mark.parametrize("path, cause", [
    ("in.h5", "river/flow, river/year"),
    ("in.h5:/lake", "'/lake' is neither a dataset nor a group"),
    ("in.h5:/infinite", "row 2, column 1 (infinite): 'inf' is infinite"),
    ("in.h5:/cube", "has 3 dimensions"),
    ("in.h5:/vast", "1000000000000 by 1"),
])
def test_hdf5_refusals(hdf5, path, cause):
    message = refusal(*FILTER, "--data", path)
    assert cause in message and "HDF5-DIAG" not in message


def test_export_has_every_digit_of_a_smoother():
    Path("two.csv").write_text("year,a/b,c\n1871,0.1,2\n1872,NA,3\n1874,5,1\n")
    run("smooth", *FILTER[1:], "--data", "two.csv", "--iterations", 4, "--chains", 2,
        "--quantiles", "0.1,0.9", "--out", "run.h5")
    stored = datasets("run.h5")
    second = stored["filter/state"][1].decode()
    series = exported("run.h5", ranks=2)
    assert series["year"] == ("1871", "1872", "1874")
    assert series["a/b"] == ("0.1", "NaN", "5")
    assert_exact(series[f"filter_mean_{second}"], stored["filter/mean"][:, 1])
    assert_exact(series[f"smoother_q0.1_{second}"], stored["smoother/quantile"][:, 0, 1])
    assert_exact(series["filter_ess"], stored["filter/ess"])
    assert_exact(series["smoother_update_rate"], stored["smoother/update_rate"])
    paths = exported("run.h5", "--table", "paths")
    assert_exact(paths[second], stored["posterior/x"][..., 1])
    assert_exact(paths["chain"], np.repeat([0, 1], 12))
    assert paths["year"] == series["year"] * 8


def test_export_of_a_fit(walk):
    run("fit", *walk(), "--method", "pmmh", "--prior", "q=uniform(0,5)", "--particles", 20,
        "--iterations", 12, "--chains", 2, "--seed", 1, "--out", "fit.h5")
    stored = datasets("fit.h5")
    assert_exact(exported("fit.h5")["q"], stored["posterior/q"])
    summary = exported("fit.h5", "--table", "summary")
    assert summary["parameter"] == ("q",)
    assert_exact(summary["r_hat"], stored["summary/r_hat"])


def test_export_of_replicates(walk):
    run_json(*FILTER, *walk(), "--replicates", 3, "--out", "run.h5")
    assert_exact(exported("run.h5", "--table", "replicates")["replicate_log_likelihood"],
                 datasets("run.h5")["filter/replicate_log_likelihood"])


@pytest.mark.parametrize("guarded, plain", [
    (["=1+1", "+A1", "-A1", "@SUM(A1)", "1-2", "MARCH1", "TRUE"], ['a,"b"', "x;=1", "Zürich"]),
    (["007", "008"], []),
    ([], ["2024-01-31", "2024-02-01"]),
])
def test_labels_stay_text_in_a_spreadsheet(guarded, plain):
    with open("in.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["time", "=cmd"], *([label, 1] for label in guarded + plain)])
    run(*FILTER, "--data", "in.csv", "--out", "run.h5")
    series = exported("run.h5")
    assert list(series)[:2] == ["time", "'=cmd"]
    assert list(series["time"]) == ["'" + label for label in guarded] + plain


def test_export_never_replaces_the_data(walk, monkeypatch):
    run(*FILTER, *walk(), "--out", "walk.h5")
    data = Path("walk.csv").resolve()
    before = data.read_bytes()
    assert "overwrite the data" in refusal("export", "walk.h5", "--out", "./walk.csv", ranks=2)
    Path("below").mkdir()
    monkeypatch.chdir("below")
    assert "overwrite the data" in refusal("export", "../walk.h5", "--out", data)
    assert data.read_bytes() == before
    Path("old.csv").write_text("old")
    run("export", "../walk.h5", "--out", "old.csv")
    assert Path("old.csv").read_text().startswith("year,y,")


def test_a_refused_export_loses_nothing(walk):
    run(*FILTER, *walk(), "--out", "run.h5", "--checkpoint", "state.h5")
    Path("old.csv").write_text("old")
    Path("cut.h5").write_bytes(Path("run.h5").read_bytes()[:-100])
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "it has series, replicates" in refusal("export", "run.h5", "--table", "paths", "--out",
                                                  "old.csv", ranks=2)
    assert "is a checkpoint" in refusal("export", "state.h5", "--out", "old.csv")
    assert "cut.h5" in refusal("export", "cut.h5", "--out", "old.csv")
    assert "the result itself" in refusal("export", "run.h5", "--out", "./run.h5")
    assert "overwrite a checkpoint" in refusal("export", "run.h5", "--out", "state.h5")
    assert "No such file" in refusal("export", "run.h5", "--out", "absent/new.csv")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
