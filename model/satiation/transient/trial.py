"""What one predator eats and lays in a trial of a set length, hunger and number of prey."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import MAX_DENSITY, Floats, as_numbers, check_range
from model.satiation.capture import Case, Shape, table_of
from model.satiation.parameters import COLUMNS, Batch, Parameters, efficiency
from model.satiation.steady.mesh import DRAFT, FINE
from model.satiation.steady.solver import solve, solve_all
from model.satiation.transient import kills
from model.satiation.transient.fluid import Path, flow
from model.satiation.transient.kills import Arena, Resolution
from model.satiation.transient.waiting import GridAccuracy
from model.tabular import Tabular

SHORTEST, LONGEST = 1e-6, 10_000  # days
SMALLEST_AREA, LARGEST_AREA, MOST_OFFERED = 1e-6, 1e12, 1e12
MOST_TRIALS = 10_000  # in one call
MOST_FOLLOWED = 500_000  # kills in one call, which take about a minute
MOST_MIXED = 1000  # prey; a larger number need not be whole
SMALL_PREY = 0.07  # of a gut
VARIANCE_KILLS = 5000  # the variance needs more kills solved one by one than the means do
EXACT_KILLS = 1000  # of very many: enough for her first hunger to be forgotten
CASE, ARENA = slice(0, 8), slice(8, None)  # the columns of a table of trials
NO_COURSE = np.zeros((2, 0))


class Accuracy(NamedTuple):
    resolution: Resolution
    most_kills: float  # with more than these on average, the fluid approximation takes over
    most_small_kills: float  # the same for small prey, where that approximation is at its best


EXACT = Accuracy(
    Resolution(GridAccuracy(6.0, 32.0, 3.0, 1.5, 1e-8), 2.5, 1.0, FINE, 25, 12), 400, 400
)
PREVIEW = Accuracy(
    Resolution(GridAccuracy(1.3, 12.0, 3.0, 3.0, 1e-5), 1.0, 10.0, DRAFT, 5, 3), 60, 10
)


class Protocol(NamedTuple):
    """How trials were run, apart from their numbers of prey.

    Each number may be an array that stands for several trials, and broadcasts against those.
    """

    area: Any
    days: Any
    start: Any  # the first satiation; None if adapted to the first density
    replaced: bool
    eta0: Any = 1.0  # and q, of the efficiency factor
    q: Any = 0.0

    def met(self, offered: float, eaten: Floats) -> Floats:
        """Return the density that she in effect meets after each number of kills."""
        density = np.maximum(offered - eaten * (not self.replaced), 0) / self.area
        return density * efficiency(density, self.eta0, self.q)


@dataclass(frozen=True, eq=False, repr=False)
class FeedingTrial(Tabular):
    """Totals over the trial for one predator, with one value for each number offered."""

    offered: Floats
    eaten: Floats  # the mean
    variance: Floats  # of the number eaten, between predators
    eggs: Floats  # the mean


def feeding_trial(
    parameters: Parameters,
    offered: ArrayLike,
    *,
    area: float,
    duration: float,
    start: float | None,
    replaced: bool,
) -> FeedingTrial:
    """Solve the satiation model in time (van Rijn et al. 2005, Eq. 5), for one predator.

    `offered` prey are put on `area` cm² for `duration` days, and run down unless `replaced`.
    `start` is her first satiation, from 0 to 1, or None if she is adapted to that density. Without
    replacement, a number that is not whole stands for a mix of the two nearest whole numbers.
    """
    if not isinstance(parameters, Parameters):
        raise ValueError(f"parameters = {parameters!r:.60} is not allowed: use a Parameters")
    check_range("area", area, SMALLEST_AREA, LARGEST_AREA)
    check_range("duration", duration, SHORTEST, LONGEST)
    if start is not None:
        try:
            check_range("start", start, 0, 1)
        except ValueError as allowed:
            raise ValueError(f"{allowed}, or None for an adapted predator") from None
    if not isinstance(replaced, bool | np.bool_):
        raise ValueError(f"replaced = {replaced!r:.60} is not allowed: use True or False")
    numbers = as_numbers("offered", offered, 0, min(MOST_OFFERED, MAX_DENSITY * area))
    if len(numbers) > MOST_TRIALS:
        raise ValueError(f"offered holds {len(numbers):,} numbers: use up to {MOST_TRIALS:,}")
    protocol = Protocol(float(area), float(duration), start and float(start), bool(replaced))
    trials = trial_table(parameters.batch(), numbers[None], protocol)[0]
    followed = np.minimum(estimated_kills(trials, parameters.shape), VARIANCE_KILLS).sum()
    if followed > MOST_FOLLOWED:
        raise ValueError(
            f"offered holds trials with about {followed:,.0f} kills to follow: use fewer or "
            f"shorter ones, with up to {MOST_FOLLOWED:,} kills in a call"
        )
    eaten, variance, surplus = outcomes(trials, parameters.shape, EXACT, variance=True)
    return FeedingTrial(numbers, eaten, variance, parameters.omega * surplus)


def trial_table(batch: Batch, offered: Floats, protocol: Protocol) -> Floats:
    """Return a `Case` and then an `Arena` for each predator (or row of `offered`) and number."""
    area, days, start, replaced, eta0, q = protocol
    arena = Arena(offered, area, days, math.nan if start is None else start, replaced, eta0, q)
    shape = np.broadcast(batch.cases[:, :1], *arena).shape
    trials = np.empty((*shape, CASE.stop + len(arena)))
    trials[..., CASE] = batch.cases[:, None]
    for column, values in enumerate(arena, ARENA.start):
        trials[..., column] = values
    return trials


def arenas(trials: Floats) -> Arena:
    """Return the columns of a table of trials by name. They are views, and can be written to."""
    return Arena(*trials[:, ARENA].T)


def estimated_kills(trials: Floats, shape: Shape | None, above: float = 0.0) -> Floats:
    """Estimate each trial's mean catch from above. An estimate below `above` may be cruder."""
    return kills.estimate(trials, table_of(shape), float(above))


def _steady_state(trials: Floats, shape: Shape | None, accuracy: Accuracy) -> Floats:
    """Return what `solve_all` gives at the first density of each trial."""
    arena, cases = arenas(trials), trials[:, CASE].copy()
    density = (arena.offered / arena.area).reshape(-1, 1)
    density *= efficiency(density, arena.eta0[:, None], arena.q[:, None])
    return solve_all(cases, density, table_of(shape), accuracy.resolution.mesh, False)[..., 0]


def whole_prey(offered: Floats, replaced: Floats | bool) -> tuple[Floats, Floats]:
    """Return the whole number below each number of prey, and the share of arenas with one more."""
    is_mixed = np.logical_not(replaced) & (offered <= MOST_MIXED)
    fewer = np.where(is_mixed, np.floor(offered + 1e-9), offered)
    return fewer, np.maximum(offered - fewer, 0).round(9)


def outcomes(
    trials: Floats, shape: Shape | None, accuracy: Accuracy, *, variance: bool = False
) -> Floats:
    """Return the mean catch, its variance and the mean of ∫max(0, s − ψ)dt, for each trial.

    Unless `variance` is asked for, it may be NaN.
    """
    trials = trials.copy()
    arena = arenas(trials)
    arena.offered[:], share = whole_prey(arena.offered, arena.replaced)
    found = whole_outcomes(trials, shape, accuracy, variance)
    if len(mixed := share.nonzero()[0]):
        arena.offered[:] += 1
        change = whole_outcomes(trials[mixed], shape, accuracy, variance) - found[:, mixed]
        change[1] += (1 - share[mixed]) * change[0] ** 2  # the variance between the two kinds
        found[:, mixed] += share[mixed] * change
    return found


def whole_outcomes(
    trials: Floats, shape: Shape | None, accuracy: Accuracy, variance: bool = False
) -> Floats:
    """As `outcomes`, where any prey that run down come in whole numbers."""
    if variance:
        accuracy = accuracy._replace(most_kills=VARIANCE_KILLS, most_small_kills=VARIANCE_KILLS)
    elif is_steady(trials):
        found = np.full((3, len(trials)), math.nan)
        found[::2] = arenas(trials).days * _steady_state(trials, shape, accuracy)[:2]
        return found
    if not (paths := fluid_paths(trials, shape, accuracy)):
        return kill_by_kill(trials, shape, accuracy.resolution)
    found, has_few = np.empty((3, len(trials))), np.ones(len(trials), np.bool_)
    for i, path in paths.items():
        spread = _fluid_variance(trials[i], shape, path) if variance else math.nan
        has_few[i], found[:, i] = False, (path.eaten[-1], spread, path.surplus[-1])
    found[:, has_few] = kill_by_kill(trials[has_few], shape, accuracy.resolution)
    return found


def is_steady(trials: Floats) -> bool:
    """Say whether the trials, which share a `Protocol`, are in the steady state from the start."""
    first = Arena(*trials[0, ARENA].tolist())
    return bool(first.replaced) and math.isnan(first.start)


def kill_by_kill(
    trials: Floats, shape: Shape | None, resolution: Resolution, course: Floats = NO_COURSE
) -> Floats:
    return kills.solve_trials(trials, table_of(shape), resolution, course)


def fluid_paths(trials: Floats, shape: Shape | None, accuracy: Accuracy) -> dict[int, Path]:
    """Return the fluid approximation of each trial that has too many kills to take one by one."""
    is_small = trials[:, COLUMNS["w_p"]] < SMALL_PREY
    paths, most = {}, np.where(is_small, accuracy.most_small_kills, accuracy.most_kills)
    is_many = estimated_kills(trials, shape, accuracy.most_small_kills) > most
    for i in is_many.nonzero()[0].tolist():
        mite, arena = (
            _predator(tuple(trials[i, CASE].tolist()), shape),
            Arena(*trials[i, ARENA].tolist()),
        )
        if math.isnan(arena.start):
            arena = arena._replace(start=_steady_state(trials[i : i + 1], shape, accuracy)[2, 0])
        path = flow(mite, arena, draft=accuracy.resolution.mesh == DRAFT)
        if path.eaten[-1] > most[i]:
            paths[i] = path
    return paths


@lru_cache(64)
def _predator(case: Case, shape: Shape | None) -> Parameters:
    """Return a trial's predator. Her ω is 1, since it only scales the eggs."""
    a, b, c, z, w_p, psi, g_max, _ = case
    return Parameters(a, b, c, z, w_p, psi, 1.0, g_max, shape)


def _fluid_variance(trial: Floats, shape: Shape | None, path: Path) -> float:
    """Return the variance of very many kills: of the first exactly, and then by the steady state.

    Luck with early prey leaves fewer for later, so its effect fades as the rate of killing does.
    """
    step = max(1, int(np.searchsorted(path.eaten, EXACT_KILLS)) - 1)
    first, variance = float(path.eaten[step]), 0.0
    if first <= VARIANCE_KILLS:
        early = trial[None].copy()
        arenas(early).days[:] = path.times[step]
        variance = kill_by_kill(early, shape, EXACT.resolution)[1, 0]
    else:
        first = 0.0
    offered, area, days, _, replaced, eta0, q = trial[ARENA].tolist()
    later = first + (path.eaten[-1] - first) * np.array([0, *(np.arange(64) + 0.5) / 64, 1])
    density = Protocol(area, days, None, bool(replaced), eta0, q).met(offered, later)
    state = solve(_predator(tuple(trial[CASE].tolist()), shape), density)
    rate, growth = state.predation, state.variance[1:-1]
    added = (later[-1] - first) * np.mean(growth / rate[1:-1] ** 3)
    return float((variance / rate[0] ** 2 + added) * rate[-1] ** 2)
