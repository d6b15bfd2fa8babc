"""The panels that run over time: states, data and the filter's health."""
from __future__ import annotations

import argparse
import re
from dataclasses import dataclass
from functools import partial
from typing import Callable

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from .common import MOST_NAMED, MOST_POINTS, Bins, Floats, Part, Refusal, pick, shown, text_of

Panel = tuple[float, Callable[[Axes], None]]  # its height in inches, and what draws it

MOST_PANELS = 6  # of states, or of data, unless the user names them
DAY = np.timedelta64(86400, "s")
EPOCH = np.datetime64("1970-01-01")  # Shoal's, and Matplotlib's
NORMAL_95 = 1.6448536269514722
COLOURS = {"filter": "#e08214", "smoother": "#2166ac", "data": "#222222"}


def variables(file: h5py.File, group: str) -> dict[str, h5py.Dataset]:
    """A group's datasets, other than coordinates, by the user's own names."""
    return {text_of(dataset.attrs["long_name"]): dataset for dataset in file.get(group, {}).values()
            if "long_name" in dataset.attrs and dataset.attrs.get("CLASS") != b"DIMENSION_SCALE"}


def draw_series(axes: Axes, bins: Bins, x: Floats, values: Floats, colour: str) -> None:
    """A line or, for a long series, each bin's mean within its range."""
    if bins.coarse:
        axes.fill_between(x, bins.low(values), bins.high(values), color=colour, alpha=0.25, lw=0)
    axes.plot(x, bins.mean(values), color=colour, lw=0.9, marker="o" if len(x) == 1 else "")


def period_of(date: str) -> tuple[float, float]:
    """The days at which an ISO year, month, day or time begins, and at which the next does."""
    if not re.fullmatch(r"\d{4}(-\d\d(-\d\d([T ]\d\d:[\d:.]+)?)?)?", date):
        raise ValueError(date)
    begin = np.datetime64(date)
    begins, ends = (np.array([begin, begin + 1], "datetime64[us]") - EPOCH) / DAY
    return begins, ends


def places_of(group: h5py.Group) -> tuple[Floats, bool]:
    """Where the steps stand on the horizontal axis, and whether those are days of the calendar."""
    times = group["time"]
    if "coordinates" in group["mean"].attrs:
        numbers = group[text_of(group["mean"].attrs["coordinates"])]
        dated = "calendar" in numbers.attrs
        return numbers[()] / (86400 if dated else 1), dated
    if times.dtype.kind not in "OS":
        return times[()], False
    try:  # release 1.0 stored dates as text alone
        days = np.array([period_of(text_of(label))[0] for label in times[()]])
        if np.all(np.diff(days) > 0) and len(times[0]) >= len("2024-01-31"):
            return days, True
    except ValueError:
        pass
    return np.arange(len(times), dtype=float), False


class Timeline:
    """The steps to draw, and where they stand on the horizontal axis."""

    def __init__(self, group: h5py.Group, first: str | None, last: str | None) -> None:
        times = group["time"]
        self.name = text_of(times.attrs.get("long_name", "time"))
        self.labels = times if times.dtype.kind in "OS" else None
        places, self.dated = places_of(group)
        start = 0 if first is None else self.locate(places, first)[0]
        stop = len(places) if last is None else self.locate(places, last)[1]
        if start >= stop:
            raise Refusal("no step lies between --from and --to")
        self.steps = slice(start, stop)
        self.places = places[self.steps]
        self.bins = Bins(stop - start)
        self.x = self.bins.mean(self.places)

    def locate(self, places: Floats, time: str) -> tuple[int, int]:
        """The first step at or after `time`, and the first after it."""
        labels = [text_of(label) for label in self.labels[()]] if self.labels else []
        if time in labels:
            return labels.index(time), labels.index(time) + 1
        try:
            if self.dated:
                start, stop = np.searchsorted(places, period_of(time))
                return start, stop
            if not labels:
                return (int(np.searchsorted(places, float(time))),
                        int(np.searchsorted(places, float(time), side="right")))
        except ValueError:
            pass
        raise Refusal(f"'{time}' is not one of the result's times"
                      + (", nor a date like 2024-01-31" if self.dated else ""))

    def label_axis(self, axes: Axes) -> None:
        size = len(self.places) / len(self.x)
        binned = f" (means and extremes over bins of {size:,.0f} steps)" if size >= 2 else ""
        axes.set_xlabel(shown(self.name, 60) + binned)
        if self.dated:
            locator = AutoDateLocator(minticks=3, maxticks=12)
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        elif self.labels:
            self.label_steps(axes, self.labels)
        else:
            whole = bool(np.all(self.places % 1 == 0))
            axes.xaxis.set_major_locator(
                MaxNLocator(9, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
            axes.ticklabel_format(axis="x", scilimits=(-5, 8))

    def label_steps(self, axes: Axes, labels: h5py.Dataset) -> None:
        """Puts ticks on steps, each far enough from the last for their labels to fit."""
        def label_at(step: int) -> str:
            return shown(text_of(labels[self.steps.start + step]), 20)

        longest = max(len(label_at(step)) for step in self.bins.starts[::20])
        room = (self.places[-1] - self.places[0]) / min(12, 80 // (longest + 3))
        ticks = [0]
        while room and (step := np.searchsorted(self.places, self.places[ticks[-1]] + room)) < len(
                self.places):
            ticks.append(max(int(step), ticks[-1] + 1))
        axes.set_xticks(self.places[ticks], [label_at(step) for step in ticks])


@dataclass
class Band:
    low: Floats
    high: Floats
    label: str


def read_band(group: h5py.Group, steps: slice, state: int) -> Band:
    """Between the outermost quantiles, or else a normal law's 90% from the moments."""
    levels = group["probability"][()] if "quantile" in group else []
    if len(levels) > 1 and levels[0] < 0.5 < levels[-1]:
        return Band(group["quantile"][steps, 0, state], group["quantile"][steps, -1, state],
                    f"{100 * levels[0]:g}% to {100 * levels[-1]:g}%")
    mean = group["mean"][steps, state]
    reach = NORMAL_95 * np.sqrt(np.maximum(group["variance"][steps, state], 0))
    return Band(mean - reach, mean + reach, "\N{PLUS-MINUS SIGN}1.64 sd")


def follows(data: Floats, mean: Floats) -> bool:
    """Whether the data are on the state's scale, so that the two can share a panel."""
    present = np.isfinite(data) & np.isfinite(mean)
    return bool(present.sum() > 1
                and np.mean((data - mean)[present] ** 2) < 0.9 * np.var(data[present]))


class SeriesPicture:
    def __init__(self, file: h5py.File, options: argparse.Namespace) -> None:
        self.file = file
        self.options = options
        self.groups = [name for name in ("filter", "smoother") if f"{name}/mean" in file]
        if not self.groups:
            raise Refusal("the result has no states over time")
        self.best = file[self.groups[-1]]
        self.line = Timeline(self.best, options.first, options.last)
        self.states = [text_of(name) for name in self.best["state"][()]]
        self.columns = list(variables(file, "observed_data").items())

    def data(self, column: int) -> Floats:
        return np.asarray(self.columns[column][1][self.line.steps], dtype=float)

    def partner(self, state: int, free: list[int]) -> int | None:
        """The column to draw on a state's panel."""
        mean = self.best["mean"][self.line.steps, state]
        paired = len(self.columns) == len(self.states)
        candidates = [state] if paired and state in free else [] if paired else free[:MOST_NAMED]
        fitting = [(np.nanmean((self.data(column) - mean) ** 2), column)
                   for column in candidates if follows(self.data(column), mean)]
        return min(fitting)[1] if fitting else None

    def panels(self) -> list[Panel]:
        crowded = len(self.states) > MOST_PANELS and self.options.states is None
        states = (pick("state", self.states, self.options.states) if self.options.states
                  else list(range(3 if crowded else len(self.states))))
        free = (pick("column", [name for name, _ in self.columns], self.options.columns)
                if self.options.columns else list(range(len(self.columns))))
        height = 3.0 if len(states) == 1 else 1.6
        panels: list[Panel] = [(2.4, self.draw_map)] if crowded else []
        for state in states:
            column = None if self.options.apart else self.partner(state, free)
            free = [other for other in free if other != column]
            panels.append((height, partial(self.draw_state, state, column, state == states[0])))
        if self.options.columns is None and len(self.columns) == len(self.states):
            free = [column for column in free if column in states]
        elif self.options.columns is None and len(self.columns) > MOST_PANELS:
            free = free[:len(states)] if self.options.apart else []
        panels += [(1.5, partial(self.draw_column, column)) for column in free]
        if "filter/ess" in self.file:
            panels.append((1.1, self.draw_ess))
        if "smoother/update_rate" in self.file:
            panels.append((1.1, self.draw_update_rate))
        return panels

    def draw_data(self, axes: Axes, column: int) -> None:
        values, bins = self.data(column), self.line.bins
        if len(values) > 4 * MOST_POINTS:
            axes.fill_between(self.line.x, bins.low(values), bins.high(values), lw=0, zorder=0.9,
                              color=COLOURS["data"], alpha=0.18, label="range of the data")
        else:
            axes.plot(self.line.places, values, ".", color=COLOURS["data"], zorder=3,
                      ms=4 if len(values) < 300 else 1.5, label="data")

    def draw_column(self, column: int, axes: Axes) -> None:
        self.draw_data(axes, column)
        axes.set_ylabel(shown(self.columns[column][0], 20) + "\n(data)")

    def draw_state(self, state: int, column: int | None, legend: bool, axes: Axes) -> None:
        line, handles, labels = self.line, [], []
        for name in self.groups:
            band = read_band(self.file[name], line.steps, state)
            mean = line.bins.mean(self.file[name]["mean"][line.steps, state])
            leading = name == self.groups[-1]
            colour = COLOURS["smoother" if leading else "filter"]
            # A single step has no width, so its band is drawn as a thick stroke.
            area = axes.fill_between(line.x, line.bins.low(band.low), line.bins.high(band.high),
                                     color=colour, alpha=0.28 if leading else 0.16,
                                     lw=12 * (len(mean) == 1))
            curve, = axes.plot(line.x, mean, color=colour, lw=1.5 if len(mean) < 300 else 0.8,
                               marker="o" if len(mean) == 1 else "")
            handles.append((area, curve))
            labels.append(f"{'filtered' if name == 'filter' else 'smoothed'} mean, {band.label}")
        title = shown(self.states[state], 20)
        if column is not None:
            self.draw_data(axes, column)
            title += f"\n(data: {shown(self.columns[column][0], 16)})"
        axes.set_ylabel(title)
        if legend:
            data_handles, data_labels = axes.get_legend_handles_labels()
            axes.legend(data_handles + handles, data_labels + labels, ncols=3, loc="lower left",
                        bbox_to_anchor=(0, 1), borderaxespad=0)

    def draw_map(self, axes: Axes) -> None:
        """Every state's mean at once."""
        places, steps = self.line.places, self.line.steps
        stride = -(-len(self.states) // 400)
        starts = np.append(self.line.bins.starts, len(places))
        means = np.array([self.best["mean"][steps.start + a:steps.start + b, ::stride].mean(axis=0)
                          for a, b in zip(starts, starts[1:])])
        rows = np.arange(len(self.states))[::stride]
        mesh = axes.pcolormesh(self.line.x, rows, means.T, shading="nearest", rasterized=True)
        ticks = rows[np.linspace(0, len(rows) - 1, 6).round().astype(int)]
        axes.set_yticks(ticks, [shown(self.states[row], 14) for row in ticks])
        axes.set_title(f"{'smoothed' if 'smoother' in self.groups else 'filtered'} mean of all "
                       f"{len(self.states)} states")
        axes.figure.colorbar(mesh, cax=axes.inset_axes((1.01, 0, 0.015, 1)))

    def draw_diagnostic(self, axes: Axes, path: str, label: str) -> None:
        values = self.file[path][self.line.steps]
        draw_series(axes, self.line.bins, self.line.x, values, "#444444")
        axes.set_ylabel(label)

    def draw_ess(self, axes: Axes) -> None:
        self.draw_diagnostic(axes, "filter/ess", "effective\nsample size")
        axes.set_ylim(0, 1.08 * axes.dataLim.y1)

    def draw_update_rate(self, axes: Axes) -> None:
        self.draw_diagnostic(axes, "smoother/update_rate", "update\nrate")
        axes.set_ylim(-0.04, 1.04)

    def draw(self, panels: list[Panel], figure: SubFigure) -> None:
        column = figure.subplots(len(panels), sharex=True, squeeze=False,
                                 height_ratios=[height for height, _ in panels])[:, 0]
        for axes, (_, draw_panel) in zip(column, panels):
            draw_panel(axes)
        self.line.label_axis(column[-1])
        figure.align_ylabels(column)


def series_part(file: h5py.File, options: argparse.Namespace) -> Part:
    series = SeriesPicture(file, options)
    panels = series.panels()
    return sum(height for height, _ in panels) + 0.6, partial(series.draw, panels)
