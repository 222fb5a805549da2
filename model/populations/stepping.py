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


class Step(NamedTuple):
    end: Point
    days: float
    # The integral over the step of the Jacobian's trace, ∂du/∂u. By Liouville's formula it is ln of
    # the factor by which a small area of the (u, v) plane grows.
    expansion: float


@inline_kernel
def point(u: float, v: float, rates: Rates, table: Floats) -> Point:
    """Evaluate the equations and their Jacobian at (u, v).

    A trial step that is far too long may reach any u and v, so both are capped to prevent overflow.
    """
    growth, inverse_capacity, recruitment, mortality = rates
    capped_u = min(u, LOG_CEILING + 20)
    predators, prey = math.exp(min(v, LOG_CEILING + 60)), math.exp(capped_u)
    risk, risk_slope, offspring, offspring_slope = look_up(table, capped_u)
    crowding = growth * inverse_capacity * prey
    return Point(
        u,
        v,
        growth - risk * predators - crowding,
        recruitment * offspring - mortality,
        -crowding - risk_slope * predators,
        -risk * predators,
        recruitment * offspring_slope,
    )


@inner_kernel
def first_step(a: Point, tolerance: float, rates: Rates) -> float:
    """Guess a first step, in days, from the rates of change, for a method of order five."""
    return 2 * tolerance**0.2 / (abs(a.du) + abs(a.dv) + abs(a.uu) + rates[0] + rates[3])


@inner_kernel
def advance(
    a: Point, days: float, tolerance: float, rates: Rates, table: Floats
) -> tuple[Step, float]:
    """Take one step from `a`: of `days`, or shorter if its error would exceed `tolerance`.

    Return the step that was taken, and the length in days to try next.
    """
    most_growth = 5.0
    while True:
        if a.uu * days < -STIFF:
            step, errors = _rosenbrock(a, days, rates, table)
        else:
            step, errors = _dormand_prince(a, days, rates, table)
        error = abs(errors.real) / (1 + 0.01 * abs(a.u)) + abs(errors.imag) / (1 + 0.01 * abs(a.v))
        # The fourth root is that of the stiff method's order. It serves the explicit method too,
        # since a fifth root takes a tenth of a step's time and saves no steps.
        factor = 0.815 * math.sqrt(math.sqrt(tolerance / error))
        if error <= tolerance or days < 1e-300:
            return step, days * min(factor, most_growth)
        days *= factor if factor > 0.2 else 0.2
        most_growth = 1.0  # as Hairer, Nørsett & Wanner advise after a rejected step


@inline_kernel
def _dormand_prince(a: Point, h: float, rates: Rates, table: Floats) -> tuple[Step, complex]:
    """Take an explicit step of `h` days. Return it, and the estimated errors in u and v."""
    p2 = _displaced(a, _move(h / 5, a), rates, table)
    p3 = _displaced(a, _move(3 / 40 * h, a) + _move(9 / 40 * h, p2), rates, table)
    move = _move(44 / 45 * h, a) - _move(56 / 15 * h, p2) + _move(32 / 9 * h, p3)
    p4 = _displaced(a, move, rates, table)
    move = _move(19372 / 6561 * h, a) - _move(25360 / 2187 * h, p2) + _move(64448 / 6561 * h, p3)
    p5 = _displaced(a, move - _move(212 / 729 * h, p4), rates, table)
    move = _move(9017 / 3168 * h, a) - _move(355 / 33 * h, p2) + _move(46732 / 5247 * h, p3)
    move += _move(49 / 176 * h, p4)
    p6 = _displaced(a, move - _move(5103 / 18656 * h, p5), rates, table)
    w1, w3, w4, w5, w6 = 35 / 384 * h, 500 / 1113 * h, 125 / 192 * h, -2187 / 6784 * h, 11 / 84 * h
    move = _move(w1, a) + _move(w3, p3) + _move(w4, p4) + _move(w5, p5) + _move(w6, p6)
    b = _displaced(a, move, rates, table)
    expansion = w1 * a.uu + w3 * p3.uu + w4 * p4.uu + w5 * p5.uu + w6 * p6.uu
    error = _move(71 / 57600 * h, a) - _move(71 / 16695 * h, p3) + _move(71 / 1920 * h, p4)
    error += _move(22 / 525 * h, p6) - _move(17253 / 339200 * h, p5)
    return Step(b, h, expansion), error - _move(h / 40, b)


@inline_kernel
def _move(days: float, stage: Point) -> complex:
    """Return the change in (u, v) over `days` at the rates of one stage."""
    return complex(days * stage.du, days * stage.dv)


@inner_kernel
def _rosenbrock(a: Point, h: float, rates: Rates, table: Floats) -> tuple[Step, complex]:
    """Take a stiff step of `h` days. Return it, and the estimated errors in u and v.

    Such a step shrinks areas so much that the trapezoidal rule is good enough for its expansion.
    """
    g1 = _solve_linear(a, h, complex(a.du, a.dv))
    g2 = _solve_linear(a, h, _slope(a, 2 * g1, rates, table) - 8 / h * g1)
    slope = _slope(a, 48 / 25 * g1 + 6 / 25 * g2, rates, table)
    g3 = _solve_linear(a, h, slope + 1 / h * (372 / 25 * g1 + 12 / 5 * g2))
    g4 = _solve_linear(a, h, slope - 1 / h * (112 / 125 * g1 + 54 / 125 * g2 + 2 / 5 * g3))
    move = 19 / 9 * g1 + 1 / 2 * g2 + 25 / 108 * g3 + 125 / 108 * g4
    b = _displaced(a, move, rates, table)
    return Step(b, h, h * (a.uu + b.uu) / 2), 17 / 54 * g1 + 7 / 36 * g2 + 125 / 108 * g4


@inline_kernel
def _displaced(a: Point, move: complex, rates: Rates, table: Floats) -> Point:
    return point(a.u + move.real, a.v + move.imag, rates, table)


@inner_kernel
def _slope(a: Point, move: complex, rates: Rates, table: Floats) -> complex:
    """Return the pair (du, dv) at the point `a` displaced by the pair `move`."""
    there = _displaced(a, move, rates, table)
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
