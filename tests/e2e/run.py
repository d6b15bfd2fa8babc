"""Runs pytest for Meson, which takes exit status 77 to mean that a test was skipped."""
import os
import sys

import pytest

SKIPPED = 77


class Tally:
    passed = 0

    def pytest_runtest_logreport(self, report):
        self.passed += report.when == "call" and report.passed


if __name__ == "__main__":
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    tally = Tally()
    status = pytest.main(["-q", "-rs", "-p", "no:cacheprovider", *sys.argv[1:]], plugins=[tally])
    sys.exit(SKIPPED if status == 0 and tally.passed == 0 else status)
