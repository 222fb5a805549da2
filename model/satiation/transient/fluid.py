"""The fluid approximation, for a trial with very many kills.

Satiation is treated as a smooth, deterministic quantity, with ds/dt = food gained − a·s. At each
satiation the predator kills, wastes food and lays eggs as it does in the steady state that has that
mean satiation. This is exact in the long run and in the limit of small prey. Otherwise it is off by
about one kill.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import kernel
from model.sampling import monotone_cubic
from model.satiation.parameters import Parameters
from model.satiation.steady.solver import solve
from model.satiation.transient.kills import Arena

NODES_PER_DECADE, PREVIEW_NODES = 16, 4  # steady states solved for each factor of 10 in density
ROWS, PREVIEW_ROWS = 2000, 400  # entries of the table that is interpolated from those
# The times of the steps, as shares of the trial. They are closest together at the start.
TIMES, PREVIEW_TIMES = (np.linspace(0, 1, steps) ** 2 for steps in (4000, 200))


class FluidTrajectory(NamedTuple):
    """The state at each time, in days. The prey eaten and the surplus are totals so far."""

    times: Floats
    eaten: Floats
    satiation: Floats
    surplus: Floats  # ∫max(0, s − ψ)dt


@lru_cache(16)
def _rate_table(parameters: Parameters, decade: int, is_preview: bool) -> Floats:
    """Tabulate the predator's rates against its mean satiation, from its steady states.

    The densities run from one at which the gut is all but empty to 10^(`decade` + 1) prey per cm².
    Columns are added for an empty gut and for a sated one. The four rows are:

    0. the mean satiation, which never falls along the row;
    1. the food gained, in gutfuls a day, divided by the density;
    2. the kills a day divided by the density, which is the area cleared in cm²/day;
    3. E[max(0, s − ψ)] − max(0, E[s] − ψ), which fluctuations in satiation add to the surplus.
    """
    a, w_p, psi = parameters.a, min(parameters.w_p, 1), parameters.psi
    empty_gut_rate = float(parameters.capture(np.zeros(1))[0])
    lowest_density = (
        1e-3 * a * min(parameters.c, 1 / (1 + abs(parameters.z))) / (w_p * empty_gut_rate)
    )
    ends = min(math.log10(lowest_density), decade - 4), decade + 1
    logs = np.linspace(
        *ends, math.ceil((PREVIEW_NODES if is_preview else NODES_PER_DECADE) * (ends[1] - ends[0]))
    )
    state = solve(parameters, 10**logs, is_preview=is_preview, variance=False)
    fine = np.linspace(*ends, PREVIEW_ROWS if is_preview else ROWS)
    level, kills = np.exp(monotone_cubic(logs, np.log([state.satiation, state.predation]), fine))
    level = np.maximum.accumulate(level)
    fluctuation_surplus = state.oviposition / (parameters.omega or 1) - np.maximum(
        state.satiation - psi, 0
    )
    extra = np.interp(fine, logs, fluctuation_surplus)
    table = np.array([level, a * level / 10**fine, kills / 10**fine, extra])
    empty = np.array([[0], [w_p * empty_gut_rate], [empty_gut_rate], [0]])
    sated = np.array([[level[-1] + 1e-9, 2], [0, 0], [0, 0], [extra[-1], 0]])
    return np.hstack([empty, table, sated])


def solve_fluid(parameters: Parameters, design: Arena, *, is_preview: bool) -> FluidTrajectory:
    """Return the trajectory of one trial, whose first satiation must be a number and not NaN."""
    offered, area, days, start, replaced, eta0, q = map(float, design)
    density = offered / area
    arena = density, 0.0 if replaced else 1 / area, eta0, q
    decade = max(3, math.ceil(math.log10(density * eta0 / (1 + q * density))))
    times = days * (PREVIEW_TIMES if is_preview else TIMES)
    rates = _rate_table(parameters, decade, is_preview)
    a = float(parameters.a)
    psi = float(parameters.psi)
    return FluidTrajectory(times, *_integrate(rates, a, psi, arena, times, start))


@kernel
def _integrate(
    rates: Floats,
    a: float,
    psi: float,
    arena: tuple[float, float, float, float],
    times: Floats,
    start: float,
) -> Floats:
    """Return rows of the prey eaten, the satiation and the surplus, at each of `times`.

    The method is backward Euler in satiation, which stays stable although the gut may fill almost
    at once. Each step solves (1 + a·Δt)·s′ − Δt·x·food(s′) = s for the new satiation s′, by binary
    search and linear interpolation in `rates`, which comes from `_rate_table`. The effective
    density x is that at the start of the step.

    `arena` holds the first density, its fall with each kill, and the efficiency factor's η0 and q.
    """
    first_density, fall_per_kill, eta0, q = arena
    path = np.zeros((3, len(times)))
    path[1, 0] = s = start
    eaten = surplus = 0.0
    for i in range(1, len(times)):
        step, density = times[i] - times[i - 1], max(first_density - fall_per_kill * eaten, 0.0)
        exposure, divisor = step * density * eta0 / (1 + q * density), 1 + a * step
        low, high = 0, rates.shape[1] - 1
        while high - low > 1:
            middle = (low + high) // 2
            if divisor * rates[0, middle] - exposure * rates[1, middle] > s:
                high = middle
            else:
                low = middle
        shortfall = s - divisor * rates[0, low] + exposure * rates[1, low]
        fraction = shortfall / (
            shortfall - s + divisor * rates[0, high] - exposure * rates[1, high]
        )
        food = exposure * (rates[1, low] + fraction * (rates[1, high] - rates[1, low]))
        kills = exposure * (rates[2, low] + fraction * (rates[2, high] - rates[2, low]))
        # A step cannot kill more prey than are left.
        available = (
            min(1.0, density / (fall_per_kill * kills)) if fall_per_kill * kills > 0 else 1.0
        )
        s, eaten = (s + available * food) / divisor, eaten + available * kills
        extra = rates[3, low] + fraction * (rates[3, high] - rates[3, low])
        surplus += step * (max(s - psi, 0.0) + extra)
        path[0, i], path[1, i], path[2, i] = eaten, s, surplus
    return path
