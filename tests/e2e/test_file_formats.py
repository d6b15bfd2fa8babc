"""Compressed tables are read, and files of other formats are named."""
import bz2
import gzip
import io
import lzma
import pickle
import sqlite3
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harness import SOURCE, assert_same_bytes, datasets, refusal, run, start

FAULTS = SOURCE / "tests/faults/files"
FILTER = ["filter", "--model", "linear-gaussian", "--particles", 20, "--seed", 1]
TABLE = b"year,flow\n1871,5\n1872,7.5\n1875,3\n"
PACKED = gzip.compress(TABLE)


def message_for(content, name="in"):
    Path(name).write_bytes(content)
    return run(*FILTER, "--data", name, status=2).stderr


@pytest.mark.parametrize("name, content", [
    ("in.csv.gz", PACKED),
    ("in.csv", PACKED),
    ("plain.gz", TABLE),
    ("members", gzip.compress(TABLE[:13]) + gzip.compress(b"") + gzip.compress(TABLE[13:])),
    ("padded", PACKED + bytes(512)),
    ("utf-16", gzip.compress(TABLE.decode().encode("utf-16"))),
], ids=lambda value: value if isinstance(value, str) else "")
def test_gzip_is_known_by_its_content(name, content):
    Path(name).write_bytes(content)
    run(*FILTER, "--data", name, "--out", "seen.h5")
    seen = datasets("seen.h5")
    assert seen["observed_data/time"].tolist() == [1871, 1872, 1875]
    assert seen["observed_data/flow"].tolist() == [5, 7.5, 3]


def test_a_long_gzip_from_standard_input_equals_its_text():
    values = np.random.default_rng(1).normal(size=(300, 400))
    pd.DataFrame(values).add_prefix("c").to_csv("long.csv", index=False)
    Path("long.gz").write_bytes(gzip.compress(Path("long.csv").read_bytes(), 1))
    run(*FILTER, "--data", "long.csv", "--columns", "c399", "--out", "text.h5")
    with open("long.gz", "rb") as packed, start(*FILTER, "--data", "-", "--columns", "c399",
                                                "--out", "packed.h5", stdin=packed) as job:
        job.finish()
    assert_same_bytes("text.h5", "packed.h5")
    assert datasets("packed.h5")["observed_data/c399"].tolist() == values[:, -1].tolist()


@pytest.mark.parametrize("content, cause", [
    (PACKED[:2], "cut short"),
    (PACKED[:25], "cut short"),
    (PACKED[:-1], "cut short"),
    (PACKED + PACKED[:1], "cut short"),
    (PACKED[:-8] + bytes(4) + PACKED[-4:], "damaged (incorrect data check)"),
    (PACKED + b"1876,4\n", "damaged"),
    (gzip.compress(b""), "it is empty"),
    (gzip.compress(b"1" * 2**20) * 17, "longer than the limit of 16 MiB"),
    (gzip.compress(b"\n" * 2**20) * 96, "more than the limit of 100000000 lines"),
], ids=range(9))
def test_bad_gzip_is_refused(content, cause):
    assert cause in message_for(content)


def test_every_rank_refuses_a_cut_file():
    Path("cut.gz").write_bytes(PACKED[:-3])
    assert "cut short" in refusal(*FILTER, "--data", "cut.gz", ranks=3)


def test_a_compressed_netcdf_file_is_named():
    for sample in "cf_days.nc", "classic.nc":
        Path("in.gz").write_bytes(gzip.compress((FAULTS / sample).read_bytes()))
        message = run(*FILTER, "--data", "in.gz:/cases", status=2).stderr
        assert "gzip" in message and "netCDF" in message


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def write_zip(buffer):
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("in.csv", TABLE)


def write_tar(buffer):
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.add(FAULTS / "cf_same.csv", "in.csv")


FRAME = pd.DataFrame({"flow": [5, 7.5]})
OTHERS = {
    "Parquet table; in Python, pandas.read_parquet(FILE)": (FAULTS / "table.parquet").read_bytes(),
    "bzip2 -dc FILE": bz2.compress(TABLE),
    "xz -dc FILE": lzma.compress(TABLE),
    "zip archive": written(write_zip),
    "tar archive": written(write_tar),
    "pickle": pickle.dumps(FRAME),
    "NumPy": written(lambda buffer: np.save(buffer, FRAME.flow)),
    "Stata": written(FRAME.to_stata),
    "read_stata": written(lambda buffer: FRAME.to_stata(buffer, version=118)),
    "readRDS": gzip.compress(b"X\n\0\0\0\3\0\4\2\2\0\3\5\0"),
    "JSON": FRAME.to_json(orient="records", indent=1).encode(),
    "web page": b"\n<!doctype html>\n<title>404</title>\n",
}


@pytest.mark.parametrize("words", OTHERS)
def test_other_formats_are_named(words):
    name = "a$(b)'c"
    message = message_for(OTHERS[words], name)
    assert words in message and message.count(name) == 1


def test_a_database_is_named():
    database = sqlite3.connect("in.db")
    FRAME.to_sql("flows", database)
    database.close()
    assert "SQLite" in run(*FILTER, "--data", "in.db", status=2).stderr


@pytest.mark.parametrize("top", ["PAR1", "GRIB", "CDF", "ARROW1", "BZh", '{"site": 4}\nflow'])
def test_text_that_starts_like_another_format_is_read(top):
    Path("in.csv").write_text(f"{top}\n5\n7.5\n3\n")
    run(*FILTER, "--data", "in.csv", "--out", "seen.h5")
    assert datasets("seen.h5")[f"observed_data/{top.split()[-1]}"].tolist() == [5, 7.5, 3]


def test_an_address_is_only_a_path():
    assert "only local files" in run(*FILTER, "--data", "file:///absent.nc", status=2).stderr
