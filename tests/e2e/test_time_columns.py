"""Columns that may be part of the time, and tables whose times count different things."""
from pathlib import Path

import pytest

from harness import datasets, run
from test_times import UNTIMED, assert_times, days, failure, seen, table, timed

DATES = ["2020-01-01", "2020-01-02", "2020-01-03"]


def dated(cells):
    return "|".join(f"{date},{cell}" for date, cell in zip(DATES, cells.split("|")))


def with_covariates(header, cells, other):
    Path("u.csv").write_text(other.replace("|", "\n") + "\n")
    return [*timed("covariate u"), "--data", table(header, cells), "--covariate-data", "u.csv",
            "--quiet", "--out", "run.h5"]


@pytest.mark.parametrize("header, other", [
    ("year,week", "year,doy,u|2020,1,1|2020,60,60"),
    ("year,month", "year,month,u|2019,1,1|2019,4,4"),
])
def test_numbers_for_other_dates_are_refused(header, other):
    assert "--time-unit" in failure(*with_covariates(header, "2020,2|2020,3", other))


def test_a_unit_joins_both_tables():
    run(*with_covariates("year,week", "2020,2|2020,3", "year,doy,u|2020,1,1|2020,60,60"),
        "--time-unit", "days", ranks=2)
    assert_times(datasets("run.h5")["constant_data/u"], [6, 13])


@pytest.mark.parametrize("header, cells, other, warns", [
    ("week", "2|3", "day,u|1,1|9,9", True),
    ("day", "2|3", "time_hours,u|1,1|9,9", True),
    ("day", "2|3", "time,u|1,1|9,9", False),
    ("year,day", "2020,2|2020,3", "year,doy,u|2020,1,1|2020,9,9", False),
])
def test_names_of_different_units_warn(header, cells, other, warns):
    warnings = run(*with_covariates(header, cells, other)).stderr
    assert "different units" in warnings if warns else warnings == ""


@pytest.mark.parametrize("header, cells, words", [
    ("date,time,half", dated("09:00,AM|03:00,PM"), "(half) may be part"),
    ("date,site,time", dated("A,06:00|A,18:00"), "(time) may be part"),
    ("date,hour", dated("6|18"), "(hour) may be part"),
    ("date,time", dated("0600|1800"), "(time) may be part"),
    ("date,at", dated("1899-12-30 06:00:00|1899-12-30 18:00:00"), "(at) may be part"),
    ("time,tz", "2021-03-28 01:00,+01:00|2021-03-28 03:00,+02:00", "(tz) may be part"),
    ("year,date", "2001,15 May|2002,30 Sep", "(date) may be part"),
    ("year,julian", "2001,30|2002,300|2003,10", "--time year,"),
    ("date,sunrise", dated("08:06|08:05"), "taken as the time of day"),
    ("No,DPI", "1,0|2,3|3,10", "count the rows"),
    ("n,sampled", "1,Jan-20|2,Feb-20|3,Jun-20", "count the rows"),
    ("step,time", "1,0|2,0.5|3,4", "count the rows"),
])
def test_doubts_warn_only_a_model_that_uses_time(header, cells, words):
    assert words in seen(table(header, cells))[1]
    assert run(*UNTIMED, "--data", "in.csv", "--columns", "y", "--quiet").stderr == ""


@pytest.mark.parametrize("header, cells, options, expected", [
    ("date,hour,minute", "2020-01-01,6,0|2020-01-01,7,45", "",
     days("2020-01-01 06:00", "2020-01-01 07:45")),
    ("time,tz", "2021-03-28 01:00,+01:00|2021-03-28 03:00,+02:00", "--time time,tz",
     days("2021-03-28 00:00", "2021-03-28 01:00")),
    ("date,sunrise", dated("08:06|08:05"), "--time date --time-format date", days(*DATES[:2])),
    ("date,iso_date", "'01/02/2020,2020-02-01|'01/03/2020,2020-03-01", "",
     days("2020-02-01", "2020-03-01")),
    ("date,day,time,T", dated("1,1,9|2,2,4|3,3,7"), "", days(*DATES)),
    ("time,hour", "2020-01-01 06:00,6|2020-01-01 07:00,7", "",
     days("2020-01-01 06:00", "2020-01-01 07:00")),
    ("day,total", "1,4|2,9|3,11", "", [1, 2, 3]),
    ("generation", "1|2|3", "", [1, 2, 3]),
])
def test_settled_times_draw_no_warning(header, cells, options, expected):
    times, warnings = seen(table(header, cells), *options.split())
    assert_times(times, expected)
    assert warnings == ""


def test_biweeks_get_a_hint():
    data = table("year,biweek", "1950,25|1950,26|1951,1")
    assert "(biweek - 1) / 26" in failure(*timed(), "--data", data)


def test_a_simulation_tells_its_unit():
    run("simulate", "--model", "linear-gaussian", "--steps", 2, "--start", "2020-12-20",
        "--time-unit", "weeks", "--seed", 1, "--out", "made.csv")
    assert "dates in weeks" in run(*timed(), "--data", "made.csv").stderr
