"""A trial's mean outcome as a curve: against the prey offered, or against time."""

import math
from functools import lru_cache

import numpy as np

from model.adaptive import Sampling, adaptive_curves
from model.arrays import Floats, Integers
from model.satiation.parameters import Batch, Parameters
from model.satiation.transient.trial import (
    EXACT,
    Accuracy,
    Protocol,
    arenas,
    fluid_paths,
    kill_by_kill,
    outcomes,
    trial_table,
    whole_outcomes,
    whole_prey,
)

# A lone curve stays on the screen, so each value counts. A drag's curves need only look right.
ONE_CURVE, MANY_CURVES = Sampling(7, 5e-4, 1e-3), Sampling(5, 2e-3, 1.0)
TIME_STEPS = 96


def mean_curves(batch: Batch, offered: Floats, protocol: Protocol, accuracy: Accuracy) -> Floats:
    """Return the mean catch and the mean of ∫max(0, s − ψ)dt, by curve and number of prey.

    The arguments are those of `trial_table`, and the density rises along each row. Only some of
    the trials are solved.
    """
    if all(np.shape(each)[-1:] in ((), (1,)) for each in (protocol.area, protocol.days)):
        return _one_design(batch, offered, protocol, accuracy)
    trials = trial_table(batch, offered, protocol)
    if accuracy is EXACT:  # a design that changes with density gives the curve corners
        flat = trials.reshape(-1, trials.shape[-1])
        return outcomes(flat, batch.shape, accuracy)[::2].reshape(2, *trials.shape[:2])

    def solve(rows: Integers, columns: Integers) -> Floats:
        return outcomes(trials[rows, columns], batch.shape, accuracy)[::2]

    density = np.maximum.accumulate(offered / protocol.area, axis=1)
    density = np.broadcast_to(density, trials.shape[:2])
    return adaptive_curves(solve, density, density, _sampling(density))


def _sampling(curves: Floats) -> Sampling:
    return ONE_CURVE if len(curves) == 1 else MANY_CURVES


def _one_design(batch: Batch, offered: Floats, protocol: Protocol, accuracy: Accuracy) -> Floats:
    """Interpolate over whole numbers of prey, and then mix the two on either side of each number.

    The mixed curve has a corner at each whole number, so it cannot be interpolated itself.
    """
    designs = trial_table(batch, offered[:, :1], protocol)[:, 0]
    fewer, share = whole_prey(offered, protocol.replaced)
    both = np.concatenate([fewer, fewer + (share > 0)], axis=1)
    rising, both = (
        rows.repeat(len(designs) // len(rows), axis=0) for rows in (np.sort(both), both)
    )

    def solve(rows: Integers, columns: Integers) -> Floats:
        chosen = designs[rows]
        arenas(chosen).offered[:] = rising[rows, columns]
        return whole_outcomes(chosen, batch.shape, accuracy)[::2]

    found = adaptive_curves(solve, rising, both, _sampling(both))
    below, above = found[..., : offered.shape[1]], found[..., offered.shape[1] :]
    return below + share * (above - below)


@lru_cache(128)  # the gut and the catch are drawn one after the other, in each frame of a drag
def time_course(
    mite: Parameters, offered: float, protocol: Protocol, accuracy: Accuracy
) -> tuple[Floats, Floats, Floats]:
    """Return evenly spaced times in days, and by then the mean catch and the mean satiation."""
    (fewer,), (share,) = whole_prey(np.array([offered]), protocol.replaced)
    course = _whole_time_course(mite, fewer, protocol, accuracy)
    if share:
        course += share * (_whole_time_course(mite, fewer + 1, protocol, accuracy) - course)
    return course[0], course[1], course[2]


def _whole_time_course(
    mite: Parameters, offered: float, protocol: Protocol, accuracy: Accuracy
) -> Floats:
    trial = trial_table(mite.batch(), np.array([[offered]]), protocol)[0]
    times = np.linspace(0, protocol.days, TIME_STEPS + 1)
    if path := fluid_paths(trial, mite.shape, accuracy).get(0):
        catch, gut = (np.interp(times, path.times, y) for y in (path.eaten, path.satiation))
        return np.array([times, catch, gut])
    lattice, steps = accuracy.resolution.lattice, np.zeros((2, TIME_STEPS + 1))
    finer = accuracy.resolution._replace(lattice=lattice._replace(per_trial=4 * lattice.per_trial))
    kill_by_kill(trial, mite.shape, finer, steps)
    levels, fading = [0.0], math.exp(-mite.a * times[1])
    for meals in steps[1].tolist():
        levels.append(levels[-1] * fading + meals)
    return np.array([times, np.maximum.accumulate(steps[0].cumsum()), np.clip(levels[1:], 0, 1)])
