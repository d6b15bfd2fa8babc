"""What stops a run, and the ways of going on."""
import os
import shutil
import signal
from pathlib import Path

import pytest

from harness import (SHOAL, SOURCE, Job, assert_same_bytes, datasets, refusal, run, run_each,
                     run_json, signal_set, start, wait_until)

SAVED = ["--checkpoint", "saved.h5"]

# Far longer than any test. It keeps no draws that would fill the disk meanwhile.
ENDLESS = ["--iterations", 2, "--burn-in", "1e9", "--particles", 500, "--seed", 3]


def progress_of(path):
    return run_json("info", path)["steps_done"]


def test_printed_command_goes_on_whatever_the_names(walk):
    words = ["filter", *walk(), "--seed", 3]
    checkpoint, out = "-it's a $(touch trap) checkpoint.h5", 'the "result"; *.h5'
    run(*words, "--out", "whole.h5")
    statuses, done = run_each(*words, "--checkpoint", checkpoint, "--out", out, "--stop-after", 5,
                              "--quiet", ranks=3)
    assert statuses == [75] * 3 and not Path(out).exists()
    assert done.stderr.count(" resume ") == 1 and "step 5 of 12" in done.stderr
    with Job(["sh", "-c", done.stderr.splitlines()[-1]]) as job:
        job.finish()
    assert_same_bytes("whole.h5", out)
    assert not Path("trap").exists()


def test_repeating_a_command_without_a_seed_goes_on(walk):
    words = ["smooth", *walk(), "--iterations", 2, "--burn-in", 1, "--particles", 20]
    repeated = [*words, *SAVED, "--stop-after", 20, "--out", "parts.h5"]
    reports = [run_json(*repeated, ranks=ranks, status=status)
               for ranks, status in [(1, 75), (2, 75), (1, 0), (1, 0)]]
    assert [report["steps_run"] for report in reports] == [20, 20, 8, 0]
    assert [report["status"] for report in reports] == ["stopped"] * 2 + ["finished"] * 2
    assert reports[0]["stopped_by"] == "--stop-after"
    run(*words, "--seed", reports[0]["seed"], "--out", "whole.h5")
    assert_same_bytes("whole.h5", "parts.h5")
    assert "seed" in refusal(*repeated, "--seed", reports[0]["seed"] + 1)


def test_a_run_that_ends_on_its_last_allowed_step_is_done(walk):
    assert run_json("filter", *walk(), *SAVED, "--stop-after", 12)["status"] == "finished"


def test_resume_extends_a_chain_and_remembers_its_output(walk):
    words = ["smooth", *walk(), "--particles", 20, "--seed", 3]
    run(*words, "--iterations", 9, "--out", "whole.h5")
    os.mkdir("before")
    run(*words, "--iterations", 4, "--checkpoint", "before/saved.h5", "--out", "before/out.h5")
    os.rename("before", "after")
    os.remove("walk.csv")
    run("resume", "after/saved.h5", "--iterations", 9, ranks=2)
    assert_same_bytes("whole.h5", "after/out.h5")
    assert "iterations" in refusal("resume", "after/saved.h5", "--iterations", 5)
    assert "not a checkpoint" in refusal("resume", "whole.h5")

    Path("after/out.h5").write_text("something else")
    assert "--out" in refusal("resume", "after/saved.h5")
    assert Path("after/out.h5").read_text() == "something else"


def test_resume_refuses_what_does_not_fit_the_run(walk):
    run("filter", *walk(), *SAVED, "--stop-after", 1, status=75)
    assert "filter" in refusal("resume", "saved.h5", "--iterations", 5)
    assert "linear-gaussian" in refusal("resume", "saved.h5", "--model", "binary")


def test_resume_finds_a_moved_model(walk):
    shutil.copy(SOURCE / "jobs" / "models" / "starter.c", "model.c")
    words = ["filter", *walk(), "--model", "model.c", "--seed", 3]
    run(*words, "--out", "whole.h5")
    run(*words, *SAVED, "--stop-after", 4, status=75)
    os.rename("model.c", "moved.c")
    assert "--model" in refusal("resume", "saved.h5")
    Path("edited.c").write_text(Path("moved.c").read_text().replace("0.9", "0.8"))
    assert "edited.c" in refusal("resume", "saved.h5", "--model", "edited.c")
    run("resume", "saved.h5", "--model", "moved.c", "--stop-after", 4, status=75)
    run("resume", "saved.h5", "--out", "parts.h5")
    assert_same_bytes("whole.h5", "parts.h5")


@pytest.mark.parametrize("number, ranks, target", [
    (signal.SIGUSR1, 3, 2), (signal.SIGTERM, 3, 1), (signal.SIGINT, 2, 0), (signal.SIGTERM, 1, 0)])
def test_signal_at_one_rank(walk, number, ranks, target):
    with start("smooth", *walk(), *ENDLESS, *SAVED, "--checkpoint-every", 0.05,
               ranks=ranks) as job:
        wait_until(Path("saved.h5").exists, "the first checkpoint")
        os.kill(job.rank_ids()[target], number)
        errors = job.finish(75).stderr
    assert errors.count(f"stopped by {number.name} after step {progress_of('saved.h5'):,} ") == 1


def feed(pipe, problem_file):
    with open(pipe, "w") as stream:
        stream.write(Path(problem_file).read_text())


def signal_before_the_data(job, ranks, number):
    """The run cannot start until its data come down the pipe."""
    wait_until(lambda: len(job.rank_ids()) == ranks, "the ranks to exist")
    target = job.rank_ids()[ranks - 1]
    wait_until(lambda: signal.SIGALRM in signal_set(target, "SigCgt"), "the command to begin")
    os.kill(target, number)
    feed("pipe", "walk.csv")


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM])
def test_signal_during_start_up(walk, number):
    words = ["filter", *walk(), "--seed", 3]
    os.mkfifo("pipe")
    with start(*words, "--data", "pipe", *SAVED, ranks=2) as job:
        signal_before_the_data(job, 2, number)
        assert "after step 1 of 12" in job.finish(75).stderr
    run("resume", "saved.h5", "--out", "parts.h5")
    run(*words, "--out", "whole.h5")
    assert_same_bytes("whole.h5", "parts.h5")


def test_sigusr1_without_a_checkpoint_loses_nothing(walk):
    os.mkfifo("pipe")
    with start("filter", *walk(), "--data", "pipe", "--out", "out.h5") as job:
        signal_before_the_data(job, 1, signal.SIGUSR1)
        assert "no --checkpoint" in job.finish(0).stderr
    assert len(datasets("out.h5")["filter/ess"]) == 12


def test_second_interrupt_gives_up(walk):
    os.mkfifo("pipe")
    with start("filter", *walk(), "--data", "pipe", *SAVED) as job:
        wait_until(lambda: signal.SIGALRM in signal_set(job.process.pid, "SigCgt"), "the start")
        wait_until(lambda: job.process.send_signal(signal.SIGINT) or job.process.poll(),
                   "the command to give up", pause=0.3)
        job.finish(-signal.SIGINT)


def test_wall_limit_stops_every_rank_and_always_makes_headway(walk):
    statuses, done = run_each("smooth", *walk(), *ENDLESS, *SAVED, "--wall-limit", "0:02", ranks=3)
    assert statuses == [75] * 3 and "stopped by --wall-limit" in done.stderr
    reached = progress_of("saved.h5")
    assert run_json("resume", "saved.h5", "--wall-limit", 0.001,
                    status=75)["steps_done"] == reached + 1


def test_distant_wall_limit_and_frequent_checkpoints_change_nothing(walk):
    words = ["smooth", *walk(), "--iterations", 30, "--path", "backward", "--seed", 3,
             "--particles", "2000,900@5"]
    run(*words, "--out", "whole.h5")
    run(*words, *SAVED, "--wall-limit", "1-0", "--checkpoint-every", 0.002, "--out", "watched.h5",
        ranks=2)
    assert_same_bytes("whole.h5", "watched.h5")


def test_resume_keeps_writing_checkpoints_as_often(walk):
    run("smooth", *walk(), *ENDLESS, *SAVED, "--checkpoint-every", 0.05, "--stop-after", 1,
        status=75)
    with start("resume", "saved.h5") as job:
        wait_until(lambda: progress_of("saved.h5") > 1, "a later checkpoint")
        job.process.kill()
        job.finish(-signal.SIGKILL)


def test_a_stop_that_cannot_save_is_a_failure(walk):
    """The limit of 8 MB leaves room for MPICH's shared memory, but not for the checkpoint."""
    words = ["filter", *walk(), "--particles", "1e6", *SAVED, "--stop-after", 2]
    run(*words, status=75)
    with Job(["sh", "-c", 'ulimit -f 16000; exec "$@"', "sh", SHOAL, *words]) as job:
        errors = job.finish(1).stderr
    assert errors.count("shoal: error:") == 1 and "resume" not in errors
    assert progress_of("saved.h5") == 2
