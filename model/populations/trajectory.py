"""The trajectory of prey and predators from given densities, for a number of days.

The integration gives an array of steps. A "place" in it is the index of a step plus a fraction of
the way to the next, and values there are interpolated.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import brief_kernel, inline_kernel, inner_kernel
from model.populations.stepping import CEILING, advance, first_step, hermite, point
from model.populations.system import Rates, System

TOLERANCE = 1e-8  # the error allowed in ln N and ln P, in one step
MOST_STEPS = 400_000  # a guard on memory: 2,000 days of the fastest cycles take far fewer
DAY, U, V, DU, DV = range(5)  # the columns of a step: the day, ln N, ln P and their rates
# When points are spaced evenly along a trajectory, each density is scaled to run from 0 to 1 at its
# peak, and time is scaled to run from 0 to this.
TIME_WEIGHT = 4

Start = tuple[float, float]  # prey and predators per cm²


class Span(NamedTuple):
    """When an integration ends."""

    days: float  # it never goes on for longer
    least_days: float  # after these, it ends as soon as it has taken `fewest_steps`
    fewest_steps: int
    ceiling: float  # the ln N at which it ends early


class Rows(NamedTuple):
    day: Floats
    prey: Floats
    predators: Floats


class Trajectory(NamedTuple):
    steps: Floats  # a row for each step of the integration

    @property
    def last_day(self) -> float:
        """The day on which it ends: early if the prey reached the ceiling or the steps ran out."""
        return float(self.steps[-1, DAY])

    def on(self, days: Floats) -> Rows:
        """Return the densities on these days. After the last day they stay as they were."""
        places = np.interp(days, self.steps[:, DAY], np.arange(len(self.steps)))
        return Rows(days, *_sample(self.steps, places)[1:])

    def outline(self, count: int) -> Rows:
        """Return `count` points to draw, closest together where the densities change fastest."""
        return Rows(*_sample(self.steps, _even_places(self.steps, count)))

    def first_below(self, density: float) -> tuple[float, float]:
        """Return the first days on which prey, and predators, are below `density`, or infinity."""
        return _first_below(self.steps, U, density), _first_below(self.steps, V, density)


@lru_cache(8)
def solve_trajectory(
    system: System, start: Start, days: float, ceiling: float = CEILING
) -> Trajectory:
    """Integrate until the last day, or until the prey reach a `ceiling` above their start."""
    (u, v), rates, table = map(math.log, start), tuple(system.rates[0]), system.response.tables[0]
    span = Span(float(days), float(days), 50, math.log(ceiling))
    return Trajectory(integrate(u, v, span, TOLERANCE, rates, table))


def _first_below(steps: Floats, column: int, density: float) -> float:
    below = np.flatnonzero(steps[:, column] < math.log(density) - 1e-9)
    if not len(below):
        return math.inf
    places = np.linspace(max(0, below[0] - 1), below[0], 65)
    rows = _sample(steps, places)
    return float(rows[DAY, np.argmax(rows[column] < density)])


@brief_kernel
def integrate(
    u: float, v: float, span: Span, tolerance: float, rates: Rates, table: Floats
) -> Floats:
    """Integrate from u = ln N and v = ln P. Return a row for each step, from day 0."""
    days, ceiling = span.days, span.ceiling
    steps, count = np.empty((512, 5)), 0
    here, day = point(u, v, rates, table), 0.0
    step = first_step(here, tolerance, rates)
    while True:
        if count == len(steps):
            steps, full = np.empty((4 * count, 5)), steps
            for i in range(count):
                for column in range(5):
                    steps[i, column] = full[i, column]
        steps[count, DAY], steps[count, U], steps[count, V] = day, here.u, here.v
        steps[count, DU], steps[count, DV] = here.du, here.dv
        count += 1
        is_enough = day >= span.least_days and count >= span.fewest_steps
        if is_enough or not (day < days and here.u < ceiling and count < MOST_STEPS):
            return steps[:count]
        # Exponential growth is a straight line in ln N, so the error alone would allow a step of
        # any length.
        longest = min(days - day, (ceiling + 1e-9 - here.u) / rates[0], days / span.fewest_steps)
        (here, taken, _), step = advance(here, min(step, longest), tolerance, rates, table)
        day = days if taken == days - day else day + taken


@brief_kernel
def _sample(steps: Floats, places: Floats) -> Floats:
    """Return rows of the day, the prey and the predators at each of `places`."""
    rows = np.empty((3, len(places)))
    for n in range(len(places)):
        day, u, v = state_at(steps, places[n])
        rows[DAY, n], rows[U, n], rows[V, n] = day, math.exp(u), math.exp(v)
    return rows


@inline_kernel
def state_at(steps: Floats, place: float) -> tuple[float, float, float]:
    """Return the day, ln N and ln P at one place, by cubic Hermite interpolation in its step."""
    i = max(0, min(int(place), len(steps) - 2))
    j, share = min(i + 1, len(steps) - 1), place - i
    step = steps[j, DAY] - steps[i, DAY]
    u = _limited_hermite(steps[i, U], steps[j, U], step * steps[i, DU], step * steps[j, DU], share)
    v = _limited_hermite(steps[i, V], steps[j, V], step * steps[i, DV], step * steps[j, DV], share)
    return steps[i, DAY] + share * step, u, v


@inline_kernel
def _limited_hermite(start: float, end: float, first: float, last: float, share: float) -> float:
    """As `hermite`, with the slopes limited so that the cubic cannot overshoot far.

    A crash can be quicker than the rounding error of the day. The length of its steps, by which the
    slopes were multiplied, is then only rough.
    """
    limit = 3 * abs(end - start) + 1
    return hermite(start, end, min(max(first, -limit), limit), min(max(last, -limit), limit), share)


@brief_kernel
def _even_places(steps: Floats, count: int) -> Floats:
    """Return `count` places that are evenly spaced by arc length, in scaled time and densities."""
    top_u, top_v = highest(steps)
    along, prey, predators = np.zeros(len(steps)), 0.0, 0.0
    for i in range(len(steps)):
        before = prey, predators
        prey, predators = math.exp(steps[i, U] - top_u), math.exp(steps[i, V] - top_v)
        if i:
            time = TIME_WEIGHT * (steps[i, DAY] - steps[i - 1, DAY]) / steps[-1, DAY]
            moved = (prey - before[0]) ** 2 + (predators - before[1]) ** 2
            along[i] = along[i - 1] + math.sqrt(time**2 + moved) + 1e-12
    places, i = np.empty(count), 0
    for n in range(count):
        goal = along[-1] * n / (count - 1)
        while i < len(steps) - 2 and along[i + 1] < goal:
            i += 1
        places[n] = i + min(1.0, (goal - along[i]) / (along[i + 1] - along[i]))
    return places


@inner_kernel
def highest(steps: Floats) -> tuple[float, float]:
    """Return the greatest ln N and ln P."""
    top_u, top_v = steps[0, U], steps[0, V]
    for i in range(len(steps)):
        top_u, top_v = max(top_u, steps[i, U]), max(top_v, steps[i, V])
    return top_u, top_v
