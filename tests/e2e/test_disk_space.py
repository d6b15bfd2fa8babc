"""A run whose files cannot fit is told so at the start, and one that fits is left alone."""
import os
import re

import pytest
from harness import assert_same_bytes, refusal, run
from small_disk import small_disk

SAVED = ["--checkpoint", "disk/run.h5"]
OUT = ["--out", "disk/out.h5"]


@pytest.fixture
def disk():
    with small_disk("1m") as mounted:
        yield mounted


@pytest.fixture
def smooth(walk):
    """Each draw is a path of 99 values and its update rate: 800 bytes."""
    return ["smooth", *walk(99), "--particles", 4, "--burn-in", 1, "--seed", 3]


@pytest.mark.parametrize("files, ranks, parts", [
    ([], 1, ["(800 TB for its draws, in a temporary file)", "TMPDIR"]),
    (["--checkpoint", "run.h5", "--out", "out.h5"], 3,
     ["1.6 PB more", "800 TB for its draws", "800 TB for its result", "--checkpoint and --out"]),
])
def test_a_huge_run_is_refused_and_leaves_nothing(smooth, files, ranks, parts):
    message = refusal(*smooth, "--iterations", "5e11", "--chains", 2, *files, ranks=ranks)
    assert all(part in message for part in [*parts, "--thin", "--no-paths"]), message
    assert os.listdir() == ["walk.csv"]


@pytest.mark.parametrize("files, temporary, fits, too_many", [
    (SAVED, ".", 1200, 1320),
    (OUT, ".", 1200, 1320),
    ([], "disk", 1200, 1320),
    ([*SAVED, *OUT], ".", 560, 660),
    (OUT, "disk", 560, 660),
    ([*SAVED, *OUT, "--no-paths", "--quantiles", 0.5], ".", 1100, 1320),
], ids=["draws", "result", "temporary", "draws and result", "temporary and result", "quantiles"])
def test_each_file_counts_on_its_own_disk(smooth, disk, files, temporary, fits, too_many):
    env = {"TMPDIR": os.path.abspath(temporary)}
    message = disk.run(*smooth, *files, "--iterations", too_many, ranks=1, status=2, env=env)
    assert "/disk" in message and "needs at least 1.0" in message
    assert "disk" not in disk.run(*smooth, *files, "--iterations", fits, ranks=1, status=0, env=env)


def test_the_advice_makes_a_run_fit(smooth, disk):
    disk.run(*smooth, *SAVED, *OUT, "--iterations", 1400, "--no-paths", ranks=1, status=0)


@pytest.mark.parametrize("killed", [False, True])
def test_a_resumed_run_needs_room_only_for_the_rest(smooth, disk, killed):
    """After a kill there is no room to copy the draws either, and the run goes on without."""
    command = [*smooth, "--iterations", 1100]
    run(*command, "--out", "whole.h5")
    disk.run(*command, *SAVED, "--stop-after", 99000, ranks=1, status=75)
    if killed:
        (disk.path / "run.h5.lock").write_text("shoal lock: process 7 on node9\n")
        (disk.path / "run.h5.partial-0123456789ab").write_bytes(bytes(150000))
        with open(disk.path / "run.h5.draws", "ab") as draws:
            draws.write(b"never saved" * 999)
    else:
        message = disk.run("resume", "disk/run.h5", "--iterations", 1400, ranks=2, status=2)
        assert "322 kB for its draws" in message and "--no-paths" not in message
    disk.run(*command, *SAVED, "--out", "out.h5", ranks=2, status=0)
    assert_same_bytes("whole.h5", "out.h5")


def test_a_run_that_stops_early_is_only_warned(smooth, disk):
    command = [*smooth, *SAVED, "--iterations", "1e6"]
    disk.run(*command, "--stop-after", "1e12", ranks=1, status=2)
    for stop in ["--stop-after", 500], ["--wall-limit", 0.01]:
        assert "warning: this run cannot reach its end: the disk" in disk.run(
            *command, *stop, ranks=1, status=75)
    assert "warning" not in disk.run(*command, "--stop-after", 1, ranks=1, status=75,
                                     env={"SHOAL_DISK_CHECK": "off"})


@pytest.mark.parametrize("path, particles, ranks", [("backward", 400, 1), ("ancestor", 16000, 2)])
def test_checkpoints_are_counted_twice_at_their_largest(smooth, disk, path, particles, ranks):
    command = [*smooth, *SAVED, "--iterations", 1, "--path", path, "--stop-after", 98]
    message = disk.run(*command, "--particles", particles, ranks=ranks, status=75)
    size = 2 * os.path.getsize(disk.path / "run.h5")
    named = float(re.search(r"([.0-9]+) MB for a checkpoint and its replacement", message)[1])
    assert 0.95 * size < named * 1e6 <= size
    (disk.path / "run.h5").unlink()
    assert "warning" not in disk.run(*command, "--particles", particles // 2, ranks=1, status=75)


def test_a_disk_that_reports_no_size_refuses_nothing(smooth):
    with small_disk(0) as disk:
        assert os.statvfs(disk.path).f_blocks == 0
        assert "disk" not in disk.run(*smooth, *SAVED, *OUT, "--iterations", 20, ranks=1, status=0)
