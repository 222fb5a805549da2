"""Individual predators, one capture at a time.

The simulation is exact: it proposes captures at a rate that bounds x·g(s) over a short stretch of
satiation, and accepts each with the ratio of the true rate to the bound.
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

MOST_CAPTURES = 400_000  # expected in one call: about 0.1 s
MOST_RECORDED = 200
_CUTS = np.linspace(0, 1, 101)  # so that the solver gives finely spaced levels to start from


@dataclass(frozen=True, eq=False)
class Population:
    """Predators that each started in the steady state, unless a start was given."""

    seed: int
    catches: Floats  # one for each predator simulated, which may be fewer than were asked for
    satiation: Floats  # at the end
    start: float  # the first predator's satiation at time 0
    times: Floats  # its first MOST_RECORDED captures, in days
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
    dwindling: Floats | None = None,
) -> Population:
    """Follow up to `predators` individuals for `days`, fewer if they would catch too many prey.

    With `cv`, all but the first live at their own pace, drawn from a gamma distribution with mean 1
    and that coefficient of variation. This adds (cv·mean)² to the variance (Metz's Eq. 22).
    With `start` all begin at that satiation. `dwindling` is the density after each number of kills.
    """
    random = np.random.default_rng(seed)
    satiation_at, rate = adapted(parameters, density)
    count = max(1, min(predators, int(most_captures / (1 + rate * days))))
    starts = satiation_at(random.random(count)) if start is None else np.full(count, float(start))
    met = np.array([float(density)]) if dwindling is None else dwindling
    paces = np.ones(count)
    if cv > 1e-6:
        paces[1:] = random.gamma(cv**-2, cv**2, count - 1)
    case, record = parameters.case(density), np.empty((2, MOST_RECORDED))
    catches, ends = _simulate(case, parameters.table, met, starts, days * paces, seed, record)
    times, before = record[:, : min(int(catches[0]), MOST_RECORDED)]
    return Population(seed, catches, ends, float(starts[0]), times, before)


def adapted(parameters: Parameters, density: float) -> tuple[Callable[[Floats], Floats], float]:
    """Return the quantile function of satiation in the steady state, and the predation rate."""
    case = parameters.case(density)
    levels, shares, rate, _ = solve_case(case, parameters.table, FINE, _CUTS, False)
    order = np.argsort(levels)
    below = np.cumsum(shares[order]) - shares[order] / 2
    return lambda share: np.interp(share, below, np.minimum(levels[order], 1)), rate


def captures(parameters: Parameters, density: float, start: float, seed: int) -> Floats:
    """Return the time of each of one day's captures, and a row with the satiation just before."""
    case, room = parameters.case(density), MOST_RECORDED
    while True:
        record = np.empty((2, room))
        met, starts = np.array([float(density)]), np.array([start])
        catch = _simulate(case, parameters.table, met, starts, np.ones(1), seed, record)[0][0]
        if catch <= room:
            return record[:, : int(catch)]
        room = int(catch)  # the same seed gives the same day again


@kernel
def _simulate(
    case: Case, table: Floats, met: Floats, starts: Floats, spans: Floats, seed: int, record: Floats
) -> tuple[Floats, Floats]:
    """Return each predator's catch and last satiation. Fill `record` with the first's captures."""
    a, _, c, _, w, _, _, _ = case
    catches, ends = np.zeros(len(starts)), np.empty(len(starts))
    for i in range(len(starts)):
        key, draw, days = stream(seed, i), 0, spans[i]
        s, now, stretch = starts[i], 0.0, 1 / a
        while now < days:
            x = met[min(int(catches[i]), len(met) - 1)]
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
