"""Draws a Shoal result: the data with the states' bands, the effective sample size and the update
rate over time; each fitted parameter's trace and density; or the traces, the end points and the
profile of a search for the maximum likelihood."""
from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from pathlib import Path
from typing import NoReturn

import h5py
import matplotlib
import numpy as np
from matplotlib.figure import Figure

from .common import Refusal, shown, text_of, warn
from .draws import draws_part, fitted_parameters
from .searches import ends_part, profile_part, traces_part
from .series import series_part

FORMATS = ("png", "pdf", "svg")
WIDTH = 9.0
PARTS = {"series": series_part, "draws": draws_part, "traces": traces_part, "ends": ends_part,
         "profile": profile_part}

STYLE = {
    "text.parse_math": False,  # users' names are plain text, whatever dollar signs they hold
    "svg.fonttype": "none",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.xmargin": 0.01,
    "grid.color": "#ececec",
    "legend.frameon": False,
}


def usual_parts(file: h5py.File, options: argparse.Namespace) -> list[str]:
    if "profile" in file:
        return ["profile"]
    if "ends" in file:
        return ["traces", "ends"]
    if not (fitted_parameters(file) or options.parameters):
        return ["series"]
    over_time = "filter" in file or "smoother" in file
    return ["draws", "series"] if over_time else ["draws"]


def compose(file: h5py.File, options: argparse.Namespace) -> Figure:
    names = [options.only] if options.only else usual_parts(file, options)
    parts = [PARTS[name](file, options) for name in names]
    heights = [height for height, _ in parts]
    figure = Figure(figsize=(WIDTH, sum(heights) + 0.3), layout="constrained")
    for place, (_, draw) in zip(
            figure.subfigures(len(parts), squeeze=False, height_ratios=heights)[:, 0], parts):
        draw(place)
    title = text_of(file.attrs.get("model", "")) if options.title is None else options.title
    if title:
        figure.suptitle(shown(title, 90), fontweight="bold")
    return figure


def open_result(path: Path) -> h5py.File:
    try:
        file = h5py.File(path, "r")
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else "it is not a whole HDF5 file"
        raise Refusal(f"cannot read {path}: {cause}") from None
    kind = text_of(file.attrs.get("format", ""))
    if "checkpoint" in kind:
        raise Refusal(f"{path} is a checkpoint; resume it with --out to get a result")
    if kind != "shoal result":
        raise Refusal(f"{path} is not a Shoal result")
    return file


def render(options: argparse.Namespace, form: str) -> bytes:
    picture = io.BytesIO()
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(STYLE)
    with (open_result(options.result) as file, np.errstate(all="ignore"),
          warnings.catch_warnings(record=True) as caught):
        try:
            compose(file, options).savefig(picture, format=form, dpi=options.dpi)
        except (KeyError, OSError, RuntimeError, ValueError, OverflowError) as error:
            raise Refusal(f"cannot draw {options.result}: {error}; 'shoal info' tells whether it "
                          "is intact") from None
    if form != "svg" and any("Glyph" in str(warning.message) for warning in caught):
        warn("the font lacks some letters; an .svg file keeps them")
    return picture.getvalue()


def replace_file(path: Path, content: bytes) -> None:
    aside = Path(f"{path.resolve()}.{os.getpid()}.tmp")
    try:
        aside.write_bytes(content)
        aside.replace(path.resolve())
    except OSError as error:
        if aside.exists():
            aside.unlink()
        raise Refusal(f"cannot write {path}: {error.strerror}") from None


def stop(message: str) -> NoReturn:
    print(f"shoal-plot: error: {message}", file=sys.stderr)
    sys.exit(2)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="shoal-plot", description=__doc__)
    add = parser.add_argument
    add("result", type=Path, metavar="RESULT.h5", help="what shoal wrote with --out")
    add("--out", type=Path, metavar="FILE", help="a .png, .pdf or .svg file (default: RESULT.png)")
    add("--only", choices=list(PARTS), help="the one part to draw")
    for kind in ("states", "columns", "parameters"):
        add(f"--{kind}", metavar="A,B", help=f"the {kind} to draw, by name or number from 1")
    add("--from", dest="first", metavar="TIME", help="the first time, its label, or a date")
    add("--to", dest="last", metavar="TIME", help="the last")
    add("--apart", action="store_true", help="never draw data on a state's panel")
    add("--title", metavar="TEXT", help="default: the model's name")
    add("--dpi", type=int, default=130, metavar="N", help="dots per inch (default: 130)")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    out = options.out or options.result.parent / f"{options.result.stem}.png"
    form = out.suffix[1:].lower()
    if form not in FORMATS:
        stop(f"--out is '{out}', but must end in .png, .pdf or .svg")
    if not 30 <= options.dpi <= 600:
        stop(f"--dpi is {options.dpi}, but must be from 30 to 600")
    if out.resolve() == options.result.resolve():
        stop(f"writing {out} would replace the result itself")
    try:
        replace_file(out, render(options, form))
    except Refusal as refusal:
        stop(str(refusal))
    print(f"wrote {out}", file=sys.stderr)
