"""Where prey and predators end up, however long that takes.

Predators peak as the prey fall through their balance. A lap leads from one such peak to the next,
and a cycle is a lap that ends at the height where it began. Paths cannot cross, so the long run is
the first such height in the direction that the laps take. A few laps bracket it, even where the
populations themselves would need thousands.
"""

import math
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np

from model.arrays import Floats, Integers
from model.jit import brief_kernel, inner_kernel
from model.populations.response import look_up
from model.populations.stepping import LOG_CEILING, advance, first_step, point, within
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
from model.sampling import join

SLIGHT = 0.01  # ln(peak/trough) of prey, below which a lap is as good as the balance
NUDGE = 1.01  # the least that a search's first step changes the height by
UNNOTICED = 1e-4  # a share of the prey's growth that predators take
MOST_LAPS = 200  # in one search; few need 20
MOST_STEPS = 50_000  # in one lap; few need 500

Fate = Literal["starve", "settle", "cycle", "neutral", "widen", "escape"]
STARVE, SETTLE, CYCLE, NEUTRAL, WIDEN, ESCAPE = range(6)


class Search(NamedTuple):
    tolerance: float  # of one step of the integration, for a lap of height 1 or more
    stride: float  # the factor by which the height changes while no cycle is in sight


EXACT, DRAFT, ROUGH = Search(1e-8, 1.4), Search(3e-5, 3.0), Search(1e-3, 2.5)
ROUGH_SAMPLES = np.array([0.16, 0.35, 0.53, 0.7, 1.0])  # shares of the cycling capacities


class LongRun(NamedTuple):
    """The predators `starve`; both `settle`, or `cycle`; or the start sets a `neutral` cycle.

    With no capacity the swings may `widen` for ever, or the prey `escape` at once.
    """

    fate: Fate
    prey_trough: float
    prey_peak: float
    predators_trough: float
    predators_peak: float
    period: float = 0.0  # in days


class Lap(NamedTuple):
    height: float  # ln(P/P*) at its end: 0 if it ends in the balance, infinite if prey escape
    u_low: float
    u_high: float
    v_low: float
    v_high: float
    days: float


@lru_cache(256)
def long_run(system: System, start: Start) -> LongRun:
    return long_runs(system, start, EXACT)[0]


def long_runs(system: System, start: Start, search: Search) -> list[LongRun]:
    """Return the long run of each of several systems."""
    u, v = map(math.log, start)
    tables, is_linear = system.response.tables, system.response.is_linear
    rows = _long_runs(u, v, system.balances, is_linear, search, system.rates, tables)
    return [LongRun(get_args(Fate)[int(fate)], *numbers) for fate, *numbers in rows.tolist()]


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
    rows = np.zeros((len(rates), 6))
    for n in range(len(rates)):
        own, table = rates_of(rates, n), tables[n % len(tables)]
        prey, predators = balances[n, STEADY_PREY], balances[n, PREDATORS]
        if not predators:
            rows[n, 0], rows[n, 1], rows[n, 2] = STARVE if own[1] else ESCAPE, prey, prey
            continue
        centre = math.log(prey), math.log(predators)
        lap = _lap(u, v, centre, search.tolerance, own, table)
        if math.isinf(lap.height):
            fate, lap = ESCAPE, Lap(np.inf, np.inf, np.inf, -np.inf, np.inf, 0.0)
        elif is_linear and not own[1]:
            top = centre[1] + max(lap.height, 1e-5)
            fate, lap = NEUTRAL, _lap(centre[0], top, centre, search.tolerance, own, table)
        else:
            is_stable = 1 / own[1] <= balances[n, ONSET]
            lap = _last_lap(lap.height, is_stable, centre, search, own, table)
            fate = CYCLE if lap.height else SETTLE
            if math.isinf(lap.height):
                fate, lap = WIDEN, Lap(np.inf, -np.inf, np.inf, -np.inf, np.inf, 0.0)
            elif not lap.height:
                lap = Lap(0.0, centre[0], centre[0], centre[1], centre[1], 0.0)
        rows[n, 0], rows[n, 1], rows[n, 2] = fate, math.exp(lap.u_low), math.exp(lap.u_high)
        rows[n, 3], rows[n, 4], rows[n, 5] = math.exp(lap.v_low), math.exp(lap.v_high), lap.days
    return rows


def by_capacity(system: System, capacities: Floats, search: Search = EXACT) -> Floats:
    """Return the numbers of a `LongRun` as rows, for starts that are close to the balance."""
    order = capacities.argsort()
    rows = log_extremes(system, capacities[None, order], search)[:, 0, order.argsort()]
    rows[:4] = np.exp(rows[:4])
    return rows


def log_extremes(
    system: System, capacities: Floats, search: Search, floor: float = -math.inf
) -> Floats:
    """Return ln of the troughs and peaks of prey and of predators, and then the period.

    `capacities` has a rising row for each system. Each search begins near the cycle before. Troughs
    whose ln is below `floor` may be only rough, and so may the period of their cycle.
    """
    rates, tables = system.rates, system.response.tables
    return _log_extremes(
        np.ascontiguousarray(capacities), system.balances, search, floor, rates, tables
    )


def rough_log_extremes(system: System, capacities: Floats, first: int, floor: float) -> Floats:
    """As the first four results of `log_extremes`, to about 0.1, by interpolation.

    Cycles begin between the column `first` and the one before. From there on, the distance of each
    extreme from the balance is nearly a power of the capacity's distance from that onset.
    """
    later = (ROUGH_SAMPLES * (capacities.shape[1] - 1 - first)).astype(int)
    found = log_extremes(system, capacities[:, np.r_[: first + 1, first + later]], ROUGH, floor)
    cycling = _between_cycles(
        np.ascontiguousarray(capacities[:, first:]),
        np.append(0, later),
        np.ascontiguousarray(found[:4, :, first:]),
        system.balances,
        system.rates,
    )
    return np.concatenate([found[:4, :, :first], cycling], axis=-1)


@brief_kernel
def _between_cycles(
    capacities: Floats, solved: Integers, found: Floats, balances: Floats, rates: Floats
) -> Floats:
    """Return ln of the extremes at all `capacities`, from those `found` in the `solved` columns.

    It interpolates ln |ln(extreme/balance)| against ln ln(capacity/onset). A system with no cycles
    keeps its last values.
    """
    count = capacities.shape[1]
    extremes, centres, places = (
        np.empty((4, *capacities.shape)),
        np.empty((2, count)),
        np.empty(count),
    )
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
        joined = join(knots, distances, places)
        for row in range(4):
            side = 1 if row % 2 else -1  # peaks lie above the balance, and troughs below
            for i in range(count):
                extreme = centres[row // 2, i] + side * math.exp(joined[row, i])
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
    # The height that was found in each column for the system before, over that which was guessed.
    corrections = np.ones(capacities.shape[1])
    for n in range(len(capacities)):
        prey, kills, onset = balances[n, PREY], balances[n, KILLS], balances[n, ONSET]
        growth, _, recruitment, mortality = rates_of(rates, n)
        table, before = tables[n % len(tables)], Lap(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        excess, power, has_crashed = 1.0, 0.5, False
        for i in range(capacities.shape[1]):
            capacity = capacities[n, i]
            own = growth, 1 / capacity, recruitment, mortality
            u, v = math.log(min(prey, capacity)), -np.inf
            if capacity > prey:
                v = math.log(growth * prey * (1 - prey / capacity) / kills)
            lap = Lap(0.0, u, u, v, v, 0.0)
            if has_crashed:
                # After a deep crash the prey wait at their capacity for the predators, whatever
                # came before. The peaks then need no search, and the troughs deepen in proportion.
                top, more = math.log(capacity), capacity / capacities[n, i - 1]
                few = math.log(UNNOTICED * growth) - look_up(table, top)[0]
                boom = _lap(top, few, (u, v), search.tolerance, own, table)
                u_low, v_low = u + more * (before.u_low - u), v + more * (before.v_low - v)
                lap = before = Lap(boom.height, u_low, top, v_low, boom.v_high, boom.days)
            elif capacity > onset:
                # The height is nearly a power of ln(capacity/onset), and at first its square root.
                now, height = math.log(capacity / onset), before.height or 1.5
                guess = min(height * (now / excess) ** power, height + 2 * now)
                lap = _last_lap(guess * corrections[i], False, (u, v), search, own, table)
                corrections[i] = min(max(lap.height / guess, 0.5), 2.0)
                if before.height and lap.height and now > excess:
                    power = min(max(math.log(lap.height / height) / math.log(now / excess), 0), 1)
                before, excess = lap, now
                is_full = math.log(capacity) - lap.u_high < 10 * max(UNNOTICED, search.tolerance)
                has_crashed = is_full and max(lap.u_low, lap.v_low) < floor
            found[0, n, i], found[1, n, i], found[2, n, i] = lap.u_low, lap.u_high, lap.v_low
            found[3, n, i], found[4, n, i] = lap.v_high, lap.days
    return found


@inner_kernel
def _last_lap(
    height: float,
    is_stable: bool,
    centre: tuple[float, float],
    search: Search,
    rates: Rates,
    table: Floats,
) -> Lap:
    """Return the lap that those from `height` tend to: a fixed point of the Poincaré map.

    The secant method moves the way that the laps do, by no more than a stride or one lap's own
    gain. Once it has passed the fixed point, regula falsi in its Illinois form takes over.
    """
    (u, v), (tolerance, stride) = centre, search
    if is_stable and height == 0:
        return Lap(0.0, u, u, v, v, 0.0)
    height, is_bracketed = max(height, 1e-5), False
    before = gain_before = last = last_gain = math.nan
    for _ in range(MOST_LAPS):
        lap = _lap(u, v + height, centre, tolerance, rates, table)
        gain = lap.height - height
        if is_bracketed and math.isinf(gain):
            gain = height
        if math.isinf(gain):
            return lap
        was_bracketed, is_bracketed = is_bracketed, is_bracketed or gain * gain_before < 0
        if not is_bracketed and (lap.u_high - lap.u_low < SLIGHT or lap.height == 0):
            if is_stable:
                return Lap(0.0, u, u, v, v, 0.0)
            if gain < 0:
                return lap
        if is_bracketed:
            if gain * gain_before > 0:  # it overshot, so the other end of the bracket is the last
                before, gain_before = last, last_gain
            elif was_bracketed:
                gain_before /= 2
        guess = height - gain * (height - before) / (gain - gain_before)
        if gain == 0 or (
            (is_bracketed or (guess - height) * gain >= 0)
            and abs(guess - height) < 10 * tolerance * height
        ):
            break
        last, last_gain = height, gain
        if not is_bracketed:
            most = NUDGE if math.isnan(before) else stride
            furthest = (
                max(lap.height, height * most) if gain > 0 else min(lap.height, height / most)
            )
            if not min(height, furthest) < guess < max(height, furthest):
                guess = furthest
            before, gain_before = height, gain
        height = guess
    return lap


@inner_kernel
def _lap(
    u: float, v: float, centre: tuple[float, float], tolerance: float, rates: Rates, table: Floats
) -> Lap:
    """Go on from (u, v) to the predators' next peak."""
    tolerance *= min(1.0, max(1e-4, abs(u - centre[0]) + abs(v - centre[1])))
    a, days = point(u, v, rates, table), 0.0
    step = first_step(a, tolerance, rates)
    u_low, u_high, v_low, v_high = u, u, v, v
    for _ in range(MOST_STEPS):
        b, taken, step = advance(a, step, tolerance, rates, table)
        if b.u > LOG_CEILING:
            return Lap(np.inf, u_low, np.inf, v_low, np.inf, days)
        u_low, u_high = min(u_low, b.u), max(u_high, b.u)
        if a.du * b.du < 0 and a.uu * taken > -3:
            turn = within(a.u, b.u, taken * a.du, taken * b.du, a.du / (a.du - b.du))
            u_low, u_high = min(u_low, turn), max(u_high, turn)
        if (a.u > centre[0]) != (b.u > centre[0]):
            share = _crossing(a.u, b.u, taken * a.du, taken * b.du, centre[0])
            there = advance(a, share * taken, 1.0, rates, table)[0].v
            v_low, v_high = min(v_low, there), max(v_high, there)
            if a.u > centre[0]:
                height = max(0.0, there - centre[1])
                return Lap(height, u_low, u_high, v_low, v_high, days + share * taken)
        a, days = b, days + taken
        if abs(a.u - centre[0]) + abs(a.v - centre[1]) < 1e-7:
            break
    return Lap(0.0, u_low, u_high, v_low, v_high, days)


@inner_kernel
def _crossing(start: float, end: float, first: float, last: float, level: float) -> float:
    """Return the share of a step at which its cubic passes `level`, by regula falsi (Illinois)."""
    before, miss_before, share, miss = 0.0, start - level, 1.0, end - level
    for _ in range(40):
        guess = share - miss * (share - before) / (miss - miss_before)
        if not abs(guess - share) > 1e-7:
            break
        found = within(start, end, first, last, guess) - level
        if found * miss < 0:
            before, miss_before = share, miss
        else:
            miss_before /= 2
        share, miss = guess, found
    return share
