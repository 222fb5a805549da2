"""Fisher scoring in a trust region, for parameters with bounds."""

import numpy as np

from model.arrays import Floats
from model.curves.compiled import INTERFERENCE, LOG_RATE, MORTALITY, TIME
from model.fitting.likelihood import SIZE, TOTAL, Specification, links, loss, moments
from model.jit import kernel

FREE, AT_LOW, AT_HIGH = 0, -1, 1


@kernel
def bounded_step(information: Floats, score: Floats, bounds: Floats, step: Floats) -> float:
    """Fill `step` with the s that maximises scoreᵀ·s − sᵀ·information·s/2 within bounds.

    The bounds are bounds[0] ≤ s ≤ bounds[1]. Return the maximum, which is the predicted gain in
    log-likelihood. This quadratic programme is solved by the primal active-set method: take
    Newton's step in the free coordinates as far as the first bound, hold that coordinate there, and
    release a held coordinate when its gradient points back inside the bounds.
    """
    movable = np.flatnonzero(bounds[0] < bounds[1])
    n = len(movable)
    system, state, gain = np.empty((n, n + 1)), np.zeros(n, np.int64), 0.0
    for at in movable:
        step[at] = 0.0
    for _ in range(10 + 5 * n):
        for i, at in enumerate(movable):
            for j in range(n):
                system[i, j] = 0.0 if state[i] else information[at, movable[j]]
            system[i, i] = 1.0 if state[i] else information[at, at] * (1 + 1e-10) + 1e-30
            system[i, n] = step[at] if state[i] else score[at]
        _eliminate(system)
        share, blocking, side = 1.0, -1, FREE
        for i, at in enumerate(movable):
            goal = system[i, n]
            if not state[i] and not bounds[0, at] <= goal <= bounds[1, at]:
                bound = bounds[1, at] if goal > step[at] else bounds[0, at]
                reach = (bound - step[at]) / (goal - step[at])
                if not reach > share:
                    share, blocking, side = reach, i, AT_HIGH if goal > step[at] else AT_LOW
        for i, at in enumerate(movable):
            step[at] += share * (system[i, n] - step[at])
        if blocking >= 0:
            state[blocking] = side
            step[movable[blocking]] = bounds[int(side == AT_HIGH), movable[blocking]]
            continue
        gain, released, most = 0.0, -1, 0.0
        for i, at in enumerate(movable):
            slope = score[at]
            for other in movable:
                slope -= information[at, other] * step[other]
            gain += step[at] * (score[at] + slope) / 2
            if -state[i] * slope > most:
                released, most = i, -state[i] * slope
        if released < 0:
            break
        state[released] = FREE
    return gain


@kernel
def _eliminate(system: Floats) -> None:
    """Solve an augmented linear system in place, by Gauss–Jordan elimination without pivoting.

    The solution is left in the last column.
    """
    n = len(system)
    for i in range(n):
        for row in range(n):
            if row != i and system[row, i] != 0:
                factor = system[row, i] / system[i, i]
                for j in range(i, n + 1):
                    system[row, j] -= factor * system[i, j]
    for i in range(n):
        system[i, n] /= system[i, i]


@kernel
def _score(
    specification: Specification, point: Floats, limits: Floats, cells: Floats, link: Floats
) -> tuple[Floats, Floats]:
    """Return the score and the expected information, by one-sided differences of the links."""
    free = np.flatnonzero(limits[0] < limits[1])
    jacobian = np.empty((len(free), len(link)))
    for j, at in enumerate(free):
        original, step = point[at], 1e-7 if point[at] + 1e-7 < limits[1, at] else -1e-7
        point[at] += step
        moved = links(specification, point, cells)
        point[at] = original
        for i in range(len(link)):
            jacobian[j, i] = (moved[i] - link[i]) / step
    score, information = np.zeros(len(point)), np.zeros((len(point), len(point)))
    expected = moments(specification[2], link)
    for j, at in enumerate(free):
        for i in range(len(link)):
            score[at] += (cells[TOTAL, i] - cells[SIZE, i] * expected[0, i]) * jacobian[j, i]
        for k in range(j + 1):
            total = 0.0
            for i in range(len(link)):
                total += cells[SIZE, i] * expected[1, i] * jacobian[j, i] * jacobian[k, i]
            information[at, free[k]] = information[free[k], at] = total
    return score, information


@kernel
def _scale(point: Floats, coordinate: int) -> float:
    """Return the longest step in one coordinate that a trust region of radius 1 allows."""
    if coordinate == TIME:
        return max(point[TIME], 0.25)
    if coordinate == MORTALITY:
        return max(point[MORTALITY], 0.5)
    return 1.0 if coordinate in (LOG_RATE, INTERFERENCE) else 0.5


@kernel
def fisher_scoring(
    specification: Specification,
    point: Floats,
    limits: Floats,
    cells: Floats,
    steps: int,
    tolerance: float,
) -> tuple[float, bool]:
    """Move `point`, in place, to a local maximum of the likelihood, in at most `steps` steps.

    Each step maximises the quadratic model given by the score and the expected information, within
    the `limits` (a row of lower and a row of upper bounds) and a box-shaped trust region. The
    region's radius starts at 1. If the actual gain is over 0.7 of the predicted gain, it becomes at
    least twice the step, up to 4. If the gain is under 0.3 of it, the radius shrinks. A step that
    does not lower the loss is rejected, but counts towards `steps`. The module `likelihood`
    describes `specification`, `point` and `cells`.

    Return the final `loss`, and whether the search ended because no gain in log-likelihood above
    `tolerance` was predicted within the current region. That includes a search whose region has
    shrunk to nothing, as at a kink in the likelihood, but not one whose score is not a number.
    """
    n, link = len(point), links(specification, point, cells)
    value = loss(specification[2], link, cells[SIZE], cells[TOTAL])
    bounds, step, trial = np.empty((2, n)), np.zeros(n), np.empty(n)
    score, information = np.empty(n), np.empty((n, n))
    radius, moved = 1.0, True
    for _ in range(steps):
        if moved:
            score, information = _score(specification, point, limits, cells, link)
        for j in range(n):
            bounds[0, j] = max(limits[0, j] - point[j], -radius * _scale(point, j))
            bounds[1, j] = min(limits[1, j] - point[j], radius * _scale(point, j))
        predicted_gain = bounded_step(information, score, bounds, step)
        if not predicted_gain > tolerance + 1e-14 * abs(value):
            return value, not np.isnan(predicted_gain)
        length = 0.0
        for j in range(n):
            trial[j] = min(max(point[j] + step[j], limits[0, j]), limits[1, j])
            length = max(length, abs(step[j]) / _scale(point, j))
        trial_link = links(specification, trial, cells)
        trial_value = loss(specification[2], trial_link, cells[SIZE], cells[TOTAL])
        gain_ratio = (value - trial_value) / predicted_gain
        moved = gain_ratio > 0
        if moved:
            link, value = trial_link, trial_value
            for j in range(n):
                point[j] = trial[j]
        if gain_ratio > 0.7:
            radius = min(max(radius, 2 * length), 4.0)
        elif not gain_ratio > 0.3:
            radius = length / (2 if moved else 4)
    return value, False
