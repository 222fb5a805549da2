"""The long-run behaviour of prey and predators, however long it takes to reach.

Predators peak at the moment when the prey fall through their equilibrium density N*. A revolution
is the trajectory from one such peak to the next, and the height of a peak is ln(P/P*). The function
from one height to the next is a Poincaré map, and a limit cycle is a fixed point of it.
Trajectories cannot cross, so the populations tend to the first fixed point in the direction in
which the heights move. Newton's method finds that point in a few revolutions, even where the
populations themselves would need thousands.
"""

import math
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np

from model.arrays import Floats, Integers
from model.jit import brief_kernel, inner_kernel
from model.populations.response import look_up
from model.populations.stepping import LOG_CEILING, advance, first_step, hermite, point
from model.populations.system import (
    KILLS,
    ONSET,
    PREDATORS,
    PREY,
    STEADY_PREY,
    Rates,
    System,
    rates_of,
)
from model.populations.trajectory import Start
from model.sampling import monotone_cubic

# A revolution in which ln(peak/trough) of the prey is below this counts as the equilibrium.
LEAST_AMPLITUDE = 0.01
NEGLIGIBLE_PREDATION = 1e-4  # as a share of the prey's rate of growth
MOST_REVOLUTIONS = 200  # in one search; few need 20
MOST_STEPS = 50_000  # in one revolution; few need 500

Outcome = Literal["starve", "settle", "cycle", "neutral", "widen", "escape"]
STARVE, SETTLE, CYCLE, NEUTRAL, WIDEN, ESCAPE = range(6)


class Search(NamedTuple):
    """The settings of the search for a limit cycle."""

    tolerance: float  # of one step of the integration, for a revolution of height 1 or more
    stride: float  # the factor by which the height may change until a cycle is bracketed
    # The search ends once Newton's step is below this share of the height. The extremes are then
    # corrected for that last step, to first order. The period is not.
    last_step: float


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


@lru_cache(256)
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
        revolution, _ = _revolve(u, v, centre, search.tolerance, system_rates, table)
        if math.isinf(revolution.height):
            outcome, revolution = ESCAPE, Revolution(np.inf, np.inf, np.inf, -np.inf, np.inf, 0.0)
        elif is_linear and not system_rates[1]:
            top = centre[1] + max(revolution.height, 1e-5)
            outcome = NEUTRAL
            revolution, _ = _revolve(centre[0], top, centre, search.tolerance, system_rates, table)
        else:
            is_stable = 1 / system_rates[1] <= balances[n, ONSET]
            revolution = _limit_cycle(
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
                outbreak, _ = _revolve(top, v_start, (u, v), search.tolerance, system_rates, table)
                u_low, v_low = u + ratio * (previous.u_low - u), v + ratio * (previous.v_low - v)
                revolution = previous = Revolution(
                    outbreak.height, u_low, top, v_low, outbreak.v_high, outbreak.days
                )
            elif capacity > onset:
                # The height is nearly a power of ln(capacity/onset). Near the onset, a Hopf
                # bifurcation, that power is 1/2; later it is estimated from the last two cycles.
                excess, height = math.log(capacity / onset), previous.height or 1.5
                guess = min(height * (excess / previous_excess) ** power, height + 2 * excess**0.5)
                revolution = _limit_cycle(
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


@inner_kernel
def _limit_cycle(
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
        revolution, derivatives = _revolve(u, v + height, centre, search.tolerance, rates, table)
        gain = revolution.height - height
        if math.isinf(gain) and math.isinf(high):
            return revolution
        low, high = (height, high) if gain > 0 else (low, height)
        is_bracketed = low > 0 and high < math.inf
        is_tiny = revolution.u_high - revolution.u_low < LEAST_AMPLITUDE or revolution.height == 0
        # Close to the equilibrium the map is linear: its slope is the ratio of the two heights.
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
def _revolve(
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
