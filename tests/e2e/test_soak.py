"""A few of the kills of tools/soak.py."""
import sys

from harness import SHOAL, SOURCE, Job


def test_kills_lose_nothing(workspace):
    with Job([sys.executable, SOURCE / "tools" / "soak.py", "--shoal", SHOAL, "--kills", 6,
              "--folder", workspace]) as job:
        assert job.finish(timeout=300).stdout.startswith("6 kills, ")
