"""Files that earlier releases wrote. If one of these fails, users' runs have been broken: mend the
code, never the fixture."""
import shutil
from pathlib import Path

import pytest
from harness import SHOAL, SOURCE, Job, assert_same_bytes, code_paths, run, run_json

FIXTURES = SOURCE / "tests" / "fixtures"
METHODS = ["filter", "smooth", "gibbs", "pmmh"]

needs_fma = pytest.mark.skipif("avx2" not in code_paths(),
                               reason="the last bits differ without AVX2 and FMA")


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("folder", ["format-1", pytest.param("equations-1", marks=needs_fma)])
def test_an_old_checkpoint_finishes_with_its_old_result(folder, name):
    for path in (FIXTURES / folder).glob(f"{name}.*"):
        shutil.copyfile(path, path.name)
    for kind in "checkpoint", "result":
        described = run_json("info", f"{name}.{kind}.h5")
        assert (described["kind"], described["format_version"]) == (kind, 1)
        assert described["finished"] == (kind == "result")
    run("resume", f"{name}.checkpoint.h5", "--out", "finished.h5")
    assert_same_bytes(f"{name}.result.h5", "finished.h5")


@needs_fma
def test_equations_give_their_old_numbers():
    old = FIXTURES / "equations-1"
    for name in "laws.shoal", "substeps.shoal", "rain.csv":
        shutil.copyfile(old / name, name)
    with Job([old / "jobs", SHOAL]) as job:
        job.finish()
    for name in "laws.csv", "substeps.csv":
        assert Path(name).read_text() == (old / name).read_text()
    for name in METHODS:
        assert_same_bytes(old / f"{name}.result.h5", f"{name}.result.h5")


@needs_fma
def test_recoveries_and_dates_give_their_old_numbers():
    old = FIXTURES / "recovery-1"
    for path in (SOURCE / "tests" / "faults").glob("*/*"):
        shutil.copyfile(path, path.name)
    with Job([old / "jobs", SHOAL]) as job:
        job.finish()
    models = {"zeros": "counts.c", "retried": "counts.c", "rescued": "slope.c",
              "dated": "linear-gaussian", "gibbs": old / "slope.shoal"}
    for name, model in models.items():
        assert_same_bytes(old / f"{name}.result.h5", f"{name}.result.h5")
        for path in old.glob(f"{name}.checkpoint.*"):
            shutil.copyfile(path, path.name)
        run("resume", f"{name}.checkpoint.h5", "--out", "finished.h5", "--model", model)
        assert_same_bytes(old / f"{name}.result.h5", "finished.h5")


@needs_fma
@pytest.mark.parametrize("folder, model, stops", [
    ("tempering-1", "families", ["drawing", "moving"]),
    ("search-1", "scales", ["climbing", "judging"]),
])
def test_tempering_and_searches_give_their_old_numbers(folder, model, stops):
    old = FIXTURES / folder
    for name in f"{model}.shoal", f"{model}.csv":
        shutil.copyfile(old / name, name)
    with Job([old / "jobs", SHOAL]) as job:
        job.finish()
    assert_same_bytes(old / f"{model}.result.h5", f"{model}.result.h5")
    for name in (f"{stop}.checkpoint.h5" for stop in stops):
        shutil.copyfile(old / name, name)
        run("resume", name, "--out", "finished.h5")
        assert_same_bytes(old / f"{model}.result.h5", "finished.h5")
