"""netCDF files, from the real writers, give what the same data give as text."""
from pathlib import Path

import cftime
import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from harness import SOURCE, assert_same_bytes, datasets, refusal, run, run_json

FAULTS = SOURCE / "tests/faults/files"
ROOM = ["filter", "--model", SOURCE / "jobs/models/room.c", "--seed", 1]
FILTER = ["filter", "--model", "linear-gaussian", "--particles", 10, "--seed", 1]
DATES = ["2020-01-01", "2020-01-02", "2020-01-05", "2020-03-01"]
TIME = pd.to_datetime(DATES)
DAYS = [18262, 18263, 18266, 18322]
CASES = [3.0, 8.0, 26.0, 7.0]
FORMATS = ["NETCDF4", "NETCDF3_CLASSIC"]
NAN = np.nan


def read(*arguments, warning=None):
    """The times and columns that a run saw. It must give that warning, or else none."""
    messages = run(*FILTER, "--data", *arguments, "--quiet", "--out", "seen.h5").stderr
    assert warning in messages if warning else not messages, messages
    seen = {name.split("/")[1]: values.tolist() for name, values in datasets("seen.h5").items()
            if name.startswith("observed_data/") and name != "observed_data/date"}
    seen["time"] = [time.decode() if isinstance(time, bytes) else time for time in seen["time"]]
    return seen


def check(expected, *arguments, **settings):
    np.testing.assert_equal(read(*arguments, **settings), expected)


def refused(*arguments):
    return run(*FILTER, "--data", *arguments, status=2).stderr


def write_series(times, kind="f8", **attributes):
    with netCDF4.Dataset("in.nc", "w") as file:
        file.createDimension("n", len(times))
        file.createVariable("n", kind, "n")[:] = times
        file["n"].setncatts(attributes)
        file.createVariable("cases", "f8", "n")[:] = CASES[:len(times)]
    return "in.nc"


@pytest.mark.parametrize("arguments", [
    ["cf_days.nc:/cases"], ["cf_days.nc"], ["classic.nc:/cases"], ["point.nc:/temp"],
    ["bounds.nc", "--dataset", "/", "--columns", "cases"], ["bounds.nc"]], ids=" ".join)
def test_samples_give_the_likelihood_of_their_csv(arguments):
    found = run_json("filter", "--model", "sir", "--seed", 1, "--data", FAULTS / arguments[0],
                     *arguments[1:])
    assert found["log_likelihood"] == pytest.approx(-61.4696, abs=1e-4)


def test_hours_give_the_bytes_of_their_csv_on_any_ranks():
    room = [*ROOM, "--set", "rate=12", "--data"]
    found = run_json(*room, FAULTS / "room_hourly.nc", "--dataset", "/", "--out", "nc.h5", ranks=2)
    run(*room, FAULTS / "room_hourly.csv", "--out", "csv.h5")
    assert_same_bytes("nc.h5", "csv.h5")
    assert found["log_likelihood"] == pytest.approx(-9.5911, abs=1e-4)


def test_samples_of_a_bare_dimension_and_the_default_fill():
    temp = [3, 8, 26, 76, 225, 298, 258, 233]
    check({"time": np.arange(1, 9), "temp": temp}, FAULTS / "bare_dimension.nc", "--dataset", "/")
    temp[3] = NAN
    check({"time": np.arange(8), "temp": temp}, FAULTS / "default_fill.nc", "--dataset", "/")


@pytest.mark.parametrize("units, calendar, kind, times", [
    ("hours since 1-1-1 00:00:0.0", "standard", "f8", [17067072, 17067078]),
    ("days since 0001-01-01", "proleptic_gregorian", "i4", [737424, 737425]),
    ("days since 1900-02-28 12:00", "julian", "f4", [0, 1.5]),
    ("days since 1582-10-04", "gregorian", "i2", [1, 30000]),
    ("Minutes since 2020-01-01T06:30:00+05:30", "Standard", "u2", [0, 90]),
    ("seconds since 1992-10-8 15:15:42.5 -06:00", "standard", "f8", [0, 0.75]),
    ("milliseconds since 1970-01-01T00:00:00Z", "standard", "i8", [1577836800001, 1577836800250]),
    ("days since -4713-01-01 12:00:00", "julian", "f8", [2458849.5, 2458850.75]),
])
@pytest.mark.filterwarnings("ignore:this date/calendar/year zero")
def test_dates_are_those_of_cftime(units, calendar, kind, times):
    dates = cftime.num2date(times, units, calendar.lower())
    expected = [np.datetime64(str(date.change_calendar("proleptic_gregorian"))) for date in dates]
    seen = read(write_series(times, kind, units=units, calendar=calendar))
    assert list(map(np.datetime64, seen["time"])) == expected


@pytest.mark.parametrize("units, kind, times, expected", [
    ("days since 1970-1-1", "f4", 18262 + np.arange(3) / 24, ["00:00:00", "01:00:00", "02:00:00"]),
    ("s since 1970-01-01 00:00:00 UTC", "f4", [1577836800, 1577840400], ["00:00:00", "01:00:00"]),
    ("nanoseconds since 1970-01-01", "i8", [1577836800000001000], ["00:00:00.000001"]),
    ("hr since 20200101T0300 0:00", "i1", [-1, 1], ["02:00:00", "04:00:00"]),
    ("day as %Y%m%d.%f", "f8", [20200101.25, 20200101.5], ["06:00:00", "12:00:00"]),
])
def test_times_of_day_are_exact(units, kind, times, expected):
    seen = read(write_series(times, kind, units=units))
    assert seen["time"] == [f"2020-01-01 {clock}" for clock in expected]


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "all_leap"])
def test_model_calendars_keep_their_gaps(calendar):
    dates = [cftime.datetime(*day, calendar=calendar) for day in
             [(2020, 2, 28), (2020, 3, 1), (2021, 2, 28), (2021, 3, 1)]]
    xr.Dataset({"cases": ("time", CASES)}, {"time": dates}).to_netcdf("in.nc")
    check({"time": cftime.date2num(dates, "days since 1970-01-01"), "cases": CASES}, "in.nc")


def test_doubtful_times_draw_warnings():
    seen = read(write_series([0, 1, 13], units="months since 2020-01-31"), warning="calendar")
    assert seen["time"] == ["2020-01-31", "2020-02-29", "2021-02-28"]
    seen = read(write_series([0, 1], units="months since 1971-01", calendar="360"))
    assert seen["time"] == [360, 390]
    seen = read(write_series([0, 5], units="days since 31/01/2020"), warning="give no dates")
    assert seen["time"] == [0, 5]
    read(write_series(1.6e9 + np.array([0, 700, 1100]), "f4", units="seconds since 1970-01-01"),
         warning="single precision")


def test_spans_keep_their_unit_unless_another_is_given():
    xr.Dataset({"cases": ("lag", CASES)},
               {"lag": pd.to_timedelta([0, 6, 36, 240], "h")}).to_netcdf("in.nc")
    check({"time": [0, 6, 36, 240], "cases": CASES}, "in.nc")
    Path("in.csv").write_text("time,cases\n0,3\n0.25,8\n1.5,26\n10,7\n")
    walk = ["filter", "--model", FAULTS / "walk.c", "--seed", 1, "--data"]
    assert "not as days; give --time-unit" in run(*walk, "in.nc", "--quiet").stderr
    assert (run_json(*walk, "in.nc", "--time-unit", "days")["log_likelihood"]
            == run_json(*walk, "in.csv")["log_likelihood"])


def test_a_missing_time_is_refused_on_every_rank():
    xr.Dataset({"cases": ("time", CASES)}, {"time": [*TIME[:3], pd.NaT]}).to_netcdf("in.nc")
    assert "row 4" in refusal(*FILTER, "--data", "in.nc", ranks=2)


@pytest.mark.parametrize("attributes", [{"axis": "T"}, {"standard_name": "time"}, {"units": "d"}])
def test_a_time_is_known_by_its_attributes(attributes):
    check({"time": [0, 1, 5], "cases": CASES[:3]}, write_series([0, 1, 5], **attributes) + ":cases")


def test_the_coordinate_beats_what_only_looks_like_a_time():
    xr.Dataset({"cases": ("time", CASES), "hour": ("time", [1, 2, 3, 4])},
               {"time": [0, 1, 5, 6], "depth": ("time", [4, 2, 3, 1])}).to_netcdf("in.nc")
    check({"time": [0, 1, 5, 6], "cases": CASES}, "in.nc")
    check({"time": [1, 2, 3, 4], "cases": CASES}, "in.nc", "--time", "hour")
    check({"time": [1, 2, 3, 4], "depth": [4, 2, 3, 1]}, "in.nc", "--time", "none", "--columns", 2)


def test_days_of_the_year_are_data():
    xr.Dataset({"bloom": ("year", CASES, {"units": "days since 1 March"})},
               {"year": [2001, 2002, 2005, 2006]}).to_netcdf("in.nc")
    check({"time": [2001, 2002, 2005, 2006], "bloom": CASES}, "in.nc")


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_auxiliary_times_and_frames(engine):
    xr.Dataset({"cases": ("obs", CASES)}, {"when": ("obs", TIME)}).to_netcdf("in.nc", engine=engine)
    check({"time": DATES, "cases": CASES}, "in.nc:/cases")
    frame = pd.DataFrame({"when": TIME, "cases": CASES}, index=[0, 3, 4, 9])
    frame.to_xarray().to_netcdf("in.nc", engine=engine)
    check({"time": DATES, "cases": CASES}, "in.nc")


def towns():
    cases = np.array([CASES, np.add(CASES, 100)])
    return xr.Dataset({"cases": (("town", "time"), cases), "height": ("town", [5, 60])},
                      {"time": TIME, "town": ["Hull", "Saint Ives"], "code": ("town", [7, 1])})


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("order", [("town", "time"), ("time", "town")], ids="-".join)
def test_a_second_axis_names_the_columns(form, order):
    towns().transpose(*order).to_netcdf("in.nc", format=form)
    check({"time": DATES, "Hull": CASES, "Saint Ives": np.add(CASES, 100)}, "in.nc")
    check({"time": DATES, "cases": np.add(CASES, 100)}, "in.nc:/cases", "--where", "code=1")


def test_groups_with_other_dimensions():
    towns().assign(rain=("time", [0, 1, 0, 2])).to_netcdf("in.nc")
    check({"time": DATES, "rain": [0, 1, 0, 2]}, "in.nc", warning="left out cases,")
    check({"time": DATES, "cases_Hull": CASES}, "in.nc", "--columns", "cases_Hull")
    assert "the values are Hull, Saint Ives" in refused("in.nc", "--where", "town=York")
    xr.Dataset({"cases": ("time", CASES), "tide": ("hour", [1.5, 2])},
               {"time": TIME, "hour": [3, 5]}).to_netcdf("in.nc")
    check({"time": DATES, "cases": CASES}, "in.nc", warning="left out tide,")
    check({"time": [3, 5], "tide": [1.5, 2]}, "in.nc", "--columns", "tide")


def test_a_point_of_a_grid():
    values = np.arange(24.0).reshape(2, 4, 3)
    xr.Dataset({"temp": (("lat", "time", "lon"), values)},
               {"time": TIME, "lat": np.float32([50.1, 50.2]), "lon": [3, 1, 2]}).to_netcdf("in.nc")
    assert "--where lon=VALUE" in refused("in.nc")
    check({"time": DATES, "temp": values[1, :, 2]}, "in.nc", "--where=lat=50.2", "--where=lon=2")
    check({"time": DATES, "lat_50.1": values[0, :, 1], "lat_50.2": values[1, :, 1]},
          "in.nc", "--where", "lon=1")


@pytest.mark.parametrize("form", [*FORMATS, "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
def test_missing_and_packed_values(form):
    columns = {  # type, attributes, stored values, and their meaning
        "short": ("i2", {}, [1, -32767, 3], [1, NAN, 3]),
        "byte": ("i1", {}, [1, -127, 3], [1, -127, 3]),
        "unwritten": ("f8", {}, [7], [7, NAN, NAN]),
        "listed": ("i4", {"missing_value": [-9, -8]}, [-9, -7, -8], [NAN, -7, NAN]),
        "wide": ("f4", {"missing_value": -99.9}, [-99.9, 2, 1], [NAN, 2, 1]),
        "narrow": ("f8", {"missing_value": np.float32(1e20)}, [1e20, 2, 1], [NAN, 2, 1]),
        "range": ("f4", {"valid_range": [0, 0.5]}, [-1, 0.5, 2], [NAN, 0.5, NAN]),
        "least": ("i2", {"valid_min": np.int16(2), "scale_factor": 0.5}, [1, 2, 3], [NAN, 1, 1.5]),
        "most": ("i2", {"valid_max": 11.0, "add_offset": 10.0}, [1, 2, 0], [11, NAN, 10]),
        "unsigned": ("i1", {"_Unsigned": "true", "missing_value": np.int8(-1), "scale_factor": 2.0},
                     [-56, -1, 4], [400, NAN, 8]),
    }
    with netCDF4.Dataset("in.nc", "w", format=form) as file:
        file.createDimension("time", None)
        for name, (kind, attributes, stored, _) in columns.items():
            variable = file.createVariable(name, kind, "time")
            variable.set_auto_maskandscale(False)
            variable.setncatts(attributes)
            variable[:len(stored)] = stored
    check({"time": [1, 2, 3], **{name: column[3] for name, column in columns.items()}},
          "in.nc", "--time", "none")


def test_packing_is_undone_as_xarray_does():
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 273.15, "_FillValue": -1}
    xr.Dataset({"temp": ("time", [280.123, NAN, 265.5, 301])}, {"time": TIME}).to_netcdf(
        "in.nc", encoding={"temp": {**packing, "zlib": True}})
    np.testing.assert_allclose(read("in.nc")["temp"], xr.load_dataset("in.nc").temp, rtol=1e-7)


def test_covariates_and_parameters():
    hours = pd.date_range("2020-01-01", periods=4, freq="2H")
    rooms = {"room": ["hall", "study"]}
    data = xr.Dataset({"wall": (("room", "time"), [[9] * 4, [15, 16, 18, 17]]),
                       "desk": (("time", "room"), [[9, 14], [9, 16], [9, 19], [9, 18]])},
                      {"time": hours, **rooms})
    inputs = xr.Dataset({"heater": (("at", "room"), [[0, 0], [0, 2], [0, 1.5]])},
                        {"at": pd.date_range("2019-12-31 23:00", periods=3, freq="4H"), **rooms})
    values = xr.Dataset({"base": ("room", [11, 15]), "rate": 12.0}, rooms)
    for suffix, path in ("nc", ":/"), ("csv", ""):
        for name, table in ("data", data), ("inputs", inputs), ("values", values):
            (table.to_netcdf if path else table.to_dataframe().to_csv)(f"{name}.{suffix}")
        run(*ROOM, "--data", f"data.{suffix}", "--covariate-data", f"inputs.{suffix}",
            "--parameters", f"values.{suffix}{path}", "--where", "room=study",
            "--out", f"{suffix}.h5")
    assert_same_bytes("nc.h5", "csv.h5")
    assert datasets("nc.h5")["constant_data/heater"] == pytest.approx([0.5, 1.5, 1.875, 1.625])


def test_coordinates_in_a_group_above():
    with netCDF4.Dataset(write_series([0, 1, 4], units="days since 2020-01-01"), "a") as file:
        file.createGroup("site").createVariable("flow", "f4", "n")[:] = [5, 3, 4]
    check({"time": DATES[:3], "flow": [5, 3, 4]}, "in.nc:/site")
    assert "give --dataset" in refused("in.nc")


def test_a_result_reads_back_as_its_data():
    run(*FILTER, "--data", FAULTS / "cf_same.csv", "--out", "first.h5")
    expected = read(FAULTS / "cf_same.csv")
    check(expected, "first.h5:/observed_data")
    check(expected, "first.h5:/observed_data", "--columns", 1)
    check(expected, "first.h5:/observed_data/cases")


def test_plain_hdf5_has_no_default_fill():
    with h5py.File("in.h5", "w") as file:
        file["counts"] = np.array([3, -32767], "i2")
    check({"time": [1, 2], "counts": [3, -32767]}, "in.h5", warning="read as data")


def test_values_that_are_kept_in_another_file():
    np.array(CASES).tofile("raw")
    with h5py.File("other.h5", "w") as file:
        file["group/cases"] = CASES
    with h5py.File("in.h5", "w") as file:
        file["own"] = CASES
        file["link"] = h5py.ExternalLink("other.h5", "/group")
        file["soft"] = h5py.SoftLink("/link/cases")
        file.create_dataset("stored", (4,), "f8", external="raw")
        layout = h5py.VirtualLayout((4,), "f8")
        layout[:] = h5py.VirtualSource("other.h5", "group/cases", (4,))
        file.create_virtual_dataset("virtual", layout)
    for path in "link/cases", "soft", "stored", "virtual":
        check({"time": [1, 2, 3, 4], path.split("/")[-1]: CASES}, f"in.h5:/{path}",
              warning="source files" if path == "virtual" else None)
    Path("other.h5").unlink()
    check({"time": [1, 2, 3, 4], "own": CASES}, "in.h5:/", "--columns", "own",
          warning="'soft' is left out")


def test_a_link_brings_the_coordinates_of_its_own_file():
    write_series([0, 1, 4, 60], units="days since 2020-01-01")
    with h5py.File("links.h5", "w") as file:
        file["cases"] = h5py.ExternalLink("in.nc", "/cases")
    check({"time": DATES, "cases": CASES}, "links.h5:/cases")


def test_parameters_need_no_path_in_a_netcdf_file():
    xr.Dataset({"q": 2.5}).to_netcdf("values.nc")
    found = run_json(*FILTER, "--data", write_series([0, 1], axis="T"), "--parameters", "values.nc")
    assert found["parameters"]["q"] == 2.5


def test_a_path_like_an_address_is_a_local_file():
    Path("file:/folder").mkdir(parents=True)
    Path(write_series([0, 1], axis="T")).rename("file:/folder/in.nc")
    check({"time": [0, 1], "cases": CASES[:2]}, "file://folder/in.nc")


def test_a_cut_classic_file_is_refused():
    whole = (FAULTS / "classic.nc").read_bytes()
    for size in 4, 70, len(whole) - 1:
        Path("cut.nc").write_bytes(whole[:size])
        assert "cut short or damaged" in refused("cut.nc")


def test_a_code_for_missing_values_matches_packed_values_as_stored():
    with h5py.File("in.h5", "w") as file:
        file["temp"] = np.array([0, -9999, 2], "i2")
        file["temp"].attrs.update(scale_factor=0.5, add_offset=20.0)
    check({"time": [1, 2, 3], "temp": [20, NAN, 21]}, "in.h5", "--missing=-9999,0")


def test_dates_beside_a_coordinate_of_years_draw_a_warning():
    laid = ("year", pd.to_datetime(["2001-03-01", "2002-05-01"]))
    xr.Dataset({"cases": ("year", CASES[:2]), "laid": laid}, {"year": [2001, 2002]}).to_netcdf(
        "in.nc")
    job = ["filter", "--model", FAULTS / "walk.c", "--data", "in.nc", "--quiet"]
    assert "not the coordinate 'year'" in run(*job).stderr
    assert "coordinate" not in run(*job, "--time", "year").stderr
