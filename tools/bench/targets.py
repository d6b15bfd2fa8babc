"""Measures Shoal against its speed and memory targets. Every figure is a ratio from this run.

A ratio is the median over the rounds, and is shown with the range of their middle half.
Leave the machine idle meanwhile. The peers come from PyPI, into a folder that is removed after.
"""

import argparse
import platform
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Callable

from epidemics import epidemics_case
from searches import searches_case
from timing import HERE, JOBS, PRIORS, RELEASE, VOLATILITY, Bench, Report, build_commit, show

MILLION = 2 ** 20
STEPS = 100
NOISE = 1.03  # a ratio up to this counts as no slower


def show_profile(report: Report, work: float) -> None:
    phases = report["profile"]["seconds"].items()
    print("    profile, ns:", ", ".join(f"{name} {1e9 * time / work:.2f}" for name, time in phases))


def filter_case(bench: Bench) -> None:
    """One rank against plain C, the floor and a user's copy of the model"""
    paths = bench.code_paths()
    copy = JOBS / "models/volatility.c"
    costs = show(bench.alternate({
        **{isa: bench.shoal("filter", MILLION, STEPS, isa=isa) for isa in paths},
        "user's model": bench.shoal("filter", MILLION, STEPS, "--model", copy),
        "scalar C": bench.scalar(MILLION, STEPS),
        "floor": bench.floor(MILLION, STEPS)}), MILLION * STEPS)
    show_profile(bench.shoal("filter", MILLION, STEPS, "--profile")(), MILLION * STEPS)
    for isa, target in ("avx512", 6), ("avx2", 4):
        if isa in paths:
            bench.at_least(f"speed against scalar C, {isa}", costs["scalar C"] / costs[isa], target)
        else:
            print(f"  this processor cannot run {isa}: not measured")
    best = costs[paths[0]]
    bench.at_most(f"cost against the floor, {paths[0]}", best / costs["floor"], 1.6)
    bench.at_most("a user's model against the built-in", costs["user's model"] / best, 1.1)


def peers_case(bench: Bench) -> None:
    """The filter against `particles` and JAX"""
    costs = show(bench.alternate({"Shoal": bench.shoal("filter", MILLION, STEPS),
                                  "particles": bench.peer("particles", MILLION, STEPS),
                                  "JAX": bench.peer("jax", MILLION, STEPS)},
                                 min(bench.rounds, 3)), MILLION * STEPS)
    bench.at_least("speed against particles", costs["particles"] / costs["Shoal"], 15)
    bench.at_least("speed against JAX", costs["JAX"] / costs["Shoal"], 3)


def size_case(bench: Bench) -> None:
    """Many particles, and two ranks"""
    steps = 30
    sizes = {f"N=2^{power}, {ranks} rank(s)": (2 ** power, ranks)
             for power in (20, 26) for ranks in (1, 2)}
    reports = bench.alternate({name: bench.shoal("filter", count, steps, ranks=ranks)
                               for name, (count, ranks) in sizes.items()}, min(bench.rounds, 3))
    small, small_pair, large, large_pair = show(
        reports, {name: count * steps for name, (count, _) in sizes.items()}).values()
    bench.at_most("cost per particle at N=2^26 against N=2^20", large / small, 1.3)
    bench.at_least("two ranks against one, N=2^20", small / small_pair, 1.7)
    bench.at_least("two ranks against one, N=2^26", large / large_pair, 1.7)


def sweep_case(bench: Bench) -> None:
    """Conditional sweeps against a filter pass"""
    costs = show(bench.sweeps(MILLION, STEPS), MILLION * STEPS)
    for rule, target in ("trace", 1.15), ("ancestor", 1.6), ("backward", 1.6):
        bench.at_most(f"a sweep against a filter, {rule}", costs[rule] / costs["filter"], target)


def small_case(bench: Bench) -> None:
    """Sweeps with few particles, and the parameter update"""
    runs = {"smooth, N=100": ("smooth", 100, 3000), "smooth, N=2^16": ("smooth", 2 ** 16, 15),
            "smooth, N=1,000": ("smooth", 1000, 800), "fit, N=1,000": ("fit", 1000, 800)}
    reports = bench.alternate({
        name: bench.shoal(task, count, STEPS, "--path", "ancestor", "--burn-in", 0, "--iterations",
                          sweeps - 1, *(["--method", "gibbs", *PRIORS] if task == "fit" else []))
        for name, (task, count, sweeps) in runs.items()})
    work = {name: count * sweeps * STEPS for name, (_, count, sweeps) in runs.items()}
    few, many, smooth, fit = show(reports, work).values()
    bench.at_most("ancestor sampling at N=100 against N=2^16", few / many, 3)
    bench.at_most("a sweep with the parameter update against one without", fit / smooth, 1.2)


def gibbs_case(bench: Bench) -> None:
    """Particle Gibbs with backward sampling against `particles`"""
    for count, ours, theirs, target in (100, 2000, 60, 30), (10000, 100, 15, 15):
        reports = bench.alternate({
            "Shoal": bench.shoal("fit", count, STEPS, "--method", "gibbs", "--path", "backward",
                                 "--burn-in", 0, "--iterations", ours - 1, *PRIORS),
            "particles": bench.peer("particles-gibbs", count, STEPS, theirs)})
        costs = show(reports, {"Shoal": count * ours * STEPS, "particles": count * theirs * STEPS})
        bench.at_least(f"sweeps per second against particles, N={count:,}",
                       costs["particles"] / costs["Shoal"], target)


def lorenz_case(bench: Bench) -> None:
    """Lorenz-96 with 40 dimensions"""
    count, steps = 2 ** 18, 30
    costs = show(bench.alternate({
        "Shoal": bench.shoal("filter", count, steps, model="lorenz-96"),
        "scalar C": bench.scalar(count, steps, "lorenz-96")}), count * steps)
    profiled = bench.shoal("filter", count, steps, "--profile", model="lorenz-96")
    show_profile(profiled(), count * steps)
    bench.at_least("speed against scalar C, Lorenz-96", costs["scalar C"] / costs["Shoal"], 3)


def memory_case(bench: Bench) -> None:
    """Peak resident memory"""
    for model, dimension, count in (VOLATILITY, 1, 2 ** 24), ("lorenz-96", 40, 2 ** 20):
        once, twice = (bench.shoal("filter", n, 4, model=model)()["peak_memory_bytes"]
                       for n in (count, 2 * count))
        print(f"    the constant is {(2 * once - twice) / 1e6:.0f} MB")
        bench.fits(f"filter memory per particle, d={dimension}", round((twice - once) / count),
                   16 * dimension + 24, "B")
    for rule in "trace", "ancestor":
        report = bench.shoal("smooth", MILLION, 1000, "--path", rule, "--burn-in", 0,
                             "--iterations", 1)()
        bench.fits(f"peak memory at N=2^20 and T=1,000, {rule}",
                   round(report["peak_memory_bytes"] / 1e6), 450, "MB")


def budget_case(bench: Bench) -> None:
    """Backward sampling in a tenth of the dense history's memory, at N=2^18 and T=1,000"""
    count, steps, sweeps = 2 ** 18, 1000, 8
    tenth = str(16 * count * steps // 10)
    options: dict[str, tuple[str, ...]] = {"dense": (), "budget": ("--history-budget", tenth)}
    reports = bench.alternate({
        name: bench.shoal("smooth", count, steps, "--path", "backward", "--burn-in", 0,
                          "--iterations", sweeps - 1, "--out", bench.scratch / f"{name}.h5", *more)
        for name, more in options.items()}, min(bench.rounds, 3))
    costs = show(reports, count * steps * sweeps)
    print("    peak memory:", ", ".join(f"{name} {report['peak_memory_bytes'] / 1e6:.0f} MB"
                                        for name, report in reports.items()))
    bench.at_most("time under the budget against dense", costs["budget"] / costs["dense"], 2.5)
    import h5py
    dense, budget = (h5py.File(bench.scratch / f"{name}.h5")["posterior/x"][()].tobytes()
                     for name in options)
    bench.check("paths under the budget", "same" if dense == budget else "differ", "same bytes",
                dense == budget)


def commit_case(bench: Bench) -> None:
    """The filter, the sweeps, particle Gibbs and PMMH against an earlier commit"""
    earlier = replace(bench, build=build_commit(bench.commit, bench.build))

    def compare(name: str, task: str, count: int, steps: int, sweeps: int, *more: str) -> None:
        chain = ["--burn-in", 0, "--iterations", sweeps - 1]
        options = [*(["--replicates", sweeps] if task == "filter" else chain), *more]
        reports = bench.alternate({"now": bench.shoal(task, count, steps, *options),
                                   bench.commit: earlier.shoal(task, count, steps, *options)})
        now, then = show(reports, count * steps * sweeps).values()
        bench.at_most(f"cost against {bench.commit}, {name}, N={count:,}", now / then, NOISE)

    compare("filter", "filter", MILLION, STEPS, 1)
    compare("filter", "filter", 100, STEPS, 3000)
    for rule in "trace", "ancestor", "backward":
        compare(rule, "smooth", MILLION, 25, 6, "--path", rule)
        compare(rule, "smooth", 100, STEPS, 3000, "--path", rule)
    for method in "gibbs", "pmmh":
        compare(method, "fit", 100, STEPS, 3000, "--method", method, *PRIORS)


def largest_case(bench: Bench) -> None:
    """The largest filter that fits in this machine's memory"""
    lines = Path("/proc/meminfo").read_text().splitlines()
    free = next(1024 * int(line.split()[1]) for line in lines if line.startswith("MemAvailable"))
    count, steps = int(0.96 * free / 40), 10
    name = f"N={count:,}, 2 ranks"
    reports = bench.alternate({name: bench.shoal("filter", count, steps, ranks=2)}, 1)
    show(reports, count * steps)
    print(f"    peak memory {reports[name]['peak_memory_bytes'] / 1e9:.1f} GB per rank")


def script_case(about: str, script: str, *options: str) -> Callable[[Bench], None]:
    def run(bench: Bench) -> None:
        given = [option.format(shoal=bench.command, build=bench.build) for option in options]
        subprocess.run([sys.executable, HERE / script, *given], check=True)
    run.__doc__ = about
    return run


CASES: dict[str, Callable[[Bench], None]] = {
    "filter": filter_case, "peers": peers_case, "size": size_case, "sweep": sweep_case,
    "small": small_case, "gibbs": gibbs_case, "lorenz": lorenz_case, "memory": memory_case,
    "budget": budget_case, "commit": commit_case, "epidemics": epidemics_case,
    "searches": searches_case,
    "schemes": script_case("Each scheme's cost", "schemes.py", "--build={build}", "--only=cost"),
    "checkpoint": script_case("A 1 GB checkpoint against dd", "checkpoint.py", "--shoal={shoal}"),
    "reading": script_case("Reading long tables", "reading.py", "--shoal={shoal}"),
    "cluster": script_case("Weak scaling under SimGrid", "cluster.py", "--build={build}"),
    "largest": largest_case,
}


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return f"{len(names)} x {names[0]}" if names else platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="tools/benchmark", description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="cases:\n" + "\n".join(f"  {name:<12}{run.__doc__}" for name, run in CASES.items()))
    parser.add_argument("cases", nargs="*", metavar="CASE", help="all of them, unless given")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--rounds", type=int, default=11, help="times that each program is run")
    parser.add_argument("--commit", default=RELEASE,
                        help="what the case 'commit' compares with (default: %(default)s, 1.0)")
    parser.add_argument("--peers", type=Path, help="a folder to keep the peers in between runs")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no case '{unknown.pop()}'; the cases are {', '.join(CASES)}")

    print(processor())
    with tempfile.TemporaryDirectory(prefix="shoal-bench-") as scratch:
        bench = Bench(options.build, Path(scratch), options.peers or Path(scratch) / "peers",
                      options.rounds, options.commit)
        for name in options.cases or CASES:
            print(f"\n{name}: {CASES[name].__doc__}", flush=True)
            CASES[name](bench)
    print("\nMissed: " + ("; ".join(bench.missed) or "none of the above"))


if __name__ == "__main__":
    main()
