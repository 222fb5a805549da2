"""One predator in the satiation model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from model.arrays import Floats, check_range
from model.satiation.capture import EXACT, Case, Shape, capture_rates, table_of

# The values that are allowed, which go far beyond the sliders. Outside them, the layer of satiation
# just below c in which kills happen is too thin for floating point, or a gut holds so many prey
# that the mesh is too large.
LIMITS = {
    "a": (1e-4, 1e4),
    "b": (0.0, 1e8),
    "c": (1e-6, 1.0),
    "z": (-0.999999, 1e8),
    "w_p": (1e-4, 1e6),
    "psi": (0.0, 1e6),
    "omega": (0.0, 1e6),
}
COLUMNS = {name: i for i, name in enumerate(("a", "b", "c", "z", "w_p", "psi"))}  # in a `Case`


class Batch(NamedTuple):
    """Predators that differ in one parameter.

    `cases` has a `Case` in each row, and `omega` is a column. Each has a row for each predator, or
    a single row that serves for all.
    """

    cases: Floats
    omega: Floats
    shape: Shape | None


@dataclass(frozen=True)
class Parameters:
    """One predator in the satiation model of van Rijn et al. (2005).

    Satiation s is the share of the gut that is full. At a density of x prey per cm², the predator
    kills x·g(s) prey a day. The capture function is g(s) = b·(c − s)/(1 + z·s) below c, and 0 above
    it (Eq. 2). The arguments become attributes, which cannot be changed: use `dataclasses.replace`
    to make a variant.

    Parameters
    ----------
    a : float
        The rate of gut clearing, per day: between meals ds/dt = −a·s. From 1e-4 to 1e4.
    b : float
        The scale of the capture function, in cm²/day. A predator with an empty gut clears b·c cm²
        of prey a day. From 0 to 1e8.
    c : float
        The satiation at and above which the predator captures nothing. From 1e-6 to 1.
    z : float
        The curvature of the capture function, with no unit. With 0 it is a straight line, above 0
        it is convex, and below 0 it is concave. From −0.999999 to 1e8.
    w_p : float
        The food in one prey, as a share of the gut. Above 1 it acts as 1. From 1e-4 to 1e6.
    psi : float
        The satiation ψ above which eggs are laid. From 0 to 1e6.
    omega : float
        The scale ω of oviposition, in eggs per day: eggs are laid at the rate ω·(s − ψ) where that
        is positive (Eq. 8a). From 0 to 1e6.
    g_max : float, optional
        A cap on g(s), in cm²/day. By default there is none.
    shape : Shape, optional
        A tabulated form for g(s), which takes the place of Eq. 2 and of z. It is for internal use.

    Raises
    ------
    ValueError
        If a value is not a number in its range.

    Examples
    --------
    Neoseiulus cucumeris feeding on thrips larvae (the paper's Table 4), and a variant that digests
    faster:

    >>> from dataclasses import replace
    >>> from model import Parameters
    >>> mite = Parameters(a=2.4, b=80.3, c=0.76, z=0, w_p=0.77, psi=0.263, omega=5.51)
    >>> round(mite.b * mite.c, 1)  # cm² cleared in a day, with an empty gut
    61.0
    >>> replace(mite, a=3.0).a
    3.0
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
        """Return this predator at `density` prey per cm², as the numbers that kernels take."""
        z = float(self.z) if self.shape is None else 0.0
        g_max = math.inf if self.g_max is None else float(self.g_max)
        a, b, c, w_p = float(self.a), float(self.b), float(self.c), min(float(self.w_p), 1.0)
        return a, b, c, z, w_p, float(self.psi), g_max, float(density)

    def batch(self, name: str = "", values: Floats | None = None) -> Batch:
        """Return copies of this predator, with each of `values` for the parameter `name`.

        With no values, or a name that has no effect on it, the batch holds only this predator.
        """
        cases, omega = np.array([self.case()]), np.array([[float(self.omega)]])
        if values is not None and name == "omega":
            omega = values[:, None]
        elif values is not None and name in COLUMNS and (name != "z" or self.shape is None):
            cases = cases.repeat(len(values), axis=0)
            cases[:, COLUMNS[name]] = np.minimum(values, 1) if name == "w_p" else values
        return Batch(cases, omega, self.shape)

    @property
    def table(self) -> Floats:
        """The capture table that kernels take. It is empty unless there is a `shape`."""
        return table_of(self.shape)

    def capture(self, satiation: Floats) -> Floats:
        """Return g(s), in cm²/day, for each value in the array `satiation`."""
        return capture_rates(satiation, self.case(), self.table)

    @property
    def is_capped(self) -> bool:
        """Whether g_max lowers Eq. 2 anywhere, which it does first at an empty gut."""
        return self.g_max is not None and self.b * self.c > self.g_max

    @property
    def slope(self) -> float:
        """How steeply g falls as satiation reaches c: b′ = −g′(c), in cm²/day (Eq. 16)."""
        if self.shape is None:
            return self.b / (1 + self.z * self.c)
        values = self.shape.table[EXACT]
        # A one-sided finite difference of second order, at the end of the table.
        difference = (4 * values[-2] - 3 * values[-1] - values[-3]) / 2
        return float(self.b / self.c * difference * (len(values) - 1))


def efficiency(density: Floats, eta0: Floats | float, q: Floats | float) -> Floats:
    """Return the foraging-efficiency factor η(x) = η0/(q·x + 1) of van Rijn's Fig. 4C.

    It multiplies g(s), and only the product x·g(s) enters the model, so a predator with the
    factor behaves as one without it at the effective density x·η(x).
    """
    return eta0 / (q * density + 1)
