"""Tables in the shapes that agencies, loggers and libraries give them."""
from pathlib import Path

import numpy as np
import pytest

from harness import SOURCE, datasets, refusal, run

FILTER = ["filter", "--model", "linear-gaussian", "--particles", 10, "--seed", 1, "--quiet"]
FAULTS = SOURCE / "tests/faults/files"
NA = np.nan


def read(table, options="", ranks=1):
    """The columns that a run observed, and its warnings. `table` is a path, or a file's text."""
    if isinstance(table, str):
        Path("in.txt").write_text(table, encoding="utf-8")
        table = "in.txt"
    done = run(*FILTER, "--data", table, *options.split(), "--out", "seen.h5", ranks=ranks)
    seen = {name.split("/")[1]: values.tolist() for name, values in datasets("seen.h5").items()
            if name.startswith("observed_data/") and "time" not in name and "date" not in name}
    return seen, "\n".join(line for line in done.stderr.splitlines() if f"{table}: " in line)


def column(*cells):
    return "time,y\n" + "".join(f"{row},{cell}\n" for row, cell in enumerate(cells, 1))


TOA5 = """"TOA5","Site","CR1000","1234","CR1000.Std.32","CPU:met.CR1","5678","Daily"
"TIMESTAMP","RECORD","BattV_Min","AirTC_Avg"
"TS","RN","Volts","Deg C"
"","","Min","Avg"
"2020-01-01 00:00:00",0,12.5,3.25
"2020-01-02 00:00:00",1,12.4,"NAN"
"2020-01-03 00:00:00",2,12.6,-1.5
"""
MET_OFFICE = """Ashby
Location: 450900E 207200N, Lat 51.761 Lon -1.262, 63 metres amsl
Estimated data is marked with a * after the value.
Missing data (more than 2 days missing in month) is marked by  ---.
   yyyy  mm   tmax    tmin      af    rain     sun
              degC    degC    days      mm   hours
   2023   9   17.1     9.7*      0    26.0     ---
   2023  10    ---     6.1       1    20.9    98.1#
   2023  11    2.0     2.7       4    56.8    60.2#
   2023  12    8.4     2.7       4    62.8    41.0#
"""
BUOY = """#YY  MM DD WDIR WSPD   PRES
#yr  mo dy degT m/s     hPa
2020 01 01  240  5.5 1012.1
2020 01 02  250  7.0  999.9
"""
HOBO = """"Plot Title: pond"
"#","Date Time, GMT+00:00","Temp","Coupler Attached (LGR S/N: 1)","End Of File (LGR S/N: 1)"
1,01/13/20 00:00:00,4.5,Logged,
2,01/14/20 00:00:00,4.25,,
3,01/15/20 00:00:00,4.0,,Logged
"""

# Each is read with no warning.
PLAIN = {
    "yfinance": (FAULTS / "yfinance.csv", "--columns Close", {"Close": [10.5, 10.7, 10.4, 10.6]}),
    "yfinance, header given": (FAULTS / "yfinance.csv", "--columns Low --time Date --header 1",
                               {"Low": [10.1, 10.3, 10.0, 10.2]}),
    "tickers": ("Price,Close,Close,Low,Low\nTicker,A,B,A,B\nDate,,,,\n2020-01-02,1,2,3,4\n",
                "--columns Close_B,Low_A", {"Close B": [2], "Low A": [3]}),
    "ticker first": ("Ticker,A,A\nPrice,Open,Close\nDate,,\n2020-01-02,1,2\n", "",
                     {"Open": [1], "Close": [2]}),
    "levels from a spreadsheet": ("Price,Close,Low,\n,,,\nTicker,A,A,\nDate,,,\n2020-01-02,2,1,\n",
                                  "--time none", {"Close": [2], "Low": [1]}),
    "index with no name": (",a,a,b,b\n,x,y,x,y\n0,1,2,3,4\n", "--columns b_x", {"b x": [3]}),
    "grouped by label": (",n,n\n,min,max\nsite,,\nA,1,5\nB,2,3\n", "",
                         {"min": [1, 2], "max": [5, 3]}),
    "label with no values": ("Survey,of,birds\nsite,a,b\nA,,\nB,2,3\n", "",
                             {"a": [NA, 2], "b": [NA, 3]}),
    "RDB": (FAULTS / "usgs_peaks.rdb", "--columns peak_va --time none",
            {"peak_va": [3100, 3900, 1200]}),
    "RDB by number": ("cd\tsite\tq\n5s\t15s\t14n\nUSGS\t0123\t7\nUSGS\t0123\t5\n",
                      "--columns 3 --time none", {"q": [7, 5]}),
    "RDB, one column of numbers": ("cd\tq\n5s\t14n\nA\t7\nB\t5\n", "", {"q": [7, 5]}),
    "units": (FAULTS / "units_row.csv", "--columns tmax --time none", {"tmax": [17.1, 15.2, 12.3]}),
    "units by number": (FAULTS / "units_row.csv", "--columns 4 --time none", {"af": [0, 1, 4]}),
    "unit of time": ("time,temp,rain\ndays,degC,mm\n1,5,0\n3,4,2\n", "",
                     {"temp": [5, 4], "rain": [0, 2]}),
    "one unit": ("time,a,b\ns,,\n1,5,0\n3,4,2\n", "", {"a": [5, 4], "b": [0, 2]}),
    "units twice": ("time,a,b\ns,,\n,degC,mm\n1,5,0\n3,4,2\n", "", {"a": [5, 4], "b": [0, 2]}),
    "unit of one": ("lat,ratio,sst\ndegrees_north,1,degree_C\n50,0.5,9\n50,0.7,8\n",
                    "--columns ratio --time none", {"ratio": [0.5, 0.7]}),
    "units as names": ("Rain, Ashby\ndays,mm\n1,5\n3,4\n", "", {"mm": [5, 4]}),
    "TOA5": (TOA5, "--columns AirTC_Avg", {"AirTC_Avg": [3.25, NA, -1.5]}),
    "TOA5, header given": (TOA5, "--columns 4 --header 2", {"AirTC_Avg": [3.25, NA, -1.5]}),
    "Met Office": (MET_OFFICE, "--columns tmax --time none", {"tmax": [17.1, NA, 2, 8.4]}),
    "buoy": (BUOY, "--columns PRES --time none", {"PRES": [1012.1, 999.9]}),
    "HOBO": (HOBO, "--columns Temp --time 2", {"Temp": [4.5, 4.25, 4]}),
    "numbers among names": ("year,flow,2020\n1871,5,1\n1872,3,1\n", "--columns flow",
                            {"flow": [5, 3]}),
    "lists in another column": ("time\ty\tids\n1\t5\t1,2,3\n2\t3\t4,5,6\n", "--columns y",
                                {"y": [5, 3]}),
    "dashes among remarks": ("time,a,remark\n1,5,-\n2,3,-\n3,4,storm\n", "", {"a": [5, 3, 4]}),
    "FRED": (FAULTS / "fred_dot.csv", "", {"RATE": [1.5, NA, 1.6, 1.7]}),
    "marks": (column("..", 1, ": ", "---", "...", "?"), "", {"y": [NA, 1, NA, NA, NA, NA]}),
    "mostly marks": ("a b\n. .\n. 2\n3 1\n. .\n", "", {"a": [NA, NA, 3, NA], "b": [NA, 2, 1, NA]}),
    "marks in one column": (".\n1\n.\n", "", {"y": [NA, 1, NA]}),
    "dash confirmed": (column(4, "-"), "--missing=-", {"y": [4, NA]}),
    "logical": ('"t" "wet"\n"1" 1 TRUE\n"2" 2 NA\n"3" 4 FALSE\n', "--columns wet",
                {"wet": [1, NA, 0]}),
    "logical alone": ("wet\nTrue\nFalse\n", "", {"wet": [1, 0]}),
    "logical pair": ("a,b\nTRUE,FALSE\nNA,NA\nFALSE,TRUE\n", "--columns a,b",
                     {"a": [1, NA, 0], "b": [0, NA, 1]}),
    "logical not asked for": ("time,a,checked\n1,5,TRUE\n2,3,FALSE\n", "", {"a": [5, 3]}),
    "logical names": ("true,false\n5,1\n3,2\n", "", {"true": [5, 3], "false": [1, 2]}),
    "codes as numbers": (column("-99.990", 2, "-9.999e1", "1.0E+20", "9.96921e+36"),
                         "--missing=-99.99,1e20,9.97e36", {"y": [NA, 2, NA, NA, NA]}),
    "code among commas": ("t;y\n1;0,5\n2;-99,9\n3;-99.90\n", "--missing=-99.9",
                          {"y": [0.5, NA, NA]}),
    "thousand is not one": ('t,y\n1,"1,000"\n2,1.0\n', "--missing 1", {"y": [1000, NA]}),
}


@pytest.mark.parametrize("case", PLAIN)
def test_plain(case):
    table, options, expected = PLAIN[case]
    np.testing.assert_equal(read(table, options), (expected, ""))


GUESSED = {
    "dash": (column(4, "-"), "", {"y": [4, NA]}, "line 3, column 2 (y): '-' is read as missing"),
    "another code": (column(4, -99, -9999), "--missing=-99", {"y": [4, NA, -9999]},
                     "give --missing=-99,-9999"),
    "declared": ("# -1 means no data\n" + column(4, -1), "", {"y": [4, -1]}, "--missing=-1"),
    "declared below": (column(4, 0) + "Missing counts are coded as 0.\n", "", {"y": [4, 0]},
                       "--missing=0"),
    "provisional": (MET_OFFICE + "   2024   1    7.5  1.0  9  70.1  50.0#  Provisional\n",
                    "--columns af --time none", {"af": [0, 1, 4, 4, 9]}, "line 11 has 'Provis"),
    "one column or two": ("y\n1,5\n0,25\n", "", {"y": [1.5, 0.25]}, "--decimal comma"),
    "rule or step": ("a,b\n1,5\n---,---\n0,3\n", "", {"a": [1, 0], "b": [5, 3]}, "line 3 is skip"),
    "footnote or step": (column(4, 2) + "week 3,7\n", "", {"y": [4, 2]}, "line 4 ('week 3 7')"),
    "no units or step": ("a,b\n-,-\n4,2\n", "", {"a": [4], "b": [2]}, "line 2 is skipped"),
    "units or step": ("site,y\nA,lost\nB,2\nC,1\n", "--columns y", {"y": [2, 1]}, "line 2 ('A lo"),
    "years or step": ("land,2019,2020,2021\nA,1,5,2\n", "--columns 2", {"y": [2019, 1]},
                      "may name columns by year"),
}


@pytest.mark.parametrize("case", GUESSED)
def test_a_guess_draws_a_warning(case):
    table, options, expected, warning = GUESSED[case]
    seen, warnings = read(table, options)
    np.testing.assert_equal(seen, expected)
    assert warning in warnings


def test_a_code_draws_one_warning_whose_advice_works():
    options = "--time 3 --columns 4"
    _, warnings = read(FAULTS / "sentinel.txt", options, ranks=2)
    assert warnings.count("line 5, column 4: '-99.99' is read as data") == 1
    np.testing.assert_equal(read(FAULTS / "sentinel.txt", f"{options} {warnings.split()[-1]}"),
                            ({"y": [315.1, 316.2, NA, 315.9]}, ""))


def test_numbers_are_rounded_correctly():
    random = np.random.default_rng(1)
    cells = ["-0.0", *(f"{value:.{places}f}" for places in range(18)
                       for value in random.normal(size=100) * 10.0**random.integers(0, 16, 100))]
    assert np.array(read(column(*cells))[0]["y"]).tobytes() == np.array(cells, float).tobytes()


def warned_columns(columns):
    """Reads the lists side by side, and returns the names of those that draw a warning."""
    rows = [["time", *columns], *([row, *cells] for row, cells in
                                  enumerate(zip(*columns.values(), strict=True)))]
    _, warnings = read("# 3 of the 1998 values are missing (see p. 12)\n" +
                       "".join(",".join(map(str, row)) + "\n" for row in rows))
    return [name for name in columns if f"({name})" in warnings]


def test_customary_codes_draw_warnings():
    codes = [-99, -99.9, -99.99, -999, -999.25, -9999, -6999, -32768, 99.9, 999, 999.9, 9999, 99999,
             1e20, -1e30, 9.97e36, 9.96921e36, -3.4028235e38, float(np.float32(-99.99))]
    columns = {f"c{i}": [12.5, -3, code, 20, 7, 15] for i, code in enumerate(codes)}
    columns.update(counts=[0, 52000, -99, 7, 900, 3], twice=[0, 5, -9, 40, -9, 3],
                   both=[3, -999, 4, 9999, 5, 3], within=[40, 9999, 52000, 9999, 700, 9999])
    assert warned_columns(columns) == list(columns)


def test_ordinary_values_draw_none():
    assert warned_columns({
        "counts": [640, 999, 1210, 1998, 3, 12], "peak": [120, 480, 870, 999, 910, 400],
        "growth": [1, 3, 8, 17, 41, 99], "doubling": [1024, 2048, 4096, 8192, 16384, 32768],
        "humidity": [71, 99.9, 88, 99.9, 93, 60], "index": [100, 100.1, 99.9, 100.2, 100, 100.1],
        "frost": [3, -9, 0.5, 7, 2, -1], "flows": [-2500, -999, 1800, 40, -300, 900],
        "constant": [9999] * 6, "joules": [8e19, 1e20, 1.2e20, 9e19, 7e19, 1.1e20]}) == []


@pytest.mark.parametrize("options", [[], ["--covariate-data", "in.csv"]])
def test_a_code_in_a_covariate_draws_a_warning(options):
    Path("in.csv").write_text("hour,wall,desk,heater\n1,12,12,1\n2,13,12,-999\n3,12,13,0\n")
    done = run("filter", "--model", SOURCE / "jobs/models/room.c", "--data", "in.csv", *options,
               "--particles", 10, "--quiet")
    assert "column 4 (heater): '-999' is read as data" in done.stderr


@pytest.mark.parametrize("cell", ["12.3*", "12.3 p", "12.3E"])
def test_a_flag_is_named(cell):
    Path("in.csv").write_text(column(1, cell))
    assert (f"line 3, column 2 (y): '{cell}' is not a number, as a flag" in
            refusal(*FILTER, "--data", "in.csv"))


def test_a_column_of_marks_alone_is_not_observed():
    assert read("time,level,flag\n1,0.5,:\n2,0.7,:\n") == ({"level": [0.5, 0.7]}, "")
