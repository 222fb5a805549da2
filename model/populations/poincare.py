"""The search for a limit cycle, by Newton's method on a Poincaré map.

Predators peak at the moment when the prey fall through their equilibrium density N*. A revolution
is the trajectory from one such peak to the next, and the height of a peak is ln(P/P*). The function
from one height to the next is a Poincaré map, and a limit cycle is a fixed point of it.
Trajectories cannot cross, so the populations tend to the first fixed point in the direction in
which the heights move. Newton's method finds that point in a few revolutions, even where the
populations themselves would need thousands.
"""

import math
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import inner_kernel
from model.populations.stepping import LOG_CEILING, advance, first_step, hermite, point
from model.populations.system import Rates

# A revolution in which ln(peak/trough) of the prey is below this counts as the equilibrium.
LEAST_AMPLITUDE = 0.01
MOST_REVOLUTIONS = 200  # in one search; few need 20
MOST_STEPS = 50_000  # in one revolution; few need 500


class Search(NamedTuple):
    """The settings of the search for a limit cycle."""

    tolerance: float  # of one step of the integration, for a revolution of height 1 or more
    stride: float  # the factor by which the height may change until a cycle is bracketed
    # The search ends once Newton's step is below this share of the height. The extremes are then
    # corrected for that last step, to first order. The period is not.
    last_step: float


class Revolution(NamedTuple):
    """A trajectory up to the predators' next peak, with its extremes of u = ln N and v = ln P."""

    height: float  # ln(P/P*) at its end: 0 if it ends at equilibrium, infinite if prey escape
    u_low: float
    u_high: float
    v_low: float
    v_high: float
    days: float


class Derivatives(NamedTuple):
    """The derivatives of a revolution's results by the v at which it starts."""

    height: float  # on a limit cycle, this is the Floquet multiplier
    u_low: float
    u_high: float
    v_low: float


@inner_kernel
def limit_cycle(
    height: float,
    is_stable: bool,
    centre: tuple[float, float],
    search: Search,
    rates: Rates,
    table: Floats,
) -> Revolution:
    """Return the revolution that those from `height` tend to: a fixed point of the Poincaré map.

    `centre` holds ln N* and ln P*, and `is_stable` says whether that equilibrium is stable. The
    result has a height of 0 if the populations settle there, and an infinite one if prey escape.

    The search is for a root of the gain, which is the change in height over one revolution. It uses
    Newton's method, but moves only in the direction of the gain, and by no more than the factor
    `search.stride` or the gain itself, whichever is further. Once the root is bracketed, bisection
    replaces any step that would leave the bracket.
    """
    u, v = centre
    equilibrium, linearity = Revolution(0.0, u, u, v, v, 0.0), math.sqrt(search.last_step)
    if is_stable and height == 0:
        return equilibrium
    height, low, high = max(height, 1e-5), 0.0, math.inf  # the root lies between low and high
    for _ in range(MOST_REVOLUTIONS):
        revolution, derivatives = revolve(u, v + height, centre, search.tolerance, rates, table)
        gain = revolution.height - height
        if math.isinf(gain) and math.isinf(high):
            return revolution
        low, high = (height, high) if gain > 0 else (low, height)
        is_bracketed = low > 0 and high < math.inf
        is_tiny = revolution.u_high - revolution.u_low < LEAST_AMPLITUDE or revolution.height == 0
        # Close to the equilibrium the map is linear: its slope is the ratio of the two heights. If
        # the equilibrium is stable, no cycle then lies between here and there.
        ratio = revolution.height / height
        is_linear = abs(derivatives.height - ratio) < linearity * ratio * (1 - ratio)
        if not is_bracketed and is_stable and (is_tiny or is_linear):
            return equilibrium
        if not is_bracketed and is_tiny and gain < 0:
            return revolution
        # Where neighbouring trajectories draw apart, Newton's step would go against the gain.
        step = gain / (1 - derivatives.height) if derivatives.height < 1 else math.nan
        if abs(step) < search.last_step * height:
            return Revolution(
                height + step,
                revolution.u_low + step * derivatives.u_low,
                revolution.u_high + step * derivatives.u_high,
                revolution.v_low + step * derivatives.v_low,
                v + height + step,
                revolution.days,
            )
        if gain == 0 or high - low < search.last_step * height:
            break
        if is_bracketed:
            height = height + step if low < height + step < high else (low + high) / 2
        elif gain > 0:
            furthest = max(revolution.height, height * search.stride)
            height = height + step if height + step < furthest else furthest
        else:
            furthest = min(revolution.height, height / search.stride)
            height = height + step if height + step > furthest else furthest
    return revolution


@inner_kernel
def revolve(
    u: float, v: float, centre: tuple[float, float], tolerance: float, rates: Rates, table: Floats
) -> tuple[Revolution, Derivatives]:
    """Integrate from (u, v) to the predators' next peak. `centre` holds ln N* and ln P*.

    The derivatives need no second integration. A small change δ in the start moves each later point
    by some (δu, δv). That displacement and the velocity span the area du·δv − dv·δu, which grows by
    each step's expansion (Liouville's formula). At an extreme of u or v, one of its two terms is 0,
    so the area gives the displacement of that extreme.
    """
    # A small revolution needs a tolerance in proportion to its size.
    tolerance *= min(1.0, max(1e-4, abs(u - centre[0]) + abs(v - centre[1])))
    a, days = point(u, v, rates, table), 0.0
    length = first_step(a, tolerance, rates)
    u_low, u_high, v_low, v_high = u, u, v, v
    first_area, expansion = a.du, 0.0
    height = by_height = by_u_low = by_u_high = by_v_low = 0.0
    for _ in range(MOST_STEPS):
        step, length = advance(a, length, tolerance, rates, table)
        b, taken = step.end, step.days
        if b.u > LOG_CEILING:
            height = u_high = v_high = np.inf
            break
        u_low, u_high = min(u_low, b.u), max(u_high, b.u)
        # The prey turn within this step. Interpolate their extreme, unless the step is stiff.
        if a.du * b.du < 0 and a.uu * taken > -3:
            share = a.du / (a.du - b.du)
            turn = hermite(a.u, b.u, taken * a.du, taken * b.du, share)
            u_low, u_high = min(u_low, turn), max(u_high, turn)
            area = first_area * math.exp(expansion + share * step.expansion)
            derivative = -area / (a.dv + share * (b.dv - a.dv))
            if turn < centre[0]:
                by_u_low = derivative
            else:
                by_u_high = derivative
        # The prey cross N* within this step, so the predators have a trough or a peak there.
        if (a.u > centre[0]) != (b.u > centre[0]):
            share = _crossing(a.u, b.u, taken * a.du, taken * b.du, centre[0])
            part = advance(a, share * taken, 1.0, rates, table)[0]
            v_low, v_high = min(v_low, part.end.v), max(v_high, part.end.v)
            derivative = first_area * math.exp(expansion + part.expansion) / part.end.du
            if a.u > centre[0]:
                height, by_height = max(0.0, part.end.v - centre[1]), derivative
                days += share * taken
                break
            by_v_low = derivative
        a, days, expansion = b, days + taken, expansion + step.expansion
        if abs(a.u - centre[0]) + abs(a.v - centre[1]) < 1e-7:
            break
    return (
        Revolution(height, u_low, u_high, v_low, v_high, days),
        Derivatives(by_height, by_u_low, by_u_high, by_v_low),
    )


@inner_kernel
def _crossing(start: float, end: float, first: float, last: float, level: float) -> float:
    """Return the fraction of a step at which its cubic passes `level`.

    The first four arguments are those of `hermite`. The method is the Illinois form of regula
    falsi.
    """
    before, residual_before, share, residual = 0.0, start - level, 1.0, end - level
    for _ in range(40):
        guess = share - residual * (share - before) / (residual - residual_before)
        if not abs(guess - share) > 1e-7:
            break
        found = hermite(start, end, first, last, guess) - level
        if found * residual < 0:
            before, residual_before = share, residual
        else:
            residual_before /= 2
        share, residual = guess, found
    return share
