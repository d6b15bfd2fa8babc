"""Times programs in rounds, each once in a round, and compares them round by round."""

import array
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Callable

HERE = Path(__file__).resolve().parent
JOBS = HERE.parents[1] / "jobs"
RELEASE = "097b67f"  # 1.0
VOLATILITY = "stochastic-volatility"
PRIORS = ["--prior", "mu=normal(0,2)", "--prior", "rho=uniform(0,1)",
          "--prior", "sigma=half-normal(1)"]
PEER_PACKAGES = ["particles==0.4", "blackjax==1.3", "jax==0.7.1", "pypomp==1.1.0"]
COMPILER_OPTIONS = {"optimization", "debug", "b_lto", "b_ndebug", "c_args", "c_link_args"}

Report = dict[str, Any]
Program = Callable[[], Report]


@dataclass
class Times:
    """One program's cost in each round."""
    rounds: list[float]

    def __truediv__(self, other: "Times") -> "Times":
        """Round by round, so that the machine's slow spells cancel."""
        return Times([own / theirs for own, theirs in zip(self.rounds, other.rounds)])

    def __str__(self) -> str:
        return f"{self.median:.2f}x ({self.middle_half})"

    @property
    def median(self) -> float:
        return statistics.median(self.rounds)

    @property
    def middle_half(self) -> str:
        if len(self.rounds) < 2:
            return "one round"
        low, _, high = statistics.quantiles(self.rounds, method="inclusive")
        return f"{low:.2f} to {high:.2f}"


def show(reports: dict[str, Report], work: dict[str, int] | int) -> dict[str, Times]:
    """Prints and returns the nanoseconds per particle and step."""
    costs = {}
    for name, report in reports.items():
        units = work[name] if isinstance(work, dict) else work
        costs[name] = Times([1e9 * seconds / units for seconds in report["rounds"]])
        likelihood = report.get("log_likelihood") or 0
        check = f"   log-likelihood {likelihood:.3f}" if abs(likelihood) > 0 else ""
        print(f"    {name:<34}{costs[name].median:10.2f} ns per particle and step"
              f"   ({costs[name].middle_half}){check}")
    return costs


def one_core() -> list[str]:
    """Goes before a command, and holds it to one core whatever threads it starts."""
    return ["taskset", "-c", str(max(os.sched_getaffinity(0)))]


def output_of(command: list[Any], given: bytes = b"", isa: str = "", pinned: bool = True,
              status: int = 0) -> str:
    core = one_core() if pinned else []
    done = subprocess.run([*core, *map(str, command)], input=given, capture_output=True,
                          env={**os.environ, "SHOAL_ISA": isa})
    if done.returncode != status:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()}")
    return done.stdout.decode()


def report_of(command: list[Any], given: bytes = b"", isa: str = "", pinned: bool = True,
              status: int = 0) -> Report:
    report: Report = json.loads(output_of(command, given, isa, pinned, status))
    report.setdefault("seconds", report.get("run_seconds"))
    return report


def build_commit(commit: str, build: Path) -> Path:
    """Builds a commit's command in a folder under `build`, with the same compiler options, and
    returns that build's folder."""
    git = ["git", "-C", HERE.parents[1]]
    name = output_of([*git, "rev-parse", "--short=12", "--verify", f"{commit}^{{commit}}"]).strip()
    source = build / "commits" / name
    if not source.exists():
        print(f"Building {name} in {source}", file=sys.stderr)
        source.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=source.parent) as scratch:
            output_of([*git, "archive", "--prefix=source/", "-o", f"{scratch}/source.tar", name])
            output_of(["tar", "-C", scratch, "-xf", f"{scratch}/source.tar"])
            Path(scratch, "source").rename(source)
    folder = source / "build"
    ours = json.loads((build / "meson-info/intro-buildoptions.json").read_text())
    options = [f"-D{option['name']}={option['value']}" for option in ours
               if option["name"] in COMPILER_OPTIONS]
    again = ["--reconfigure"] if (folder / "build.ninja").exists() else []
    output_of(["meson", "setup", *again, "-Dtests=disabled", *options, folder, source])
    output_of(["ninja", "-C", folder, "src/cli/shoal"], pinned=False)
    return folder


@dataclass
class Bench:
    """The programs that can be timed, and the targets missed so far."""
    build: Path
    scratch: Path
    peer_folder: Path
    rounds: int
    commit: str = RELEASE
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
              ranks: int = 1, isa: str = "") -> Program:
        launcher = ["mpirun", "-n", ranks] if ranks > 1 else []
        command = [*launcher, self.command, task, "--model", model, "--particles", particles,
                   "--data", self.series(model, steps), "--seed", 1, "--json", "--quiet", *options]
        return lambda: report_of(command, isa=isa, pinned=ranks == 1)

    def scalar(self, particles: int, steps: int, model: str = VOLATILITY) -> Program:
        return lambda: report_of([self.build / "tools/bench/scalar", model, particles, steps],
                                 self.raw_series(model, steps))

    def floor(self, particles: int, steps: int) -> Program:
        return lambda: report_of([self.build / "tools/bench/floor", particles, steps])

    def sweeps(self, particles: int, steps: int) -> dict[str, Report]:
        """This program alternates between its runs by itself."""
        lines = output_of([self.build / "tools/bench/sweeps", particles, self.rounds],
                          self.raw_series(VOLATILITY, steps)).splitlines()
        rows = [line.split() for line in lines]
        return {name: {"rounds": [float(time) for who, time in rows if who == name]}
                for name, _ in rows}

    def code_paths(self) -> list[str]:
        """Those that this processor has, from the best down."""
        paths = ["avx512", "avx2", "portable"]
        return paths[paths.index(self.shoal("filter", 1, 100)()["code_path"]):]

    @cached_property
    def peer_python(self) -> Path:
        python = self.peer_folder / "bin/python"
        if not python.exists():
            print("Installing the peers into a throw-away environment", file=sys.stderr)
            subprocess.run([sys.executable, "-m", "venv", self.peer_folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEER_PACKAGES], check=True)
        return python

    def peer(self, name: str, particles: int, steps: int, sweeps: int = 1) -> Program:
        return lambda: report_of([self.peer_python, HERE / "peers.py", name, particles, sweeps],
                                 self.raw_series(VOLATILITY, steps))

    def alternate(self, programs: dict[str, Program], rounds: int = 0) -> dict[str, Report]:
        """Each program's last report, with its seconds and its report in every round. The order is
        reversed in every other round, so that none gains by going first."""
        reports: dict[str, list[Report]] = {name: [] for name in programs}
        for index in range(rounds or self.rounds):
            for name in reversed(programs) if index % 2 else programs:
                reports[name].append(programs[name]())
        return {name: {**own[-1], "runs": own, "rounds": [report["seconds"] for report in own]}
                for name, own in reports.items()}

    def state(self, claim: str, ratio: Times) -> None:
        """A ratio that has no target."""
        print(f"  {claim:<55}{ratio!s:>27}", flush=True)

    def at_least(self, claim: str, ratio: Times, target: float) -> None:
        self.check(claim, str(ratio), f"at least {target:g}x", ratio.median >= target)

    def at_most(self, claim: str, ratio: Times, target: float) -> None:
        self.check(claim, str(ratio), f"at most {target:g}x", ratio.median <= target)

    def fits(self, claim: str, size: int, target: int, unit: str) -> None:
        self.check(claim, f"{size} {unit}", f"at most {target} {unit}", size <= target)

    def check(self, claim: str, value: str, target: str, met: bool) -> None:
        print(f"  {claim:<55}{value:>27}  {target:<17}{'met' if met else 'MISSED'}", flush=True)
        if not met:
            self.missed.append(claim)
