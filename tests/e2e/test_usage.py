"""Help, version and bad command lines."""
import re

import pytest

from harness import refusal, run


@pytest.mark.parametrize("ranks", [1, 3])
def test_version_is_printed_once(ranks):
    assert re.fullmatch(r"shoal \d+\.\d+\.\d+\s+", run("--version", ranks=ranks).stdout)


@pytest.mark.parametrize("ranks", [1, 3])
def test_unknown_command(ranks):
    assert "'dance'" in refusal("dance", ranks=ranks)
