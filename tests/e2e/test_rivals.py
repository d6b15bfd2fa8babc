"""Two jobs on one checkpoint or result, with locks that work and with locks that do not.

cluster_disk.c holds a job still just before a chosen call, so each interleaving is deterministic.
"""
import contextlib
import fcntl
import itertools
import os
import shutil
import signal
from pathlib import Path

import h5py
import pytest
from harness import assert_same_bytes, differences, refusal, run, run_json, start, wait_until
from outside import call

FILES = ["--checkpoint", "job/run.h5", "--out", "job/out.h5"]
FINISHED = ["out.h5", "run.h5", "run.h5.draws"]
LOST = "has taken over the checkpoint 'job/run.h5'"

# Every change to a name that jobs share, or to a file that has one.
SHARED_CHANGE = (r"(rename|fallocate) .*/job/"
                 r"|(unlink|pwrite|ftruncate) .*/job/run.h5.(draws|lock|partial-first)$")


class Cluster:
    def __init__(self, library):
        self.library = library
        self.notes = (Path(f"stalled-{number}") for number in itertools.count())

    def node(self, like="beegfs"):
        return {"LD_PRELOAD": str(self.library), "LOCKS_LIKE": like}

    @contextlib.contextmanager
    def stalled(self, *command, on, at=1, like="beegfs", ranks=1):
        """Gives a job that has stopped before that call, or has ended with `held` None."""
        note = next(self.notes)

        def held():
            process = note.read_text().strip() if note.exists() else ""
            return process and "State:\tT" in Path(f"/proc/{process}/status").read_text()

        stall = {"STALL_ON": on, "STALL_AT": str(at), "STALL_NOTE": str(note)}
        with start(*command, ranks=ranks, env={**self.node(like), **stall}) as job:
            wait_until(lambda: job.process.poll() is not None or held(), on, pause=0.002)
            job.held = int(note.read_text()) if note.exists() else None
            try:
                yield job
            finally:
                if job.held and job.process.poll() is None:
                    os.kill(job.held, signal.SIGKILL)


def release(job, status=None):
    if job.held:
        os.kill(job.held, signal.SIGCONT)
    return job.finish(status)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("preload") / "cluster_disk.so"
    call("cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-D_FILE_OFFSET_BITS=64", "-o", path,
         Path(__file__).with_name("cluster_disk.c"))
    return path


@pytest.fixture
def cluster(library):
    os.mkdir("job")
    return Cluster(library)


@pytest.fixture
def smooth(walk):
    """Its draws fill the write buffer once before the end. The result is in whole.h5."""
    command = ["smooth", *walk(), "--particles", 4, "--iterations", 3000, "--burn-in", 1,
               "--quiet", "--seed", 3]
    run(*command, "--out", "whole.h5")
    return command


def contents():
    return {path.name: path.read_bytes() for path in Path("job").iterdir() if path.is_file()}


def steps_saved():
    if not Path("job/run.h5").exists():
        return 0
    with h5py.File("job/run.h5") as file:
        return file.attrs["steps_done"]


def assert_ends_rightly(cluster, command, whole="whole.h5"):
    run(*command, *FILES, env=cluster.node())
    assert_same_bytes(whole, "job/out.h5")
    assert sorted(os.listdir("job")) == FINISHED


def assert_one_clear_end(done):
    if done.returncode not in (0, 75):
        assert done.stderr.count("shoal: error: ") == 1, done.stderr
        assert (done.returncode, True) in [(1, LOST in done.stderr),
                                           (2, "seed is" in done.stderr)], done.stderr


def stalled_everywhere(cluster, command):
    """The job, held before each of its changes in turn, and each time from the same files."""
    shutil.copytree("job", "start")
    for at in itertools.count(1):
        shutil.rmtree("job")
        shutil.copytree("start", "job")
        with cluster.stalled(*command, on=SHARED_CHANGE, at=at) as job:
            if not job.held:
                assert at > 6, "the preloaded library missed the job's calls"
                return
            yield job


@pytest.mark.parametrize("resumed, seed", [(False, 4), (True, 3)])
def test_a_job_that_stalls_anywhere_cannot_undo_its_rival(cluster, smooth, resumed, seed):
    run(*smooth, "--seed", seed, "--out", "rival.h5")
    if resumed:
        run(*smooth, *FILES, "--stop-after", 500, status=75)
    for first in stalled_everywhere(cluster, [*smooth, *FILES, "--stop-after", 33000]):
        rival = run(*smooth, "--seed", seed, *FILES, env=cluster.node(), status=None)
        assert_one_clear_end(rival)
        assert rival.returncode == 0 or seed != 3
        before = contents()
        assert_one_clear_end(release(first))
        if rival.returncode == 0:
            assert contents()["run.h5"] == before["run.h5"]
            assert contents()["run.h5.draws"] == before["run.h5.draws"]
            assert_same_bytes("rival.h5", "job/out.h5")
        else:
            assert_ends_rightly(cluster, smooth)


def test_a_job_that_stalls_anywhere_cannot_spoil_a_live_rival(cluster, smooth):
    run(*smooth, "--seed", 4, "--out", "rival.h5")
    for first in stalled_everywhere(cluster, [*smooth, *FILES]):
        with cluster.stalled(*smooth, "--seed", 4, *FILES, on="fallocate .*/run.h5.par") as rival:
            ends = {"whole.h5": release(first), "rival.h5": release(rival)}
        for done in ends.values():
            assert_one_clear_end(done)
        winner, = (name for name, done in ends.items() if done.returncode == 0)
        assert_same_bytes(winner, "job/out.h5")
        assert run_json("info", "job/run.h5")["finished"]


def test_a_job_killed_anywhere_is_resumed_at_once(cluster, smooth):
    for first in stalled_everywhere(cluster, [*smooth, *FILES]):
        first.process.kill()
        first.finish(-signal.SIGKILL)
        assert_ends_rightly(cluster, smooth)


@pytest.mark.parametrize("ranks, on, at", [
    (1, "pwrite .*/run.h5.draws$", 2),
    (3, "fallocate .*/run.h5.partial", 1),
    (3, "rank 2 pwrite .*/run.h5.partial", 1),
    (2, "rename .*/run.h5$", 1),
])
def test_the_older_job_stops_and_the_newer_goes_on(cluster, smooth, ranks, on, at):
    run(*smooth, *FILES, "--stop-after", 500, status=75)
    limit = [] if ranks == 1 else ["--stop-after", 101]
    with cluster.stalled("resume", "job/run.h5", *limit, on=on, at=at, ranks=ranks) as first:
        run(*smooth, *FILES, "--stop-after", 200, env=cluster.node(), ranks=2, status=75)
        before = contents()
        done = release(first, 1)
    assert LOST in done.stderr and done.stderr.count("shoal: error: ") == 1 and not done.stdout
    assert contents() == before and steps_saved() == 700
    assert_ends_rightly(cluster, smooth)


def test_a_job_that_writes_nothing_still_notices_its_rival(cluster, smooth):
    off = {"SHOAL_FILE_LOCKING": "off"}
    with start(*smooth, "--burn-in", "1e12", *FILES, env=off) as first:
        wait_until(Path("job/run.h5.draws").exists, "the first job")
        with cluster.stalled(*smooth, *FILES, on="rename .*/run.h5$") as rival:
            message = first.finish(1).stderr
            assert f"another job (process {rival.held} on " in message and LOST in message
            release(rival, 0)
    assert_same_bytes("whole.h5", "job/out.h5")


def test_a_rival_that_is_refused_stops_nobody(cluster, smooth):
    run(*smooth, *FILES, "--stop-after", 500, status=75)
    with cluster.stalled(*smooth, *FILES, on="rename .*/run.h5$") as first:
        before = contents()
        assert "seed is 3 there" in refusal(*smooth, "--seed", 4, *FILES, env=cluster.node())
        assert contents() == before
        release(first, 0)
    assert_same_bytes("whole.h5", "job/out.h5")


def test_a_failing_job_does_not_clear_away_its_rivals_draws(cluster, smooth):
    failing = [*smooth, *FILES, "--set", "r=1e-320"]
    with cluster.stalled(*failing, on="unlink .*/run.h5.draws$|rename .*/withdrawn$") as first:
        assert first.held
        run(*smooth, *FILES, "--stop-after", 500, env=cluster.node(), status=75)
        release(first, 1)
    assert_ends_rightly(cluster, smooth)


@pytest.mark.parametrize("like, ranks", [("local", 1), ("gpfs", 2), ("nfs", 1)])
def test_a_rival_is_refused_where_either_lock_reaches(cluster, smooth, like, ranks):
    with cluster.stalled(*smooth, *FILES, on="rename .*/run.h5$", like=like) as first:
        message = refusal(*smooth, *FILES, env=cluster.node(like), ranks=ranks)
        assert f"in use by another job (process {first.held} on " in message
        release(first, 0)
    assert_same_bytes("whole.h5", "job/out.h5")


def test_release_1_0_is_kept_out_by_flock(cluster, smooth):
    with cluster.stalled(*smooth, *FILES, on="rename .*/run.h5$", like="local"):
        with open("job/run.h5.lock") as lock, pytest.raises(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


@pytest.mark.parametrize("take", [fcntl.flock, fcntl.lockf], ids=["release 1.0", "dead node"])
def test_a_held_lock_is_heeded_until_its_file_is_removed(cluster, smooth, take):
    Path("job/run.h5.lock").write_text("shoal lock: process 7 on node9\n")
    with open("job/run.h5.lock", "r+") as lock:
        take(lock, fcntl.LOCK_EX)
        message = refusal(*smooth, *FILES)
        assert "in use by another job (process 7 on node9)" in message
        os.remove(message.split("remove '")[1].split("'")[0])
        run(*smooth, *FILES)
    assert_same_bytes("whole.h5", "job/out.h5")


def test_a_file_system_without_locks_needs_them_turned_off(cluster, smooth):
    assert "SHOAL_FILE_LOCKING=off" in refusal(*smooth, *FILES, env=cluster.node("none"))
    run(*smooth, *FILES, env={**cluster.node("none"), "SHOAL_FILE_LOCKING": "off"})
    assert_same_bytes("whole.h5", "job/out.h5")


@pytest.mark.parametrize("like", ["beegfs", "gpfs"])
def test_two_jobs_with_one_result_each_write_a_whole_one(cluster, smooth, like):
    command = [*smooth, "--out", "job/out.h5"]
    with cluster.stalled(*command, on="fallocate .*/out.h5", like=like) as first:
        run(*command, "--seed", 4, env=cluster.node(like))
        assert differences("whole.h5", "job/out.h5")
        assert len(os.listdir("job")) == (2 if like == "gpfs" else 1)
        release(first, 0)
    assert_same_bytes("whole.h5", "job/out.h5")
    assert os.listdir("job") == ["out.h5"]


def test_a_job_warns_when_it_replaces_a_rivals_result(cluster, smooth):
    command = [*smooth, "--out", "whole.h5"]
    with cluster.stalled(*command, on="unlink .*/shoal-draws-") as first:
        assert "another job" not in run(*command, "--seed", 4).stderr
        assert "another job or program wrote whole.h5 during this run" in release(first, 0).stderr


def zero_a_draw(path):
    with open(path, "r+b") as draws:
        draws.seek(20000)
        draws.write(bytes(8))


@pytest.mark.parametrize("on, ranks", [("rename .*/run.h5$", 1), ("fallocate .*/out.h5", 2)],
                         ids=["before the summary", "before the copy"])
def test_draws_that_were_changed_give_no_result(cluster, smooth, on, ranks):
    run(*smooth, *FILES, "--stop-after", 35900, status=75)
    with cluster.stalled(*smooth, *FILES, "--json", on=on, ranks=ranks) as job:
        zero_a_draw("job/run.h5.draws")
        done = release(job, 1)
    assert "run.h5.draws' are not those that the run wrote" in done.stderr and not done.stdout
    assert sorted(os.listdir("job")) == ["run.h5", "run.h5.draws"]


def test_temporary_draws_that_were_changed_give_no_result(cluster, smooth):
    with cluster.stalled(*smooth, "--out", "job/out.h5", on="fallocate .*/out.h5") as job:
        zero_a_draw(*(path for path in Path(f"/proc/{job.held}/fd").iterdir()
                      if "shoal-draws" in os.readlink(path)))
        assert "are not those that the run wrote" in release(job, 1).stderr
    assert os.listdir("job") == []


def test_a_job_whose_draws_were_cut_stops_before_it_fills_the_gap(cluster, smooth):
    """Release 1.0 cuts them with SHOAL_FILE_LOCKING=off, and signs nothing."""
    command = [*smooth, *FILES, "--checkpoint-every", 0.001]
    with cluster.stalled(*command, on="rename .*/run.h5$") as job:
        os.truncate("job/run.h5.draws", 0)
        assert "changed" in release(job, 1).stderr
    assert os.path.getsize("job/run.h5.draws") == 0


def test_draws_behind_a_link_stay_there(cluster, smooth):
    run(*smooth, *FILES, "--stop-after", 500, status=75)
    os.rename("job/run.h5.draws", "elsewhere")
    os.symlink("../elsewhere", "job/run.h5.draws")
    os.chmod("elsewhere", 0o600)
    Path("job/run.h5.lock").write_text("shoal lock: process 7 on node9\n")
    assert_ends_rightly(cluster, smooth)
    assert os.path.islink("job/run.h5.draws") and os.stat("elsewhere").st_mode & 0o777 == 0o600
