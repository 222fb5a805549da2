"""What a graph shows, in the units of the model. The modules `figure` and `svg` draw it.

A *value* is in the model's units. Its *place* is its position along an axis, which is the value
itself, its square root or its base-10 logarithm. An axis's range is a pair of places.
"""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Floats

Range = tuple[float, float]

# A fitted axis reaches this many times as far from 0 as its marks do.
HEADROOM = 1.22
# An axis gives up its present range when its marks span less than this share of it.
REFIT_SHARE = 0.3
DASHES = {  # The lengths of dashes and gaps, in pixels.
    "solid": (),
    "dash": (7, 4),
    "dot": (2, 3),
    "longdash": (13, 4),
    "dashdot": (9, 3, 2, 3),
    "sparse": (3, 7),
}
# Plotly's symbols as SVG paths, with a radius of 1.
SYMBOLS = {
    "circle": "M1 0A1 1 0 1 1 0-1A1 1 0 0 1 1 0Z",
    "diamond": "M1.3 0L0 1.3L-1.3 0L0-1.3Z",
    "square": "M1 1H-1V-1H1Z",
    "triangle-up": "M-1.15 .5H1.15L0-1Z",
    "triangle-down": "M-1.15-.5H1.15L0 1Z",
    "x-thin": "M1 1L-1-1M1-1L-1 1",
    "line-ew": "M1.4 0H-1.4",
}


@dataclass(slots=True)
class Axis:
    title: str
    scale: str = "linear"  # "linear", "sqrt" or "log"
    limits: Range | None = None  # Fixed ends. Without them, the axis fits its marks.
    least: Range = (0, 0)  # Values that a fitted axis always includes.
    ticks: dict[float, str] | None = None
    # Labels to use in place of those of `ticks` on a narrow plot.
    short_ticks: list[str] | None = None
    percent: bool = False

    def place(self, values: ArrayLike) -> Floats:
        """Return positions along the axis."""
        values = np.asarray(values, dtype=np.float64)
        if self.scale == "log":
            return np.log10(np.where(values > 0, values, np.nan))
        return np.sqrt(values) if self.scale == "sqrt" else values

    def value_at(self, places: Floats) -> Floats:
        """Return the values at these positions along the axis. This is the inverse of `place`."""
        if self.scale == "log":
            return 10**places
        return places**2 if self.scale == "sqrt" else places

    def range(self, shown: list[ArrayLike], held: Range | None) -> Range:
        """Return the two ends of the axis, as places, given the values that are `shown`.

        `held` is the range that the axis has on the screen now. It is kept while the values fit
        inside it and fill enough of it, so that the axis does not move with every change.
        """
        if self.limits:
            start, end = self.place(self.limits).tolist()
            return start, end
        places = self.place(np.concatenate([self.least, *shown], axis=None)).tolist()
        places = list(filter(math.isfinite, places))
        low, high = min(places), max(places)
        if high - low < 1e-9:
            return held or (low, low + 1)
        if (
            held
            and held[0] <= low
            and high <= held[1]
            and high - low > REFIT_SHARE * (held[1] - held[0])
        ):
            return held
        return low * HEADROOM, high * HEADROOM


@dataclass(slots=True)
class Mark:
    """One line, area, band, set of points or set of bars."""

    kind: Literal["line", "area", "band", "points", "bars"]
    name: str  # Its name in the legend. It is escaped unless it is a Markup.
    x: ArrayLike
    y: ArrayLike
    colour: str  # The name of a colour in the style sheet, such as "predation".
    dash: str = "solid"
    width: float = 2.0  # A line's width in pixels, or a bar's width in the units of the x axis.
    symbol: str = "circle"
    size: float = 9.0
    # Whether a filled symbol has a pale edge. Turn it off for many overlapping points, which the
    # edges would wash out.
    ringed: bool = True
    opacity: float = 1.0
    pattern: str = ""
    error: ArrayLike | None = None  # half the length of each point's interval
    labels: list[str] | None = None  # shown on hovering, one for each point
    # In place of `labels` for many points: a hover template for Plotly, and its `customdata`.
    hover: tuple[str, ArrayLike] | None = None
    tag: str = ""  # a capital letter, written at the highest point of a line
    live: bool = False  # Whether it moves while a slider is dragged.
    # In the frames of a drag, a line may have points beyond its true end. This gives a number for
    # each point, and the browser cuts the line where that number reaches 1.
    progress: Floats | None = None
    # Whether it fades during a drag, because it is valid only for the present settings.
    fades: bool = False
    pinned: bool = False  # Whether each pin adds a grey copy (a ghost) of it.
    fit: bool = True  # Whether fitted axes grow to include it.
    legend: bool = True
    # Whether it was solved to less than the usual accuracy, which its legend then says.
    is_approximate: bool = False

    @property
    def uid(self) -> str:
        """An id made from its kind and name, by which the browser finds it in a later frame."""
        return f"m{zlib.crc32(f'{self.kind} {self.name}'.encode()):x}"

    @property
    def dashes(self) -> str:
        return ",".join([f"{length}px" for length in DASHES[self.dash]])

    @property
    def is_filled(self) -> bool:
        return not self.symbol.endswith(("-open", "-thin", "-ew"))


@dataclass(slots=True)
class Chart:
    x: Axis
    y: Axis
    marks: list[Mark]
    note: str = ""  # Our own prose, shown beside the legend.
    # The source of a user's points, in the user's words. It is shown when the graph is seen without
    # the rest of its page.
    credit: str = ""
    # Draws the first mark again once the ranges of the x and y axes are known, so that it can fill
    # the plot.
    backdrop: Callable[[Range, Range], Mark] | None = None

    def ranges(self, held: tuple[Range, Range] | None = None) -> tuple[Range, Range]:
        """Return the ranges of the x and y axes. `held` gives those that are on the screen now."""
        marks = [mark for mark in self.marks if mark.fit]
        tops = [np.add(mark.y, mark.error) for mark in marks if mark.error is not None]
        return (
            self.x.range([mark.x for mark in marks], held[0] if held else None),
            self.y.range([mark.y for mark in marks] + tops, held[1] if held else None),
        )


class Tag(NamedTuple):
    """Where a mark's letter stands."""

    x: float
    y: float
    inward: int  # The direction of the plot's middle: 1 for right, −1 for left.
    shift: int  # The horizontal offset, in pixels.
    is_below: bool


def tag_place(chart: Chart, mark: Mark, y_range: Range) -> Tag:
    """Return where to write a mark's letter, which is beside the mark's highest point.

    Each letter of the alphabet is shifted further towards the middle of the plot than the one
    before, so that the letters of identical curves do not overlap.
    """
    x, y = chart.x.place(mark.x), np.nan_to_num(chart.y.place(mark.y))
    top = len(y) - 1 - int(y[::-1].argmax())
    inward = -1 if 2 * top > len(y) else 1
    shift = inward * 14 * (ord(mark.tag) - ord("A"))
    return Tag(float(x[top]), float(y[top]), inward, shift, y[top] > 0.92 * y_range[1])


def curve(name: str, x: ArrayLike, y: ArrayLike, colour: str) -> Mark:
    """Return a graph's main line."""
    return Mark("line", name, x, y, colour, width=3, live=True, pinned=True)


def points(name: str, x: ArrayLike, y: ArrayLike, symbol: str, size: float = 9) -> Mark:
    """Return values from elsewhere, for comparison with the model's."""
    return Mark("points", name, x, y, "ink", symbol=symbol, size=size)


def band(name: str, x: Floats, low: Floats, high: Floats, colour: str, live: bool = False) -> Mark:
    """Return the shaded region between `low` and `high`, as a closed outline."""
    outline_x, outline_y = (
        np.concatenate([out, back[..., ::-1]], -1) for out, back in ((x, x), (high, low))
    )
    return Mark("band", name, outline_x, outline_y, colour, opacity=0.16, live=live)


def categories(names: list[str], short: list[str] | None = None) -> Axis:
    """Return an axis with one name at each whole number from 0."""
    return Axis(
        "", limits=(-0.5, len(names) - 0.5), ticks=dict(enumerate(names)), short_ticks=short
    )


def spread(axis: Axis, points: int = 61) -> Floats:
    """Return the values at which to evaluate a curve, from one end of a fixed axis to the other.

    They are closest together at the low end, where a functional response bends most.
    """
    assert axis.limits
    return _spread(*axis.limits, axis.scale, points).copy()


@lru_cache(64)
def _spread(low: float, high: float, scale: str, points: int) -> Floats:
    even = np.linspace(0, 1, points)
    if scale == "log":
        return low * (high / low) ** even
    return low + (high - low) * even ** (3 if scale == "sqrt" else 2.5)


def round_values(axis: Axis) -> tuple[float, ...]:
    """Return round values for the ticks of a fixed axis, none of them too close to another."""
    assert axis.limits
    return _round_values(*axis.limits, axis.scale)


@lru_cache(64)
def _round_values(low: float, high: float, scale: str) -> tuple[float, ...]:
    axis = Axis("", scale)
    top = math.floor(math.log10(high) + 1e-9)
    bottom = math.floor(math.log10(low)) if low else top - 2
    powers = range(top, bottom - 1, -1)
    candidates = [0.0, *(float(f"{m}e{p}") for m in (1, 5, 2, 3, 4) for p in powers)]
    candidates = [value for value in candidates if low <= value <= high]
    if len(candidates) < 3:
        candidates = [float(f"{value:.4g}") for value in np.linspace(low, high, 4)]
    start, end = axis.place([low, high]).tolist()
    gap = (end - start) / (9 if axis.scale == "log" else 10)
    # Take the candidates in order of preference, and skip any that is near one already taken.
    chosen: dict[float, float] = {}
    for value, place in zip(candidates, axis.place(candidates).tolist(), strict=True):
        if all(abs(place - other) >= gap for other in chosen.values()):
            chosen[value] = place
    return tuple(sorted(chosen))
