"""The draws of a fit's parameters."""
from __future__ import annotations

import argparse
from functools import partial
from itertools import cycle
from typing import Callable

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from .common import ACROSS, Bins, Floats, Part, Refusal, pick_parameters, rows_for, shown, text_of

Readers = dict[str, Callable[[], Floats]]

MOMENTS = {"mean": "mean {:.5g}", "sd": "sd {:.4g}"}
MIXING = {"r_hat": "R-hat {:.3f}", "ess_bulk": "bulk ESS {:.0f}"}
CHAIN_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]


def fitted_parameters(file: h5py.File) -> Readers:
    """What reads each one's draws. The elements of an array have names such as b[2] and m[1,2]."""
    found: Readers = {}
    for key, dataset in file.get("posterior", {}).items():
        if dataset.ndim < 2 or key == "x":  # coordinates, and the paths
            continue
        name = text_of(dataset.attrs.get("long_name", key))
        for index in np.ndindex(dataset.shape[2:]):
            element = f"[{','.join(str(k + 1) for k in index)}]" if index else ""
            found[name + element] = partial(dataset.__getitem__, (..., *index))
    return found


def density(draws: Floats, edges: Floats) -> Floats:
    """A Gaussian kernel estimate with Silverman's bandwidth, reflected at the range's ends."""
    counts, _ = np.histogram(draws, edges)
    step = edges[1] - edges[0]
    quartiles = np.percentile(draws, [25, 75])
    spread = min(float(np.std(draws)), (quartiles[1] - quartiles[0]) / 1.34)
    bandwidth = max(0.9 * spread * len(draws) ** -0.2 / step, 1.0)
    kernel = np.exp(-0.5 * (np.arange(-len(counts), len(counts) + 1) / bandwidth) ** 2)
    mirrored = np.concatenate([counts[::-1], counts, counts[::-1]])
    return np.convolve(mirrored, kernel / kernel.sum(), "valid") / (len(draws) * step)


def draw_trace(axes: Axes, draws: Floats) -> None:
    bins = Bins(draws.shape[1])
    places = bins.mean(np.arange(draws.shape[1], dtype=float))
    for chain, colour in zip(draws, cycle(CHAIN_COLOURS)):
        if bins.coarse:
            axes.fill_between(places, bins.low(chain), bins.high(chain), color=colour, alpha=0.5,
                              lw=0.4)
        else:
            axes.plot(places, chain, color=colour, lw=0.6, alpha=0.8,
                      marker="o" if len(chain) == 1 else "")


def draw_densities(axes: Axes, draws: Floats) -> None:
    edges = np.linspace(draws.min(), draws.max(), 257)
    if np.all(np.diff(edges) > 0):
        for chain, colour in zip(draws, cycle(CHAIN_COLOURS)):
            axes.plot((edges[1:] + edges[:-1]) / 2, density(chain, edges), color=colour, lw=1.2)
    else:
        axes.axvline(edges[0], color=CHAIN_COLOURS[0])
    axes.set_ylim(bottom=0)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(4))


def figures_of(file: h5py.File, name: str, forms: dict[str, str]) -> str:
    summary = file["summary"]
    place = [text_of(known) for known in summary["parameter"][()]].index(name)
    return ", ".join(form.format(summary[figure][place]) for figure, form in forms.items())


def draw_chains(file: h5py.File, chosen: Readers, figure: SubFigure) -> None:
    grid = figure.subplots(len(chosen), 2, squeeze=False, width_ratios=[2.2, 1])
    for (trace, curve), (name, read) in zip(grid, chosen.items()):
        draws = read()
        draw_trace(trace, draws)
        draw_densities(curve, draws)
        trace.set_ylabel(shown(name, 20))
        trace.set_title(figures_of(file, name, MOMENTS | MIXING))
    grid[0, 1].set_title("density, by chain")
    grid[-1, 0].set_xlabel("draw")
    figure.align_ylabels(grid[:, 0])


def draw_runs(file: h5py.File, chosen: Readers, figure: SubFigure) -> None:
    """Draws that are not chains have no order, and so no trace."""
    for place, (name, read) in enumerate(chosen.items(), 1):
        axes = figure.add_subplot(rows_for(len(chosen)), min(len(chosen), ACROSS), place)
        draws = read()
        if np.all(np.diff(edges := np.linspace(draws.min(), draws.max(), 41)) > 0):
            axes.hist(draws.ravel(), edges, density=True, color="#dddddd")
        draw_densities(axes, draws)
        axes.set_xlabel(shown(name, 20))
        axes.set_title(figures_of(file, name, MOMENTS))
    figure.suptitle("all draws, and the density of each run", fontsize=9)


def draws_part(file: h5py.File, options: argparse.Namespace) -> Part:
    fitted = fitted_parameters(file)
    names = list(fitted)
    chosen = {names[k]: fitted[names[k]] for k in pick_parameters(names, options.parameters)}
    if not chosen:
        raise Refusal("the result has no fitted parameters with draws, which come from 'shoal fit'")
    if "summary/r_hat" not in file:
        return 2.2 * rows_for(len(chosen)) + 0.4, partial(draw_runs, file, chosen)
    return 1.5 * len(chosen) + 0.3, partial(draw_chains, file, chosen)
