"""A search for the maximum likelihood: its traces, its end points in pairs, and a profile."""
from __future__ import annotations

import argparse
from functools import partial
from typing import Any

import h5py
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .common import ACROSS, Floats, Part, Refusal, pick_parameters, rows_for, shown, text_of, warn

MOST_PAIRED = 6  # unless the user names them
MOST_NAMED_PAIRED = 12
COLOURED_FALL = 6  # of log-likelihood; worse end points all have one colour
SHOWN_FALL = 25  # worse points stand on a panel's lower edge
LOGARITHMIC_RATIO = 30
CURVE, ESTIMATE, DROPPED, POINTS = "#2166ac", "#d7191c", "#c4c4c4", "#222222"
SHADES = ListedColormap(colormaps["viridis"](np.linspace(0.9, 0, 64)))


def group_of(file: h5py.File, name: str, what: str, source: str) -> h5py.Group:
    if name not in file:
        raise Refusal(f"the result has no {what}, which '{source}' gives")
    return file[name]


def names_in(group: h5py.Group) -> list[str]:
    return [text_of(name) for name in group["parameter"][()]]


def finite(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def highest(values: Floats) -> float:
    return float(max(finite(values), default=0))


def spans_decades(values: Floats) -> bool:
    values = finite(values)
    return bool(values.size and 0 < values.min() < values.max() / LOGARITHMIC_RATIO)


def scale_axis(axes: Axes, which: str, logarithmic: bool, ticks: int = 4) -> None:
    axis = getattr(axes, f"{which}axis")
    if not logarithmic:
        axis.set_major_locator(MaxNLocator(ticks))
        return
    axes.set(**{f"{which}scale": "log"})
    axis.set_major_locator(LogLocator(numticks=ticks + 1))
    axis.set_minor_locator(NullLocator())
    # Matplotlib's own labels are mathematics, which is switched off.
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def wide_and_small(figure: SubFigure, count: int, ratio: float, label: str) -> list[Axes]:
    """A wide panel, `ratio` times as high as the `count` small ones under it."""
    across = max(min(count, ACROSS), 1)
    grid = figure.add_gridspec(1 + rows_for(count), across,
                               height_ratios=[ratio] + [1] * rows_for(count))
    panels = [figure.add_subplot(grid[0, :])]
    panels += [figure.add_subplot(grid[1 + k // across, k % across]) for k in range(count)]
    for axes in panels[:1] + panels[-across:]:
        axes.set_xlabel(label)
    return panels


def shading(file: h5py.File) -> ScalarMappable:
    best = highest(file["ends/log_likelihood"][()])
    return ScalarMappable(Normalize(best - COLOURED_FALL, best), SHADES)


def worst_first(likelihoods: Floats) -> tuple[Floats, Any]:
    """With NaN as the worst, and the order that draws the best on top."""
    ranked = np.where(np.isnan(likelihoods), -np.inf, likelihoods)
    return np.maximum(ranked, np.finfo(np.float32).min), np.argsort(ranked, kind="stable")


def draw_searches(axes: Axes, file: h5py.File, values: Floats) -> None:
    """A line for each stretch with one start: grey if it was dropped, or else its end's colour."""
    iterations, starts = file["traces/iteration"][()], file["traces/start"][()]
    ranked, order = worst_first(file["ends/log_likelihood"][()])
    dropped, kept = [], []
    for search in order:
        line = np.column_stack([iterations, values[search]])
        *earlier, last = np.split(line, np.flatnonzero(np.diff(starts[search])) + 1)
        dropped += earlier
        kept.append(last)
    colours = shading(file).to_rgba(ranked[order])
    axes.add_collection(LineCollection(dropped, colors=DROPPED, lw=0.7))
    axes.add_collection(LineCollection(kept, colors=colours, lw=0.9, alpha=0.85))
    axes.scatter(np.full(len(order), iterations[-1]), values[order, -1], s=6, c=colours, zorder=3,
                 plotnonfinite=False)
    axes.set_xlim(0, 1.02 * max(iterations[-1], 1))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def settled_range(values: Floats, share: float = 0, room: float = 0) -> tuple[float, float] | None:
    """Around the last iterations less their lowest `share`, with some `room` for earlier ones."""
    last, every = finite(values[:, 3 * values.shape[1] // 4:]), finite(values)
    if not last.size or last.min() == last.max():
        return None
    low, high = np.quantile(last, share, method="lower"), last.max()
    room = max(room, 2 * (high - low))
    low, high = max(low - room, every.min()), min(high + room, every.max())
    return low - 0.05 * (high - low), high + 0.05 * (high - low)


def draw_traces(file: h5py.File, chosen: list[int], figure: SubFigure) -> None:
    top, *small = wide_and_small(figure, len(chosen), 1.4, "iteration")
    likelihoods = file["traces/log_likelihood"][()]
    draw_searches(top, file, likelihoods)
    top.set_ylim(settled_range(likelihoods, 0.25, SHOWN_FALL))
    top.set_ylabel("log-likelihood,\nperturbed")
    top.set_title("searches, coloured by the log-likelihood at their ends (darkest is best); "
                  "grey ones were dropped")
    names = names_in(file["traces"])
    for axes, k in zip(small, chosen):
        values = file["traces/value"][:, :, k]
        draw_searches(axes, file, values)
        axes.axhline(file["summary/value"][k], color=ESTIMATE, lw=0.8, ls="--")
        limits = settled_range(np.log(values)) if spans_decades(values) else None
        logarithmic = limits is not None and spans_decades(np.exp(limits))
        scale_axis(axes, "y", logarithmic)
        axes.set_ylim(np.exp(limits) if limits and logarithmic else settled_range(values))
        axes.set_ylabel(shown(names[k], 20))


def traces_part(file: h5py.File, options: argparse.Namespace) -> Part:
    names = names_in(group_of(file, "traces", "searches", "shoal mle"))
    chosen = pick_parameters(names, options.parameters)
    return 2.6 + 1.6 * rows_for(len(chosen)), partial(draw_traces, file, chosen)


def mark_far_below(axes: Axes, x: Floats, likelihoods: Floats, floor: float) -> Any:
    """Puts triangles on the lower edge for points below `floor`, and says which are the others."""
    near = likelihoods >= floor
    if not near.all():
        axes.plot(x[~near], np.zeros((~near).sum()), "v", color="#888888", ms=5, clip_on=False,
                  transform=axes.get_xaxis_transform(), label="far below, or failed")
    return near


def draw_pair(axes: Axes, file: h5py.File, across: int, up: int | None) -> None:
    """Two parameters or, if `up` is None, the log-likelihood against one."""
    ranked, order = worst_first(file["ends/log_likelihood"][()])
    ranked, ends, estimate = ranked[order], file["ends/value"][()][order], file["summary/value"]
    shades = shading(file)
    x, y = ends[:, across], ranked if up is None else ends[:, up]
    near = np.full(len(x), True) if up is not None else mark_far_below(
        axes, x, ranked, shades.norm.vmax - SHOWN_FALL)
    axes.scatter(x[near], y[near], s=18, c=shades.to_rgba(ranked[near]), lw=0)
    axes.plot(estimate[across], file.attrs["log_likelihood"] if up is None else estimate[up], "+",
              color=ESTIMATE, ms=11, mew=1.3)
    axes.margins(0.08)
    scale_axis(axes, "x", spans_decades(x), 3)
    scale_axis(axes, "y", up is not None and spans_decades(y))


def draw_ends(file: h5py.File, chosen: list[int], figure: SubFigure) -> None:
    names = names_in(file["ends"])
    grid = figure.subplots(len(chosen), len(chosen), squeeze=False, sharex="col", sharey="row")
    for row, up in enumerate([*chosen[1:], None]):
        for column, across in enumerate(chosen):
            if column > row:
                grid[row, column].set_visible(False)
            else:
                draw_pair(grid[row, column], file, across, up)
        grid[row, 0].set_ylabel("log-likelihood" if up is None else shown(names[up], 16))
        grid[-1, row].set_xlabel(shown(names[chosen[row]], 16))
        grid[-1, row].tick_params(axis="x", labelrotation=45 if len(chosen) > 4 else 0)
    grid[0, 0].set_title("end points; + is the estimate")
    figure.colorbar(shading(file), ax=grid, label="log-likelihood at the end", extend="min",
                    aspect=25, shrink=min(1, 2 / len(chosen)))
    figure.align_ylabels(grid[:, 0])


def ends_part(file: h5py.File, options: argparse.Namespace) -> Part:
    names = names_in(group_of(file, "ends", "end points", "shoal mle"))
    if len(names) > MOST_PAIRED and not options.parameters:
        warn(f"pairing the first {MOST_PAIRED} of {len(names)} parameters; choose others with "
             "--parameters")
    chosen = pick_parameters(names if options.parameters else names[:MOST_PAIRED],
                             options.parameters)
    if len(chosen) > MOST_NAMED_PAIRED:
        warn(f"pairing only the first {MOST_NAMED_PAIRED} of those {len(chosen)} parameters")
        chosen = chosen[:MOST_NAMED_PAIRED]
    return min(1.4 + 1.4 * len(chosen), 8.5), partial(draw_ends, file, chosen)


def interval_text(low: float, high: float) -> str:
    digits = 4
    while digits < 12 and f"{low:.{digits - 1}g}" == f"{high:.{digits - 1}g}" != "nan":
        digits += 1
    ends = [f"{end:.{digits}g}" if np.isfinite(end) else "beyond the grid" for end in (low, high)]
    return f"95% interval: from {ends[0]} to {ends[1]}"


def draw_likelihoods(axes: Axes, group: h5py.Group, cutoff: float) -> None:
    points, likelihoods = group["point"][()], group["log_likelihood"][()]
    curve, smoothed = (group[name][()] if name in group else np.empty(0)
                       for name in ("curve", "smoothed"))
    drawn = bool(np.isfinite(smoothed).any() and np.isfinite(cutoff))
    top = highest(smoothed if drawn else likelihoods)
    floor = top - max(SHOWN_FALL, 3 * cutoff if drawn else 0)
    near = mark_far_below(axes, points, likelihoods, floor)
    errors = group["standard_error"][()]
    axes.errorbar(points[near], likelihoods[near], np.where(np.isfinite(errors), errors, 0)[near],
                  fmt="o", ms=4, lw=0.9, color=POINTS, zorder=3,
                  label="\N{PLUS-MINUS SIGN}1 standard error")
    if drawn:
        low, high = group["interval"][()]
        axes.plot(curve, smoothed, color=CURVE, lw=1.4, label="smoothed")
        axes.axhline(top - cutoff, color=ESTIMATE, lw=0.8, ls="--",
                     label=f"{cutoff:.2f} below the top")
        axes.axvspan(np.fmax(low, curve[0]), np.fmin(high, curve[-1]), color=CURVE, alpha=0.1, lw=0)
        bottom = max(axes.dataLim.y0, floor)
        margin = 0.06 * (axes.dataLim.y1 - bottom)
        axes.set_ylim(bottom - margin, axes.dataLim.y1 + margin)
    axes.set_title(interval_text(low, high) if drawn else "too few points for an interval")
    axes.set_ylabel("profile log-likelihood")
    axes.legend(ncols=4, loc="lower right", bbox_to_anchor=(1, 1.06), borderaxespad=0)


def draw_profile(file: h5py.File, name: str, chosen: list[int], figure: SubFigure) -> None:
    group = file["profile"]
    points, names = group["point"][()], names_in(group)
    panels = wide_and_small(figure, len(chosen), 2.4, shown(name, 20))
    draw_likelihoods(panels[0], group, float(file.attrs.get("profile_cutoff", np.nan)))
    for axes, k in zip(panels[1:], chosen):
        values = group["value"][:, k]
        axes.plot(points, values, "o-", color=POINTS, ms=3, lw=0.6)
        scale_axis(axes, "y", spans_decades(values))
        axes.set_ylabel(shown(names[k], 20))
    if chosen:
        panels[1].set_title("the best values at each point")
    for axes in panels:
        axes.margins(x=0.03)
        axes.locator_params("x", nbins=8 if axes is panels[0] else 4)


def profile_part(file: h5py.File, options: argparse.Namespace) -> Part:
    group = group_of(file, "profile", "profile", "shoal mle --profile-over")
    name, names = text_of(group["point"].attrs["long_name"]), names_in(group)
    chosen = [k for k in pick_parameters(names, options.parameters) if names[k] != name]
    return 4.2 + 1.6 * rows_for(len(chosen)), partial(draw_profile, file, name, chosen)
