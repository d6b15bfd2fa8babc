"""The case `epidemics`: models as equations against plain C with R's samplers, and pypomp."""

import array
import csv
import itertools
import json
import math
import statistics
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from typing import Any, Iterator

from timing import HERE, JOBS, Bench, Program, Report, one_core, report_of, show

SEEDS = itertools.count(1)  # each run has its own, so that the rounds show the Monte Carlo error
STANDARD_ERRORS = 5  # not fewer, as the error is estimated from a dozen runs or so


@dataclass
class Job:
    name: str
    data: str
    start: float
    substeps: int
    rows: dict[int, int]  # by particle count


EPIDEMICS = [Job("measles", "cases.csv", 1950, 7, {1000: 104, 100_000: 10}),
             Job("cholera", "deaths.csv", 1891, 20, {1000: 120, 100_000: 18})]


@dataclass
class Problem:
    """A job's first rows, in the forms that the programs take."""
    name: str
    substeps: int
    options: list[Any]
    parameters: dict[str, float]
    times: list[float]  # from the start on
    observations: list[float]
    covariate_times: list[float]
    covariates: list[list[float]]

    def raw(self) -> bytes:
        """As epidemic.h reads it."""
        lists = [list(self.parameters.values()), self.times, [math.nan, *self.observations],
                 self.covariate_times, list(itertools.chain(*self.covariates))]
        return b"".join(array.array("d", [len(own), *own]).tobytes() for own in lists)

    def work(self, particles: int) -> int:
        return particles * len(self.observations) * self.substeps


def numbers(lines: list[str]) -> list[list[float]]:
    return [[float(cell) for cell in row] for row in csv.reader(lines[1:])]


def first_rows(bench: Bench, job: Job, count: int) -> Problem:
    folder, data = JOBS / job.name, bench.scratch / job.data
    lines = (folder / job.data).read_text().splitlines(keepends=True)[:count + 1]
    data.write_text("".join(lines))
    options = ["--model", str(folder / f"{job.name}.shoal"), "--data", str(data), "--start",
               job.start, "--covariate-data", str(folder / "covariates.csv"), "--json", "--quiet"]
    rows = numbers(lines)
    table = numbers((folder / "covariates.csv").read_text().splitlines())
    parameters = report_of([bench.command, "filter", *options, "--particles", 2])["parameters"]
    return Problem(job.name, job.substeps, options, parameters,
                   [job.start, *(row[0] for row in rows)], [row[1] for row in rows],
                   [row[0] for row in table], [row[1:] for row in table])


def shoal(bench: Bench, problem: Problem, particles: int, isa: str) -> Program:
    return lambda: report_of([bench.command, "filter", *problem.options, "--particles", particles,
                              "--seed", next(SEEDS)], isa=isa)


def rival(bench: Bench, problem: Problem, particles: int, form: str) -> Program:
    return lambda: report_of([bench.build / "tools/bench/rival", problem.name, form, particles,
                              next(SEEDS)], problem.raw())


@contextmanager
def pypomp(bench: Bench, problem: Problem, particles: int, precision: str) -> Iterator[Program]:
    """It stays alive between the rounds, as it takes longer to compile than to run."""
    command: list[Any] = [*one_core(), bench.peer_python, HERE / "pypomp_peer.py", precision,
                          str(particles)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as peer:
        def ask(question: Any) -> Report:
            assert peer.stdout
            print(json.dumps(question), file=peer.stdin, flush=True)
            answer: Report = json.loads(peer.stdout.readline() or sys.exit("pypomp failed"))
            return answer

        ask(asdict(problem))
        yield lambda: ask(next(SEEDS))


def check_likelihoods(bench: Bench, reports: dict[str, Report], paths: list[str]) -> None:
    """All run one algorithm, so their log-likelihoods have one law, whose variance is pooled."""
    values = {name: [run["log_likelihood"] for run in report["runs"]]
              for name, report in reports.items()}
    if len(values[paths[0]]) < 3:
        print("  too few rounds to compare the log-likelihoods")
        return
    variance = statistics.fmean(statistics.variance(own) for own in values.values())
    ours = [value for isa in paths for value in values.pop(isa)]
    for name, theirs in values.items():
        gap = statistics.mean(theirs) - statistics.mean(ours)
        error = math.sqrt(variance * (1 / len(theirs) + 1 / len(ours)))
        bench.check(f"log-likelihood of {name}, less Shoal's", f"{gap:.3f} +- {error:.3f}",
                    f"within {STANDARD_ERRORS} errors", abs(gap) <= STANDARD_ERRORS * error)


def against_rivals(bench: Bench, job: Job, particles: int) -> None:
    problem, paths = first_rows(bench, job, job.rows[particles]), bench.code_paths()
    title = f"{job.name}, N={particles:,}"
    print(f"  {title}: {job.rows[particles]} rows; a step is one of {job.substeps} in a row")
    with ExitStack() as peers:
        reports = bench.alternate({
            **{isa: shoal(bench, problem, particles, isa) for isa in paths},
            **{f"C {form}": rival(bench, problem, particles, form)
               for form in ("snippet", "hoisted")},
            **{f"pypomp {kind}": peers.enter_context(pypomp(bench, problem, particles, kind))
               for kind in ("double", "single")}},
            bench.rounds if particles <= 1000 else min(bench.rounds, 5))
    costs = show(reports, problem.work(particles))
    for isa, other in itertools.product(paths[:-1] or paths, list(costs)[len(paths):]):
        claim, ratio = f"{title}: {isa} against {other}", costs[other] / costs[isa]
        if (isa, other) == (paths[0], "C snippet"):
            bench.at_least(claim, ratio, 5)
        else:
            bench.state(claim, ratio)
    check_likelihoods(bench, reports, paths)


def volatility(bench: Bench, particles: int, replicates: int) -> None:
    steps, repeated = 100, ("--replicates", replicates)
    reports = bench.alternate({
        "built-in": bench.shoal("filter", particles, steps, *repeated),
        "equations": bench.shoal("filter", particles, steps, *repeated,
                                 "--model", JOBS / "models/volatility.shoal")})
    built_in, equations = show(reports, particles * steps * replicates).values()
    bench.at_most(f"volatility as equations, N={particles:,}", equations / built_in, 1.3)


def epidemics_case(bench: Bench) -> None:
    """Equations against plain C with R's samplers, pypomp and a built-in model"""
    for job in EPIDEMICS:
        for particles in job.rows:
            against_rivals(bench, job, particles)
    for particles, replicates in (100, 2000), (1000, 300), (2 ** 20, 1):
        volatility(bench, particles, replicates)
