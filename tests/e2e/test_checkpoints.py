"""Checkpoints as a user meets them: restarts, and every way that a file or a disk can be wrong."""
import json
import os
import re
import shutil
import signal
import subprocess
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import (SHOAL, Job, assert_same_bytes, launcher, refusal, run, run_json, start,
                     wait_until)
from small_disk import small_disk

SEAL_BYTES = 72
FILES = ["--checkpoint", "run.h5", "--out", "out.h5"]


def names(folder="."):
    return sorted(os.listdir(folder))


def contents(folder="."):
    return {name: Path(folder, name).read_bytes() for name in names(folder)}


def seal(body, version=1):
    """The file that docs/checkpoints.md describes, worked out here with zlib alone."""
    start = body + b"\nshoal checkpoint format %04d bytes %020d crc32 " % (
        version, len(body) + SEAL_BYTES)
    return start + b"%08x\n" % zlib.crc32(start)


def rewrite(change, version=1):
    """Changes run.h5 through HDF5 and gives it a true checksum, so only the change is wrong."""
    path = Path("run.h5")
    path.write_bytes(path.read_bytes()[:-SEAL_BYTES])
    with h5py.File(path, "r+") as file:
        change(file)
    path.write_bytes(seal(path.read_bytes(), version))


@pytest.fixture
def smooth(walk):
    return ["smooth", *walk(), "--particles", 50, "--iterations", 6, "--burn-in", 1, "--seed", 3]


@pytest.fixture
def stopped(smooth):
    """A chain that has stopped in mid-sweep, with draws kept. Returns its command."""
    run(*smooth, *FILES, "--stop-after", 53, status=75)
    return [*smooth, *FILES]


@pytest.mark.parametrize("command", [
    ["filter", "--replicates", 4, "--quantiles", "0.1,0.9"],
    ["smooth", "--iterations", 4, "--burn-in", 1, "--chains", 2, "--path", "backward"],
    ["fit", "--iterations", 4, "--burn-in", 3, "--method", "pmmh", "--prior", "q=uniform(0,3)"],
], ids=lambda command: command[0])
def test_a_run_resumes_on_other_ranks_without_its_data_file(walk, command):
    command = [*command, *walk(), "--particles", 2, "--seed", 5]
    run(*command, "--out", "whole.h5")
    run(*command, *FILES, "--stop-after", 1, ranks=3, status=75)
    os.remove("walk.csv")
    run("resume", "run.h5", "--stop-after", 40, status=75, env={"SHOAL_TRANSFER_CAP": "24"})
    run("resume", "run.h5", ranks=2)
    assert_same_bytes("whole.h5", "out.h5")
    with h5py.File("out.h5") as file:
        assert (file.attrs["launches"], file.attrs["ranks"]) == (3, 2)


def test_the_format_is_as_documented(stopped):
    stored = Path("run.h5").read_bytes()
    assert stored == seal(stored[:-SEAL_BYTES])
    first_line, records = Path("run.h5.draws").read_bytes().split(b"\n", 1)
    assert first_line == b"shoal draws 001"
    with h5py.File("run.h5") as file:
        assert file.attrs["draws_bytes"] == len(records) > 0
        assert file.attrs["draws_crc32"] == zlib.crc32(records)
        assert file["settings"].attrs["seed"] == b"3"
        assert file["state/run/steps_done"][0] == 53
        assert file["state/chain/0/log_weight"].shape == (50,)
        assert file["data/values"].shape == (12, 1)


def test_leftovers_of_a_killed_job_are_cleared(smooth, stopped):
    run(*smooth, "--out", "whole.h5")
    for name in "run.h5.partial-0123456789ab", "out.h5.partial-0123456789ab", "run.h5.partial-mine":
        Path(name).write_text("half a file")
    Path("run.h5.lock").write_text("shoal lock: process 1 on nowhere\n")
    with open("run.h5.draws", "ab") as draws:
        draws.write(b"draws that no checkpoint vouches for" * 999)
    run(*stopped)
    assert_same_bytes("whole.h5", "out.h5")
    assert names() == ["out.h5", "run.h5", "run.h5.draws", "run.h5.partial-mine", "walk.csv",
                       "whole.h5"]
    assert os.path.getsize("run.h5.draws") < 1000


def kill_once_it_has_draws(command, checkpoint_too=False):
    """Leaves what a node's failure would, of a chain that never ends."""
    def ready():
        draws = Path("run.h5.draws")
        return (draws.exists() and draws.stat().st_size > 1000
                and Path("run.h5").exists() == checkpoint_too)

    with start(*command, "--iterations", "1e9", env={"SHOAL_DISK_CHECK": "off"}) as job:
        wait_until(ready, "draws on the disk")
        job.process.kill()
        job.finish(-signal.SIGKILL)


@pytest.mark.parametrize("ending", ["stopped", "finished", "killed"])
def test_draws_whose_checkpoint_was_moved_are_refused_and_left_alone(smooth, ending):
    command = [*smooth, "--checkpoint", "run.h5"]
    if ending == "killed":
        kill_once_it_has_draws([*command, "--checkpoint-every", 0.01], checkpoint_too=True)
    elif ending == "stopped":
        run(*command, "--stop-after", 53, status=75)
    else:
        run(*command)
    os.rename("run.h5", "moved.h5")
    for half_written in Path().glob("run.h5.partial-*"):
        assert ending == "killed"
        half_written.unlink()
    draws = Path("run.h5.draws").read_bytes()
    for ranks in 1, 3:
        message = refusal(*command, ranks=ranks)
        assert "run.h5.draws' holds the draws of a checkpoint that is no longer at" in message
        assert names() == ["moved.h5", "run.h5.draws", "walk.csv"]
        assert Path("run.h5.draws").read_bytes() == draws
    os.rename("run.h5.draws", "moved.h5.draws")
    assert run_json("info", "moved.h5")["intact"]
    run(*command)


def test_a_job_killed_before_its_first_checkpoint_starts_again(smooth):
    run(*smooth, "--out", "whole.h5")
    kill_once_it_has_draws([*smooth, *FILES])
    # As if the kill had come between the two renames of the first checkpoint.
    with open("run.h5.partial-first", "r+") as first:
        first.write("a checkpoint that never got its name")
    run(*smooth, *FILES, ranks=2)
    assert_same_bytes("whole.h5", "out.h5")
    assert names() == ["out.h5", "run.h5", "run.h5.draws", "walk.csv", "whole.h5"]


def test_a_checkpoint_put_in_place_of_a_killed_job_protects_its_draws(smooth):
    run(*smooth, "--checkpoint", "other.h5")
    kill_once_it_has_draws([*smooth, *FILES])
    os.rename("other.h5", "run.h5")
    os.rename("other.h5.draws", "run.h5.draws")
    run("resume", "run.h5")
    os.rename("run.h5", "moved.h5")
    assert "holds the draws of a checkpoint" in refusal(*smooth, *FILES)


def test_a_draws_file_without_draws_is_no_obstacle(smooth):
    run(*smooth, *FILES, "--stop-after", 1, status=75)
    os.rename("run.h5", "moved.h5")
    run(*smooth, *FILES)
    assert run_json("resume", "moved.h5")["status"] == "finished"


def truncate(name, length):
    return lambda: os.truncate(name, length % os.path.getsize(name))


def flip(name, offset):
    def damage():
        stored = bytearray(Path(name).read_bytes())
        stored[offset] ^= 0x10
        Path(name).write_bytes(stored)
    return damage


def foreign():
    with h5py.File("run.h5", "w") as file:
        file["thesis"] = range(100)


def replace_dataset(path, **how):
    def change(file):
        del file[path]
        file.create_dataset(path, **how)
    return lambda: rewrite(change)


def set_attribute(group, name, value):
    def change(file):
        file[group].attrs[name] = value
    return lambda: rewrite(change)


DAMAGE = {
    "truncated": (truncate("run.h5", 3000), "'run.h5' is truncated: it has 3000 bytes"),
    "last byte lost": (truncate("run.h5", -1), "checksum at its end is missing"),
    "empty": (truncate("run.h5", 0), "it is empty"),
    "flipped metadata": (flip("run.h5", 60), "do not match their checksum"),
    "flipped end": (flip("run.h5", -100), "do not match their checksum"),
    "newer": (lambda: rewrite(lambda file: None, version=2), "format version 2.*newer Shoal"),
    "foreign": (foreign, "an HDF5 file, but not a Shoal checkpoint"),
    "text": (lambda: shutil.copy("walk.csv", "run.h5"), "not an HDF5 file"),
    "absurd size": (replace_dataset("data/times", shape=(2**50,), dtype="f8"),
                    f"/data/times claims {2**50} values"),
    "absurd state": (replace_dataset("state/chain/0/state", shape=(2**31, 2**31), dtype="f8",
                                     chunks=(1, 1)), "/state/chain/0/state claims"),
    "absurd draws": (set_attribute("/", "draws_bytes", 2**62), f"needs {2**62}"),
    "short state": (replace_dataset("state/chain/0/state", data=[1.0]), "has 1 values where"),
    "wrong type": (replace_dataset("state/run/steps_done", data=[53.0]), "wrong type"),
    "absurd step": (replace_dataset("state/run/steps_done", data=[2**60]), "impossible position"),
    "draws missing": (lambda: os.remove("run.h5.draws"), "must be moved together"),
    "draws truncated": (truncate("run.h5.draws", -1), "run.h5.draws' is truncated"),
    "draws flipped": (flip("run.h5.draws", 99), "run.h5.draws' is damaged"),
}
ON_MANY_RANKS = {"truncated", "flipped end", "newer", "foreign", "absurd size", "short state"}


@pytest.mark.parametrize("case", DAMAGE)
def test_a_bad_checkpoint_is_refused_and_left_alone(stopped, case):
    damage, expected = DAMAGE[case]
    damage()
    before = contents()
    assert re.search(expected, refusal(*stopped, ranks=3 if case in ON_MANY_RANKS else 1))
    assert re.search(expected, refusal("resume", "run.h5"))
    assert contents() == before


def test_an_absurd_particle_count_is_refused_before_allocating(stopped):
    set_attribute("settings", "particles", np.bytes_("3000000000"))()
    done = run("resume", "run.h5", status=None)
    assert done.returncode in (1, 2) and done.stderr.count("\n") == 1, done.stderr
    assert re.search("memory per rank|has 50 values", done.stderr)


def test_info_tells_intact_from_damaged(stopped):
    described = run_json("info", "run.h5", ranks=2)
    assert (described["kind"], described["steps_done"]) == ("checkpoint", 53)
    run(*stopped)
    assert run_json("info", "out.h5")["datasets"]["posterior/x"] == "1 x 6 x 12 x 1"
    assert "is a result, not a checkpoint" in refusal(*stopped, "--checkpoint", "out.h5",
                                                      "--out", "other.h5")
    flip("out.h5", 5000)()
    assert "'out.h5' is damaged" in refusal("info", "out.h5")


@pytest.mark.parametrize("change, expected", [
    (["--particles", 51], "particles is 50 there and 51 here"),
    (["--seed", 4], "seed is 3 there and 4 here"),
    (["--set", "q=2"], "parameter_q is 1 there and 2 here"),
    (["--iterations", 5], "iterations is 6 there and 5 here, and can only grow"),
    (["--model", "stochastic-volatility"], "'linear-gaussian' there and 'stochastic-volatility'"),
    (["--data", "longer.csv"], "time steps is 12 there and 13 here"),
    (["--data", "gap.csv"], "'y' at step 3 is [-.0-9]+ there and missing here"),
    (["--data", "renamed.csv"], "a column is 'y' there and 'z' here"),
])
def test_a_different_run_is_refused_with_the_difference(walk, stopped, change, expected):
    walk(13, "longer.csv")
    table = Path("walk.csv").read_text()
    Path("gap.csv").write_text(re.sub("1903,.*", "1903,NA", table))
    Path("renamed.csv").write_text(table.replace(",y", ",z"))
    before = contents()
    assert re.search(expected, refusal(*stopped, *change))
    assert contents() == before


def test_a_changed_model_file_is_refused(smooth):
    run("new-model", "mine.c")
    command = [*smooth, "--model", "mine.c", *FILES]
    run(*command, "--stop-after", 3, status=75)
    with open("mine.c", "a") as source:
        source.write("/* edited */\n")
    assert "mine.c' has changed since" in refusal(*command)


@pytest.mark.parametrize("paths, expected", [
    (["--out", "nowhere/out.h5"], "result 'nowhere/out.h5': Its folder does not exist"),
    (["--checkpoint", "nowhere/run.h5"], "checkpoint 'nowhere/run.h5': Its folder does not"),
    (["--out", "folder"], "Is a directory"),
    (["--out", "pipe"], "Not a regular file"),
    (["--out", "n" * 250], "File name too long"),
    (["--out", "link.csv"], "would overwrite the input"),
    (["--out", "run.h5"], "would overwrite a checkpoint"),
    (["--checkpoint", "new.h5", "--out", "folder/../new.h5"], "would overwrite the result"),
    (["--checkpoint", "new.h5", "--out", "new.h5.draws"], "would overwrite the result"),
    (["--checkpoint", "new.h5", "--out", "new.h5.partial-first"], "would overwrite the result"),
    (["--checkpoint", "notes"], "for its draws, but another file has it"),
    (["--checkpoint", "diary"], "for its lock, but another file has it"),
])
def test_bad_paths_are_found_before_computing(smooth, stopped, paths, expected):
    os.mkdir("folder")
    os.mkfifo("pipe")
    os.symlink("walk.csv", "link.csv")
    Path("notes.draws").write_text("mine")
    Path("diary.lock").write_text("mine")
    before = names()
    assert expected in refusal(*smooth, "--iterations", "1e12", *paths)
    assert names() == before
    assert Path("notes.draws").read_text() == Path("diary.lock").read_text() == "mine"


def test_a_replaced_file_keeps_its_link_and_its_permissions(smooth):
    os.mkdir("elsewhere")
    os.symlink("elsewhere/real.h5", "out.h5")
    run(*smooth, "--out", "out.h5")
    os.chmod("elsewhere/real.h5", 0o600)
    run(*smooth, "--out", "out.h5")
    assert os.path.islink("out.h5") and names("elsewhere") == ["real.h5"]
    assert os.stat("out.h5").st_mode & 0o777 == 0o600


def test_two_live_jobs_cannot_share_a_checkpoint(smooth):
    endless = [*smooth, "--burn-in", "1e12", "--checkpoint", "run.h5", "--checkpoint-every", 0.01]
    with start(*endless) as first:
        wait_until(Path("run.h5").exists, "the first checkpoint")
        assert f"another job (process {first.process.pid} on " in refusal(*endless, ranks=2)
        assert run_json("info", "run.h5", ranks=2)["intact"]
        first.process.terminate()
        first.finish(75)


@pytest.mark.parametrize("option", ["--checkpoint", "--out"])
def test_an_unwritable_folder_is_found_before_computing(smooth, option):
    os.mkdir("sealed", 0o555)
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if as_user and subprocess.run([*as_user, "true"]).returncode != 0:
        pytest.skip("root cannot give up its right to write anywhere")
    with Job([*as_user, *launcher(3), SHOAL, *smooth, "--iterations", "1e12", option,
              "sealed/run.h5"]) as job:
        message = job.finish(2).stderr
    assert message.count("\n") == 1 and "'sealed/run.h5': Permission denied" in message


@pytest.fixture
def disk():
    with small_disk("1m") as mounted:
        yield mounted


def test_a_full_disk_keeps_the_old_checkpoint(walk, disk):
    command = ["filter", *walk(), "--particles", 20000, "--seed", 1]
    run(*command, "--out", "whole.h5")
    command += ["--checkpoint", "disk/run.h5", "--out", "out.h5"]
    disk.run(*command, "--stop-after", 3, ranks=3, status=75)
    disk.fill(leaving=200000)
    before = contents(disk.path)
    message = disk.run(*command, "--stop-after", 3, ranks=4, status=1)
    assert "'disk/run.h5': No space left on device; the previous one is kept" in message
    assert contents(disk.path) == before
    (disk.path / "filler").unlink()
    disk.fill()
    assert "No space left on device" in disk.run(*command, ranks=3, status=2)
    (disk.path / "filler").unlink()
    disk.run(*command, ranks=2, status=0)
    assert_same_bytes("whole.h5", "out.h5")


def test_a_full_disk_keeps_the_old_result(smooth, disk):
    disk.run(*smooth, "--out", "disk/out.h5", ranks=1, status=0)
    disk.fill(leaving=8192)
    before = contents(disk.path)
    message = disk.run(*smooth, "--seed", 9, "--out", "disk/out.h5", ranks=3, status=1)
    assert "'disk/out.h5': No space left on device; the previous one is kept" in message
    assert contents(disk.path) == before


@pytest.mark.parametrize("files, ranks", [
    (["--out", "disk/out.h5"], 1),
    (["--out", "disk/out.h5"], 3),
    (["--checkpoint", "disk/run.h5"], 1),
    (["--checkpoint", "disk/run.h5", "--out", "disk/out.h5"], 1),
])
def test_a_finished_run_that_no_file_keeps_is_still_reported(walk, disk, files, ranks):
    command = ["filter", *walk(), "--seed", 1]
    *summary, _ = run(*command).stdout.splitlines()
    disk.fill(leaving=8192)
    done = disk.launch(*command, *files, ranks=ranks, status=1)
    *printed, last = done.stdout.splitlines()
    assert printed == summary
    assert last.startswith("Took") and "out.h5" not in last
    assert ("Give --out" in last) == ("--out" not in files)
    assert done.stderr.count("\n") == 1 and f"'{files[1]}': No space left" in done.stderr

    report = json.loads(disk.launch(*command, *files, "--json", ranks=ranks, status=1).stdout)
    assert report["log_likelihood"] == run_json(*command)["log_likelihood"]
    assert (report["out"], report["checkpoint"]) == (None, None)


def test_draws_that_fill_the_disk_lose_nothing(smooth, disk):
    command = [*smooth, "--particles", 4, "--iterations", 3000]
    run(*command, "--out", "whole.h5")
    command += ["--checkpoint", "disk/run.h5", "--out", "out.h5"]
    disk.run(*command, "--stop-after", 500, ranks=1, status=75)
    disk.fill(leaving=100000)
    message = disk.launch(*command, "--wall-limit", "1h", ranks=1, status=1).stderr
    assert "No space left on device; the last checkpoint is kept" in message
    (disk.path / "filler").unlink()
    disk.run(*command, ranks=1, status=0)
    assert_same_bytes("whole.h5", "out.h5")
