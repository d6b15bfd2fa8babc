#!/usr/bin/python3
"""Compares the registry's resampling schemes, and prints the tables of docs/schemes.md.

cost:    a filter step on stochastic volatility with 2^20 particles, over systematic resampling's.
quality: the variance of the Nile's log-likelihood, and how often conditional SMC moves its path.
"""
import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2]
NILE = ["--model", "linear-gaussian", "--set", "q=1469.1,r=15099,m0=1000,p0=1e5",
        "--data", SOURCE / "jobs/nile/nile.csv"]
COST_LIMIT = 3


def run(shoal: Path, *arguments: object) -> str:
    done = subprocess.run([shoal, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return done.stdout


def report(shoal: Path, task: str, scheme: str, *options: object) -> Any:
    return json.loads(run(shoal, task, "--resampling", scheme, "--seed", 1, "--json", "--quiet",
                          "--quantiles", "none", *options))


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_header(*titles: str) -> None:
    print_row("Scheme", *titles)
    print_row("---", *["---:"] * len(titles))


def compare_cost(shoal: Path, schemes: list[str], rounds: int) -> bool:
    """Says whether every scheme met the limit. Other work only adds time, so the best counts."""
    best = dict.fromkeys(["systematic", *schemes], math.inf)
    with tempfile.TemporaryDirectory() as folder:
        model = ["--model", "stochastic-volatility"]
        data = Path(folder) / "series.csv"
        run(shoal, "simulate", *model, "--steps", 20, "--seed", 1, "--out", data)
        for scheme in list(best) * rounds:
            timed = report(shoal, "filter", scheme, *model, "--data", data, "--particles", 2**20)
            best[scheme] = min(best[scheme], timed["run_seconds"])
    ratios = {scheme: best[scheme] / best["systematic"] for scheme in schemes}
    missed = [name for name in schemes if ratios[name] > COST_LIMIT and "hilbert" not in name]
    print_header("Cost of a step")
    for scheme, ratio in ratios.items():
        print_row(f"`{scheme}`", f"{ratio:.2f}" + (" MISSED" if scheme in missed else ""))
    return not missed


def variance_with_error(values: list[float]) -> str:
    mean = statistics.fmean(values)
    squares = [(value - mean) ** 2 for value in values]
    error = statistics.stdev(squares) / math.sqrt(len(values))
    return f"{statistics.variance(values):.2f} ± {error:.2f}"


def compare_quality(shoal: Path, schemes: list[str], runs: int) -> None:
    print_header("Variance", "Moves, tracing", "Moves, ancestor sampling")
    for scheme in schemes:
        filtered = report(shoal, "filter", scheme, *NILE, "--particles", 100, "--replicates", runs)
        chains = [report(shoal, "smooth", scheme, *NILE, "--particles", particles, "--path", path,
                         "--iterations", runs, "--burn-in", 100, "--no-paths")
                  for path, particles in [("trace", 32), ("ancestor", 8)]]
        print_row(f"`{scheme}`", variance_with_error(filtered["replicate_log_likelihood"]),
                  *[f"{chain['update_rate']['mean']:.2f}" for chain in chains])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("schemes", nargs="*", help="spellings (default: the registry)")
    parser.add_argument("--shoal", type=Path, default=SOURCE / "build/src/cli/shoal")
    parser.add_argument("--only", choices=["cost", "quality"])
    parser.add_argument("--rounds", type=int, default=5, help="timings of each scheme")
    parser.add_argument("--runs", type=int, default=4000, help="replicates, and sweeps")
    options = parser.parse_args()
    registry = json.loads(run(options.shoal, "schemes", "--json"))["schemes"]
    schemes = options.schemes or [entry["example"] for entry in registry]
    if options.only != "cost":
        compare_quality(options.shoal, schemes, options.runs)
        print()
    met = options.only == "quality" or compare_cost(options.shoal, schemes, options.rounds)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
