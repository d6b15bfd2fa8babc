"""The draws of a fit's parameters."""
from __future__ import annotations

import argparse
from functools import partial
from typing import Callable

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from .common import Bins, Floats, Part, Refusal, pick_parameters, shown, text_of

CHAIN_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]


def fitted_parameters(file: h5py.File) -> dict[str, Callable[[], Floats]]:
    """What reads each one's draws. The elements of an array have names such as b[2] and m[1,2]."""
    found: dict[str, Callable[[], Floats]] = {}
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


def draw_parameter(name: str, draws: Floats, trace: Axes, curve: Axes) -> None:
    bins = Bins(draws.shape[1])
    places = bins.mean(np.arange(draws.shape[1], dtype=float))
    edges = np.linspace(draws.min(), draws.max(), 257)
    moved = bool(np.all(np.diff(edges) > 0))
    for index, chain in enumerate(draws):
        colour = CHAIN_COLOURS[index % len(CHAIN_COLOURS)]
        if bins.coarse:
            trace.fill_between(places, bins.low(chain), bins.high(chain), color=colour, alpha=0.5,
                               lw=0.4)
        else:
            trace.plot(places, chain, color=colour, lw=0.6, alpha=0.8,
                       marker="o" if len(chain) == 1 else "")
        if moved:
            curve.plot((edges[1:] + edges[:-1]) / 2, density(chain, edges), color=colour, lw=1.2)
    if not moved:
        curve.axvline(edges[0], color=CHAIN_COLOURS[0])
    trace.set_ylabel(shown(name, 20))
    curve.set_ylim(bottom=0)
    curve.set_yticks([])
    curve.spines["left"].set_visible(False)
    curve.xaxis.set_major_locator(MaxNLocator(4))


def figures_of(file: h5py.File, name: str) -> str:
    place = [text_of(known) for known in file["summary/parameter"][()]].index(name)
    mean, sd, r_hat, ess = (file["summary"][figure][place]
                            for figure in ("mean", "sd", "r_hat", "ess_bulk"))
    return f"mean {mean:.5g}, sd {sd:.4g}, R-hat {r_hat:.3f}, bulk ESS {ess:.0f}"


def draw_draws(file: h5py.File, chosen: dict[str, Callable[[], Floats]], figure: SubFigure) -> None:
    grid = figure.subplots(len(chosen), 2, squeeze=False, width_ratios=[2.2, 1])
    for (trace, curve), (name, read) in zip(grid, chosen.items()):
        draw_parameter(name, read(), trace, curve)
        trace.set_title(figures_of(file, name))
    grid[0, 1].set_title("density, by chain")
    grid[-1, 0].set_xlabel("draw")
    figure.align_ylabels(grid[:, 0])


def draws_part(file: h5py.File, options: argparse.Namespace) -> Part:
    fitted = fitted_parameters(file)
    names = list(fitted)
    chosen = {names[k]: fitted[names[k]] for k in pick_parameters(names, options.parameters)}
    if not chosen:
        raise Refusal("the result has no fitted parameters with draws, which come from 'shoal fit'")
    return 1.5 * len(chosen) + 0.3, partial(draw_draws, file, chosen)
