"""Individual predators, simulated one capture at a time.

The method is thinning (Lewis and Shedler), which is exact. It proposes captures at a constant rate
that is an upper bound on x·g(s) over a short stretch of time, and accepts each with the ratio of
the true rate to that bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from model.arrays import Floats
from model.draws import exponential, stream, uniform
from model.jit import kernel
from model.satiation.capture import EXACT, UPPER, Case, capture_rate
from model.satiation.parameters import Parameters
from model.satiation.steady.march import solve_case
from model.satiation.steady.mesh import FINE

MOST_CAPTURES = 400_000  # the most that one call may expect to simulate: about 0.1 s
MOST_RECORDED = 200
_CUTS = np.linspace(0, 1, 101)  # so that the solver gives finely spaced levels to start from


@dataclass(frozen=True, eq=False)
class Population:
    """Predators that each started in the steady state, unless a start was given."""

    seed: int
    catches: Floats  # one for each predator simulated, which may be fewer than were asked for
    satiation: Floats  # at the end
    start: float  # the first predator's satiation at time 0
    times: Floats  # the times of its first MOST_RECORDED captures, in days
    before: Floats  # its satiation just before each


def simulate(
    parameters: Parameters,
    density: float,
    *,
    predators: int,
    days: float,
    seed: int,
    cv: float = 0.0,
    most_captures: int = MOST_CAPTURES,
    start: float | None = None,
    density_after_kills: Floats | None = None,
) -> Population:
    """Simulate `predators` individuals for `days`, or fewer if they would catch too many prey.

    `density` is in prey per cm². Each predator starts in the steady state, or at the satiation
    `start` if that is given. If prey are depleted, `density_after_kills` holds the density after
    each number of kills.

    With `cv`, time runs at a different pace for each predator but the first. The pace is drawn from
    a gamma distribution with mean 1 and that coefficient of variation, which adds (cv·mean)² to the
    variance of the catch (Metz's Eq. 22).
    """
    random = np.random.default_rng(seed)
    satiation_at, rate = steady_quantiles(parameters, density)
    count = max(1, min(predators, int(most_captures / (1 + rate * days))))
    starts = satiation_at(random.random(count)) if start is None else np.full(count, float(start))
    densities = np.array([float(density)]) if density_after_kills is None else density_after_kills
    paces = np.ones(count)
    if cv > 1e-6:
        paces[1:] = random.gamma(cv**-2, cv**2, count - 1)
    case, record = parameters.case(density), np.empty((2, MOST_RECORDED))
    catches, ends = _simulate(case, parameters.table, densities, starts, days * paces, seed, record)
    times, before = record[:, : min(int(catches[0]), MOST_RECORDED)]
    return Population(seed, catches, ends, float(starts[0]), times, before)


def steady_quantiles(
    parameters: Parameters, density: float
) -> tuple[Callable[[Floats], Floats], float]:
    """Return the quantile function of satiation in the steady state, and the predation rate."""
    case = parameters.case(density)
    levels, shares, rate, _ = solve_case(case, parameters.table, FINE, _CUTS, False)
    order = np.argsort(levels)
    below = np.cumsum(shares[order]) - shares[order] / 2
    return lambda share: np.interp(share, below, np.minimum(levels[order], 1)), rate


def captures(parameters: Parameters, density: float, start: float, seed: int) -> Floats:
    """Simulate one day. Return two rows: each capture's time, and the satiation just before it."""
    case, buffer_size = parameters.case(density), MOST_RECORDED
    while True:
        record = np.empty((2, buffer_size))
        densities, starts = np.array([float(density)]), np.array([start])
        catch = _simulate(case, parameters.table, densities, starts, np.ones(1), seed, record)[0][0]
        if catch <= buffer_size:
            return record[:, : int(catch)]
        buffer_size = int(catch)  # the same seed gives the same day again


@kernel
def _simulate(
    case: Case,
    table: Floats,
    densities: Floats,
    starts: Floats,
    spans: Floats,
    seed: int,
    record: Floats,
) -> tuple[Floats, Floats]:
    """Return each predator's catch and its satiation at the end.

    `densities` holds the density after each number of kills, and its last value serves for any
    further kills. `starts` and `spans` hold each predator's first satiation and its number of days.
    The two rows of `record` receive the times of the first predator's captures, and its satiation
    just before each.
    """
    a, _, c, _, w, _, _, _ = case
    catches, ends = np.zeros(len(starts)), np.empty(len(starts))
    for i in range(len(starts)):
        key, draw, days = stream(seed, i), 0, spans[i]
        s, now, stretch = starts[i], 0.0, 1 / a
        while now < days:
            x = densities[min(int(catches[i]), len(densities) - 1)]
            if s > c:  # no capture until satiation has fallen to c
                wait = math.log(s / c) / a
                s = c if now + wait < days else s * math.exp(-a * (days - now))
                now += wait
                continue
            stretch = min(2 * stretch, days)
            bound = x * capture_rate(s * math.exp(-a * stretch), case, table, UPPER)
            while bound * stretch > 3:
                stretch /= 2
                bound = x * capture_rate(s * math.exp(-a * stretch), case, table, UPPER)
            draw += 2
            proposed = exponential(key, draw) / bound
            wait = min(proposed, stretch, days - now)
            s *= math.exp(-a * wait)
            now = days if wait == days - now else now + wait
            rate = x * capture_rate(s, case, table, EXACT)
            if wait == proposed and uniform(key, draw + 1) * bound < rate:
                if i == 0 and catches[0] < record.shape[1]:
                    record[0, int(catches[0])], record[1, int(catches[0])] = now, s
                catches[i] += 1
                s = min(1.0, s + w)
        ends[i] = s
    return catches, ends
