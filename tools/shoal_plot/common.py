"""What all the pictures use."""
from __future__ import annotations

import re
import sys
from typing import Any, Callable

import numpy as np
from matplotlib.figure import SubFigure
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Part = tuple[float, Callable[[SubFigure], None]]  # its height in inches, and what draws it

ACROSS = 3  # small panels in a row
MOST_POINTS = 1200  # about one to a pixel; longer series are drawn bin by bin
MOST_NAMED = 64
MOST_PARAMETERS = 32  # unless the user names them


class Refusal(Exception):
    """Bad usage or input."""


def warn(message: str) -> None:
    print(f"shoal-plot: warning: {message}", file=sys.stderr)


def text_of(value: Any) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def shown(text: str, most: int = 28) -> str:
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return line if len(line) <= most else line[:most - 1] + "\N{HORIZONTAL ELLIPSIS}"


def pick(kind: str, names: list[str], wanted: str) -> list[int]:
    """The places of the names, arrays or numbers from 1 in the comma-separated `wanted`."""
    places = []
    parts = [part.strip() for part in re.split(r",(?!\s*\d+\s*\])", wanted)]
    for word in [wanted] if wanted in names else parts:
        elements = [k for k, name in enumerate(names)
                    if re.fullmatch(re.escape(word) + r"(\[.*|\d+(_\d+)?)", name)
                    or name == word.replace(" ", "")]
        if word in names:
            places.append(names.index(word))
        elif elements:
            places += elements
        elif word.isdecimal() and 1 <= int(word) <= len(names):
            places.append(int(word) - 1)
        else:
            known = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
            raise Refusal(f"there is no {kind} '{word}'; the result has {known or 'none'}")
    if len(places) > MOST_NAMED:
        raise Refusal(f"{len(places)} panels are asked for, and the limit is {MOST_NAMED}")
    return places


def pick_parameters(names: list[str], wanted: str | None, most: int = MOST_PARAMETERS) -> list[int]:
    if wanted:
        return list(dict.fromkeys(pick("parameter", names, wanted)))
    if len(names) > most:
        warn(f"drawing the first {most} of {len(names)} parameters; choose others with "
             "--parameters")
    return list(range(min(len(names), most)))


def rows_for(panels: int) -> int:
    return -(-panels // ACROSS)


class Bins:
    """Neighbouring points taken together, so that any length draws quickly and keeps its peaks."""

    def __init__(self, count: int, most: int = MOST_POINTS) -> None:
        self.starts = np.linspace(0, count, min(count, most), endpoint=False).astype(int)
        self.coarse = count > most

    def low(self, values: Floats) -> Floats:
        return np.asarray(np.fmin.reduceat(values, self.starts))

    def high(self, values: Floats) -> Floats:
        return np.asarray(np.fmax.reduceat(values, self.starts))

    def mean(self, values: Floats) -> Floats:
        present = np.isfinite(values)
        total = np.add.reduceat(np.where(present, values, 0.0), self.starts)
        return np.asarray(total / np.add.reduceat(present.astype(float), self.starts))
