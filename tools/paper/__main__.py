"""Reproduces the paper's appendix: prints its tables as Markdown, and draws its figures."""

import argparse
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Iterable, Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import norm

from .binary import Array, Binary
from .gaussian import DATA, run_chains
from .kalman import LinearGaussian
from .kernel import PATH_RULES, PRINTED, bias, lag_one, transition_matrix
from .spellings import sampler_named

FAMILIES = {"systematic": "#0072b2", "residual-multinomial": "#d55e00"}
RULES = {"": ("exact", "-"), "naive1-": ("naive I", "--"), "naive2-": ("naive II", ":")}
VARIANTS = [(prefix + family, f"{family}, {name}", colour, style)
            for family, colour in FAMILIES.items() for prefix, (name, style) in RULES.items()]
ROUNDING = 1e-12  # a smaller bias is rounding error
GAUSSIAN_PARTICLES = 3


@cache
def measure(spelling: str, path: str, particles: int,
            delta: Fraction = Fraction(3, 4)) -> tuple[float, float]:
    """The bias and the autocorrelation on the paper's binary model."""
    model = Binary(Fraction(1, 4), delta, (0,) * 5)
    matrix = transition_matrix(model, sampler_named(spelling, path, (particles,) * 5))
    return bias(model, matrix), lag_one(matrix)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
    print(flush=True)


def bias_text(value: float) -> str:
    return "0" if value < ROUNDING else f"{value:.4f}"


def binary_tables(quick: bool) -> None:
    slow = [] if quick else ["chopthin"]  # its weights take so many values that it needs seconds
    print_table(["Rule", *(f"{what}, {path}" for what in ("Bias", "Lag 1") for path in PATH_RULES)],
                ([label, *(bias_text(measure(spelling, path, 3)[0]) for path in PATH_RULES),
                  *(f"{measure(spelling, path, 3)[1]:.3f}" for path in PATH_RULES)]
                 for spelling, label, _, _ in VARIANTS))
    print_table(["Scheme", "Bias as printed", "Bias in Shoal's order"],
                ([f"`{spelling}`", *(bias_text(measure(spelling, path, 3)[0])
                                     for path in (PRINTED, "ancestor"))]
                 for spelling in ("multinomial", "systematic", "stratified", *slow,
                                  "adaptive:0.5")))


def save(figure: Figure, file: Path) -> None:
    figure.legend(*figure.axes[-1].get_legend_handles_labels(), loc="upper center", ncol=3,
                  frameon=False)
    figure.tight_layout(rect=(0, 0, 1, 1 - 0.55 / figure.get_figheight()))
    figure.savefig(file, dpi=80, metadata={"Software": None})


def binary_figure(file: Path, divisions: int, of_bias: bool) -> None:
    figure = Figure(figsize=(10, 5.6))
    grid = figure.subplots(2, 3, sharex=True, sharey=True if of_bias else "row")
    deltas = [Fraction(k, divisions) for k in range(1, divisions)]
    for row, path in zip(grid, ("trace", "backward")):
        for axes, particles in zip(row, (2, 3, 4)):
            for spelling, label, colour, style in VARIANTS:
                biases, lags = zip(*(measure(spelling, path, particles, d) for d in deltas))
                axes.plot([float(d) for d in deltas], biases if of_bias else lags, style,
                          color=colour, label=label)
            axes.set_title(f"N = {particles}, {path}", fontsize="medium")
            if of_bias:
                axes.set_yscale("symlog", linthresh=1e-4, linscale=0.5)
                axes.set_ylim(-2e-5, 1)
        row[0].set_ylabel("total-variation bias" if of_bias else "lag-1 autocorrelation of $x_1$")
    for axes in grid[-1]:
        axes.set_xlabel(r"$\delta$")
    save(figure, file)


def with_error(by_chain: Array) -> str:
    return f"{by_chain.mean():.4f} ± {by_chain.std(ddof=1) / len(by_chain) ** 0.5:.4f}"


def gaussian_example(file: Path, chains: int) -> None:
    mean, variance = (moment[1] for moment in LinearGaussian().smooth(DATA))
    edges = np.linspace(-1.6, 3.4, 51)
    centres = (edges[1:] + edges[:-1]) / 2
    figure = Figure(figsize=(10, 3.6))
    density, error = figure.subplots(1, 2)
    exact = np.diff(norm.cdf(edges, mean, variance ** 0.5)) / np.diff(edges)
    density.fill_between(centres, exact, color="0.88", label="Kalman smoother")
    rows = [["Kalman smoother", f"{mean:.4f}", f"{variance:.4f}"]]
    for spelling, label, colour, style in VARIANTS:
        draws = np.array([paths[:, 1].copy() for paths
                          in run_chains(spelling, GAUSSIAN_PARTICLES, chains, 300, 500)])
        found = np.histogram(draws, edges)[0] / draws.size / np.diff(edges)
        density.plot(centres, found, style, color=colour)
        error.plot(centres, found - exact, style, color=colour, label=label)
        rows.append([label, with_error(draws.mean(axis=0)),
                     with_error(((draws - draws.mean()) ** 2).mean(axis=0))])
    density.set(xlabel="$x_2$", ylabel="density")
    density.legend(frameon=False, loc="upper left")
    error.set(xlabel="$x_2$", ylabel="error in the density")
    save(figure, file)
    print_table(["Rule", "Mean", "Variance"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tools.paper", description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write the figures")
    parser.add_argument("--quick", action="store_true", help="fewer schemes, points and chains")
    options = parser.parse_args()
    try:
        options.folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        parser.error(f"cannot make {options.folder}: {problem.strerror}")
    divisions, chains = (2, 20) if options.quick else (40, 4000)
    binary_tables(options.quick)
    binary_figure(options.folder / "naive-bias.png", divisions, of_bias=True)
    binary_figure(options.folder / "naive-autocorrelation.png", divisions, of_bias=False)
    gaussian_example(options.folder / "naive-gaussian.png", chains)


if __name__ == "__main__":
    main()
