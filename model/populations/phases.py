"""Trajectories of several systems, sampled at the same phases of their cycles.

Two trajectories with different periods drift apart, so the mean of their densities on one day is
unlike either. At the same phase they stay alike, and the trajectory of a system that lies between
them can be interpolated point by point. The lines N = N* and P = P* through the equilibrium cut the
phase plane into quadrants, which every trajectory passes in the same order. Each passage through a
quadrant gets the same number of points in every trajectory.
"""

import math

import numpy as np

from model.arrays import Floats
from model.jit import brief_kernel, inline_kernel, inner_kernel
from model.populations.system import PREDATORS, PREY, System, rates_of
from model.populations.trajectory import DAY, Rows, Span, Start, U, V, highest, integrate, state_at

TOLERANCE = 1e-4  # the error allowed in ln N and ln P, in one step
# The number of points in each quadrant. The quadrants of the first cycle get more, since they may
# have to hold the whole trajectory.
POINTS, FIRST_POINTS = 7, 16
# A trajectory goes on past the days shown, since a neighbouring frame with a shorter period needs
# its later phases. It lasts at least OVERRUN times those days, and up to LONG_OVERRUN times while
# it has taken fewer than FEW_STEPS. That is because the period changes fastest where it is long,
# and a trajectory with a long period takes few steps.
OVERRUN, LONG_OVERRUN, FEW_STEPS = 1.3, 3.0, 50
PARTS = 2  # each step is divided into this many parts, to measure how the trajectory bends
LOG_SPAN = 22.0  # the range of ln N or ln P that fills the height of a logarithmic plot
LENGTH_WEIGHT = 0.02  # how much a part's length counts, beside its bend, in placing points


def at_phases(
    system: System, start: Start, days: float, ceiling: Floats, most: int, *, is_log: bool
) -> Rows:
    """Return a row for each system, of up to `most` points that go on beyond the last day.

    A trajectory ends early where the prey reach its `ceiling`, and a short row repeats its last
    point. The points are placed to suit a plot with linear axes, or with logarithmic ones if
    `is_log`.
    """
    (u, v), rates = np.log(start).tolist(), system.rates
    ceilings = np.log(np.broadcast_to(np.ravel(ceiling), len(rates)))
    found, count = _at_phases(
        u, v, float(days), ceilings, most, is_log, system.balances, rates, system.response.tables
    )
    return Rows(*found[..., :count])


@brief_kernel
def _at_phases(
    u: float,
    v: float,
    days: float,
    ceilings: Floats,
    most: int,
    is_log: bool,
    balances: Floats,
    rates: Floats,
    tables: Floats,
) -> tuple[Floats, int]:
    found, places = np.empty((3, len(rates), most)), np.zeros(most)
    counts, count = np.empty(len(rates), np.int64), 1
    for n in range(len(rates)):
        own, table = rates_of(rates, n), tables[n % len(tables)]
        span = Span(LONG_OVERRUN * days, OVERRUN * days, FEW_STEPS, ceilings[n])
        steps = integrate(u, v, span, TOLERANCE, own, table)
        weight = np.zeros(PARTS * (len(steps) - 1) + 1)
        _accumulate_weight(steps, days, is_log, weight)
        centre = math.log(balances[n, PREY]), math.log(balances[n, PREDATORS])
        counts[n] = _choose_places(steps, weight, centre, places)
        count = max(count, counts[n])
        for i in range(counts[n]):
            day, log_prey, log_predators = state_at(steps, places[i])
            found[DAY, n, i], found[U, n, i] = day, math.exp(log_prey)
            found[V, n, i] = math.exp(log_predators)
    for k in range(3):
        for n in range(len(rates)):
            for i in range(counts[n], count):
                found[k, n, i] = found[k, n, i - 1]
    return found, count


@inline_kernel
def _on_plot(
    steps: Floats, place: float, days: float, top: tuple[float, float], is_log: bool
) -> tuple[float, float, float]:
    """Return the time, the prey and the predators at `place`, in units of a plot's height.

    The plot is taken to be twice as wide as it is high. `top` holds the greatest ln N and ln P.
    """
    day, u, v = state_at(steps, place)
    if is_log:
        return 2 * day / days, max(u / LOG_SPAN, -1.0), max(v / LOG_SPAN, -1.0)
    return 2 * day / days, math.exp(u - top[0]), math.exp(v - top[1])


@inner_kernel
def _accumulate_weight(steps: Floats, days: float, is_log: bool, weight: Floats) -> None:
    """Fill `weight` with a running total over the parts of the steps, by which to space points.

    The distance between a curve and its chord grows as the square of the chord's length. Each part
    therefore adds the square root of the distance from its midpoint to its chord. Points at equal
    increments of the total then give the least error (de Boor's equidistribution).
    """
    top = highest(steps)
    t0, x0, y0 = _on_plot(steps, 0.0, days, top, is_log)
    for i in range(1, len(weight)):
        t1, x1, y1 = _on_plot(steps, (i - 0.5) / PARTS, days, top, is_log)
        t2, x2, y2 = _on_plot(steps, i / PARTS, days, top, is_log)
        (t1, x1, y1), (dt, dx, dy) = (t1 - t0, x1 - x0, y1 - y0), (t2 - t0, x2 - x0, y2 - y0)
        length = math.sqrt(dt * dt + dx * dx + dy * dy) + 1e-12
        cross_squared = (
            (x1 * dy - y1 * dx) ** 2 + (t1 * dx - x1 * dt) ** 2 + (t1 * dy - y1 * dt) ** 2
        )
        weight[i] = (
            weight[i - 1] + math.sqrt(math.sqrt(cross_squared) / length) + LENGTH_WEIGHT * length
        )
        t0, x0, y0 = t2, x2, y2


@inner_kernel
def _choose_places(
    steps: Floats, weight: Floats, centre: tuple[float, float], places: Floats
) -> int:
    """Fill `places` with the points to sample, and return how many there are.

    `centre` holds ln N* and ln P*. Within a quadrant, the points are at equal increments of
    `weight`.

    Quadrant 0 has many prey and few predators, 1 has many of both, 2 has few prey and many
    predators, and 3 has few of both. The numbers go on rising in later cycles. They begin at −2,
    where predators peak, so that a point's index does not jump when a slider moves the equilibrium
    past a start that lies beneath it. The points of any quadrants before that of the start all lie
    at the start.
    """
    has_many_prey, has_many_predators = steps[0, U] > centre[0], steps[0, V] > centre[1]
    first = int(has_many_predators) if has_many_prey else -1 - int(has_many_predators)
    used, step, part, begin = 1, 0, 0, 0.0
    for quadrant in range(-2, len(places)):
        points = POINTS if quadrant > 3 else FIRST_POINTS
        if step == len(steps) - 1 or used + points > len(places):
            break
        if quadrant < first:
            for k in range(points):
                places[used + k] = 0
            used += points
            continue
        # Quadrants 0 and 2 end where P passes P*, upward and downward. The others end at N*.
        column, level = (U, centre[0]) if quadrant % 2 else (V, centre[1])
        sign = 1.0 if quadrant % 4 in (0, 3) else -1.0
        while step < len(steps) - 1 and sign * (steps[step + 1, column] - level) <= 0:
            step += 1
        end = weight[-1]
        if step < len(steps) - 1:
            low, high = float(step), step + 1.0  # find the crossing within this step by bisection
            for _ in range(7):
                middle = (low + high) / 2
                is_past = sign * (state_at(steps, middle)[column] - level) > 0
                low, high = (low, middle) if is_past else (middle, high)
            at = PARTS * (low + high) / 2
            end = max(begin, weight[int(at)] + at % 1 * (weight[int(at) + 1] - weight[int(at)]))
        for k in range(1, points + 1):
            goal = begin + (end - begin) * k / points
            while part < len(weight) - 2 and weight[part + 1] < goal:
                part += 1
            share = (goal - weight[part]) / (weight[part + 1] - weight[part] + 1e-300)
            places[used], used = (part + min(share, 1.0)) / PARTS, used + 1
        begin = end
    return used
