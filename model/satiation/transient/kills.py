"""A trial in time (van Rijn's Eq. 5), solved one kill after another.

Hunger is measured as u = −ln(s)/a, the time since the gut was full, so between kills u keeps pace
with the clock. The predators that have just made their n-th kill are held as rows: each row has one
u, and probabilities at evenly spaced times. `waiting` turns them into the rows of the next
kill. Counting by kills makes depletion free, and lets the spacing follow the spread of each kill's
time, however sharp that is.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import brief_kernel, inner_kernel, kernel
from model.satiation.capture import UPPER, Case, capture_rate
from model.satiation.steady.march import solve_case
from model.satiation.steady.mesh import DRAFT, Grade
from model.satiation.transient.waiting import LINES, NO_ROOM, GridAccuracy, Rows, next_kill

EMPTY = 1e-9  # a gut that stands for an empty one
OVERRUN = 2  # spacings beyond the trial's end that the cubics may reach back from
FEW_SATED = 0.01  # a share of adapted predators that start above c
FIRST_ROOM = 1500  # places on a lattice. A trial that needs more is begun again


class Arena(NamedTuple):
    """The design of a trial. Each field is a number, or an array for several trials."""

    offered: Any
    area: Any  # cm²
    days: Any
    start: Any  # the first satiation, or NaN for a predator that is adapted to the first density
    replaced: Any  # 1 or 0
    eta0: Any  # and q, of the efficiency factor
    q: Any


class Resolution(NamedTuple):
    lattice: GridAccuracy
    # Where some adapted predators start sated, the distribution of each kill's time has sharp
    # edges. The lattice is then finer by this factor.
    adapted: float
    later: float  # what is negligible grows by this factor once a first kill is likely
    mesh: Grade  # of the steady state that she starts from
    cuts: int  # further edges of that mesh, just above c
    groups: int  # of her starts below c, each of which two starts then stand for


@kernel
def solve_trials(trials: Floats, table: Floats, resolution: Resolution, course: Floats) -> Floats:
    """Return the mean and the variance of the kills, and the mean of ∫max(0, s − ψ)dt.

    Each row of `trials` holds a `Case` and then an `Arena`. If `course` has any columns, they stand
    for evenly spaced times from the start to the end. Its first row gains the kills made since the
    time before, and its second what is left of those meals, or at the start the first satiation.
    """
    found, room = np.empty((3, len(trials))), FIRST_ROOM
    i = 0
    while i < len(trials):
        rows, new_rows, lines = _empty_rows(room), _empty_rows(room), np.empty((LINES, room))
        while i < len(trials):
            case, arena = _read(trials, i)
            levels, shares = _first_satiation(case, table, arena, resolution)
            is_done, found[0, i], found[1, i], found[2, i] = _solve_trial(
                case, table, arena, resolution, levels, shares, course, rows, new_rows, lines
            )
            if not is_done:
                break
            i += 1
        room *= 4
    return found


@brief_kernel
def estimate(trials: Floats, table: Floats, above: float) -> Floats:
    """Estimate each trial's mean catch from above.

    She kills at most the prey that there are, and at most what she would if she stayed hungry. If
    that is over `above`, she also kills at most a gutful and then at the steady state's rate.
    """
    most, no_cuts = np.empty(len(trials)), np.empty(0)
    for i in range(len(trials)):
        case, arena = _read(trials, i)
        most[i] = case[7] * capture_rate(0.0, case, table, UPPER) * arena.days
        if not arena.replaced:
            most[i] = min(most[i], arena.offered)
        if most[i] > above:
            rate = solve_case(case, table, DRAFT, no_cuts, False)[2]
            most[i] = min(most[i], case[2] / case[4] + rate * arena.days)
    return most


@inner_kernel
def _read(trials: Floats, i: int) -> tuple[Case, Arena]:
    """Return a row of the table. The case is at the trial's first density."""
    a, b, c, z, w, psi, g_max, _, offered, area, days, start, replaced, eta0, q = trials[i]
    arena = Arena(offered, area, days, start, replaced, eta0, q)
    return (a, b, c, z, w, psi, g_max, _density(arena, 0)), arena


@kernel
def _empty_rows(room: int) -> Rows:
    return np.empty(room), np.empty(room), np.empty(room, np.int64), np.empty(3 * room)


@inner_kernel
def _solve_trial(
    case: Case,
    table: Floats,
    arena: Arena,
    resolution: Resolution,
    levels: Floats,
    shares: Floats,
    course: Floats,
    room: Rows,
    other_room: Rows,
    lines: Floats,
) -> tuple[bool, float, float, float]:
    """Return whether the arrays were large enough, and the three results of `solve_trials`."""
    (a, _, c, _, _, psi, _, _), days, count = case, arena.days, len(levels)
    per_spread, per_trial, cell, hazard, negligible = resolution.lattice
    hunger, first, edges, mass = room
    if count >= len(edges):
        return False, 0.0, 0.0, 0.0
    for k in range(course.shape[1]):
        course[0, k] = course[1, k] = 0
    edges[0], surplus, sated = 0, 0.0, 0.0
    for i in range(count):
        hunger[i] = -math.log(max(levels[i], EMPTY)) / a
        first[i], edges[i + 1], mass[i] = 0.0, i + 1, shares[i]
        wait = min(days, _above(levels[i], a, psi))
        surplus += shares[i] * (-levels[i] * math.expm1(-a * wait) / a - psi * wait)
        sated += shares[i] if levels[i] > c else 0.0
        if course.shape[1]:
            course[1, 0] += shares[i] * levels[i]
    if count > 1 and sated > FEW_SATED:
        per_spread *= resolution.adapted

    ready = -math.log(c) / a  # the hunger at which she starts to hunt
    widest = (days - max(0.0, ready - hunger[count - 1])) / per_trial
    end, rows = days + OVERRUN * widest, (hunger[:count], first[:count], edges, mass[:count])
    n, spacing, any_kill, least, mean, square = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    while widest > 0:
        x = _density(arena, n)
        if x * capture_rate(0.0, case, table, UPPER) <= 0:
            break
        old, spread = spacing, _spread(rows, spacing, ready, case, table, x, days)
        if n and _in_time(rows, old, days + 2 * old) < least:
            break
        # The cubics' errors add up from kill to kill, and so does what is cut from the tails.
        finer = per_spread * (1 + n / 50) ** 0.25
        tails = negligible * (resolution.later if any_kill > 0.5 else 1.0) / (1 + n / 10)
        lattice = GridAccuracy(finer, per_trial, cell, hazard, tails)
        spacing, new_rows = max(old, min(widest, spread / finer)), room if n % 2 else other_room
        count = next_kill(rows, old, spacing, end, case, table, x, lattice, new_rows, lines)
        if count == NO_ROOM:
            return False, 0.0, 0.0, 0.0
        hunger, first, edges, mass = new_rows
        rows = hunger[:count], first[:count], edges, mass[: edges[count]]
        reached, gained = _count(rows, spacing, days, case, course)
        # `reached` is P(N > n), and E[N] = Σ P(N > n) and E[N²] = Σ (2n + 1)·P(N > n).
        mean, square = mean + reached, square + (2 * n + 1) * reached
        surplus, any_kill, n = surplus + gained, any_kill if n else reached, n + 1
        least = 100 * negligible * min(any_kill**2, 1 / n)  # a chance of more kills that counts
        if not abs(reached) > least:
            break
    return True, max(mean, 0.0), max(square - mean**2, 0.0), max(surplus, 0.0)


@inner_kernel
def _density(arena: Arena, kills: int) -> float:
    """Return the density that she meets after some kills, times the efficiency factor."""
    density = max(arena.offered - (0 if arena.replaced else kills), 0.0) / arena.area
    return density * arena.eta0 / (arena.q * density + 1)


@kernel
def _first_satiation(
    case: Case, table: Floats, arena: Arena, resolution: Resolution
) -> tuple[Floats, Floats]:
    """Return the satiations that she may start at, falling, and their probabilities."""
    if not math.isnan(arena.start):
        levels, shares = np.empty(1), np.empty(1)
        levels[0], shares[0] = arena.start, 1.0
        return levels, shares
    # Whether a sated predator kills in time turns sharply on how far above c she starts.
    a, c, cuts = case[0], case[2], np.empty(resolution.cuts)
    for i in range(len(cuts)):
        cuts[i] = c * math.exp(min(1.2 * a * arena.days, -math.log(c)) * i / (len(cuts) - 1))
    rising, chances, _, _ = solve_case(case, table, resolution.mesh, cuts, False)
    levels, shares, count, total = np.empty(len(rising)), np.empty(len(rising)), 0, 0.0
    for i in range(len(rising) - 1, -1, -1):
        if chances[i] > 1e-3 * resolution.lattice.negligible:
            levels[count], shares[count] = min(rising[i], 1.0), chances[i]
            count, total = count + 1, total + chances[i]
    for i in range(count):
        shares[i] /= total
    count = _merge_starts(levels[:count], shares[:count], case, arena.days, resolution.groups)
    return levels[:count], shares[:count]


@inner_kernel
def _merge_starts(levels: Floats, shares: Floats, case: Case, days: float, groups: int) -> int:
    """Replace the starts below c by fewer, in place, and return how many there are in all.

    Each of several groups of about equal probability gives way to its two-point Gauss rule, which
    keeps its probability, mean, variance and skewness. No group spans a kink or a wide range, so
    that her kills and eggs are smooth across it.
    """
    (a, _, c, _, w, psi, _, _), begin, left = case, 0, 1.0
    while begin < len(levels) and levels[begin] > c:
        begin, left = begin + 1, left - shares[begin]
    count = begin
    while begin < len(levels):
        end, total, mean = begin, 0.0, 0.0
        lowest = levels[begin] / 2
        for kink in (psi, psi * math.exp(min(a * days, 50)), psi - w, c - w):
            lowest = max(lowest, kink) if kink < levels[begin] else lowest
        while end < len(levels) and levels[end] >= lowest and total <= max(left, 0.0) / groups:
            end, total, mean = end + 1, total + shares[end], mean + shares[end] * levels[end]
        mean, variance, third = mean / total, 0.0, 0.0
        for i in range(begin, end):
            variance += shares[i] / total * (levels[i] - mean) ** 2
            third += shares[i] / total * (levels[i] - mean) ** 3
        if end - begin > 2 and variance > 0:
            lean = third / variance / 2
            reach = math.sqrt(variance + lean**2)
            levels[count], shares[count] = mean + lean + reach, total * (1 - lean / reach) / 2
            levels[count + 1], shares[count + 1] = mean + lean - reach, total - shares[count]
            count += 2
        else:
            for i in range(begin, end):
                levels[count], shares[count], count = levels[i], shares[i], count + 1
        begin = end
    return count


@inner_kernel
def _above(level: float, a: float, psi: float) -> float:
    """Return how long a gut stays above ψ."""
    return math.inf if psi == 0 else math.log(max(level, psi) / psi) / a


@inner_kernel
def _spread(
    rows: Rows, spacing: float, ready: float, case: Case, table: Floats, x: float, days: float
) -> float:
    """Let each row wait until she hunts. Return roughly the SD of the next kill's time."""
    hunger, first, edges, mass = rows
    total, mean_hunger, one, two = 1e-300, 0.0, 0.0, 0.0
    for i in range(len(hunger)):
        first[i] += max(0.0, ready - hunger[i])
        hunger[i] = max(hunger[i], ready)
    for i in range(len(hunger)):
        for j in range(edges[i], edges[i + 1]):
            time, weight = first[i] - first[-1] + (j - edges[i]) * spacing, abs(mass[j])
            total, mean_hunger = total + weight, mean_hunger + weight * hunger[i]
            one, two = one + weight * time, two + weight * time * time
    wait, middle = days, mean_hunger / total
    while wait > 1e-12 * days:
        if x * wait * capture_rate(math.exp(-case[0] * (middle + wait)), case, table, UPPER) < 1:
            break
        wait *= 0.7
    return math.sqrt(max(two / total - (one / total) ** 2, 0.0) + wait * wait)


@inner_kernel
def _in_time(rows: Rows, spacing: float, end: float) -> float:
    """Return at least the probability of being ready to hunt before the `end`."""
    hunger, first, edges, mass = rows
    total = 0.0
    for i in range(len(hunger)):
        for j in range(edges[i], edges[i + 1]):
            if first[i] + (j - edges[i]) * spacing < end:
                total += abs(mass[j])
    return total


@inner_kernel
def _passed(spacings: float) -> float:
    """Return the share of a lattice point's cubic that lies before so many spacings from it."""
    d = abs(spacings)
    if d >= 2:
        half = 0.5
    elif d < 1:
        half = d * (1 + d * (-1 / 4 + d * (-1 / 3 + d / 8)))
    else:
        half = 1 / 6 + d * (1 + d * (-11 / 12 + d * (1 / 3 - d / 24)))
    return 0.5 + math.copysign(half, spacings)


@inner_kernel
def _note(
    course: Floats, days: float, time: float, spacing: float, kills: float, meal: float, a: float
) -> None:
    """Share the kills around one time among the steps of the course."""
    length, done = days / (course.shape[1] - 1), 0.0
    for k in range(max(0, int((time - spacing / 2) / length)) + 1, course.shape[1]):
        share = min(1.0, (k * length - time) / spacing + 0.5) - done
        course[0, k] += kills * share
        course[1, k] += kills * share * meal * math.exp(-a * max(k * length - time, 0.0))
        done += share
        if done > 1 - 1e-12:
            break


@inner_kernel
def _count(
    rows: Rows, spacing: float, days: float, case: Case, course: Floats
) -> tuple[float, float]:
    """Feed each row. Return the chance that the kill is in time, and the surplus that it adds."""
    a, _, _, _, w, psi, _, _ = case
    hunger, first, edges, mass = rows
    reached, surplus, step = 0.0, 0.0, math.exp(-a * spacing)
    for i in range(len(hunger)):
        before = math.exp(-a * hunger[i])
        after = min(1.0, before + w)
        hunger[i] = -math.log(after) / a
        short, long = _above(before, a, psi), _above(after, a, psi)
        remains = -1.0  # the share of a meal that is left at the end, once that is needed
        for j in range(edges[i + 1] - 1, edges[i] - 1, -1):
            to_go = days - first[i] - (j - edges[i]) * spacing
            reached += mass[j] * _passed(to_go / spacing)
            if course.shape[1] and to_go > -spacing / 2:
                _note(course, days, days - to_go, spacing, mass[j], after - before, a)
            if to_go <= 0:
                continue
            remains = math.exp(-a * to_go) if remains < 0 else remains * step
            fed = after * (1 - remains) - a * psi * to_go
            unfed = before * (1 - remains) - a * psi * to_go
            if to_go > long:
                fed = max(after - psi, 0.0) - a * psi * long
            if to_go > short:
                unfed = max(before - psi, 0.0) - a * psi * short
            surplus += mass[j] * (fed - unfed) / a
    return reached, surplus
