"""One predator in the satiation model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from model.arrays import Floats, check_range
from model.satiation.capture import EXACT, Case, Shape, capture_rates, table_of

# Far wider than the sliders. Beyond them the layer below c is too thin for floating point, or a
# gut holds so many prey that the mesh is too large.
LIMITS = {
    "a": (1e-4, 1e4),
    "b": (0.0, 1e8),
    "c": (1e-6, 1.0),
    "z": (-0.999999, 1e8),
    "w_p": (1e-4, 1e6),
    "psi": (0.0, 1e6),
    "omega": (0.0, 1e6),
}
COLUMNS = {name: i for i, name in enumerate(("a", "b", "c", "z", "w_p", "psi"))}  # of a Case


class Batch(NamedTuple):
    """Predators that differ in one parameter. An array has one row, or one for each of them."""

    cases: Floats
    omega: Floats
    shape: Shape | None


@dataclass(frozen=True)
class Parameters:
    """The parameters of van Rijn et al. (2005). Satiation s is the share of the gut that is full.

    a: rate of gut clearing, ds/dt = −a·s, per day.
    b, c, z: the capture function g(s) = b·(c − s)/(1 + z·s) below c (Eq. 2); b in cm²/day.
    w_p: the food in one prey, as a share of the gut. Above 1 it acts as 1.
    psi, omega: eggs are laid at omega·(s − psi) a day, where that is positive (Eq. 8a).
    g_max: a cap on g(s) in cm²/day, or None.
    shape: another form for g(s), which takes the place of Eq. 2 and of z.
    """

    a: float
    b: float
    c: float
    z: float
    w_p: float
    psi: float
    omega: float
    g_max: float | None = None
    shape: Shape | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in LIMITS.items():
            check_range(name, getattr(self, name), low, high)
        if self.g_max is not None:
            check_range("g_max", self.g_max, 0, math.inf)

    def case(self, density: float = 0.0) -> Case:
        """Return the plain numbers that kernels take."""
        z = float(self.z) if self.shape is None else 0.0
        g_max = math.inf if self.g_max is None else float(self.g_max)
        a, b, c, w_p = float(self.a), float(self.b), float(self.c), min(float(self.w_p), 1.0)
        return a, b, c, z, w_p, float(self.psi), g_max, float(density)

    def batch(self, name: str = "", values: Floats | None = None) -> Batch:
        """Return this predator with each of `values` for the parameter `name`, or else alone."""
        cases, omega = np.array([self.case()]), np.array([[float(self.omega)]])
        if values is not None and name == "omega":
            omega = values[:, None]
        elif values is not None and name in COLUMNS and (name != "z" or self.shape is None):
            cases = cases.repeat(len(values), axis=0)
            cases[:, COLUMNS[name]] = np.minimum(values, 1) if name == "w_p" else values
        return Batch(cases, omega, self.shape)

    @property
    def table(self) -> Floats:
        return table_of(self.shape)

    def capture(self, satiation: Floats) -> Floats:
        """Return g(s) in cm²/day."""
        return capture_rates(satiation, self.case(), self.table)

    @property
    def is_capped(self) -> bool:
        """Whether g_max cuts Eq. 2 off, which it does first at an empty gut."""
        return self.g_max is not None and self.b * self.c > self.g_max

    @property
    def slope(self) -> float:
        """b′ = −g′(c), in cm²/day (Eq. 16)."""
        if self.shape is None:
            return self.b / (1 + self.z * self.c)
        values = self.shape.table[EXACT]
        difference = (4 * values[-2] - 3 * values[-1] - values[-3]) / 2
        return float(self.b / self.c * difference * (len(values) - 1))


def efficiency(density: Floats, eta0: Floats | float, q: Floats | float) -> Floats:
    """Return the foraging-efficiency factor η(x) = η0/(q·x + 1) of van Rijn's Fig. 4C.

    It multiplies g(s), and only the product x·g(s) enters the model, so a predator with the
    factor behaves as one without it at the density x·η(x).
    """
    return eta0 / (q * density + 1)
