"""The shipped job scripts, under a real SLURM."""
import os
import re
import tempfile
from pathlib import Path

import pytest

from harness import SOURCE, assert_same_bytes, run, run_json, wait_until
from outside import call
from private_slurm import Cluster, enter_private_network

JOBS = SOURCE / "jobs"

# In a job's first launch, every rank sleeps in the sixth step until a signal reaches it. So the
# signal finds the run under way on a machine of any speed. An array's task 1 does not wait.
WAITING_MODEL = """
#include <shoal/model.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

__attribute__((noinline)) static void wait_once(void) {
  static bool waited;
  if (waited)
    return;
  waited = true;
  const char *task = getenv("SLURM_ARRAY_TASK_ID");
  if (getenv("SLURM_JOB_ID") && !getenv("SLURM_RESTART_COUNT") && !(task && *task == '1')) {
    alarm(0); /* the command's own, which would end the pause */
    fputs("asleep\\n", stderr);
    pause();
  }
}

static void initial(const shoal_step *step, shoal_random *random, double *x) {
  x[0] = shoal_draw_normal(random, 0, 1);
}

static void move(const shoal_step *step, shoal_random *random, const double *previous, double *x) {
  if (step->index == 5)
    wait_once();
  x[0] = shoal_draw_normal(random, previous[0], 1);
}

static double log_potential(const shoal_step *step, const double *previous, const double *x) {
  return shoal_normal_logpdf(step->y[0], x[0], 1);
}

SHOAL_MODEL(.name = "waiting", .states = {"x"},
            .initial = initial, .move = move, .log_potential = log_potential);
"""


@pytest.fixture(scope="module")
def cluster():
    obstacle = enter_private_network()
    if obstacle and os.environ.get("SHOAL_REQUIRE_SLURM") == "1":
        pytest.fail(obstacle)
    if obstacle:
        pytest.skip(obstacle)
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder:
        private = Cluster(folder)
        try:
            private.start()
            yield private
        finally:
            private.stop()


def log_of(job):
    log = Path(f"slurm-{job}.out")
    return log.read_text() if log.exists() else ""


@pytest.mark.parametrize("script", ["srun.sbatch", "mpirun.sbatch"])
def test_failed_or_cancelled_job_is_not_requeued(cluster, walk, script):
    words = [JOBS / script, "smooth", *walk(), "--iterations", 2, "--burn-in", "1e9",
             "--particles", "1e5", "--checkpoint", "saved.h5", "--checkpoint-every", 0.1]
    failed = cluster.submit(*words, "--set", "q=-1")
    cancelled = cluster.submit(*words)
    wait_until(Path("saved.h5").exists, "the first checkpoint")
    cluster.call("scancel", cancelled)

    record = cluster.wait_for_end(failed)
    assert (record["JobState"], record["ExitCode"], record["Restarts"]) == ("FAILED", "2:0", "0")
    assert log_of(failed).count("shoal: error:") == 1
    record = cluster.wait_for_end(cancelled)
    assert (record["JobState"], record["Restarts"]) == ("CANCELLED", "0")
    assert run_json("info", "saved.h5")["intact"]
    assert script != "srun.sbatch" or "stopped by SIGTERM" in log_of(cancelled)


def test_one_task_needs_no_pmi(cluster, walk):
    """As in an interactive shell on a node."""
    assert "log-likelihood" in cluster.call("srun", "-n1", cluster.env["SHOAL"], "filter", *walk())


def test_tasks_without_pmi_write_nothing(cluster, walk):
    """Open MPI 4 aborts there, after our warning. Other MPIs would make two jobs of one rank."""
    words = [cluster.env["SHOAL"], "filter", *walk(), "--out", "split.h5"]
    done = call("srun", "--mpi=none", "-n2", *words, env=cluster.env, status=None)
    assert done.returncode != 0 and done.stderr.count("SHOAL_ALONE=1") == 1, done.stderr
    assert os.listdir() == ["walk.csv"]


@pytest.mark.parametrize("pmi", ["none", "pmi2", "pmix"])
def test_tasks_that_ask_to_be_alone_are_separate_runs(cluster, walk, pmi):
    words = ["filter", *walk()]
    cluster.call("srun", f"--mpi={pmi}", "-n2", "--export=ALL,SHOAL_ALONE=1", "sh", "-c",
                 'exec "$@" --seed "$SLURM_PROCID" --out "$SLURM_PROCID.h5"', "sh",
                 cluster.env["SHOAL"], *words)
    for seed in (0, 1):
        run(*words, "--seed", seed, "--out", "alone.h5")
        assert_same_bytes("alone.h5", f"{seed}.h5")


def test_jobs_are_signalled_requeue_themselves_and_finish(cluster, walk):
    Path("waiting.c").write_text(WAITING_MODEL)
    run("build-model", "waiting.c", "--out", "waiting.so")
    words = ["smooth", *walk(), "--model", "waiting.so", "--particles", 50021, "--iterations", 3,
             "--burn-in", 1]
    jobs = {name: cluster.submit(JOBS / f"{name}.sbatch", *words, "--seed", 1,
                                 "--checkpoint", f"{name} saved.h5", "--out", f"{name}.h5")
            for name in ("srun", "mpirun")}
    array = cluster.submit("--array=1-2", JOBS / "seeds.sbatch", "seeds", *words)
    waiting = [(jobs["srun"], "srun.h5", 1, 4), (jobs["mpirun"], "mpirun.h5", 1, 4),
               (f"{array}_2", "seeds/seed-2.h5", 2, 2)]

    # With no more time left than the scripts' --signal lead, SLURM warns the jobs when it next
    # looks at time limits, which it does every 30 s.
    assert cluster.wait_for_end(f"{array}_1")["JobState"] == "COMPLETED"
    for job, _, _, ranks in waiting:
        wait_until(lambda: log_of(job).count("asleep") == ranks, f"job {job} to get under way")
        cluster.call("scontrol", "update", f"JobId={job}", "TimeLimit=2")
    for seed in (1, 2):
        run(*words, "--seed", seed, "--out", f"whole-{seed}.h5")

    for job, result, seed, ranks in waiting:
        record = cluster.wait_for_end(job)
        log = log_of(job)
        assert record["JobState"] == "COMPLETED" and int(record["Restarts"]) >= 1, log
        assert int(record["NumNodes"]) == ranks // 2 and f"on {ranks} ranks" in log
        assert re.search(r"stopped by SIGUSR1 after (step \S+).*going on from .*, after \1 ", log,
                         re.DOTALL), log
        assert_same_bytes(f"whole-{seed}.h5", result)

    # Task 2 has the array's own job number. Task 1 must not have been requeued along with it.
    assert cluster.record(f"{array}_1")["Restarts"] == "0"
    assert_same_bytes("whole-1.h5", "seeds/seed-1.h5")
