"""One adaptive step of the integration, in u = ln N and v = ln P.

Most steps use Dormand and Prince's explicit Runge–Kutta method of order 5(4). Where the prey stay
at their capacity for a long time while predators recover, the equations are stiff, and a step uses
Shampine's Rosenbrock method of order 4(3). Both hold a pair of values for u and v as one complex
number, which is only a cheap way to add and scale pairs.
"""

import math
from typing import NamedTuple

from model.arrays import Floats
from model.jit import inline_kernel, inner_kernel
from model.populations.response import look_up
from model.populations.system import Rates

CEILING = 1e100  # prey per cm². With no capacity, a run ends here
LOG_CEILING = math.log(CEILING)
# A step is stiff if it is longer than this many times the prey's relaxation time, −1/(∂du/∂u).
STIFF = 2.5


class Point(NamedTuple):
    """A state with its rates of change and their Jacobian, in which ∂dv/∂v is always 0."""

    u: float
    v: float
    du: float  # per day
    dv: float
    uu: float  # ∂du/∂u
    uv: float  # ∂du/∂v
    vu: float  # ∂dv/∂u


@inline_kernel
def point(u: float, v: float, rates: Rates, table: Floats) -> Point:
    """Evaluate the equations and their Jacobian at (u, v).

    A trial step that is far too long may reach any u and v, so both are capped to prevent overflow.
    """
    growth, inverse_capacity, recruitment, mortality = rates
    capped_u = min(u, LOG_CEILING + 20)
    log_risk, slope, per_kill, per_kill_slope = look_up(table, capped_u)
    prey, cleared = math.exp(capped_u), math.exp(log_risk)
    crowding, loss = growth * prey * inverse_capacity, cleared * math.exp(min(v, LOG_CEILING + 60))
    fed = recruitment * cleared * prey
    return Point(
        u,
        v,
        growth - crowding - loss,
        fed * per_kill - mortality,
        -crowding - slope * loss,
        -loss,
        fed * (per_kill * (1 + slope) + per_kill_slope),
    )


@inner_kernel
def first_step(a: Point, tolerance: float, rates: Rates) -> float:
    """Guess a first step, in days, from the rates of change, for a method of order five."""
    return 2 * tolerance**0.2 / (abs(a.du) + abs(a.dv) + abs(a.uu) + rates[0] + rates[3])


@inner_kernel
def advance(
    a: Point, step: float, tolerance: float, rates: Rates, table: Floats
) -> tuple[Point, float, float]:
    """Take one step from `a`: of `step` days, or shorter if its error would exceed `tolerance`.

    Return the new point, the length of the step that was taken, and the length to try next.
    """
    most_growth = 5.0
    while True:
        if a.uu * step < -STIFF:
            b, u_error, v_error = _rosenbrock(a, step, rates, table)
        else:
            b, u_error, v_error = _dormand_prince(a, step, rates, table)
        error = abs(u_error) / (1 + 0.01 * abs(a.u)) + abs(v_error) / (1 + 0.01 * abs(a.v))
        factor = 0.85 * (tolerance / error) ** 0.2
        if error <= tolerance or step < 1e-300:
            return b, step, step * min(factor, most_growth)
        step *= factor if factor > 0.2 else 0.2
        most_growth = 1.0  # as Hairer, Nørsett & Wanner advise after a rejected step


@inline_kernel
def _dormand_prince(a: Point, h: float, rates: Rates, table: Floats) -> tuple[Point, float, float]:
    """Take an explicit step of `h` days. Return its end, and the estimated errors in u and v."""
    k1 = complex(a.du, a.dv)
    k2 = _slope(a, h * (1 / 5) * k1, rates, table)
    k3 = _slope(a, h * (3 / 40 * k1 + 9 / 40 * k2), rates, table)
    k4 = _slope(a, h * (44 / 45 * k1 - 56 / 15 * k2 + 32 / 9 * k3), rates, table)
    mean = 19372 / 6561 * k1 - 25360 / 2187 * k2 + 64448 / 6561 * k3 - 212 / 729 * k4
    k5 = _slope(a, h * mean, rates, table)
    mean = 9017 / 3168 * k1 - 355 / 33 * k2 + 46732 / 5247 * k3 + 49 / 176 * k4 - 5103 / 18656 * k5
    k6 = _slope(a, h * mean, rates, table)
    mean = 35 / 384 * k1 + 500 / 1113 * k3 + 125 / 192 * k4 - 2187 / 6784 * k5 + 11 / 84 * k6
    b = point(a.u + h * mean.real, a.v + h * mean.imag, rates, table)
    error = 71 / 57600 * k1 - 71 / 16695 * k3 + 71 / 1920 * k4 - 17253 / 339200 * k5
    error += 22 / 525 * k6 - 1 / 40 * complex(b.du, b.dv)
    return b, h * error.real, h * error.imag


@inner_kernel
def _rosenbrock(a: Point, h: float, rates: Rates, table: Floats) -> tuple[Point, float, float]:
    """Take a stiff step of `h` days. Return its end, and the estimated errors in u and v."""
    g1 = _solve_linear(a, h, complex(a.du, a.dv))
    g2 = _solve_linear(a, h, _slope(a, 2 * g1, rates, table) - 8 / h * g1)
    slope = _slope(a, 48 / 25 * g1 + 6 / 25 * g2, rates, table)
    g3 = _solve_linear(a, h, slope + 1 / h * (372 / 25 * g1 + 12 / 5 * g2))
    g4 = _solve_linear(a, h, slope - 1 / h * (112 / 125 * g1 + 54 / 125 * g2 + 2 / 5 * g3))
    move = 19 / 9 * g1 + 1 / 2 * g2 + 25 / 108 * g3 + 125 / 108 * g4
    error = 17 / 54 * g1 + 7 / 36 * g2 + 125 / 108 * g4
    return point(a.u + move.real, a.v + move.imag, rates, table), error.real, error.imag


@inline_kernel
def _slope(a: Point, move: complex, rates: Rates, table: Floats) -> complex:
    """Return the pair (du, dv) at the point `a` displaced by the pair `move`."""
    there = point(a.u + move.real, a.v + move.imag, rates, table)
    return complex(there.du, there.dv)


@inner_kernel
def _solve_linear(a: Point, h: float, right: complex) -> complex:
    """Solve (2/h − J)·g = `right` for the pair g by Cramer's rule, with J the Jacobian at `a`."""
    first, second = 2 / h - a.uu, 2 / h
    scale = 1 / (first * second - a.uv * a.vu)
    return complex(
        scale * (second * right.real + a.uv * right.imag),
        scale * (a.vu * right.real + first * right.imag),
    )


@inline_kernel
def hermite(start: float, end: float, first: float, last: float, share: float) -> float:
    """Return the cubic Hermite interpolant at the fraction `share` of one step.

    `start` and `end` are the values at the step's two ends. `first` and `last` are the slopes
    there, multiplied by the step's length.
    """
    rise = end - start
    bulge = (1 - share) * (first - rise) - share * (last - rise)
    return start + share * (rise + (1 - share) * bulge)
