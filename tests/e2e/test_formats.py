"""Files that earlier releases wrote. If one of these fails, users' runs have been broken: mend the
code, never the fixture."""
import shutil

import pytest
from harness import SOURCE, assert_same_bytes, run, run_json

FIXTURES = SOURCE / "tests" / "fixtures"


@pytest.mark.parametrize("name", ["filter", "smooth", "gibbs", "pmmh"])
@pytest.mark.parametrize("version", [1])
def test_an_old_checkpoint_finishes_with_its_old_result(version, name):
    for path in (FIXTURES / f"format-{version}").glob(f"{name}.*"):
        shutil.copyfile(path, path.name)
    for kind in "checkpoint", "result":
        described = run_json("info", f"{name}.{kind}.h5")
        assert (described["kind"], described["format_version"]) == (kind, version)
        assert described["finished"] == (kind == "result")
    run("resume", f"{name}.checkpoint.h5", "--out", "finished.h5")
    assert_same_bytes(f"{name}.result.h5", "finished.h5")
