"""The case `searches`: iterated filtering against a plain filter, and the ranks' gain."""

from functools import partial
from typing import Any

from epidemics import EPIDEMICS, first_rows
from timing import PRIORS, VOLATILITY, Bench, Report, Times, report_of, show

PARTICLES = 1000
MOST_ROUNDS = 5
ROUNDS_OF_A_SEARCH = 3
STOPPED = 75  # the command's status

# The parameters that ride, in each of a job's cases.
MEASLES = ["R0", "sigma", "gamma", "rho", "amplitude"]
CHOLERA = ["gamma", "eps", "deltaI", "sd_beta", "tau"]
SEASONS = [f"log_{curve}[{k}]" for curve in ("beta", "omega") for k in range(1, 7)]
RIDERS = {"measles": [MEASLES, [*MEASLES, "alpha", "iota", "sigmaSE", "psi", "cohort",
                                "S_0", "E_0", "I_0"]],
          "cholera": [CHOLERA, [*CHOLERA, "trend", *SEASONS]]}


def estimates(names: list[str]) -> list[str]:
    return [word for name in names for word in ("--estimate", name)]


def pass_costs(bench: Bench, title: str, options: list[Any], rows: int, passes: int,
               cases: list[list[str]], target: float = 0) -> None:
    """A search is stopped at the end of its first round, before it runs any plain filter."""
    common = [*options, "--particles", PARTICLES, "--seed", 1]
    checkpoint = bench.scratch / "search.h5"

    def search(names: list[str]) -> Report:
        checkpoint.unlink(missing_ok=True)
        return report_of([bench.command, "mle", *common, *estimates(names), "--starts", 1,
                          "--iterations", ROUNDS_OF_A_SEARCH * passes, "--checkpoint", checkpoint,
                          "--stop-after", passes * rows], status=STOPPED)

    print(f"  {title}: {passes} passes over {rows} rows")
    searches = {f"{len(names)} parameters": partial(search, names) for names in cases}
    costs = show(bench.alternate(
        {"filter": lambda: report_of([bench.command, "filter", *common, "--replicates", passes]),
         **searches}, min(bench.rounds, MOST_ROUNDS)), PARTICLES * rows * passes)
    for name in searches:
        claim, ratio = f"{title}, {name}: pass against filter", costs[name] / costs["filter"]
        if target:
            bench.at_most(claim, ratio, target)
        else:
            bench.state(claim, ratio)


def two_ranks(bench: Bench, name: str, task: str, particles: int, steps: int, *more: Any) -> None:
    reports = bench.alternate(
        {f"{ranks} rank(s)": bench.shoal(task, particles, steps, *more, ranks=ranks)
         for ranks in (1, 2)}, min(bench.rounds, MOST_ROUNDS))
    one, two = (Times(report["rounds"]) for report in reports.values())
    print(f"    {name} takes {one.median:.2f} s on one rank, and {two.median:.2f} s on two")
    bench.at_least(f"two ranks against one, {name}", one / two, 1.8)


def searches_case(bench: Bench) -> None:
    """A pass of iterated filtering against a filter, and two ranks for it and for tempering"""
    for job, rows in zip(EPIDEMICS, (104, 120)):
        pass_costs(bench, job.name, first_rows(bench, job, rows).options, rows, 4,
                   RIDERS[job.name], 1.6 if job.name == "measles" else 0)
    steps, names = 100, ["mu", "rho", "sigma"]
    pass_costs(bench, "volatility in C", ["--model", VOLATILITY, "--data",
                                          bench.series(VOLATILITY, steps), "--json", "--quiet"],
               steps, 100, [names])
    two_ranks(bench, "mle", "mle", PARTICLES, steps, "--iterations", 24, *estimates(names))
    two_ranks(bench, "tempering", "fit", 100, steps, "--method", "tempering", "--iterations", 100,
              *PRIORS)
