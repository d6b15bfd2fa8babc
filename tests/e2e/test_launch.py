"""Launches whose tasks do not meet, by mistake or on purpose."""
import os
from pathlib import Path

import pytest

from harness import SHOAL, Job, assert_same_bytes, launcher, run
from outside import call


def tasks(count, *words, variables):
    """Starts the tasks as a launcher would that this build's MPI cannot talk to."""
    jobs = [Job([SHOAL, *words], {name: value.format(rank=rank, count=count)
                                  for name, value in variables.items()}) for rank in range(count)]
    with jobs[0], jobs[-1]:
        return [job.finish(None) for job in jobs]


@pytest.mark.parametrize("variables", [
    {"SLURM_PROCID": "{rank}", "SLURM_STEP_NUM_TASKS": "{count}"},
    {"OMPI_COMM_WORLD_RANK": "{rank}", "OMPI_COMM_WORLD_SIZE": "{count}"},
    {"PMI_RANK": "{rank}", "PMI_SIZE": "{count}"},
], ids=["srun", "Open MPI", "MPICH"])
def test_a_split_launch_is_refused_once_and_touches_nothing(walk, variables):
    Path("out.h5").write_text("an earlier result")
    done = tasks(2, "filter", *walk(), "--out", "out.h5", "--checkpoint", "saved.h5",
                 variables=variables)
    said = "".join(task.stdout + task.stderr for task in done)
    assert [task.returncode for task in done] == [2, 2], said
    assert said.count("shoal: error: ") == 1 and "started 2 tasks" in said
    assert sorted(os.listdir()) == ["out.h5", "walk.csv"]
    assert Path("out.h5").read_text() == "an earlier result"


@pytest.mark.parametrize("variables", [
    {"SLURM_PROCID": "0", "SLURM_NTASKS": "4", "SLURM_ARRAY_TASK_ID": "3"},
    {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "1"},
    {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"},
], ids=["batch script", "one task", "interactive shell"])
def test_one_process_in_an_allocation_runs(walk, variables):
    assert run("filter", *walk(), "--quiet", env=variables).stderr == ""


def test_one_rank_under_mpirun_inside_a_larger_step_runs(walk):
    call("mpirun", "-n", 1, SHOAL, "filter", *walk(),
         env={"SLURM_PROCID": "2", "SLURM_STEP_NUM_TASKS": "4"})


def test_tasks_that_ask_to_be_alone_are_separate_runs(walk):
    words = ["filter", *walk()]
    each = 'seed=${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; exec "$@" --seed "$seed" --out "$seed.h5"'
    call(*launcher(2), "sh", "-c", each, "sh", SHOAL, *words, env={"SHOAL_ALONE": "1"})
    for seed in (0, 1):
        run(*words, "--seed", seed, "--out", "alone.h5")
        assert_same_bytes("alone.h5", f"{seed}.h5")
