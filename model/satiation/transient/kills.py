"""A feeding trial in time (van Rijn's Eq. 5), solved one kill after another.

Hunger is measured as u = −ln(s)/a, the days that a full gut takes to fall to the satiation s.
Between kills u therefore grows at the same pace as time. The joint distribution of hunger and time
at the n-th kill is held as `Rows`: each row has one value of u, and probabilities on a lattice of
evenly spaced times. `waiting.next_kill` turns the rows of one kill into those of the next. The
chance that each kill falls within the trial then gives the mean and the variance of the catch.

Going kill by kill has two advantages. The number of prey left is known at each step, so depletion
costs nothing extra. And the spacing of the lattice can follow the spread of each kill's time,
however narrow that is.

The surplus is ∫max(0, s − ψ)dt over the trial, in days. Multiplied by ω it gives the eggs laid.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import brief_kernel, inline_kernel, inner_kernel, kernel
from model.satiation.capture import UPPER, Case, capture_rate
from model.satiation.steady.march import solve_case
from model.satiation.steady.mesh import COARSE, MeshAccuracy
from model.satiation.transient.waiting import (
    BUFFER_TOO_SMALL,
    WORK_ARRAYS,
    GridAccuracy,
    Rows,
    next_kill,
)

EMPTY_GUT = 1e-9  # the satiation used for an empty gut, whose hunger would be infinite
# The lattice goes on for this many spacings after the trial's end, since cubic interpolation lets
# points that far away contribute to times within the trial.
EXTRA_SPACINGS = 2
FEW_SATED = 0.01  # if a greater share of adapted predators start above c, the lattice is refined
FIRST_BUFFER_SIZE = 1500  # lattice points; a trial that needs more is begun again with more


class Arena(NamedTuple):
    """The design of a trial. Each field is a number, or an array for several trials."""

    offered: Any  # the number of prey at the start
    area: Any  # cm²
    days: Any
    start: Any  # the first satiation, or NaN for a predator that is adapted to its initial density
    replaced: Any  # 1 or 0
    eta0: Any  # η0 and q are the parameters of the efficiency factor
    q: Any


class Resolution(NamedTuple):
    """The numerical settings of `solve_trials`."""

    lattice: GridAccuracy
    # Where some adapted predators start sated, the distribution of each kill's time has sharp
    # edges. The lattice is then finer by this factor.
    adapted: float
    tail_factor: float  # multiplies `lattice.negligible` once a first kill is more likely than not
    mesh: MeshAccuracy  # for the steady state that an adapted predator starts from
    cuts: int  # the number of extra panel edges in that mesh, just above c
    groups: int  # starts below c are merged into about this many groups, of two starts each


@kernel
def solve_trials(
    trials: Floats, table: Floats, resolution: Resolution, trajectory: Floats
) -> Floats:
    """Return three rows: each trial's mean catch, the variance of its catch and its mean surplus.

    Each row of `trials` holds a `Case` and then an `Arena`, and `table` is the capture table.

    `trajectory` is an optional output for a single trial, and has no columns if it is not wanted.
    Its columns stand for evenly spaced times from the start to the end. Its first row receives the
    mean number of kills since the previous time. Its second row receives the satiation that those
    meals still contribute, or in the first column the mean satiation at the start.
    """
    found, buffer_size = np.empty((3, len(trials))), FIRST_BUFFER_SIZE
    i = 0
    while i < len(trials):
        rows = _empty_rows(buffer_size)
        new_rows = _empty_rows(buffer_size)
        work = np.empty((WORK_ARRAYS, buffer_size))
        while i < len(trials):
            case, arena = _read_trial(trials, i)
            levels, shares = _first_satiation(case, table, arena, resolution)
            is_done, found[0, i], found[1, i], found[2, i] = _solve_trial(
                case, table, arena, resolution, levels, shares, trajectory, rows, new_rows, work
            )
            if not is_done:
                break
            i += 1
        buffer_size *= 4
    return found


@brief_kernel
def estimate_kills(trials: Floats, table: Floats, above: float) -> Floats:
    """Return a quick estimate of each trial's mean catch, which errs on the high side.

    The predator kills no more than it would if its gut stayed empty, and no more than the prey
    offered unless they are replaced. If that bound exceeds `above`, a closer but costlier one is
    tried too: the c/w_p kills that sate an empty gut, plus the steady state's rate for the whole
    trial.
    """
    most, no_cuts = np.empty(len(trials)), np.empty(0)
    for i in range(len(trials)):
        case, arena = _read_trial(trials, i)
        most[i] = case[7] * capture_rate(0.0, case, table, UPPER) * arena.days
        if not arena.replaced:
            most[i] = min(most[i], arena.offered)
        if most[i] > above:
            rate = solve_case(case, table, COARSE, no_cuts, False)[2]
            most[i] = min(most[i], case[2] / case[4] + rate * arena.days)
    return most


@inner_kernel
def _read_trial(trials: Floats, i: int) -> tuple[Case, Arena]:
    """Return row `i` of `trials`. The case has the effective density at the trial's start."""
    a, b, c, z, w, psi, g_max, _, offered, area, days, start, replaced, eta0, q = trials[i]
    arena = Arena(offered, area, days, start, replaced, eta0, q)
    return (a, b, c, z, w, psi, g_max, _density(arena, 0)), arena


@kernel
def _empty_rows(size: int) -> Rows:
    return np.empty(size), np.empty(size), np.empty(size, np.int64), np.empty(3 * size)


@inner_kernel
def _solve_trial(
    case: Case,
    table: Floats,
    arena: Arena,
    resolution: Resolution,
    levels: Floats,
    shares: Floats,
    trajectory: Floats,
    buffer: Rows,
    other_buffer: Rows,
    work: Floats,
) -> tuple[bool, float, float, float]:
    """Return whether the buffers were large enough, and the three results of `solve_trials`.

    The predator starts at each of the satiations `levels` with the probability in `shares`. The two
    buffers take turns to hold the rows of the last kill and those of the next.
    """
    (a, _, c, _, _, psi, _, _), days, count = case, arena.days, len(levels)
    per_spread, per_trial, cell, hazard, negligible = resolution.lattice
    hunger, first, edges, mass = buffer
    if count >= len(edges):
        return False, 0.0, 0.0, 0.0
    for k in range(trajectory.shape[1]):
        trajectory[0, k] = trajectory[1, k] = 0
    # Each start is a row with one probability, at time 0. The surplus begins as that of a predator
    # that never kills, and each kill then adds to it.
    edges[0], surplus, sated = 0, 0.0, 0.0
    for i in range(count):
        hunger[i] = -math.log(max(levels[i], EMPTY_GUT)) / a
        first[i], edges[i + 1], mass[i] = 0.0, i + 1, shares[i]
        wait = min(days, _days_above_psi(levels[i], a, psi))
        surplus += shares[i] * (-levels[i] * math.expm1(-a * wait) / a - psi * wait)
        sated += shares[i] if levels[i] > c else 0.0
        if trajectory.shape[1]:
            trajectory[1, 0] += shares[i] * levels[i]
    if count > 1 and sated > FEW_SATED:
        per_spread *= resolution.adapted

    hunting_hunger = -math.log(c) / a  # satiation has fallen to c, and hunting begins
    widest_spacing = (days - max(0.0, hunting_hunger - hunger[count - 1])) / per_trial
    end = days + EXTRA_SPACINGS * widest_spacing
    rows = (hunger[:count], first[:count], edges, mass[:count])
    n, spacing, first_kill_chance, least_chance, mean, mean_square = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    while widest_spacing > 0:
        x = _density(arena, n)
        if x * capture_rate(0.0, case, table, UPPER) <= 0:
            break
        old_spacing = spacing
        spread = _prepare_to_hunt(rows, spacing, hunting_hunger, case, table, x, days)
        if n and _probability_before(rows, old_spacing, days + 2 * old_spacing) < least_chance:
            break
        # Errors of interpolation add up from kill to kill, and so does what is cut from the tails.
        # Both tolerances therefore tighten as n grows.
        points_per_sd = per_spread * (1 + n / 50) ** 0.25
        tail_cutoff = (
            negligible * (resolution.tail_factor if first_kill_chance > 0.5 else 1.0) / (1 + n / 10)
        )
        lattice = GridAccuracy(points_per_sd, per_trial, cell, hazard, tail_cutoff)
        spacing = max(old_spacing, min(widest_spacing, spread / points_per_sd))
        new_rows = buffer if n % 2 else other_buffer
        count = next_kill(rows, old_spacing, spacing, end, case, table, x, lattice, new_rows, work)
        if count == BUFFER_TOO_SMALL:
            return False, 0.0, 0.0, 0.0
        hunger, first, edges, mass = new_rows
        rows = hunger[:count], first[:count], edges, mass[: edges[count]]
        kill_chance, gained = _feed(rows, spacing, days, case, trajectory)
        # For the catch N, `kill_chance` is P(N > n).
        # Then E[N] = Σ P(N > n) and E[N²] = Σ (2n + 1)·P(N > n).
        mean, mean_square = mean + kill_chance, mean_square + (2 * n + 1) * kill_chance
        surplus += gained
        first_kill_chance = first_kill_chance if n else kill_chance
        n += 1
        # Stop once the chance of a further kill is too small to matter.
        least_chance = 100 * negligible * min(first_kill_chance**2, 1 / n)
        if not abs(kill_chance) > least_chance:
            break
    return True, max(mean, 0.0), max(mean_square - mean**2, 0.0), max(surplus, 0.0)


@inner_kernel
def _density(arena: Arena, kills: int) -> float:
    """Return the effective density after some kills: prey per cm² times the efficiency factor."""
    density = max(arena.offered - (0 if arena.replaced else kills), 0.0) / arena.area
    return density * arena.eta0 / (arena.q * density + 1)


@kernel
def _first_satiation(
    case: Case, table: Floats, arena: Arena, resolution: Resolution
) -> tuple[Floats, Floats]:
    """Return the satiations that the predator may start at, highest first, and their chances.

    An adapted predator starts in the steady state of its initial density.
    """
    if not math.isnan(arena.start):
        levels, shares = np.empty(1), np.empty(1)
        levels[0], shares[0] = arena.start, 1.0
        return levels, shares
    # Whether a sated predator kills within the trial depends sharply on how far above c it starts,
    # so the mesh gets extra edges there.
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

    The starts are divided into groups of about equal probability. Each group is replaced by its
    two-point Gauss quadrature rule, which has the same probability, mean, variance and skewness.
    That is accurate only if kills and eggs vary smoothly across the group, so no group spans a kink
    or more than a factor of two in satiation.
    """
    (a, _, c, _, w, psi, _, _), begin, share_below_c = case, 0, 1.0
    while begin < len(levels) and levels[begin] > c:
        begin, share_below_c = begin + 1, share_below_c - shares[begin]
    count = begin
    while begin < len(levels):
        end, total, mean = begin, 0.0, 0.0
        lowest = levels[begin] / 2
        for kink in (psi, psi * math.exp(min(a * days, 50)), psi - w, c - w):
            lowest = max(lowest, kink) if kink < levels[begin] else lowest
        while (
            end < len(levels)
            and levels[end] >= lowest
            and total <= max(share_below_c, 0.0) / groups
        ):
            end, total, mean = end + 1, total + shares[end], mean + shares[end] * levels[end]
        mean, variance, third_moment = mean / total, 0.0, 0.0
        for i in range(begin, end):
            variance += shares[i] / total * (levels[i] - mean) ** 2
            third_moment += shares[i] / total * (levels[i] - mean) ** 3
        if end - begin > 2 and variance > 0:
            offset = third_moment / variance / 2
            half_gap = math.sqrt(variance + offset**2)
            levels[count] = mean + offset + half_gap
            shares[count] = total * (1 - offset / half_gap) / 2
            levels[count + 1], shares[count + 1] = mean + offset - half_gap, total - shares[count]
            count += 2
        else:
            for i in range(begin, end):
                levels[count], shares[count], count = levels[i], shares[i], count + 1
        begin = end
    return count


@inner_kernel
def _days_above_psi(level: float, a: float, psi: float) -> float:
    """Return the days that satiation takes to fall from `level` to ψ, or 0 if it is below ψ."""
    return math.inf if psi == 0 else math.log(max(level, psi) / psi) / a


@inline_kernel
def _prepare_to_hunt(
    rows: Rows,
    spacing: float,
    hunting_hunger: float,
    case: Case,
    table: Floats,
    x: float,
    days: float,
) -> float:
    """Move sated rows on to when they hunt, and return a rough SD of the next kill's time.

    A row whose hunger is below `hunting_hunger` cannot kill, so its hunger and its times are
    advanced in place. The standard deviation, in days, combines the spread of the rows' times with
    that of the wait for a kill. The latter is taken to be the time in which about one kill is
    expected.
    """
    hunger, first, edges, mass = rows
    total, hunger_sum, time_sum, square_sum = 1e-300, 0.0, 0.0, 0.0
    for i in range(len(hunger)):
        first[i] += max(0.0, hunting_hunger - hunger[i])
        hunger[i] = max(hunger[i], hunting_hunger)
    for i in range(len(hunger)):
        for j in range(edges[i], edges[i + 1]):
            time, weight = first[i] - first[-1] + (j - edges[i]) * spacing, abs(mass[j])
            total, hunger_sum = total + weight, hunger_sum + weight * hunger[i]
            time_sum, square_sum = time_sum + weight * time, square_sum + weight * time * time
    wait, mean_hunger = days, hunger_sum / total
    while wait > 1e-12 * days:
        if (
            x * wait * capture_rate(math.exp(-case[0] * (mean_hunger + wait)), case, table, UPPER)
            < 1
        ):
            break
        wait *= 0.7
    return math.sqrt(max(square_sum / total - (time_sum / total) ** 2, 0.0) + wait * wait)


@inner_kernel
def _probability_before(rows: Rows, spacing: float, end: float) -> float:
    """Return an upper bound on the probability that the rows hold at times before `end`."""
    hunger, first, edges, mass = rows
    total = 0.0
    for i in range(len(hunger)):
        for j in range(edges[i], edges[i + 1]):
            if first[i] + (j - edges[i]) * spacing < end:
                total += abs(mass[j])
    return total


@inline_kernel
def _share_before(spacings: float) -> float:
    """Return the share of a lattice point's probability that lies before a given time.

    That time is `spacings` after the point. The probability is taken to be spread as the kernel of
    cubic Lagrange interpolation, which reaches two spacings to either side, and this is the
    kernel's integral.
    """
    d = abs(spacings)
    if d >= 2:
        half = 0.5
    elif d < 1:
        half = d * (1 + d * (-1 / 4 + d * (-1 / 3 + d / 8)))
    else:
        half = 1 / 6 + d * (1 + d * (-11 / 12 + d * (1 / 3 - d / 24)))
    return 0.5 + math.copysign(half, spacings)


@inner_kernel
def _record_kills(
    trajectory: Floats,
    days: float,
    time: float,
    spacing: float,
    kills: float,
    meal: float,
    a: float,
) -> None:
    """Add the `kills` of one lattice point to `trajectory`, as `solve_trials` describes it.

    They are spread evenly over one `spacing` around `time`. Each adds `meal` to satiation, which
    then decays at the rate `a` until the time of the column that records it.
    """
    length, done = days / (trajectory.shape[1] - 1), 0.0
    for k in range(max(0, int((time - spacing / 2) / length)) + 1, trajectory.shape[1]):
        share = min(1.0, (k * length - time) / spacing + 0.5) - done
        trajectory[0, k] += kills * share
        trajectory[1, k] += kills * share * meal * math.exp(-a * max(k * length - time, 0.0))
        done += share
        if done > 1 - 1e-12:
            break


@inline_kernel
def _feed(
    rows: Rows, spacing: float, days: float, case: Case, trajectory: Floats
) -> tuple[float, float]:
    """Give each row its meal. Return the chance of this kill within the trial, and its surplus.

    The rows' hunger changes in place, from that before the kill to that after it. The surplus of a
    kill is ∫max(0, s − ψ)dt over the rest of the trial with the meal, less the same without it,
    both with no further kill. Summed over the kills, these differences give all that feeding adds.
    """
    a, _, _, _, w, psi, _, _ = case
    hunger, first, edges, mass = rows
    kill_chance, surplus, decay = 0.0, 0.0, math.exp(-a * spacing)
    for i in range(len(hunger)):
        before = math.exp(-a * hunger[i])
        after = min(1.0, before + w)
        hunger[i] = -math.log(after) / a
        unfed_days, fed_days = _days_above_psi(before, a, psi), _days_above_psi(after, a, psi)
        remains = -1.0  # exp(−a·days_left); negative until it is first needed
        for j in range(edges[i + 1] - 1, edges[i] - 1, -1):
            days_left = days - first[i] - (j - edges[i]) * spacing
            kill_chance += mass[j] * _share_before(days_left / spacing)
            if trajectory.shape[1] and days_left > -spacing / 2:
                _record_kills(
                    trajectory, days, days - days_left, spacing, mass[j], after - before, a
                )
            if days_left <= 0:
                continue
            remains = math.exp(-a * days_left) if remains < 0 else remains * decay
            fed = after * (1 - remains) - a * psi * days_left
            unfed = before * (1 - remains) - a * psi * days_left
            if days_left > fed_days:
                fed = max(after - psi, 0.0) - a * psi * fed_days
            if days_left > unfed_days:
                unfed = max(before - psi, 0.0) - a * psi * unfed_days
            surplus += mass[j] * (fed - unfed) / a
    return kill_chance, surplus
