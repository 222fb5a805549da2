"""What the page's graphs share: colours, the logarithmic axis, and marks that go off the plot."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layouts.charts.chart import Axis, Mark, Range
from layouts.pages.dynamics.settings import EXTINCT
from model.arrays import Floats
from model.populations.system import Values

PREY, PREDATORS, RIVAL = "amber", "oviposition", "variance"
RIVAL_NAME = "Type II look-alike"
FAR = 1e20  # per cm²: off any plot, and within what Plotly's numbers hold
_TICKS = {1e-6: "10⁻⁶", 1e-4: "10⁻⁴", 0.01: "0.01", 1.0: "1", 100.0: "100"}


def log_axis() -> Axis:
    return Axis("Per cm² (log scale)", "log", (EXTINCT / 10, 300), ticks=_TICKS)


def drawable(densities: ArrayLike) -> Floats:
    return np.minimum(np.maximum(densities, 1 / FAR), FAR)


def line(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, dash: str = "solid", **more: Any
) -> Mark:
    return Mark("line", name, x, y, colour, dash, live=True, **more)


def guide(name: str, x: ArrayLike, y: ArrayLike, colour: str, dash: str, **more: Any) -> Mark:
    """Return a thin line that the axes make no room for."""
    x, y = (np.minimum(np.maximum(values, -FAR), FAR) for values in (x, y))
    return line(name, x, y, colour, dash, fit=False, **{"width": 1.6} | more)


def dot(
    name: str, x: Values, y: Values, colour: str = "ink", symbol: str = "circle", size: float = 9
) -> Mark:
    """Return one point. If it is nowhere it waits off the plot, since a drag may bring it back."""
    is_there = np.isfinite(np.atleast_1d(x + y))
    at, fit = (np.where(is_there, x, FAR), np.where(is_there, y, FAR)), bool(is_there.all())
    return Mark(
        "points", name, *at, colour, symbol=symbol, size=size, live=True, fit=fit, legend=fit
    )


def extinction(ends: Range) -> Mark:
    return Mark("line", "One in 100 m²", ends, (EXTINCT, EXTINCT), "muted", "sparse", 1.2)
