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
    fluid_trajectories,
    kill_by_kill,
    outcomes,
    trial_table,
    whole_outcomes,
    whole_prey,
)

# A single curve stays on the screen, so each of its values must be accurate. The frames of a drag
# need only be accurate in relation to the height of the curve.
ONE_CURVE, MANY_CURVES = Sampling(7, 5e-4, 1e-3), Sampling(5, 2e-3, 1.0)
TIME_STEPS = 96


def mean_curves(batch: Batch, offered: Floats, protocol: Protocol, accuracy: Accuracy) -> Floats:
    """Return the mean catch and the mean surplus, each by curve and number of prey.

    The surplus is ∫max(0, s − ψ)dt. The arguments are those of `trial_table`, and the density must
    rise along each row. As a rule only some of the trials are solved, and `adaptive_curves`
    interpolates the rest.
    """
    if all(np.shape(each)[-1:] in ((), (1,)) for each in (protocol.area, protocol.days)):
        return _one_design(batch, offered, protocol, accuracy)
    trials = trial_table(batch, offered, protocol)
    if accuracy is EXACT:  # a design that changes with density puts corners in the curve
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
    """As `mean_curves`, where the area and the duration are the same all along each curve.

    A fractional number of prey is a mix of the two whole numbers beside it, so the curve has a
    corner at each whole number and cannot be interpolated itself. The results for whole numbers are
    smooth, so those are interpolated first and mixed afterwards.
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


@lru_cache(128)  # each frame of a drag asks twice: to draw the gut, and to draw the catch
def time_course(
    mite: Parameters, offered: float, protocol: Protocol, accuracy: Accuracy
) -> tuple[Floats, Floats, Floats]:
    """Return evenly spaced times in days, the mean catch so far and the mean satiation at each."""
    (fewer,), (share,) = whole_prey(np.array([offered]), protocol.replaced)
    trajectory = _whole_time_course(mite, fewer, protocol, accuracy)
    if share:
        trajectory += share * (_whole_time_course(mite, fewer + 1, protocol, accuracy) - trajectory)
    return trajectory[0], trajectory[1], trajectory[2]


def _whole_time_course(
    mite: Parameters, offered: float, protocol: Protocol, accuracy: Accuracy
) -> Floats:
    """Return the three results of `time_course` as rows, for a whole number of prey."""
    trial = trial_table(mite.batch(), np.array([[offered]]), protocol)[0]
    times = np.linspace(0, protocol.days, TIME_STEPS + 1)
    if fluid := fluid_trajectories(trial, mite.shape, accuracy).get(0):
        catch, gut = (np.interp(times, fluid.times, y) for y in (fluid.eaten, fluid.satiation))
        return np.array([times, catch, gut])
    lattice, steps = accuracy.resolution.lattice, np.zeros((2, TIME_STEPS + 1))
    finer = accuracy.resolution._replace(lattice=lattice._replace(per_trial=4 * lattice.per_trial))
    kill_by_kill(trial, mite.shape, finer, steps)
    levels, decay = [0.0], math.exp(-mite.a * times[1])
    for meals in steps[1].tolist():
        levels.append(levels[-1] * decay + meals)
    return np.array([times, np.maximum.accumulate(steps[0].cumsum()), np.clip(levels[1:], 0, 1)])
