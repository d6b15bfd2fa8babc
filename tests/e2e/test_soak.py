"""A few of the kills of tools/soak.py."""
import re
import runpy
import sys

from harness import SHOAL, SOURCE, Job

SOAK = SOURCE / "tools" / "soak.py"


def test_kills_lose_nothing(workspace):
    with Job([sys.executable, SOAK, "--shoal", SHOAL, "--kills", 6, "--folder", workspace]) as job:
        assert job.finish(timeout=300).stdout.startswith("6 kills, ")


def test_the_soak_has_a_run_for_each_method():
    registered = re.findall(r"X\(\w+_method\)", (SOURCE / "src/methods/registry.c").read_text())
    soaked = {run.split(" --particles")[0] for run in runpy.run_path(str(SOAK))["RUNS"]}
    assert len(soaked) == len(registered)
