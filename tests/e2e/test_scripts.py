"""What tools/test and tools/quickstart do around the build: packages, and the final count."""
import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from harness import SOURCE
from outside import call, path_with

RELEASE = Path("/etc/os-release")
DEBIAN = RELEASE.exists() and "ID=debian" in RELEASE.read_text().split()
on_debian = pytest.mark.skipif(not DEBIAN, reason="packages are installed on Debian only")


def tally(*tests, status):
    Path("log").write_text("".join(
        json.dumps({"name": f"shoal:{name}", "result": result, "stdout": output}) + "\n"
        for name, result, output in tests))
    return call(sys.executable, SOURCE / "tools/support/tally.py", "log",
                status=status).stdout.splitlines()


def test_cases_are_counted_and_skips_named():
    assert tally(("unit / sums", "OK", "Running\n100%: Checks: 7, Failures: 0, Errors: 0\n"),
                 ("e2e / files", "OK", "SKIPPED [2] a.py:3: no room\n4 passed, 2 skipped in 1.5s"),
                 ("e2e / slurm", "SKIP", "needs root\n"),
                 ("plain", "OK", ""), status=0) == [
        "skipped: e2e / files: no room", "skipped: e2e / slurm: needs root",
        "12 passed, 0 failed, 3 skipped"]


@pytest.mark.parametrize("result, output, last", [
    ("FAIL", "60%: Checks: 5, Failures: 1, Errors: 1\n", "3 passed, 2 failed, 0 skipped"),
    ("FAIL", "100%: Checks: 5, Failures: 0, Errors: 0\n", "5 passed, 1 failed, 0 skipped"),
    ("FAIL", "1 failed, 2 passed, 3 errors in 61.0s (0:01:01)", "2 passed, 4 failed, 0 skipped"),
    ("TIMEOUT", "", "0 passed, 1 failed, 0 skipped")])
def test_no_failure_is_lost(result, output, last):
    assert tally(("one", result, output), status=1) == [f"failed: one ({result.lower()})", last]


def program(path, text):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(f"#!/bin/sh\n{text}\n")
    Path(path).chmod(0o755)


def need(packages, then="true", env=None):
    """Asks for the group `build` in a copy of the scripts, whose installer only takes notes."""
    shutil.copytree(SOURCE / "tools/support", "tools/support")
    Path("tools/packages.txt").write_text(packages)
    program("tools/support/install-packages", 'echo "$@" >installed')
    program("first/sudo", '[ "$1" != --non-interactive ] || shift; exec "$@"')
    program("first/python3", "exit 9")
    done = call("bash", "-euc", f". tools/support/common.sh; need_packages build; {then}",
                env={"PATH": path_with(os.path.abspath("first")), "SHOAL_NO_INSTALL": "",
                     **(env or {})})
    notes = Path("installed")
    return done.stdout, notes.read_text().split() if notes.exists() else None


@on_debian
def test_nothing_is_installed_when_nothing_is_missing():
    assert need("# comment build\nbash build\nabsent plot\n") == ("", None)


@on_debian
def test_only_what_is_missing_is_installed():
    assert need("bash build\nbas build\n\nabsent++ build\n") == ("", ["bas", "absent++"])


@on_debian
def test_debians_python_comes_first():
    assert need("bash build\n", then="command -v python3") == ("/usr/bin/python3\n", None)


def test_installation_can_be_turned_off():
    assert need("absent build\n", env={"SHOAL_NO_INSTALL": "1"}) == ("", None)
