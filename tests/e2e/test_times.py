"""The times that a model sees, whatever their spelling. The right ones come from datetime."""
import math
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from harness import SOURCE, assert_same_bytes, datasets, refusal, run, run_json

FAULTS = SOURCE / "tests/faults/files"
SMALL = ["--particles", 2, "--seed", 1]
UNTIMED = ["filter", "--model", "linear-gaussian", *SMALL]
HOUR = 1 / 24


def table(header, cells, name="in.csv"):
    """`cells` has the rows between bars. Each gets a last column y, of 5, 3, 5, ..."""
    rows = [f"{row},{5 - 2 * (i % 2)}" for i, row in enumerate(cells.split("|"))]
    Path(name).write_text("\n".join([header + ",y", *rows, ""]))
    return name


def timed(more=""):
    """A model whose state is the time, summed from the gaps."""
    Path("clock.shoal").write_text(f"state x\nobserved y\n{more}\n" "initial { x = t }\n"
                                   "step { x' = x + dt }\nobserve { y ~ normal(0, 9) }\n")
    return ["filter", "--model", "clock.shoal", *SMALL]


def seen(data, *options):
    """The times as the model got them, and the warnings."""
    done = run(*timed(), "--data", data, *options, "--quiet", "--out", "seen.h5")
    return datasets("seen.h5")["filter/mean"][:, 0], done.stderr


def failure(*arguments):
    return run(*arguments, status=2).stderr.split("shoal: error: ")[1]


def days(*stamps):
    return [(datetime.fromisoformat(stamp) - datetime(1970, 1, 1)) / timedelta(1)
            for stamp in stamps]


def weeks(*triples):
    return days(*(date.fromisocalendar(*triple).isoformat() for triple in triples))


def assert_times(times, expected):
    np.testing.assert_allclose(times, expected, rtol=1e-14, atol=1e-14)


NEW_YEAR = weeks((2020, 52, 1), (2020, 53, 1), (2021, 2, 1))
MONTHS = days("2023-11-01", "2023-12-01", "2024-02-01")
QUARTERS = days("2023-10-01", "2024-01-01", "2024-07-01")
SPRING = days("2024-03-31 00:00", "2024-03-31 01:00")
MMWR = days("2014-12-21", "2014-12-28", "2015-01-04")

PLAIN = [
    ("time", "2024-03-31 01:00 CET|2024-03-31 03:00 CEST", SPRING),
    ("time", "2024-03-31 00:00 GMT|2024-03-31 02:00 BST", SPRING),
    ("time", "2024-03-30 18:00 CST|2024-03-30 20:00 CDT", SPRING),
    ("time", "2024-03-31 00:00 GMT|2024-03-31 02:00 IST", SPRING),
    ("time", "2024-03-31 00:00 XYZT|2024-03-31 01:00 XYZT", SPRING),
    ("time", "2024-03-31T01:00+01:00[Europe/Paris]|2024-03-31T03:00+02:00[Europe/Paris]", SPRING),
    ("time", "2024-03-31 01:00:00 +0100 CET|2024-03-31 03:00:00 GMT+0200 (CEST)", SPRING),
    ("time", "20240331T000000Z|20240331T0100Z", SPRING),
    ("time", "2024-03-31T00|2024-03-31T01", SPRING),
    ("datetime,tz_cd", "2024-03-30 19:00,EST|2024-03-30 21:00,EDT", SPRING),
    ("time,date", "00:00,2024-03-31|01:00,2024-03-31", SPRING),
    ("date,hour", "2024-03-31,0|2024-03-31,1", SPRING),
    ("id,stamp", "1,2024-03-31 01:00 CET|2,2024-03-31 03:00 CEST", SPRING),
    ("week", "2020-W52|2020-W53|2021-W02", NEW_YEAR),
    ("week", "2020W52|2020w53|2021w2", NEW_YEAR),
    ("period", "2020 W52|2020 week 53|W2 2021", NEW_YEAR),
    ("year,week", "2020,52|2020,53|2021,2", NEW_YEAR),
    ("ISO_YEAR,ISO_WEEK", "2020,W52|2020,W53|2021,W02", NEW_YEAR),
    ("week", "2014-W52|2015-W01", weeks((2014, 52, 1), (2015, 1, 1))),
    ("date", "2024-W01-3|2024W017", weeks((2024, 1, 3), (2024, 1, 7))),
    ("MMWR Year,MMWR Week", "2014,52|2014,53|2015,1", MMWR),
    ("date", "2023-365|2024-060", days("2023-12-31", "2024-02-29")),
    ("year,doy", "2023,365|2024,60|2024,61", days("2023-12-31", "2024-02-29", "2024-03-01")),
    ("quarter", "Q4 2023|Q1-2024|3Q2024", QUARTERS),
    ("year,quarter", "2023,Q4|2024,Q1|2024,Q3", QUARTERS),
    ("month", "2023-11|2023-12|2024-02", MONTHS),
    ("date", "2024-01|2024-02|2024-03", days("2024-01-01", "2024-02-01", "2024-03-01")),
    ("Month,Year", "Nov,2023|December,2023|Feb,2024", MONTHS),
    ("year,month", "2024,2|2023,12|2023,11", MONTHS),
    ("year,month,day", "2023,11,1|2023,12,2|2024,1,27",
     days("2023-11-01", "2023-12-02", "2024-01-27")),
    ("YY,MM,DD,hh,mm", "99,12,31,23,50|00,01,01,00,10",
     days("1999-12-31 23:50", "2000-01-01 00:10")),
    ("year,month,day,time", "2024,3,31,00:00|2024,3,31,01:00", SPRING),
    ("day,time", "1,06:00|1,18:00|3,06:00", [1.25, 1.75, 3.25]),
    ("time", "6:00 AM|12:00|18:00:00", [0.25, 0.5, 0.75]),
    ("time", "6:00 a.m.|12:00 p. m.|6:00 P.M.", [0.25, 0.5, 0.75]),
    ("time", "0 days 12:00:00|1 day 6:00:00|2 days 00:00:00", [0.5, 1.25, 2]),
    ("week", "2020-12-21/2020-12-27|2020-12-28/2021-01-03|2021-01-11/2021-01-17", NEW_YEAR),
    ("time", "12:00:00|25:00:00|120:00:00", [0.5, 25 * HOUR, 5]),
    ("season", "1998-99|1999-00|2001/2002", [1998, 1999, 2001]),
    ("visit", "week 1|Week 2|week 12", [1, 2, 12]),
    ("time", "t0|t2|t12", [0, 2, 12]),
    ("time", "1 day|2.5 days", [1, 2.5]),
    ("vuosi", "1873|1872|1871", [1871, 1872, 1873]),
    # Numbers that were right before stay as they are.
    ("year,month", "2024,1|2024,2|2024,4", [1, 2, 4]),
    ("year,month", "2021,6|2022,6|2024,6", [2021, 2022, 2024]),
    ("year,week", "2019,103|2019,104|2020,105", [103, 104, 105]),
    ("t,week", "1,2024-W01|2,2024-W02|3,2024-W03", [1, 2, 3]),
    ("time", "2023.11|2023.75|2024.01", [2023.11, 2023.75, 2024.01]),
    ("time", "10|20|30|40|50|100", [10, 20, 30, 40, 50, 100]),
    ("time", "0|5|10|20|50|100|200", [0, 5, 10, 20, 50, 100, 200]),
    ("year", "1948|1950|1951|2003|2004", [1948, 1950, 1951, 2003, 2004]),
    ("time", "2015.1|2015.3|2016.2", [2015.1, 2015.3, 2016.2]),
    ("time", "1700000000|1700003600", [1700000000, 1700003600]),
]


@pytest.mark.parametrize("header, cells, expected", PLAIN)
def test_plain_spellings_draw_no_warning(header, cells, expected):
    times, warnings = seen(table(header, cells))
    assert_times(times, expected)
    assert warnings == ""


@pytest.mark.parametrize("header, cells, expected, settled", [
    ("month", "202311|202312|202402", MONTHS, "month"),
    ("period", "202052|202053|202102", NEW_YEAR, "week"),
    ("time", "2020-52|2020-53|2021-02", NEW_YEAR, "week"),
    ("quarter", "20234|20241|20243", QUARTERS, "quarter"),
    ("quarter", "2023-4|2024-1|2024-3", QUARTERS, "quarter"),
    ("date", "2023.11|2023.12|2024.01", days("2023-11-01", "2023-12-01", "2024-01-01"), "month"),
    ("month", "202401|202402|202404", [202401, 202402, 202404], "number"),
    ("date", "2023365|2024060", days("2023-12-31", "2024-02-29"), "date"),
    ("TIMESTAMP", "202403310000|202403310100", SPRING, "date"),
    ("year", "2001-02|2002-03|2004-05", [2001, 2002, 2004], "season"),
    ("year,week", "2014,52|2014,53|2015,1", MMWR, "mmwr-week"),
    ("week", "2015-W52|2016-W01", weeks((2015, 52, 1), (2016, 1, 1)), "week"),
    ("time", "18:00|00:00|06:00", [0.75, 1, 1.25], "clock"),
    ("time", "06:00|00:00|18:00", [0.75, 1, 1.25], "clock"),
])
def test_a_guess_warns_until_it_is_settled(header, cells, expected, settled):
    times, warnings = seen(table(header, cells))
    assert_times(times, expected)
    assert "warning" in warnings and "--time-format" in warnings and settled in warnings
    times, warnings = seen("in.csv", "--time-format", settled)
    assert_times(times, expected)
    assert warnings == ""


@pytest.mark.parametrize("header, cells, expected, words", [
    ("time", "2024-03-31 00:00 Europe/Paris|2024-03-31 01:00 Europe/Paris", SPRING, "offset"),
    ("year,month", "2021,3|2022,9|2024,6", [2021, 2022, 2024], "--time year,month"),
    ("time", "0830|0900|0930", [830, 900, 930], "--time-format clock"),
    ("date,time", "2024-03-31,|2024-03-31,01:00", SPRING, "no time of day in 1 of 2 rows"),
    ("time", "18:00|12:00|06:00", [0.25, 0.5, 0.75], "from the last up"),
    ("time", "D-7|D-3|D-1", [1, 3, 7], "'day -7'"),
    ("site", "A|A|A", [1, 2, 3], "1, 2, 3 and so on"),
])
def test_other_doubts_warn(header, cells, expected, words):
    times, warnings = seen(table(header, cells))
    assert_times(times, expected)
    assert words in warnings


@pytest.mark.parametrize("cells, settled, expected", [
    ("241230|241231|250102", "date --date-order ymd",
     days("2024-12-30", "2024-12-31", "2025-01-02")),
    ("0|30|100|130", "clock", [0, HOUR / 2, HOUR, 1.5 * HOUR]),
    ("2023.3|2023.4|2024.1", "quarter", days("2023-07-01", "2023-10-01", "2024-01-01")),
    ("20233|20234|20241", "quarter", days("2023-07-01", "2023-10-01", "2024-01-01")),
    ("2311|2312|2401", "month", days("2023-11-01", "2023-12-01", "2024-01-01")),
    ("2052|2053|2101", "week", weeks((2020, 52, 1), (2020, 53, 1), (2021, 1, 1))),
    ("19981999|19992000|20002001", "season", [1998, 1999, 2000]),
])
def test_coded_times_stay_numbers_with_a_warning(cells, settled, expected):
    times, warnings = seen(table("time", cells))
    assert_times(times, [float(cell) for cell in cells.split("|")])
    assert f"--time-format {settled}" in warnings
    times, warnings = seen("in.csv", "--time-format", *settled.split())
    assert_times(times, expected)
    assert warnings == ""


@pytest.mark.parametrize("cells, warns", [
    ("2020-01-31|2020-02-29|2020-03-31", True),
    ("2023-01-15|2023-02-15|2023-04-15", True),
    ("2023-01-01|2023-02-01|2023-04-01", False),
    ("2023-01-15|2023-01-16|2023-01-17", False),
])
def test_monthly_dates_warn_if_their_gaps_are_not_whole(cells, warns):
    assert ("not whole months" in seen(table("date", cells), "--time-unit", "months")[1]) == warns


@pytest.mark.parametrize("header, cells, options, expected", [
    ("t", "1711843200|1711846800", "--time-format unix", SPRING),
    ("t", "45382|45382.0416666667", "--time-format spreadsheet", SPRING),
    ("t", "30|600|1200", "--time-format clock", [HOUR / 2, 0.25, 0.5]),
    ("t", "08:00|12:00|16:00|08:00", "--time-format clock --time-unit hours", [8, 12, 16, 32]),
    ("t", "Nov-23|Dec-23|Feb-24", "--time-format month", MONTHS),
    ("t", "2015-W52|2016-W01", "--time-format mmwr-week", days("2015-12-27", "2016-01-03")),
    ("t", "20240101|20240201", "--time-format number", [20240101, 20240201]),
    ("t", "visit 1|visit 3", "--time-format number", [1, 3]),
    ("t", "2024-W01|2024-W05", "--time-format label", [1, 2]),
    ("a,b", "2023,11|2023,12|2024,2", "--time a,b", MONTHS),
    ("a,b", "2020,52|2020,53|2021,2", "--time 1,2 --time-format week", NEW_YEAR),
    ("year,month", "2024,1|2024,2", "--time-unit days", days("2024-01-01", "2024-02-01")),
    ("year,month", "2024,1|2024,2", "--start 2023-12-01", days("2024-01-01", "2024-02-01")),
    ("t", "1970-01-02|1970-01-03 06:00", "--time-unit hours", [24, 54]),
    ("t", "1970-01-08|1970-01-22", "--time-unit weeks", [1, 3]),
    ("t", "1970-02|1971-01", "--time-unit months", [1, 12]),
    ("t", "1970-01-01|1974-01-01", "--time-unit years", [1970, 1974]),
    ("t", "00:00:01|00:00:27", "--time-unit seconds --start 00:00", [1, 27]),
    ("t", "202052|202053|202102", "--time-format week --start 202050", NEW_YEAR),
    ("t", "day 3|day 5", "--start day1", [3, 5]),
])
def test_options(header, cells, options, expected):
    times, warnings = seen(table(header, cells), *options.split())
    assert_times(times, expected)
    assert warnings == ""


@pytest.mark.parametrize("header, cells, options, causes", [
    ("time", "early|late", "",
     ["line 2", "'early'", "--time COLUMN", "--time-format", "--time none"]),
    ("time", "day 1|day 2|end", "", ["line 4", "'end'"]),
    ("id,sample_date", "1,Nov-23|2,Dec-23|3,Feb-24", "", ["'Nov-23'", "--time-format"]),
    ("time", "2024-01-01|2024-01-0x", "", ["line 3", "'2024-01-0x' is not a date"]),
    ("time", "2024-W01|2024-W02|2024-V03", "", ["line 4", "is not a date"]),
    ("time", "20240130|20240131|20240132|20240202", "", ["'20240132' is not a day"]),
    ("time", "2023-11|2023-12|2024-01|2024-13", "", ["'2024-13'"]),
    ("time", "2024-01-01 08:00 ABC|2024-01-02 08:00 DEF", "", ["line 3", "as an offset"]),
    ("time", "2024-01-01 08:00 CST|2024-01-02 08:00 JST", "", ["line 3", "as an offset"]),
    ("time", "2024-01-01 08:00 CET|2024-01-02 08:00", "", ["line 3", "as an offset"]),
    ("year,week", "2023,52|2023,53|2024,1", "", ["line 3", "'53' is not an ISO week"]),
    ("year,month", "2023,12|2023,13|2024,1", "", ["line 3", "'13' is not a month"]),
    ("year,month,day", "2023,1,31|2023,2,30|2023,3,1", "", ["line 3", "(day): '30'"]),
    ("year,month", "2023,11|2023,12|2024,1", "--time year", ["--time year,month"]),
    ("month,day", "1,31|2,1", "--time month,day", ["do not make one time"]),
    ("time", "2024-W01|2024-W03|2024-W02|2024-W04", "", ["line 4", "sort the rows"]),
    ("t", "1|2|3|1|2", "", ["line 5", "only one row"]),
    ("time", "1|two", "", ["line 3", "'two'"]),
    ("time", "08:00|08:00|09:00", "", ["line 3", "only one row"]),
    ("time", "08:00|10:00|09:00|11:00", "", ["line 4", "sort the rows"]),
    ("time", "11:00|12:00|01:00|02:00", "", ["12-hour clock", "--time-format label"]),
    ("week", "2022-W00|2022-W01", "", ["'2022-W00'", "--time-format label"]),
    ("date", "15/06/67|15/06/68|15/06/69|15/06/70", "--date-order dmy", ["line 4", "century"]),
    ("time", "9|7|8|5|4", "", ["line 4", "'8' is not earlier than '7' on line 3"]),
    ("years (BP)", "900|800|500", "", ["count down"]),
    ("time", "1|2", "--time-unit hours", ["plain numbers"]),
    ("time", "08:00|09:00", "--time-unit months", ["has no date"]),
    ("time", "1|2", "--time-unit fortnights", ["must be seconds"]),
    ("time", "1|2", "--time-format %Y", ["must be one of"]),
    ("time", "1|2", "--time none --time-format week", ["no column is the time"]),
    ("time", "1700000000000|1700003600000", "--time-format unix", ["outside the years"]),
])
def test_refusals(header, cells, options, causes):
    message = failure(*timed(), "--data", table(header, cells), *options.split())
    assert all(cause in message for cause in causes), message


@pytest.mark.parametrize("header, cells, advice", [
    ("site,time", "A,1|B,1|A,2|B,2", "--where site=A"),
    ("site,time", "A,2|A,1|B,2|B,1", "--where site=A"),
    ("time,plot", "1,7|2,7|1,9|2,9", "--where plot=7"),
    ("site,time", "A,early|A,late|B,early|B,late", "--where site=A"),
    ("site,time", "A,day 1|A,day 2|A,day 3|B,day 1|B,day 2", "--where site=A"),
    ("site,time", "A,01:00|A,12:00|A,23:00|B,01:00|B,12:00", "--where site=A"),
    ("site,year,month", "A,2023,12|A,2024,1|B,2023,12|B,2024,1", "--where site=A"),
    ("site,sex,time", "A,f,1|A,f,2|A,m,1|A,m,2|B,f,1|B,f,2", "--where sex=f"),
])
def test_several_series_are_never_joined(header, cells, advice):
    message = failure(*UNTIMED, "--data", table(header, cells))
    assert advice in message and "--time none" not in message
    assert "sort" not in message.split(advice)[0]


@pytest.mark.parametrize("header, cells, warning", [
    ("day", "Mon|Tue|Wed|Mon|Tue", ""),
    ("quarter", "Q3|Q4|Q1|Q2|Q3", ""),
    ("mouse", "M3|M1|M2", ""),
    ("time", "a|b|b|c", "line 4 repeats 'b' of line 3"),
    ("week", "2022-W00|2022-W01", "'2022-W00' on line 2 is not a valid time"),
    ("week", "2021-W52|2021-W53|2022-W01", "--time-format label"),
    ("time", "11:00|12:00|1:00", "'1:00' on line 4 seems earlier"),
    ("time", "59:00.0|59:30.0|00:00.0", "--time-format label"),
    ("time", "D-14|D-7|D-3", "--time-format label"),
    ("site", "A|B|A|B", "--where site=A"),
    ("site,day", "A,Mon|A,Tue|B,Mon|B,Tue", "--where site=A"),
])
def test_labels_serve_a_model_that_ignores_time(header, cells, warning):
    done = run(*UNTIMED, "--data", table(header, cells), "--quiet", "--out", "run.h5")
    assert warning in done.stderr and bool(done.stderr) == bool(warning)
    labels = [row.split(",")[-1].encode() for row in cells.split("|")]
    assert list(datasets("run.h5")["observed_data/time"]) == labels


def test_weeks_out_of_order_are_refused_to_any_model():
    data = table("week", "2024-W01|2024-W03|2024-W02|2024-W04")
    assert "--time-format label" in failure(*UNTIMED, "--data", data)
    assert run(*UNTIMED, "--data", data, "--time-format", "label", "--quiet").stderr == ""


@pytest.mark.parametrize("unit, length", [("days", 1), ("hours", 24)])
def test_covariates_and_the_start_share_the_unit(unit, length):
    Path("u.csv").write_text("year,month,day,u\n2024,1,21,21\n2023,12,31,0\n")
    model = timed("covariate u")
    run(*model, "--data", table("week", "2024-W02|2024-W03"), "--covariate-data", "u.csv",
        "--start", "2024-W01", "--time-unit", unit, "--out", "run.h5", ranks=2)
    assert_times(datasets("run.h5")["constant_data/u"], [8, 15])
    assert_times(seen("in.csv", "--time-unit", unit)[0],
                 length * np.array(days("2024-01-08", "2024-01-15")))


def test_a_start_without_the_datas_zone_warns():
    data = table("time", "2024-03-31 01:00 CET|2024-03-31 03:00 CEST")
    assert "taken as UTC" in seen(data, "--start", "2024-03-30")[1]
    assert seen(data, "--start", "2024-03-30 00:00 CET")[1] == ""


def test_a_missing_covariate_is_not_blamed_on_an_option():
    message = failure(*timed("covariate u"), "--data", table("time", "1|2"))
    assert "no column 'u' for a covariate" in message


def test_a_simulation_in_months_reads_back_as_dates():
    run("simulate", "--model", "linear-gaussian", "--steps", 2, "--start", "2023-12", "--time-unit",
        "months", "--seed", 1, "--out", "made.csv")
    assert_times(seen("made.csv", "--start", "2023-06", "--time-unit", "months")[0], [648, 649])
    assert_times(seen("made.csv", "--time-unit", "days")[0], days("2024-01-01", "2024-02-01"))


def walk_likelihood(gaps, values):
    """That of walk.c, by the Kalman filter."""
    mean, variance, total = 0, 1, 0
    for gap, value in zip([0, *gaps], values):
        variance += gap
        total -= (math.log(2 * math.pi * (variance + 1)) + (value - mean) ** 2 / (variance + 1)) / 2
        mean += variance / (variance + 1) * (value - mean)
        variance /= variance + 1
    return total


def test_zone_names_give_the_true_likelihood():
    report = run_json("filter", "--model", FAULTS / "walk.c", "--data", FAULTS / "zone.csv",
                      "--particles", 2000, "--replicates", 20, "--seed", 1)
    error = report["standard_error"]
    assert abs(report["log_likelihood"] - walk_likelihood([1, 25], [0.2, 0.4, 6])) < 4 * error
    assert abs(report["log_likelihood"] - walk_likelihood([1, 1], [0.2, 0.4, 6])) > 40 * error


@pytest.mark.parametrize("name, options, expected, warns", [
    ("zone.csv", [], days("2023-11-01 07:00", "2023-11-02 07:00", "2023-11-27 07:00"), False),
    ("clock.csv", [], days("1970-01-01 00:00:01", "1970-01-01 00:00:02", "1970-01-01 00:00:27"),
     False),
    ("yyyymm.csv", [], days("2023-11-01", "2023-12-01", "2024-01-01"), True),
    ("dashed.csv", [], days("2024-01-01", "2024-01-08", "2024-01-15"), True),
    ("year_month.csv", [],
     days("2019-10-01", "2019-11-01", "2019-12-01", "2020-01-01", "2020-03-01"), False),
    ("long.csv", ["--where", "Entity=Bland"], [1950, 1951, 1952], False),
    ("stacked.csv", ["--where", "site=B"], days("2024-01-01", "2024-01-08"), False),
])
def test_reported_files(name, options, expected, warns):
    times, warnings = seen(FAULTS / name, *options)
    assert_times(times, expected)
    assert ("--time-format" in warnings) == warns == bool(warnings)


def test_newest_first_is_the_sorted_table():
    header, *rows = (FAULTS / "newest_first.csv").read_text().splitlines()
    Path("sorted.csv").write_text("\n".join([header, *sorted(rows)]))
    run(*UNTIMED, "--data", "sorted.csv", "--columns", "USD", "--out", "sorted.h5")
    done = run(*UNTIMED, "--data", FAULTS / "newest_first.csv", "--columns", "USD",
               "--out", "run.h5")
    assert "newest row is first" in done.stderr and "warning" not in done.stderr
    assert_same_bytes("sorted.h5", "run.h5")
    assert list(datasets("run.h5")["observed_data/USD"]) == [1.10, 1.13, 1.15, 1.12, 1.11]
    Path("bad.csv").write_text("\n".join([header, *rows]).replace("1.12", "1.1x"))
    assert "line 3" in failure(*UNTIMED, "--data", "bad.csv", "--columns", "USD")


@pytest.mark.parametrize("name, advice", [("long.csv", "Entity=Aland"), ("stacked.csv", "site=A")])
def test_long_tables_give_one_message_on_every_rank(name, advice):
    message = refusal(*UNTIMED, "--data", FAULTS / name, ranks=2)
    assert f"--where {advice}" in message and "--time none" not in message


def test_years_alone_draw_a_warning():
    command = [*UNTIMED, "--data", FAULTS / "only_year.csv", "--quiet"]
    assert "column 1 (year) looks like the time" in run(*command).stderr
    assert run(*command, "--columns", 1).stderr == ""
