#!/usr/bin/python3
"""Kills checkpointed runs with SIGKILL at seeded random moments, and checks that nothing is lost.

After each kill the checkpoint must be intact and no older than the last. Each run is restarted, on
a random number of ranks, until it ends; its result must then have the bytes of an unbroken run,
and nothing else may be left in its folder.
"""
import argparse
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py

RUNS = [
    "filter --particles 60000 --replicates 12 --quantiles 0.1,0.9",
    "smooth --particles 6000 --iterations 60 --burn-in 1 --path backward",
    "smooth --particles 3000 --iterations 50 --burn-in 1 --chains 2 --resampling chopthin",
    "fit --particles 1000 --iterations 150 --burn-in 30 --method gibbs --path trace --chains 2"
    " --prior q=uniform(0,4)",
    "fit --particles 2000 --iterations 150 --burn-in 30 --method pmmh --prior r=uniform(0,4)",
]
STEPS = 25
FILES = ["--checkpoint", "run.h5", "--out", "out.h5"]
KEPT = {"data.csv", "whole.h5", "out.h5", "run.h5", "run.h5.draws"}
PATIENCE = 300
POLL = 0.0002

# More ranks than cores, root allowed, and no waiting for ranks that are already dead.
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


@dataclass
class Tally:
    kills: int = 0
    during_writes: int = 0
    runs: int = 0


def require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"soak: {complaint}")


def dataset_bytes(path: Path) -> dict[str, bytes]:
    with h5py.File(path) as file:
        names: list[str] = []
        file.visit(names.append)
        arrays = {name: file[name][()] for name in names if isinstance(file[name], h5py.Dataset)}
    return {name: b"\0".join(array) if array.dtype.hasobject else array.tobytes()
            for name, array in arrays.items()}


def rank_ids(launcher: int) -> list[int]:
    return [int(child) for children in Path(f"/proc/{launcher}/task").glob("*/children")
            for child in children.read_text().split()]


class Soak:
    """One run, in a folder of its own."""

    def __init__(self, shoal: str, folder: Path, command: list[str], chance: random.Random):
        self.shoal, self.folder, self.chance = shoal, folder, chance
        self.command = [*command, "--model", "linear-gaussian", "--data", "data.csv", "--quiet",
                        "--columns", "y", "--seed", str(chance.randrange(10**9))]
        self.steps_saved = 0

    def start(self, arguments: list[str], ranks: int = 1) -> "subprocess.Popen[str]":
        launcher = ["mpirun", "-q", "-n", str(ranks)] if ranks > 1 else []
        # mpirun signals its ranks' process groups, and a rank killed early is still in mpirun's.
        return subprocess.Popen([*launcher, self.shoal, *arguments], cwd=self.folder, text=True,
                                env={**os.environ, **MPI_SETTINGS}, stdin=subprocess.DEVNULL,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                start_new_session=bool(launcher))

    def complete(self, arguments: list[str]) -> str:
        job = self.start(arguments)
        output, errors = job.communicate(timeout=PATIENCE)
        require(job.returncode == 0, f"{' '.join(arguments)} failed: {errors}")
        return output

    def partial_files(self) -> set[str]:
        """Leaves out the one-byte files with which a launch tries its folder."""
        found = set()
        for path in self.folder.glob("*.partial-*"):
            try:
                if path.stat().st_size > 1:
                    found.add(path.name)
            except FileNotFoundError:
                pass
        return found

    def await_moment(self, job: "subprocess.Popen[str]", old: set[str]) -> None:
        """Waits for the start of some write, and half the time for a random while after it."""
        writes = self.chance.choice([0, 1, 2, 3, 5, 8, 13, 21])
        delay = self.chance.uniform(0, 0.03 if writes else 0.4)
        deadline = time.monotonic() + PATIENCE
        seen: set[str] = set()
        while len(seen) < writes and job.poll() is None and time.monotonic() < deadline:
            seen |= self.partial_files() - old
            time.sleep(POLL)
        if self.chance.random() < 0.5 or not writes:
            time.sleep(delay)

    def kill(self, job: "subprocess.Popen[str]", ranks: int) -> None:
        """Kills every rank, or only one and leaves the rest to mpirun."""
        lone, pick = self.chance.random() < 0.3, self.chance.randrange(ranks)
        victims = [job.pid] if ranks == 1 else []
        while len(victims) < ranks and job.poll() is None:
            time.sleep(POLL)
            victims = rank_ids(job.pid)
        for victim in victims[pick:pick + 1] if lone else victims:
            try:
                if job.poll() is None:
                    os.kill(victim, signal.SIGKILL)
            except ProcessLookupError:
                pass

    def launch_and_kill(self, tally: Tally) -> bool:
        """Returns whether the run ended before it could be killed."""
        ranks = self.chance.randint(1, 3)
        by_name = self.chance.random() < 0.5 and self.steps_saved > 0
        arguments = ["resume", "run.h5"] if by_name else [*self.command, *FILES]
        old = self.partial_files()
        job = self.start([*arguments, "--checkpoint-every", "0.001"], ranks)
        try:
            self.await_moment(job, old)
            self.kill(job, ranks)
            errors = job.communicate(timeout=PATIENCE)[1]
        finally:
            job.terminate()
        require("shoal: error" not in errors, f"a restart failed: {errors}")
        if job.returncode != 0:
            require(job.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL),
                    f"a launch ended with status {job.returncode}: {errors}")
            tally.kills += 1
            tally.during_writes += bool(self.partial_files() - old)
        return job.returncode == 0

    def check_files(self) -> None:
        steps = 0
        if (self.folder / "run.h5").exists():
            steps = json.loads(self.complete(["info", "run.h5", "--json"]))["steps_done"]
        require(steps >= self.steps_saved, f"fell back from step {self.steps_saved} to {steps}")
        self.steps_saved = steps
        if (self.folder / "out.h5").exists():
            self.complete(["info", "out.h5"])
            killed, whole = (dataset_bytes(self.folder / name) for name in ("out.h5", "whole.h5"))
            require(killed == whole, f"{' '.join(self.command)} gave other bytes once killed")

    def run(self, tally: Tally, kills: int) -> None:
        self.complete(["simulate", "--model", "linear-gaussian", "--steps", str(STEPS),
                       "--seed", "1", "--out", "data.csv"])
        self.complete([*self.command, "--out", "whole.h5"])
        while tally.kills < kills and not self.launch_and_kill(tally):
            self.check_files()
        self.complete([*self.command, *FILES])
        self.check_files()
        found = {path.name for path in self.folder.iterdir()}
        require("out.h5" in found and found <= KEPT, f"the run left {sorted(found)}")
        tally.runs += 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shoal", default="build/src/cli/shoal", help="the command to test")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", help="where to run, to test another file system")
    options = parser.parse_args()
    shoal = os.path.abspath(options.shoal) if os.sep in options.shoal else options.shoal

    chance = random.Random(options.seed)
    tally = Tally()
    share = max(3, options.kills // (2 * len(RUNS)))
    while tally.kills < options.kills:
        command = RUNS[(options.seed + tally.runs) % len(RUNS)].split()
        with tempfile.TemporaryDirectory(prefix="shoal-soak-", dir=options.folder) as folder:
            soak = Soak(shoal, Path(folder), command, chance)
            soak.run(tally, min(options.kills, tally.kills + share))
        print(f"{command[0]}: same bytes; {tally.kills} kills so far", file=sys.stderr)
    print(f"{tally.kills} kills, {tally.during_writes} of them during a write, in {tally.runs} "
          "runs: nothing lost, same bytes")


if __name__ == "__main__":
    main()
