"""The long-run behaviour of prey and predators, however long it takes to reach.

It is found for one start, or along a range of capacities for the bifurcation diagram. Both use the
search for a limit cycle in `poincare`.
"""

import math
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np

from model.arrays import Floats, Integers
from model.jit import brief_kernel
from model.populations.poincare import Revolution, Search, limit_cycle, revolve
from model.populations.response import look_up
from model.populations.system import (
    KILLS,
    ONSET,
    PREDATORS,
    PREY,
    STEADY_PREY,
    System,
    rates_of,
)
from model.populations.trajectory import Start
from model.sampling import monotone_cubic

NEGLIGIBLE_PREDATION = 1e-4  # as a share of the prey's rate of growth

Outcome = Literal["starve", "settle", "cycle", "neutral", "widen", "escape"]
STARVE, SETTLE, CYCLE, NEUTRAL, WIDEN, ESCAPE = range(6)


EXACT, PREVIEW, ROUGH = Search(1e-8, 1.4, 1e-7), Search(3e-5, 3.0, 1e-3), Search(1e-3, 2.5, 0.1)
# Where `rough_log_extremes` solves, as fractions of the way through the capacities with cycles.
ROUGH_SAMPLES = np.array([0.16, 0.35, 0.53, 0.7, 1.0])


class LongRun(NamedTuple):
    """The long-run outcome, with the lowest and highest densities in it, per cm².

    The `outcome` is one of these:

    - "starve": the predators die out.
    - "settle": both populations tend to the equilibrium.
    - "cycle": they tend to a limit cycle.
    - "neutral": they stay on a cycle that the start sets, as in the Lotka–Volterra model.
    - "widen": with no capacity, the oscillations grow for ever.
    - "escape": with no capacity, the prey grow without limit from the start.
    """

    outcome: Outcome
    prey_trough: float
    prey_peak: float
    predators_trough: float
    predators_peak: float
    period: float = 0.0  # in days


@lru_cache(32)
def long_run(system: System, start: Start) -> LongRun:
    return long_runs(system, start, EXACT)[0]


def long_runs(system: System, start: Start, search: Search) -> list[LongRun]:
    """Return the long run of each of several systems."""
    u, v = map(math.log, start)
    tables, is_linear = system.response.tables, system.response.is_linear
    rows = _long_runs(u, v, system.balances, is_linear, search, system.rates, tables)
    return [
        LongRun(get_args(Outcome)[int(outcome)], *numbers) for outcome, *numbers in rows.tolist()
    ]


@brief_kernel
def _long_runs(
    u: float,
    v: float,
    balances: Floats,
    is_linear: bool,
    search: Search,
    rates: Floats,
    tables: Floats,
) -> Floats:
    """Return a row for each system, from u = ln N and v = ln P, with the fields of a `LongRun`.

    The first column holds the index of the outcome in `Outcome`.
    """
    rows = np.zeros((len(rates), 6))
    for n in range(len(rates)):
        system_rates, table = rates_of(rates, n), tables[n % len(tables)]
        prey, predators = balances[n, STEADY_PREY], balances[n, PREDATORS]
        if not predators:
            rows[n, 0], rows[n, 1], rows[n, 2] = STARVE if system_rates[1] else ESCAPE, prey, prey
            continue
        centre = math.log(prey), math.log(predators)
        revolution, _ = revolve(u, v, centre, search.tolerance, system_rates, table)
        if math.isinf(revolution.height):
            outcome, revolution = ESCAPE, Revolution(np.inf, np.inf, np.inf, -np.inf, np.inf, 0.0)
        elif is_linear and not system_rates[1]:
            top = centre[1] + max(revolution.height, 1e-5)
            outcome = NEUTRAL
            revolution, _ = revolve(centre[0], top, centre, search.tolerance, system_rates, table)
        else:
            is_stable = 1 / system_rates[1] <= balances[n, ONSET]
            revolution = limit_cycle(
                revolution.height, is_stable, centre, search, system_rates, table
            )
            outcome = CYCLE if revolution.height else SETTLE
            if math.isinf(revolution.height):
                outcome, revolution = (
                    WIDEN,
                    Revolution(np.inf, -np.inf, np.inf, -np.inf, np.inf, 0.0),
                )
            elif not revolution.height:
                revolution = Revolution(0.0, centre[0], centre[0], centre[1], centre[1], 0.0)
        rows[n, 0] = outcome
        rows[n, 1] = math.exp(revolution.u_low)
        rows[n, 2] = math.exp(revolution.u_high)
        rows[n, 3] = math.exp(revolution.v_low)
        rows[n, 4] = math.exp(revolution.v_high)
        rows[n, 5] = revolution.days
    return rows


def by_capacity(system: System, capacities: Floats, search: Search = EXACT) -> Floats:
    """Return a row for each number in a `LongRun`, with a column for each of `capacities`.

    The populations are taken to start close to the equilibrium.
    """
    order = capacities.argsort()
    rows = log_extremes(system, capacities[None, order], search)[:, 0, order.argsort()]
    rows[:4] = np.exp(rows[:4])
    return rows


def log_extremes(
    system: System, capacities: Floats, search: Search, floor: float = -math.inf
) -> Floats:
    """Return ln of the prey's trough and peak, the same for predators, and the period in days.

    Each of the five is by system and capacity. `capacities` has a rising row for each system, and
    each search starts from the cycle at the capacity before (numerical continuation). A trough
    whose logarithm is below `floor` may be only rough, and so may the period of its cycle.
    """
    rates, tables = system.rates, system.response.tables
    return _log_extremes(
        np.ascontiguousarray(capacities), system.balances, search, floor, rates, tables
    )


def rough_log_extremes(system: System, capacities: Floats, first: int, floor: float) -> Floats:
    """As the first four results of `log_extremes`, to about 0.1, by interpolation.

    Cycles must begin between the column `first` and the one before. From there on, the distance of
    each extreme from the equilibrium is nearly a power of the capacity's distance from that onset.
    """
    later = (ROUGH_SAMPLES * (capacities.shape[1] - 1 - first)).astype(int)
    found = log_extremes(system, capacities[:, np.r_[: first + 1, first + later]], ROUGH, floor)
    cycling = _interpolate_extremes(
        np.ascontiguousarray(capacities[:, first:]),
        np.append(0, later),
        np.ascontiguousarray(found[:4, :, first:]),
        system.balances,
        system.rates,
    )
    return np.concatenate([found[:4, :, :first], cycling], axis=-1)


@brief_kernel
def _interpolate_extremes(
    capacities: Floats, solved: Integers, found: Floats, balances: Floats, rates: Floats
) -> Floats:
    """Return ln of the extremes at all `capacities`, from those `found` in the `solved` columns.

    It interpolates ln |ln(extreme/equilibrium)| against ln ln(capacity/onset), where the onset is
    the capacity at which cycles begin. A system with no cycles, for which these are not finite,
    keeps its last values.
    """
    count = capacities.shape[1]
    extremes = np.empty((4, *capacities.shape))
    centres = np.empty((2, count))
    places = np.empty(count)
    knots, distances = np.empty(len(solved)), np.empty((4, len(solved)))
    for n in range(len(capacities)):
        prey, kills, total = balances[n, PREY], balances[n, KILLS], 0.0
        for i in range(count):
            centres[0, i] = math.log(prey)
            centres[1, i] = math.log(rates[n, 0] * prey * (1 - prey / capacities[n, i]) / kills)
            places[i] = math.log(math.log(capacities[n, i] / balances[n, ONSET]))
        for k, i in enumerate(solved):
            knots[k] = places[i]
            for row in range(4):
                distances[row, k] = math.log(abs(found[row, n, k] - centres[row // 2, i]))
                total += distances[row, k] + knots[k]
        interpolated = monotone_cubic(knots, distances, places)
        for row in range(4):
            side = 1 if row % 2 else -1  # peaks lie above the balance, and troughs below
            for i in range(count):
                extreme = centres[row // 2, i] + side * math.exp(interpolated[row, i])
                extremes[row, n, i] = extreme if math.isfinite(total) else found[row, n, -1]
    return extremes


@brief_kernel
def _log_extremes(
    capacities: Floats,
    balances: Floats,
    search: Search,
    floor: float,
    rates: Floats,
    tables: Floats,
) -> Floats:
    found = np.zeros((5, *capacities.shape))
    # For each column, the ratio of the height found to the height guessed in the previous system.
    # It corrects the guess for the next system, which is similar.
    corrections = np.ones(capacities.shape[1])
    for n in range(len(capacities)):
        prey, kills, onset = balances[n, PREY], balances[n, KILLS], balances[n, ONSET]
        growth, _, recruitment, mortality = rates_of(rates, n)
        table, previous = tables[n % len(tables)], Revolution(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        previous_excess, power, has_crashed = 1.0, 0.5, False
        for i in range(capacities.shape[1]):
            capacity = capacities[n, i]
            system_rates = growth, 1 / capacity, recruitment, mortality
            u, v = math.log(min(prey, capacity)), -np.inf
            if capacity > prey:
                v = math.log(growth * prey * (1 - prey / capacity) / kills)
            revolution = Revolution(0.0, u, u, v, v, 0.0)
            if has_crashed:
                # After a deep crash the prey stay at their capacity until predators recover,
                # whatever came before. One revolution from there gives the peaks, with no search.
                # The troughs' distances from the equilibrium, in logarithms, grow in proportion to
                # the capacity.
                top, ratio = math.log(capacity), capacity / capacities[n, i - 1]
                v_start = math.log(NEGLIGIBLE_PREDATION * growth / look_up(table, top)[0])
                outbreak, _ = revolve(top, v_start, (u, v), search.tolerance, system_rates, table)
                u_low, v_low = u + ratio * (previous.u_low - u), v + ratio * (previous.v_low - v)
                revolution = previous = Revolution(
                    outbreak.height, u_low, top, v_low, outbreak.v_high, outbreak.days
                )
            elif capacity > onset:
                # The height is nearly a power of ln(capacity/onset). Near the onset, a Hopf
                # bifurcation, that power is 1/2; later it is estimated from the last two cycles.
                excess, height = math.log(capacity / onset), previous.height or 1.5
                guess = min(height * (excess / previous_excess) ** power, height + 2 * excess**0.5)
                revolution = limit_cycle(
                    guess * corrections[i], False, (u, v), search, system_rates, table
                )
                corrections[i] = min(max(revolution.height / guess, 0.1), 10.0)
                if previous.height and revolution.height and excess > previous_excess:
                    rise = math.log(revolution.height / height)
                    power = min(max(rise / math.log(excess / previous_excess), 0), 1)
                previous, previous_excess = revolution, excess
                shortfall = math.log(capacity) - revolution.u_high
                reaches_capacity = shortfall < 10 * max(NEGLIGIBLE_PREDATION, search.tolerance)
                has_crashed = reaches_capacity and max(revolution.u_low, revolution.v_low) < floor
            found[0, n, i] = revolution.u_low
            found[1, n, i] = revolution.u_high
            found[2, n, i] = revolution.v_low
            found[3, n, i], found[4, n, i] = revolution.v_high, revolution.days
    return found
