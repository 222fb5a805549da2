"""A chart as SVG that needs no script. A page shows it first, and a drag redraws it.

The server does not know the plot's size. Lines are therefore drawn in a square that stretches to
fit, with strokes that keep their width, and symbols and labels are placed by percentages.
`svg-chart.css` gives the margins and fonts, which match Plotly's so that either picture can replace
the other without a jump.
"""

import re
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from layouts.charts.chart import DASHES, SYMBOLS, Axis, Chart, Mark, Range, tag_place
from layouts.charts.ticks import Ruler, label_characters, rulers
from layouts.text import rich
from model.arrays import Floats

SIDE = 100_000  # The side of the square, in which coordinates are whole numbers.
FAR = 100 * SIDE  # Coordinates are clipped to this distance, which is far off the plot.
_STRETCHED = f'<svg viewBox="0 0 {SIDE} {SIDE}" preserveAspectRatio="none">'
# Matches a run of path commands whose coordinates are NaN.
_GAP = re.compile(r"(?:[ML]\S*nan\S* )+L?")
_AXIS = attrgetter("title", "scale", "limits", "percent")
_STYLE = attrgetter(
    *("kind", "name", "colour", "dash", "width", "symbol", "size", "opacity", "pattern", "tag"),
    *("live", "pinned", "ringed"),
)


class _Plot(NamedTuple):
    """Converts values to coordinates in the square, whose origin is at the top left."""

    chart: Chart
    ranges: tuple[Range, Range]

    def square_x(self, x: ArrayLike) -> Floats:
        low, high = self.ranges[0]
        return (self.chart.x.place(x) - low) * (SIDE / (high - low))

    def square_y(self, y: ArrayLike) -> Floats:
        low, high = self.ranges[1]
        return (high - self.chart.y.place(y)) * (SIDE / (high - low))

    def points(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return a row for each point, in the coordinates of the square."""
        return np.array([self.square_x(x), self.square_y(y)]).T.clip(-FAR, FAR)

    @property
    def baseline(self) -> int:
        """The square's y coordinate for the place 0, where bars and areas start."""
        low, high = self.ranges[1]
        return round(SIDE * high / (high - low))


def to_svg(
    chart: Chart, ranges: tuple[Range, Range], name: str, *, live_lines: bool = True
) -> Markup:
    """Return the SVG chart. `name` starts the ids within it, so it must be unique on the page.

    With `live_lines` false, the paths of live lines are left empty. That suits a browser whose
    scripts are running, since it draws those lines itself.
    """
    plot, (x_ruler, y_ruler) = _Plot(chart, ranges), rulers(chart, ranges)
    layered = sorted(chart.marks, key=lambda mark: mark.kind != "bars")  # as Plotly does
    if not live_lines:
        layered = [replace(m, x=(), y=()) if m.live and m.kind == "line" else m for m in layered]
    marks = "".join([_mark(plot, mark, f"{name}-{i}") for i, mark in enumerate(layered)])
    tags = "".join([_tag(plot, mark) for mark in chart.marks if mark.tag])
    classes = "svg-chart titled" if chart.x.title else "svg-chart"
    return Markup(
        f'<div class="{classes}" aria-hidden="true" '
        f'style="--characters:{label_characters(y_ruler)}">'
        f'<div class="upright">{_ticks(y_ruler, ranges[1])}</div>'
        f"{_x_labels(chart.x, x_ruler, ranges[0])}"
        f'<svg class="marks">{marks}{tags}</svg>'
        f'<p class="x-title">{rich(chart.x.title)}</p>'
        f'<p class="y-title"><span>{rich(chart.y.title)}</span></p></div>'
    )


def fingerprint(chart: Chart) -> int:
    """Return a hash that two charts share if they differ only in where their live marks are.

    The browser can then keep the SVG that it has, and move those marks and the axes itself. Another
    replica of the server gives different hashes, which only means that it sends the SVG again.
    """
    axes = [(*_AXIS(axis), *(axis.ticks or {}).items()) for axis in (chart.x, chart.y)]
    static = [
        np.asarray(values, dtype=np.float64).tobytes()
        for mark in chart.marks
        for values in (() if mark.live else (mark.x, mark.y, mark.error))
    ]
    return hash((*axes, *map(_STYLE, chart.marks), *static)) % 2**48


@lru_cache(256)
def _ticks(ruler: Ruler, ends: Range) -> str:
    shares = [(place - ends[0]) / (ends[1] - ends[0]) for place in ruler.places]
    zero = " class=zero" if ruler.has_zero else ""
    return "".join(
        f'<p{zero if place == 0 else ""} style="--at:{share:.2%}"><span>{label}</span></p>'
        for place, share, label in zip(ruler.places, shares, ruler.labels, strict=True)
        if -1e-9 <= share <= 1 + 1e-9
    )


def _x_labels(axis: Axis, ruler: Ruler, ends: Range) -> str:
    """Return the x axis's labels. If there are short ones too, the style sheet picks a row."""
    if not axis.short_ticks:
        return f'<div class="across">{_ticks(ruler, ends)}</div>'
    short = ruler._replace(labels=tuple(map(rich, axis.short_ticks)))
    return (
        f'<div class="names" style="--names:{len(short.labels)}">'
        f'<div class="across">{_ticks(ruler, ends)}</div>'
        f'<div class="across">{_ticks(short, ends)}</div></div>'
    )


def _mark(plot: _Plot, mark: Mark, name: str) -> str:
    points = plot.points(mark.x, mark.y)
    if mark.kind == "points":
        inside = _error_bars(plot, mark, name) + _symbols(mark, points, name)
    elif mark.kind == "bars":
        inside = _bars(plot, mark, points, name)
    else:
        path = _line(points)
        if mark.kind != "line" and path:
            path += (
                f"V{plot.baseline}H{_known_points(points)[0][0]:.0f}Z"
                if mark.kind == "area"
                else "Z"
            )
        inside = f'{_STRETCHED}<path d="{path}"/></svg>'
    flags = f' data-live="{mark.uid}"' if mark.live else ""
    if mark.live and mark.pinned:
        flags += " data-main"
    if mark.fades:
        flags += " data-passing"
    style = f"color:var(--{mark.colour});--opacity:{mark.opacity}{_stroke(mark)}"
    return f'<svg class="{mark.kind}"{flags} style="{style}">{inside}</svg>'


def _stroke(mark: Mark) -> str:
    if mark.kind != "line":
        return ""
    dashes = ",".join([f"calc({length}px*var(--stroke))" for length in DASHES[mark.dash]])
    return f";--width:{mark.width}px;stroke-dasharray:{dashes or 'none'}"


def _line(points: Floats) -> str:
    """Join the points, with a gap at each that is unknown."""
    if np.isnan(points.sum()):
        path = ("L%.0f,%.0f " * len(points)) % tuple(points.ravel().tolist())
        return _GAP.sub("M", f"M{path[1:]}").removesuffix("M")
    path = ("L%d,%d" * len(points)) % tuple(points.round().ravel().tolist())
    return path and f"M{path[1:]}"


def _bars(plot: _Plot, mark: Mark, points: Floats, name: str) -> str:
    (low, high), baseline = plot.ranges[0], plot.baseline
    width = round(SIDE * mark.width / (high - low))
    path = "".join(
        [
            f"M{x - width / 2:.0f},{baseline}V{y:.0f}h{width}V{baseline}Z"
            for x, y in _known_points(points)
        ]
    )
    bars = f'{_STRETCHED}<path id="{name}" d="{path}"/></svg>'
    if not mark.pattern:
        return bars
    # Hatching must not stretch, so it fills a rectangle the size of the plot, which is then clipped
    # to the bars.
    return (
        f'<pattern id="{name}-hatch" width="7.07" height="7.07" patternUnits="userSpaceOnUse">'
        '<path d="M-2 2l4-4M0 7.07L7.07 0M5.07 9.07l4-4"/></pattern>'
        f'<clipPath id="{name}-cut" clipPathUnits="objectBoundingBox"><use href="#{name}" '
        f'transform="scale({1 / SIDE:f})"/></clipPath>'
        f'<rect width="100%" height="100%" fill="url(#{name}-hatch)" '
        f'clip-path="url(#{name}-cut)"/><g class="hatched">{bars}</g>'
    )


def _known_points(points: Floats) -> list[list[float]]:
    """Return the points that have no NaN, which is the only value that differs from itself."""
    return [[x, y] for x, y in points.tolist() if x == x and y == y]


def _symbols(mark: Mark, points: Floats, name: str) -> str:
    paint = "fill:currentColor;stroke:var(--card)" if mark.is_filled else "fill:none"
    return _repeat_symbol(
        name, mark.symbol.removesuffix("-open"), mark.size / 2, 1.5 * mark.ringed, paint, points
    )


def _repeat_symbol(
    name: str, symbol: str, radius: float, line: float, paint: str, at: Floats
) -> str:
    """Define a symbol once, and place it at each of the points `at`. Sizes are in pixels."""
    style = f"{paint};stroke-width:{line / radius:.3f};transform:scale(calc({radius}*var(--size)))"
    uses = [
        f'<use href="#{name}" x="{x / SIDE:.3%}" y="{y / SIDE:.3%}"/>' for x, y in _known_points(at)
    ]
    return f'<defs><path id="{name}" d="{SYMBOLS[symbol]}" style="{style}"/></defs>{"".join(uses)}'


def _error_bars(plot: _Plot, mark: Mark, name: str) -> str:
    if mark.error is None:
        return ""
    ends = [plot.points(mark.x, move(mark.y, mark.error)) for move in (np.subtract, np.add)]
    stems = zip(*map(_known_points, ends), strict=True)
    path = "".join([f"M{x:.0f},{low:.0f}V{high:.0f}" for (x, low), (_, high) in stems])
    caps = _repeat_symbol(f"{name}-cap", "line-ew", 2.15, 1.3, "fill:none", np.concatenate(ends))
    return f'{_STRETCHED}<path d="{path}"/></svg>{caps}'


def _tag(plot: _Plot, mark: Mark) -> str:
    tag, ((left, right), (bottom, top)) = tag_place(plot.chart, mark, plot.ranges[1]), plot.ranges
    x, y = (tag.x - left) / (right - left), (top - tag.y) / (top - bottom)
    anchor = "start" if tag.inward > 0 else "end"
    return (
        f'<svg><text x="{x:.2%}" y="{y:.2%}" dx="{tag.shift + 2 * tag.inward}" '
        f'dy="{1.15 if tag.is_below else -0.42}em" text-anchor="{anchor}">{mark.tag}</text></svg>'
    )
