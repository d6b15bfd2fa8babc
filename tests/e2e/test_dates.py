"""Dates stay dates through checkpoints, results and export."""
import csv
import io
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from harness import SOURCE, assert_same_bytes, refusal, run, write_csv

FAULTS = SOURCE / "tests" / "faults" / "files"
LINEAR = ["--model", "linear-gaussian", "--particles", 20, "--seed", 1]
DAYS = ["2024-01-01", "2024-01-02", "2024-01-03", "2024-12-01", "2024-12-02"]


def instants(texts):
    return np.array(texts, "datetime64[ns]")


def exported(*arguments):
    return list(csv.DictReader(io.StringIO(run("export", "run.h5", *arguments).stdout)))


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_sees_dates_beside_their_text(engine):
    run("smooth", *LINEAR, "--iterations", 3, "--data", FAULTS / "date_gap.csv", "--out", "run.h5")
    for group, name in [("filter", "mean"), ("smoother", "quantile"), ("posterior", "x"),
                        ("observed_data", "v")]:
        with xarray.open_dataset("run.h5", group=group, engine=engine) as found:
            assert list(found["time"].values) == DAYS
            assert "date" not in found.data_vars
            np.testing.assert_array_equal(found[name]["date"].values, instants(DAYS))


@pytest.mark.parametrize("unit", ["seconds", "hours", "days", "weeks", "months", "years"])
def test_dates_are_the_same_in_any_unit_and_after_a_restart(unit):
    times = ["1899-12-31 23:59:59", "1970-01-01 00:00:00", "2024-02-29 07:13:01.25"]
    write_csv("in.csv", when=times, y=[1, 2, 3])
    job = ["filter", *LINEAR, "--data", "in.csv", "--time-unit", unit]
    run(*job, "--out", "run.h5")
    with h5py.File("run.h5") as file:
        assert file.attrs["time_unit"] == unit.encode()
        assert list(file["filter/date"]) == [-2208988801, 0, 1709190781.25]
    run(*job, "--checkpoint", "saved.h5", "--stop-after", 1, status=75)
    run("resume", "saved.h5", "--out", "resumed.h5", ranks=2)
    assert_same_bytes("run.h5", "resumed.h5")


def test_a_checkpoint_refuses_another_unit():
    job = ["filter", *LINEAR, "--data", FAULTS / "date_gap.csv", "--checkpoint", "saved.h5"]
    run(*job, "--stop-after", 1, status=75)
    assert "--time-unit is days there and weeks here" in refusal(*job, "--time-unit", "weeks")


def test_a_column_called_date_keeps_its_name():
    write_csv("in.csv", day=DAYS[:2], date=[7, 8])
    run("filter", *LINEAR, "--data", "in.csv", "--time", "day", "--out", "run.h5")
    with xarray.open_dataset("run.h5", group="observed_data") as found:
        assert list(found["date"].values) == [7, 8]
        np.testing.assert_array_equal(found["date"]["date_2"].values, instants(DAYS[:2]))
    assert [row["date"] for row in exported()] == ["7", "8"]


def test_numbers_get_no_second_coordinate_and_labelled_numbers_keep_their_values():
    write_csv("in.csv", time=[1, 2, 10], y=[1, 2, 3])
    run("filter", *LINEAR, "--data", "in.csv", "--out", "run.h5")
    with xarray.open_dataset("run.h5", group="observed_data") as found:
        assert list(found.variables) == ["time", "y"]
    write_csv("in.csv", time=[1, 2, 10], label=["a", "b", "c"], y=[1, 2, 3])
    run("filter", *LINEAR, "--data", "in.csv", "--out", "run.h5")
    with xarray.open_dataset("run.h5", group="filter") as found:
        assert list(found["mean"]["time_value"].values) == [1, 2, 10]
    assert not any("time_value" in name or "date" in name for name in exported()[0])


def test_r_reads_exported_times():
    run("filter", *LINEAR, "--data", FAULTS / "datetimes.csv", "--out", "run.h5")
    run("export", "run.h5", "--out", "run.csv")
    script = 'cat(as.numeric(as.POSIXct(read.csv("run.csv")$time, tz = "UTC")))'
    done = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == [str(1704067200 + 3600 * hour) for hour in range(3)]
    assert "iso_date" not in exported()[0]


def test_times_that_release_1_0_exported_still_read():
    write_csv("in.csv", time=["'2024-01-01 00:00:00", "'2024-01-01 06:00:00"], y=[1, 2])
    run("filter", *LINEAR, "--data", "in.csv", "--out", "run.h5")
    assert [row["time"] for row in exported()] == ["2024-01-01 00:00:00", "2024-01-01 06:00:00"]


@pytest.mark.parametrize("written, iso", [
    (["31.01.2024", "01.02.2024"], ["2024-01-31", "2024-02-01"]),
    (["31.01.2024 00:00", "31.01.2024 06:30"], ["2024-01-31 00:00:00", "2024-01-31 06:30:00"])])
def test_other_spellings_get_a_last_column_in_iso_form(written, iso):
    write_csv("in.csv", day=written, y=[1, 2])
    run("smooth", *LINEAR, "--iterations", 2, "--data", "in.csv", "--out", "run.h5")
    for table, repeats in ("series", 1), ("paths", 2):
        rows = exported("--table", table)
        assert list(rows[0])[-1] == "iso_date"
        assert [row["iso_date"] for row in rows] == iso * repeats
        assert [row["day"] for row in rows] == ["'" + text for text in written] * repeats
    assert "iso_date" not in exported("--table", "replicates")[0]


@pytest.mark.parametrize("unit", [[], ["--time-unit", "weeks"]])
def test_simulated_data_keeps_its_dates(unit):
    run("simulate", "--model", "linear-gaussian", "--seed", 1, "--data", FAULTS / "date_gap.csv",
        *unit, "--out", "made.csv")
    run("filter", *LINEAR, "--data", "made.csv", *unit, "--out", "run.h5")
    with xarray.open_dataset("run.h5", group="filter") as found:
        np.testing.assert_array_equal(found["date"].values, instants(DAYS))


SWITCH = """state x
observed v
initial { x ~ normal(0, 1) }
step { x' ~ normal(x, if(t < 2024-01-03, 1, 2 - 2024-12-01 + 2024-01-03)) }
observe { v ~ normal(x, 1) }
"""


def test_equations_name_the_date_of_a_fault_and_refuse_dates_in_another_unit():
    Path("switch.shoal").write_text(SWITCH)
    job = ["filter", "--model", "switch.shoal", "--data", FAULTS / "date_gap.csv", "--seed", 1]
    assert "at t = 19725 (2024-01-03)" in refusal(*job, status=1)
    message = refusal(*job, "--time-unit", "weeks", ranks=2)
    assert "counts days, but the data's times are in weeks" in message and ":4:" in message


def test_dates_in_equations_draw_a_warning_if_the_times_are_numbers():
    Path("switch.shoal").write_text(SWITCH)
    job = ["filter", "--model", "switch.shoal", "--quiet", "--data"]
    assert "has dates" in run(*job, write_csv("in.csv", day=[1, 2], v=[1, 2])).stderr
    assert not run(*job, write_csv("in.csv", day=DAYS[:2], v=[1, 2])).stderr
