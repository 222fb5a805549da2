"""A chart in words, for a screen reader."""

import numpy as np

from layouts.charts.chart import Axis, Chart, Mark
from layouts.text import number, percent
from model.arrays import Floats

# A rise or fall is ignored if it is less than this share of the line's vertical span.
NOTICEABLE = 0.02
MOST_POINTS = 6  # Up to this many points are read out one by one.


def describe(chart: Chart) -> str:
    """Name the axes, and say what each line, set of points or set of bars shows."""
    opening = f"{chart.y.title}, against {chart.x.title}." if chart.x.title else f"{chart.y.title}."
    named = [mark for mark in chart.marks if mark.legend or mark.pinned]
    clauses = [(mark.name, _clause(chart, mark)) for mark in named]
    return " ".join([opening, *(f"{name}: {clause}." for name, clause in clauses if clause)])


def _clause(chart: Chart, mark: Mark) -> str:
    x, y = (np.asarray(values, dtype=np.float64) for values in (mark.x, mark.y))
    low, high = chart.x.limits or (-np.inf, np.inf)
    is_shown = np.isfinite(y) & (low <= x) & (x <= high)
    x, y = x[is_shown], y[is_shown]
    if not len(x) or mark.kind == "area":
        return ""
    if mark.kind == "band":
        return "shaded"
    if mark.kind == "line":
        return _line(chart, x, y, has_gaps=bool(np.isnan(mark.y).any()))
    if len(x) > MOST_POINTS:
        return f"{len(x)} values, {_span(chart.y, y)}"
    places = zip(x.tolist(), y.tolist(), strict=True)
    return ", ".join(f"{_value(chart.y, at_y)} at {_value(chart.x, at_x)}" for at_x, at_y in places)


def _line(chart: Chart, x: Floats, y: Floats, *, has_gaps: bool) -> str:
    """Say whether a line is level, rises, falls, settles, has one peak or trough, or swings."""

    def point(index: int) -> str:
        return f"{_value(chart.y, y[index])} at {_value(chart.x, x[index])}"

    if np.ptp(x) == 0:
        return f"upright at {_value(chart.x, x[0])}"
    if _value(chart.y, y.min()) == _value(chart.y, y.max()):
        return f"level at {_value(chart.y, y[0])}"
    if has_gaps or (np.diff(x) < 0).any():
        return _span(chart.y, y)
    tolerance, peak, trough = NOTICEABLE * np.ptp(y), int(y.argmax()), int(y.argmin())

    def rises(values: Floats) -> bool:
        return bool((np.maximum.accumulate(values) - values <= tolerance).all())

    if rises(y):
        return f"rises from {point(0)} to {point(-1)}, {_shape(x, y)}"
    if rises(-y):
        return f"falls from {point(0)} to {point(-1)}"
    last_half = y[x >= x[0] + np.ptp(x) / 2]
    if len(last_half) > 2 and np.ptp(last_half) <= 2 * tolerance:
        return f"moves {_span(chart.y, y)}, and settles at {_value(chart.y, y[-1])}"
    if rises(y[: peak + 1]) and rises(-y[peak:]):
        return f"rises from {point(0)} to {point(peak)}, then falls to {point(-1)}"
    if rises(-y[: trough + 1]) and rises(y[trough:]):
        return f"falls from {point(0)} to {point(trough)}, then rises to {point(-1)}"
    return f"goes up and down, {_span(chart.y, y)}; in the last half, {_span(chart.y, last_half)}"


def _shape(x: Floats, y: Floats) -> str:
    """Name the shape of a rising line, from how much it rises in each of twenty equal steps."""
    gains = np.diff(np.interp(np.linspace(x[0], x[-1], 21), x, y))
    first, steepest, last = gains[0], gains.max(), gains[-1]
    if gains.min() > 0.9 * steepest:
        return "in a straight line"
    if last > 0.9 * steepest:
        return "ever more steeply"
    if first < 0.7 * steepest:
        return "in an S: slowly, then steeply, then slowly"
    # The threshold is below 0.5 because a square root, which never levels off, ends with half of
    # its mean slope.
    is_levelling = last < 0.35 * gains.mean()
    return f"steeply at first, then {'levelling off' if is_levelling else 'more slowly'}"


def _span(axis: Axis, values: Floats) -> str:
    return f"between {_value(axis, values.min())} and {_value(axis, values.max())}"


def _value(axis: Axis, value: float) -> str:
    if axis.ticks and not axis.title and round(value) in axis.ticks:  # the name of a category
        return axis.ticks[round(value)]
    if axis.percent:
        return percent(value)
    return number(value if axis.scale == "log" else round(value, 6), 2)
