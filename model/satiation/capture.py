"""The capture function g(s): the area that a predator at satiation s clears of prey, in cm²/day."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from model.arrays import Floats
from model.jit import inner_kernel, kernel

# One predator at one density, as the plain numbers that kernels take: a, b, c, z, w_p, psi, g_max
# and the density. Kernels also take a capture table, `table`, which holds a `Shape` or is empty.
Case = tuple[float, float, float, float, float, float, float, float]

# The rows of a capture table: the shape itself, and its lower and upper envelopes. The envelopes
# never rise with satiation, which lets the solver and the simulation bound a g(s) that has a hump
# in the same way as one that only falls.
EXACT, LOWER, UPPER = 0, 1, 2
NO_TABLE = np.zeros((3, 0))
TABLE_POINTS = 2**14 + 1


@dataclass(frozen=True, eq=False)
class Shape:
    """A capture function of any form: g(s) = b·shape(s/c) below c, in place of Eq. 2."""

    table: Floats

    @classmethod
    def of(cls, function: Callable[[Floats], Floats]) -> "Shape":
        """Tabulate `function`, which maps an array of values from 0 to 1 to success ratios."""
        points = np.linspace(0, 1, TABLE_POINTS)
        values = np.array(np.broadcast_to(function(points), points.shape), dtype=np.float64)
        values[np.abs(values) < 1e-12] = 0
        if not (np.isfinite(values).all() and values.min() >= 0 and values[0] > 0):
            raise ValueError("a shape must be finite, never negative, and above 0 at an empty gut")
        lower = np.minimum.accumulate(values)
        upper = np.maximum.accumulate(values[::-1])[::-1]
        return cls(np.array([values, lower, upper]))


def table_of(shape: Shape | None) -> Floats:
    """Return the table that kernels take in place of a predator's `shape`."""
    return NO_TABLE if shape is None else shape.table


@inner_kernel
def capture_rate(s: float, case: Case, table: Floats, row: int) -> float:
    """Return g(s) in cm²/day, by Eq. 2 or by linear interpolation in one `row` of a table."""
    _, b, c, z, _, _, g_max, _ = case
    if s >= c:
        return 0.0
    points = table.shape[1]
    if points == 0:
        return min(g_max, b * (c - s) / (1 + z * s))
    position = s / c * (points - 1)
    i = min(int(position), points - 2)
    return min(g_max, b * (table[row, i] + (position - i) * (table[row, i + 1] - table[row, i])))


@kernel
def capture_rates(levels: Floats, case: Case, table: Floats) -> Floats:
    """Return g(s) at each of `levels`."""
    rates = np.empty(len(levels))
    for i in range(len(levels)):
        rates[i] = capture_rate(levels[i], case, table, EXACT)
    return rates
