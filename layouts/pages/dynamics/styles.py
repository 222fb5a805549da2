"""What the page's graphs share: colours, the logarithmic axis, and marks that go off the plot."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layouts.charts.chart import Axis, Mark, Range
from layouts.pages.dynamics.settings import EXTINCT
from model.arrays import Floats
from model.populations.system import Values

PREY, PREDATORS, LOOKALIKE_COLOUR = "amber", "oviposition", "variance"
LOOKALIKE_NAME = "Type II look-alike"
# A density per cm² that lies outside any plot, but is still small enough for Plotly's numbers.
OFF_PLOT = 1e20
_TICKS = {1e-6: "10⁻⁶", 1e-4: "10⁻⁴", 0.01: "0.01", 1.0: "1", 100.0: "100"}


def log_axis() -> Axis:
    return Axis("Per cm² (log scale)", "log", (EXTINCT / 10, 300), ticks=_TICKS)


def drawable(densities: ArrayLike) -> Floats:
    """Return the densities clipped to a range that can be drawn, even on a logarithmic axis."""
    return np.minimum(np.maximum(densities, 1 / OFF_PLOT), OFF_PLOT)


def line(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, dash: str = "solid", **more: Any
) -> Mark:
    """Return a line that follows a slider during a drag."""
    return Mark("line", name, x, y, colour, dash, live=True, **more)


def guide(name: str, x: ArrayLike, y: ArrayLike, colour: str, dash: str, **more: Any) -> Mark:
    """Return a thin reference line, which is ignored when the ranges of the axes are chosen."""
    x, y = (np.minimum(np.maximum(values, -OFF_PLOT), OFF_PLOT) for values in (x, y))
    return line(name, x, y, colour, dash, fit=False, **{"width": 1.6} | more)


def dot(
    name: str, x: Values, y: Values, colour: str = "ink", symbol: str = "circle", size: float = 9
) -> Mark:
    """Return a mark for a single point.

    A point that does not exist, because a coordinate is not finite, is placed far outside the plot.
    It is not left out, because it may exist in another frame of a drag.
    """
    exists = np.isfinite(np.atleast_1d(x + y))
    at, fit = (np.where(exists, x, OFF_PLOT), np.where(exists, y, OFF_PLOT)), bool(exists.all())
    return Mark(
        "points", name, *at, colour, symbol=symbol, size=size, live=True, fit=fit, legend=fit
    )


def extinction(ends: Range) -> Mark:
    """Return a horizontal line at the extinction threshold, between these two values of x."""
    return Mark("line", "One in 100 m²", ends, (EXTINCT, EXTINCT), "muted", "sparse", 1.2)
