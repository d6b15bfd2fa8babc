"""Runs Shoal and its rivals in turns, and compares them turn by turn."""

import array
import csv
import json
import os
import statistics
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

HERE = Path(__file__).resolve().parent
VOLATILITY = "stochastic-volatility"
PEER_PACKAGES = ["particles==0.4", "blackjax==1.3", "jax==0.7.1"]

Report = dict[str, Any]
Entrant = Callable[[], Report]


@dataclass
class Times:
    """One entrant's cost in each round."""
    turns: list[float]

    def __truediv__(self, other: "Times") -> "Times":
        """Round by round, so that the machine's slow spells cancel."""
        return Times([own / theirs for own, theirs in zip(self.turns, other.turns)])

    @property
    def median(self) -> float:
        return statistics.median(self.turns)

    @property
    def middle_half(self) -> str:
        if len(self.turns) < 2:
            return "one turn"
        low, _, high = statistics.quantiles(self.turns, method="inclusive")
        return f"{low:.2f} to {high:.2f}"


def output_of(command: list[Any], given: bytes = b"", isa: str = "", pinned: bool = True) -> str:
    """One core for everyone, whatever threads they start."""
    core = ["taskset", "-c", str(max(os.sched_getaffinity(0)))] if pinned else []
    done = subprocess.run([*core, *map(str, command)], input=given, capture_output=True,
                          env={**os.environ, "SHOAL_ISA": isa})
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()}")
    return done.stdout.decode()


def report_of(command: list[Any], given: bytes = b"", isa: str = "", pinned: bool = True) -> Report:
    report: Report = json.loads(output_of(command, given, isa, pinned))
    report.setdefault("seconds", report.get("run_seconds"))
    return report


@dataclass
class Arena:
    build: Path
    scratch: Path
    peer_folder: Path
    rounds: int
    missed: list[str] = field(default_factory=list)

    @property
    def command(self) -> Path:
        return self.build / "src/cli/shoal"

    def series(self, model: str, steps: int) -> Path:
        path = self.scratch / f"{model}-{steps}.csv"
        if not path.exists():
            subprocess.run([self.command, "simulate", "--model", model, "--steps", str(steps),
                            "--seed", "1", "--out", path], check=True, capture_output=True)
        return path

    def raw_series(self, model: str, steps: int) -> bytes:
        with self.series(model, steps).open() as file:
            rows = list(csv.DictReader(file))
        return array.array("d", [float(value) for row in rows for name, value in row.items()
                                 if name.startswith("y")]).tobytes()

    def shoal(self, task: str, particles: int, steps: int, *options: Any, model: str = VOLATILITY,
              ranks: int = 1, isa: str = "") -> Entrant:
        launcher = ["mpirun", "-q", "-n", ranks] if ranks > 1 else []
        command = [*launcher, self.command, task, "--model", model, "--particles", particles,
                   "--data", self.series(model, steps), "--seed", 1, "--json", "--quiet", *options]
        return lambda: report_of(command, isa=isa, pinned=ranks == 1)

    def scalar(self, particles: int, steps: int, model: str = VOLATILITY) -> Entrant:
        return lambda: report_of([self.build / "tools/bench/scalar", model, particles, steps],
                                 self.raw_series(model, steps))

    def floor(self, particles: int, steps: int) -> Entrant:
        return lambda: report_of([self.build / "tools/bench/floor", particles, steps])

    def sweeps(self, particles: int, steps: int) -> dict[str, Report]:
        """This program runs its own race."""
        lines = output_of([self.build / "tools/bench/sweeps", particles, self.rounds],
                          self.raw_series(VOLATILITY, steps)).splitlines()
        turns = [line.split() for line in lines]
        return {name: {"turns": [float(time) for who, time in turns if who == name]}
                for name, _ in turns}

    def peer(self, name: str, particles: int, steps: int, sweeps: int = 1) -> Entrant:
        python = self.peer_folder / "bin/python"
        if not python.exists():
            print("Installing the peers into a throw-away environment", file=sys.stderr)
            subprocess.run([sys.executable, "-m", "venv", self.peer_folder], check=True)
            subprocess.run([python, "-m", "pip", "install", "--quiet", *PEER_PACKAGES], check=True)
        return lambda: report_of([python, HERE / "peers.py", name, particles, sweeps],
                                 self.raw_series(VOLATILITY, steps))

    def race(self, entrants: dict[str, Entrant], rounds: int = 0) -> dict[str, Report]:
        """Each entrant's last report, with the seconds of all its turns."""
        turns = [{name: entrant() for name, entrant in entrants.items()}
                 for _ in range(rounds or self.rounds)]
        return {name: {**turns[-1][name], "turns": [turn[name]["seconds"] for turn in turns]}
                for name in entrants}

    def at_least(self, claim: str, ratio: Times, target: float) -> None:
        self.judge(claim, f"{ratio.median:.2f}x ({ratio.middle_half})", f"at least {target:g}x",
                   ratio.median >= target)

    def at_most(self, claim: str, ratio: Times, target: float) -> None:
        self.judge(claim, f"{ratio.median:.2f}x ({ratio.middle_half})", f"at most {target:g}x",
                   ratio.median <= target)

    def fits(self, claim: str, size: int, target: int, unit: str) -> None:
        self.judge(claim, f"{size} {unit}", f"at most {target} {unit}", size <= target)

    def judge(self, claim: str, value: str, target: str, met: bool) -> None:
        print(f"  {claim:<55}{value:>27}  {target:<17}{'met' if met else 'MISSED'}", flush=True)
        if not met:
            self.missed.append(claim)
