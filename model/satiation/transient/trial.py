"""What one predator eats and lays in a trial with a set length, first hunger and number of prey.

`feeding_trial` is the public function. The pages build a table of trials with `trial_table` and
pass it to `outcomes`, which chooses a method for each: the steady state, `kills` or `fluid`. The
surplus is ∫max(0, s − ψ)dt over the trial, in days. Multiplied by ω it gives the eggs laid.
"""

from __future__ import annotations  # so that help() shows ArrayLike by its name

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import MAX_DENSITY, Floats, as_numbers, check_range
from model.satiation.capture import Case, Shape, table_of
from model.satiation.parameters import COLUMNS, Batch, Parameters, efficiency
from model.satiation.steady.mesh import COARSE, FINE
from model.satiation.steady.solver import solve, solve_all
from model.satiation.transient import kills
from model.satiation.transient.fluid import FluidTrajectory, solve_fluid
from model.satiation.transient.kills import Arena, Resolution
from model.satiation.transient.waiting import GridAccuracy
from model.tabular import Tabular

SHORTEST, LONGEST = 1e-6, 10_000  # days
SMALLEST_AREA, LARGEST_AREA, MOST_OFFERED = 1e-6, 1e12, 1e12
MOST_TRIALS = 10_000  # in one call
MOST_KILLS_PER_CALL = 500_000  # solving this many one by one takes about a minute
MOST_MIXED = 1000  # prey; above this, a fractional number is used as it is, not as a mix
SMALL_PREY = 0.07  # prey count as small if w_p is below this
VARIANCE_KILLS = 5000  # the variance needs more kills solved one by one than the means do
# In a fluid trial, the variance of this many first kills is solved exactly. That is enough for the
# first hunger to have no further effect.
EXACT_KILLS = 1000
CASE, ARENA = slice(0, 8), slice(8, None)  # the columns of a table of trials
NO_TRAJECTORY = np.zeros((2, 0))


class Accuracy(NamedTuple):
    """The settings of the kill-by-kill solver, and when the fluid approximation replaces it."""

    resolution: Resolution
    most_kills: float  # with more than these on average, the fluid approximation takes over
    most_small_kills: float  # the same for small prey, where that approximation is at its best


EXACT = Accuracy(
    Resolution(GridAccuracy(6.0, 32.0, 3.0, 1.5, 1e-8), 2.5, 1.0, FINE, 25, 12), 400, 400
)
PREVIEW = Accuracy(
    Resolution(GridAccuracy(1.3, 12.0, 3.0, 3.0, 1e-5), 1.0, 10.0, COARSE, 5, 3), 60, 10
)


class Protocol(NamedTuple):
    """How trials were run, apart from their numbers of prey.

    Each number may be an array that stands for several trials, and broadcasts against those.
    """

    area: Any  # cm²
    days: Any
    start: Any  # the first satiation; None if adapted to the first density
    replaced: bool
    eta0: Any = 1.0  # η0 and q are the parameters of the efficiency factor
    q: Any = 0.0

    def effective_density(self, offered: float, eaten: Floats) -> Floats:
        """Return the effective density, in prey per cm², after each number of kills in `eaten`."""
        density = np.maximum(offered - eaten * (not self.replaced), 0) / self.area
        return density * efficiency(density, self.eta0, self.q)


@dataclass(frozen=True, eq=False, repr=False)
class FeedingTrial(Tabular):
    """The result of `feeding_trial`: totals for one predator over the whole trial.

    Each attribute is an array with one value for each number of prey offered. The result prints as
    a table, and `to_dict` gives columns that `pandas.DataFrame` accepts.

    Attributes
    ----------
    offered : numpy.ndarray
        The number of prey at the start of the trial.
    eaten : numpy.ndarray
        The mean number of prey killed in the trial.
    variance : numpy.ndarray
        The variance of the number killed, between predators with the same parameters.
    eggs : numpy.ndarray
        The mean number of eggs laid in the trial.

    Examples
    --------
    >>> from model import Parameters, feeding_trial
    >>> mite = Parameters(a=2.4, b=80.3, c=0.76, z=0, w_p=0.77, psi=0.263, omega=5.51)
    >>> trial = feeding_trial(mite, 20, area=5, duration=0.25, start=0, replaced=True)
    >>> list(trial.to_dict())
    ['offered', 'eaten', 'variance', 'eggs']
    >>> (trial.eaten / 0.25).round(1).tolist()  # prey per day
    [10.8]
    """

    offered: Floats
    eaten: Floats
    variance: Floats
    eggs: Floats


def feeding_trial(
    parameters: Parameters,
    offered: ArrayLike,
    *,
    area: float,
    duration: float,
    start: float | None,
    replaced: bool,
) -> FeedingTrial:
    """Predict what one predator kills and lays in a feeding trial of a set length.

    This solves the satiation model in time (van Rijn et al. 2005, Eq. 5). Unlike `steady_state`, it
    allows for the predator's hunger at the start and for the depletion of prey. Nothing is
    simulated, so the results have no sampling noise. The means are accurate to about 0.5%, and the
    variance to about 2%.

    Parameters
    ----------
    parameters : Parameters
        The predator.
    offered : float or sequence of float
        The number of prey at the start of each trial, for up to 10,000 trials. Without replacement,
        a number that is not whole stands for a mix of arenas with the two nearest whole numbers.
    area : float
        The area of the arena, in cm².
    duration : float
        The length of the trial, in days, from 1e-6 to 10,000.
    start : float or None
        The predator's satiation at the start, from 0 (an empty gut) to 1 (a full one). Starving for
        t days from a full gut gives exp(−a·t). None means that the predator is adapted: it starts
        in the steady state of the density at which its own trial begins.
    replaced : bool
        Whether each prey that is killed is replaced, so that the density stays the same.

    Returns
    -------
    FeedingTrial
        The arrays `offered`, `eaten`, `variance` and `eggs`, with one value for each trial. They
        are totals over the trial, not rates per day.

    Raises
    ------
    ValueError
        If an argument is not allowed, or if the trials have more than about 500,000 kills to solve
        in all.

    Examples
    --------
    A hungry mite is given 2, 10 or 40 prey on 5 cm², for six hours:

    >>> from model import Parameters, feeding_trial
    >>> mite = Parameters(a=2.4, b=80.3, c=0.76, z=0, w_p=0.77, psi=0.263, omega=5.51)
    >>> trial = feeding_trial(mite, [2, 10, 40], area=5, duration=0.25, start=0.1, replaced=False)
    >>> trial.eaten.round(1).tolist()
    [1.3, 2.0, 2.5]
    >>> trial.eggs.round(2).tolist()
    [0.49, 0.7, 0.77]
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
    if followed > MOST_KILLS_PER_CALL:
        raise ValueError(
            f"offered holds trials with about {followed:,.0f} kills to follow: use fewer or "
            f"shorter ones, with up to {MOST_KILLS_PER_CALL:,} kills in a call"
        )
    eaten, variance, surplus = outcomes(trials, parameters.shape, EXACT, variance=True)
    return FeedingTrial(numbers, eaten, variance, parameters.omega * surplus)


def trial_table(batch: Batch, offered: Floats, protocol: Protocol) -> Floats:
    """Return an array of trials, indexed by predator, number offered and column.

    The columns are those of a `Case` and then those of an `Arena`. `offered` has one row, or one
    for each predator. A single predator with several rows is repeated for each.
    """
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
    """Return a quick estimate of each trial's mean catch, which errs on the high side.

    An estimate that is below `above` may be cruder, which saves solving a steady state.
    """
    return kills.estimate_kills(trials, table_of(shape), float(above))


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
    """Return three rows: each trial's mean catch, the variance of its catch and its mean surplus.

    `trials` has a row for each trial. Without replacement, a fractional number of prey is solved as
    a mix of the two nearest whole numbers. Unless `variance` is asked for, that row may be NaN.
    """
    trials = trials.copy()
    arena = arenas(trials)
    arena.offered[:], share = whole_prey(arena.offered, arena.replaced)
    found = whole_outcomes(trials, shape, accuracy, variance)
    if len(mixed := share.nonzero()[0]):
        arena.offered[:] += 1
        change = whole_outcomes(trials[mixed], shape, accuracy, variance) - found[:, mixed]
        # By the law of total variance, add that between arenas with fewer and with more prey.
        change[1] += (1 - share[mixed]) * change[0] ** 2
        found[:, mixed] += share[mixed] * change
    return found


def whole_outcomes(
    trials: Floats, shape: Shape | None, accuracy: Accuracy, variance: bool = False
) -> Floats:
    """As `outcomes`, for trials in which prey that are not replaced come in whole numbers."""
    if variance:
        accuracy = accuracy._replace(most_kills=VARIANCE_KILLS, most_small_kills=VARIANCE_KILLS)
    elif is_steady(trials):
        found = np.full((3, len(trials)), math.nan)
        found[::2] = arenas(trials).days * _steady_state(trials, shape, accuracy)[:2]
        return found
    if not (fluids := fluid_trajectories(trials, shape, accuracy)):
        return kill_by_kill(trials, shape, accuracy.resolution)
    found, has_few = np.empty((3, len(trials))), np.ones(len(trials), np.bool_)
    for i, fluid in fluids.items():
        spread = _fluid_variance(trials[i], shape, fluid) if variance else math.nan
        has_few[i], found[:, i] = False, (fluid.eaten[-1], spread, fluid.surplus[-1])
    found[:, has_few] = kill_by_kill(trials[has_few], shape, accuracy.resolution)
    return found


def is_steady(trials: Floats) -> bool:
    """Say whether the trials, which share a `Protocol`, are in the steady state from the start."""
    first = Arena(*trials[0, ARENA].tolist())
    return bool(first.replaced) and math.isnan(first.start)


def kill_by_kill(
    trials: Floats, shape: Shape | None, resolution: Resolution, trajectory: Floats = NO_TRAJECTORY
) -> Floats:
    """Call `kills.solve_trials`, which describes the results, with the table of this `shape`."""
    return kills.solve_trials(trials, table_of(shape), resolution, trajectory)


def fluid_trajectories(
    trials: Floats, shape: Shape | None, accuracy: Accuracy
) -> dict[int, FluidTrajectory]:
    """Return the fluid approximation, by row, of each trial with too many kills to solve singly."""
    is_small = trials[:, COLUMNS["w_p"]] < SMALL_PREY
    fluids, most = {}, np.where(is_small, accuracy.most_small_kills, accuracy.most_kills)
    is_many = estimated_kills(trials, shape, accuracy.most_small_kills) > most
    for i in is_many.nonzero()[0].tolist():
        mite = _predator(tuple(trials[i, CASE].tolist()), shape)
        arena = Arena(*trials[i, ARENA].tolist())
        if math.isnan(arena.start):
            arena = arena._replace(start=_steady_state(trials[i : i + 1], shape, accuracy)[2, 0])
        fluid = solve_fluid(mite, arena, is_preview=accuracy.resolution.mesh == COARSE)
        if fluid.eaten[-1] > most[i]:
            fluids[i] = fluid
    return fluids


@lru_cache(64)
def _predator(case: Case, shape: Shape | None) -> Parameters:
    """Return a trial's predator, with ω = 1 since ω only scales the eggs."""
    a, b, c, z, w_p, psi, g_max, _ = case
    return Parameters(a, b, c, z, w_p, psi, 1.0, g_max, shape)


def _fluid_variance(trial: Floats, shape: Shape | None, fluid: FluidTrajectory) -> float:
    """Return the variance of the catch in a trial with very many kills.

    The variance V₀ of the first kills is solved exactly. The rest follows from the linear noise
    approximation, with the steady state's predation F and variance rate v after each number of
    kills n:

        V = F(end)²·(V₀/F(n₀)² + ∫ v/F³ dn)    over n from n₀ to the end

    A predator that happens to kill more at first has fewer prey later, so an early deviation fades
    in proportion to F. The integral is taken by the midpoint rule.
    """
    step = max(1, int(np.searchsorted(fluid.eaten, EXACT_KILLS)) - 1)
    early_kills, variance = float(fluid.eaten[step]), 0.0
    if early_kills <= VARIANCE_KILLS:
        early = trial[None].copy()
        arenas(early).days[:] = fluid.times[step]
        variance = kill_by_kill(early, shape, EXACT.resolution)[1, 0]
    else:
        early_kills = 0.0
    offered, area, days, _, replaced, eta0, q = trial[ARENA].tolist()
    later_kills = early_kills + (fluid.eaten[-1] - early_kills) * np.array(
        [0, *(np.arange(64) + 0.5) / 64, 1]
    )
    density = Protocol(area, days, None, bool(replaced), eta0, q).effective_density(
        offered, later_kills
    )
    state = solve(_predator(tuple(trial[CASE].tolist()), shape), density)
    rate, variance_rate = state.predation, state.variance[1:-1]
    added = (later_kills[-1] - early_kills) * np.mean(variance_rate / rate[1:-1] ** 3)
    return float((variance / rate[0] ** 2 + added) * rate[-1] ** 2)
