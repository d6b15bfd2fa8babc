#!/usr/bin/python3
"""Kills checkpointed runs with SIGKILL at seeded random moments, and checks that nothing is lost.

Every method is run with equations, a C file and a built-in model. A launch has one to three ranks,
and may meet a rival on its checkpoint, with the same seed or another. Half of the runs have no
locks, as between the nodes of some clusters, and there the older job may be frozen meanwhile.

After each kill the checkpoint must be intact and no older than the last. Each run is restarted
until it ends; its result must then have the bytes of an unbroken run, and nothing else may be left
in its folder. The pilot keeps no files, so it only has to give the same answer when run again.
"""
import argparse
import collections
import contextlib
import json
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import h5py

CHAIN = "--iterations 150 --burn-in 30 --prior sigma=uniform(0,1)"
RUNS = [
    "mle --particles 300 --estimate sigma --profile-over rho=0.5:0.95:7 --starts 3 --iterations 9",
    "fit --method tempering --particles 300 --iterations 60 --prior sigma=uniform(0,1)",
    "filter --particles 20000 --replicates 12 --quantiles 0.1,0.9",
    "smooth --particles 2000 --iterations 60 --burn-in 1 --path backward",
    f"fit --method gibbs --particles 300 {CHAIN} --path trace --chains 2",
    f"fit --method pmmh --particles 800 {CHAIN}",
    "smooth --particles 8 --iterations 2000 --burn-in 1 --chains 2 --resampling chopthin",
    "pilot --particles 2000",
    f"fit --method gibbs --particles 600,100@10 {CHAIN} --thin 2 --no-paths",
]
SOURCE = Path(__file__).resolve().parents[1]
EXAMPLES = SOURCE / "jobs" / "models"
MODELS = [str(EXAMPLES / "volatility.shoal"), str(EXAMPLES / "volatility.c"),
          "stochastic-volatility"]
STEPS = 25
FILES = ["--checkpoint", "run.h5", "--out", "out.h5"]
KEPT = {"out.h5", "run.h5", "run.h5.draws"}
PATIENCE = 300
LAUNCHER_PATIENCE = 3
POLL = 0.001
MOST_KILLS_IN_A_RUN = 20
LONGEST_WAIT = 0.05  # for further writes, once a job has been seen to write
KILLED = (-signal.SIGKILL, 128 + signal.SIGKILL)

# As in the tests, and with no waiting for ranks that are already dead.
MPI_SETTINGS = dict(re.findall(r"^(\w+)=(.*)", (SOURCE / "tests/local_mpi.env").read_text(), re.M),
                    OMPI_MCA_odls_base_sigkill_timeout="0")

tally: collections.Counter[str] = collections.Counter()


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


def descendants(process: int, program: str) -> list[int]:
    """Those that run `program`. Some launchers start their ranks through a helper."""
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        if Path(f"/proc/{process}/comm").read_text() == program[:15] + "\n":
            return [process]
        return [found for children in Path(f"/proc/{process}/task").glob("*/children")
                for child in children.read_text().split()
                for found in descendants(int(child), program)]
    return []


def send(number: int, processes: list[int]) -> None:
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, number)


class Job:
    """One launch of the command."""

    def __init__(self, words: list[str], ranks: int, folder: Path, environment: dict[str, str]):
        self.ranks, self.program = ranks, Path(words[0]).name
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        # mpirun signals its ranks' process groups, and a rank killed early is still in mpirun's.
        self.process = subprocess.Popen([*launcher, *words], cwd=folder, text=True,
                                        env=environment, stdin=subprocess.DEVNULL,
                                        stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                        start_new_session=bool(launcher))

    def alive(self) -> bool:
        return self.process.poll() is None

    def rank_ids(self) -> list[int]:
        """Waits for all of them to start. Empty once the job has ended."""
        found = [self.process.pid]
        while self.alive() and len(found) < self.ranks:
            time.sleep(POLL)
            found = descendants(self.process.pid, self.program)
        return found if self.alive() else []

    def abolish(self) -> None:
        if self.alive():
            send(signal.SIGKILL, descendants(self.process.pid, self.program))
            self.process.kill()
            self.process.wait()

    def end(self) -> tuple[int, str, str]:
        output, errors = self.process.communicate(timeout=PATIENCE)
        return self.process.returncode, output, errors


class Soak:
    """One run. Its files are in `scratch`/run, and what it is compared with is beside that."""

    def __init__(self, shoal: str, scratch: Path, command: list[str], locks: bool,
                 chance: random.Random):
        self.shoal, self.scratch, self.locks, self.chance = shoal, scratch, locks, chance
        self.folder = scratch / "run"
        self.folder.mkdir()
        self.command = [*command, "--data", "../data.csv", "--columns", "y", "--quiet"]
        self.seed = chance.randrange(10**9)
        self.other_seed = self.seed + 1
        self.steps_saved = 0

    @contextlib.contextmanager
    def started(self, arguments: list[str], ranks: int = 1) -> Iterator[Job]:
        # One mpirun that ends can remove the folder that another is just making.
        with tempfile.TemporaryDirectory(prefix="shoal-mpi-", ignore_cleanup_errors=True) as own:
            environment = {**os.environ, **MPI_SETTINGS, "OMPI_MCA_orte_tmpdir_base": own,
                           "SHOAL_FILE_LOCKING": "on" if self.locks else "off"}
            job = Job([self.shoal, *arguments], ranks, self.folder, environment)
            try:
                yield job
            finally:
                job.abolish()

    def complete(self, arguments: list[str], ranks: int = 1) -> str:
        with self.started(arguments, ranks) as job:
            status, output, errors = job.end()
        require(status == 0, f"{' '.join(arguments)} failed: {errors}")
        return output

    def seeded(self, seed: int) -> list[str]:
        return [*self.command, "--seed", str(seed)]

    def some_ranks(self) -> int:
        return self.chance.choice([1, 1, 1, 2, 3])

    def launch(self, seed: int, interval: str = "0.001") -> contextlib.AbstractContextManager[Job]:
        by_name = self.chance.random() < 0.5 and self.steps_saved > 0 and seed == self.seed
        arguments = ["resume", "run.h5", "--quiet"] if by_name else [*self.seeded(seed), *FILES]
        return self.started([*arguments, "--checkpoint-every", interval], self.some_ranks())

    def partial_files(self) -> set[str]:
        """Leaves out the one-byte files with which a launch tries its folder."""
        found = set()
        for name in os.listdir(self.folder):
            with contextlib.suppress(FileNotFoundError):
                if ".partial-" in name and os.path.getsize(self.folder / name) > 1:
                    found.add(name)
        return found

    def await_moment(self, job: Job, old: set[str]) -> None:
        """Waits for the start of some write, and half the time for a random while after it."""
        writes = self.chance.choice([0, 1, 2, 3, 5, 8, 13])
        delay = self.chance.uniform(0, 0.01 if writes else 0.1 * job.ranks)
        delayed = self.chance.random() < 0.5 or not writes
        deadline = time.monotonic() + PATIENCE
        seen: set[str] = set()
        while len(seen) < writes and job.alive() and time.monotonic() < deadline:
            seen |= self.partial_files() - old
            if seen:
                deadline = min(deadline, time.monotonic() + LONGEST_WAIT)
            time.sleep(POLL)
        time.sleep(delay if delayed else 0)

    def kill(self, job: Job, excuses: tuple[str, ...] = ()) -> None:
        """Kills every rank, or only one and leaves the rest to mpirun. A job that has ended
        already must have succeeded, or have one of the `excuses`."""
        lone, pick = self.chance.random() < 0.3, self.chance.randrange(job.ranks)
        ranks = job.rank_ids()
        send(signal.SIGKILL, ranks[pick:pick + 1] if lone else ranks)
        # When a rank dies during start-up, mpirun may hang, or die of writing to it.
        with contextlib.suppress(subprocess.TimeoutExpired):
            job.process.wait(LAUNCHER_PATIENCE)
        job.abolish()
        status, _, errors = job.end()
        if job.ranks > 1 and status == -signal.SIGPIPE:
            send(signal.SIGKILL, ranks)
            status = -signal.SIGKILL
        complained = "shoal: error" in errors
        require(any(excuse in errors for excuse in excuses) if complained
                else status in (0, *KILLED),
                f"a launch on {job.ranks} ranks ended with status {status}: {errors}")
        tally["kills"] += status in KILLED
        tally["ousted"] += "has taken over" in errors
        tally["refused"] += complained and "has taken over" not in errors

    def kill_one(self) -> None:
        old = self.partial_files()
        with self.launch(self.seed) as job:
            self.await_moment(job, old)
            self.kill(job)
        tally["during writes"] += bool(self.partial_files() - old)

    def kill_at_the_result(self) -> None:
        with self.launch(self.seed, interval="1h") as job:
            while job.alive() and not any(name.startswith("out") for name in self.partial_files()):
                time.sleep(POLL)
            self.kill(job)
        tally["during writes"] += bool(self.partial_files())

    def kill_rivals(self) -> None:
        seed = self.chance.choice([self.seed, self.seed, self.other_seed])
        frozen = not self.locks and self.chance.random() < 0.5
        excuses = ("in use by another job" if self.locks else "has taken over",
                   *(["seed is"] if seed != self.seed else []))
        old = self.partial_files()
        with self.launch(self.seed) as first:
            self.await_moment(first, old)
            if frozen:
                send(signal.SIGSTOP, first.rank_ids())
            old = self.partial_files()
            with self.launch(seed) as second:
                self.await_moment(first if self.locks else second, old)
                if frozen:
                    self.check_files()
                    send(signal.SIGCONT, first.rank_ids())
                for job in self.chance.sample([first, second], 2):
                    self.await_moment(job, self.partial_files())
                    self.kill(job, excuses)
        tally["rivals with locks" if self.locks else "rivals without"] += 1

    def check_checkpoint(self) -> None:
        steps = 0
        if (self.folder / "run.h5").exists():
            found = json.loads(self.complete(["info", "run.h5", "--json"]))
            steps = found["steps_done"]
            if int(found["settings"]["seed"]) != self.seed:
                require(self.steps_saved == 0, "a rival's checkpoint replaced the run's")
                self.seed, self.other_seed = self.other_seed, self.seed
        require(steps >= self.steps_saved, f"fell back from step {self.steps_saved} to {steps}")
        self.steps_saved = steps

    def check_files(self) -> None:
        has_result = (self.folder / "out.h5").exists()
        self.check_checkpoint()
        if not has_result:
            return
        whole = self.scratch / f"whole-{self.seed}.h5"
        if not whole.exists():
            self.complete([*self.seeded(self.seed), "--out", f"../{whole.name}"])
        self.complete(["info", "out.h5"])
        require(dataset_bytes(self.folder / "out.h5") == dataset_bytes(whole),
                f"{' '.join(self.seeded(self.seed))} gave other bytes once killed")

    def run_saved(self, kills: int) -> None:
        while tally["kills"] < kills and not (self.folder / "out.h5").exists():
            if tally["kills"] + 1 == kills:
                self.kill_at_the_result()
            elif self.chance.random() < 0.5:
                self.kill_rivals()
            else:
                self.kill_one()
            self.check_files()
        self.complete([*self.seeded(self.seed), *FILES])
        self.check_files()
        found = {path.name for path in self.folder.iterdir()}
        require("out.h5" in found and found <= KEPT, f"the run left {sorted(found)}")

    def run_pilot(self) -> None:
        command = [*self.seeded(self.seed), "--json"]
        whole = json.loads(self.complete(command))
        with self.started(command, self.some_ranks()) as job:
            time.sleep(self.chance.uniform(0, 0.1))
            self.kill(job)
        again = json.loads(self.complete(command, self.some_ranks()))
        require(again["trials"] == whole["trials"], f"{' '.join(command)} gave another answer")
        require(not any(self.folder.iterdir()), "the pilot left files")

    def run(self, kills: int) -> None:
        self.complete(["simulate", "--model", MODELS[-1], "--steps", str(STEPS), "--seed", "1",
                       "--out", "../data.csv"])
        if self.command[0] == "pilot":
            self.run_pilot()
        else:
            self.run_saved(kills)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shoal", default="build/src/cli/shoal", help="the command to test")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", help="where to run, to test another file system")
    options = parser.parse_args()
    shoal = os.path.abspath(options.shoal) if os.sep in options.shoal else options.shoal

    chance = random.Random(options.seed)
    share = min(MOST_KILLS_IN_A_RUN, max(3, options.kills // (2 * len(RUNS))))
    while tally["kills"] < options.kills:
        # The three cycles have no common factor, so 42 runs meet every combination.
        lap, place = divmod(options.seed + tally["runs"], len(RUNS))
        turn = lap + place
        command, model, locks = RUNS[place], MODELS[turn % len(MODELS)], turn % 2 == 0
        with tempfile.TemporaryDirectory(prefix="shoal-soak-", dir=options.folder) as folder:
            soak = Soak(shoal, Path(folder), [*command.split(), "--model", model], locks, chance)
            soak.run(min(options.kills, tally["kills"] + share))
        tally["runs"] += 1
        print(f"{command.split(' --particles')[0]} of {Path(model).name}, "
              f"{'with' if locks else 'without'} locks: same bytes; {tally['kills']} kills so far",
              file=sys.stderr)
    print(f"{tally['kills']} kills, at least {tally['during writes']} of them during a write, in "
          f"{tally['runs']} runs; {tally['rivals with locks']} rivals with locks and "
          f"{tally['rivals without']} without; {tally['ousted']} jobs taken over and "
          f"{tally['refused']} refused: nothing lost, same bytes")


if __name__ == "__main__":
    main()
