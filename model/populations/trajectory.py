"""Prey and predators from a start, day by day."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import brief_kernel, inline_kernel, inner_kernel
from model.populations.stepping import CEILING, advance, first_step, point, within
from model.populations.system import Rates, System

TOLERANCE = 1e-8  # of ln N and ln P, in one step
MOST_STEPS = 400_000  # a guard on memory: 2,000 days of the fastest cycles take far fewer
DAY, U, V, DU, DV = range(5)
TIME_WEIGHT = 4  # the whole run counts as so many rises from nothing to a peak

Start = tuple[float, float]  # prey and predators per cm²


class Span(NamedTuple):
    """Where a run ends."""

    days: float  # at the latest
    least_days: float  # after these it ends as soon as it has taken its fewest steps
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
        """Earlier than was asked for, if the prey reached the ceiling or the steps ran out."""
        return float(self.steps[-1, DAY])

    def on(self, days: Floats) -> Rows:
        """Return the densities on these days. After the last day they stay as they were."""
        places = np.interp(days, self.steps[:, DAY], np.arange(len(self.steps)))
        return Rows(days, *_sample(self.steps, places)[1:])

    def outline(self, count: int) -> Rows:
        """Return `count` moments, closest together where the densities change fastest."""
        return Rows(*_sample(self.steps, _even_places(self.steps, count)))

    def first_below(self, density: float) -> tuple[float, float]:
        """Return the day on which prey, and predators, fall below a density, or infinity."""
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
    """Return a row for each step."""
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
        # Growth with nothing to check it is a straight line, which would allow any step.
        longest = min(days - day, (ceiling + 1e-9 - here.u) / rates[0], days / span.fewest_steps)
        here, taken, step = advance(here, min(step, longest), tolerance, rates, table)
        day = days if taken == days - day else day + taken


@brief_kernel
def _sample(steps: Floats, places: Floats) -> Floats:
    """Return days, prey and predators. A place is the number of a step, and a share of the next."""
    rows = np.empty((3, len(places)))
    for n in range(len(places)):
        day, u, v = state_at(steps, places[n])
        rows[DAY, n], rows[U, n], rows[V, n] = day, math.exp(u), math.exp(v)
    return rows


@inline_kernel
def state_at(steps: Floats, place: float) -> tuple[float, float, float]:
    """Return the day, ln N and ln P at one place, by Hermite's cubic through a step's two ends."""
    i = max(0, min(int(place), len(steps) - 2))
    j, share = min(i + 1, len(steps) - 1), place - i
    step = steps[j, DAY] - steps[i, DAY]
    u = _between(steps[i, U], steps[j, U], step * steps[i, DU], step * steps[j, DU], share)
    v = _between(steps[i, V], steps[j, V], step * steps[i, DV], step * steps[j, DV], share)
    return steps[i, DAY] + share * step, u, v


@inline_kernel
def _between(start: float, end: float, first: float, last: float, share: float) -> float:
    # In a crash that is quicker than the last digit of the day, a step's length is only rough.
    reach = 3 * abs(end - start) + 1
    return within(start, end, min(max(first, -reach), reach), min(max(last, -reach), reach), share)


@brief_kernel
def _even_places(steps: Floats, count: int) -> Floats:
    """Space places evenly along the path through time, prey and predators."""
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
