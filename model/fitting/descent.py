"""Fisher scoring in a trust region, for up to three parameters with bounds."""

import numpy as np

from model.arrays import Floats
from model.fitting.likelihood import Setting, links, loss, moments
from model.jit import kernel


@kernel
def bounded_step(information: Floats, score: Floats, room: Floats, step: Floats) -> float:
    """Fill `step` with the maximum of score·s − s·information·s/2 for room[0] ≤ s ≤ room[1].

    Return that maximum. Each coordinate is free, at its lower end or at its upper end, and the
    27 faces of the box are tried in turn.
    """
    system, best = np.empty((3, 4)), -1.0
    for face in range(27):
        for i in range(3):
            state = face // (1, 3, 9)[i] % 3
            free = state == 0 and room[0, i] < room[1, i]
            for j in range(3):
                system[i, j] = information[i, j] if free else 0.0
            system[i, i] = information[i, i] * (1 + 1e-10) + 1e-30 if free else 1.0
            system[i, 3] = score[i] if free else room[state // 2, i]
        for i in range(3):
            for row in range(3):
                factor = system[row, i] / system[i, i] if row != i else 0.0
                for j in range(4):
                    system[row, j] -= factor * system[i, j]
        gain, inside = 0.0, True
        for i in range(3):
            move = system[i, 3] / system[i, i]
            inside = inside and room[0, i] <= move <= room[1, i]
            gain += move * score[i]
            for j in range(3):
                gain -= move * information[i, j] * system[j, 3] / system[j, j] / 2
        if inside and gain > best:
            best = gain
            for i in range(3):
                step[i] = system[i, 3] / system[i, i]
            if face == 0:
                break
    return best


@kernel
def _score(
    setting: Setting, point: Floats, limits: Floats, cells: Floats, link: Floats
) -> tuple[Floats, Floats]:
    """Return the score and the expected information, by one-sided differences of the links."""
    slopes = np.zeros((3, len(link)))
    for j in range(3):
        if limits[0, j] < limits[1, j]:
            kept, nudge = point[j], 1e-7 if point[j] + 1e-7 < limits[1, j] else -1e-7
            point[j] += nudge
            moved = links(setting, point, cells)
            point[j] = kept
            for i in range(len(link)):
                slopes[j, i] = (moved[i] - link[i]) / nudge
    score, information = np.zeros(3), np.zeros((3, 3))
    expected = moments(setting[2], link)
    for i in range(len(link)):
        for j in range(3):
            score[j] += (cells[4, i] - cells[3, i] * expected[0, i]) * slopes[j, i]
            for k in range(3):
                information[j, k] += cells[3, i] * expected[1, i] * slopes[j, i] * slopes[k, i]
    return score, information


@kernel
def descend(
    setting: Setting, point: Floats, limits: Floats, cells: Floats, steps: int, tolerance: float
) -> tuple[float, bool]:
    """Move `point` to the nearest maximum of the likelihood, in at most `steps` steps.

    `cells` has the rows density, exposure per area, offered, size and total. Return the loss, and
    whether less than `tolerance` was left to gain.
    """
    link = links(setting, point, cells)
    value = loss(setting[2], link, cells[3], cells[4])
    room, step, trial = np.empty((2, 3)), np.zeros(3), np.empty(3)
    score, information = np.empty(3), np.empty((3, 3))
    radius, moved = 1.0, True
    for _ in range(steps):
        if moved:
            score, information = _score(setting, point, limits, cells, link)
        scales = (1.0, max(point[1], 0.25), 0.5)
        for j in range(3):
            room[0, j] = max(limits[0, j] - point[j], -radius * scales[j])
            room[1, j] = min(limits[1, j] - point[j], radius * scales[j])
        promised = bounded_step(information, score, room, step)
        if not promised > tolerance + 1e-14 * abs(value):
            return value, True
        length = 0.0
        for j in range(3):
            trial[j] = min(max(point[j] + step[j], limits[0, j]), limits[1, j])
            length = max(length, abs(step[j]) / scales[j])
        trial_link = links(setting, trial, cells)
        trial_value = loss(setting[2], trial_link, cells[3], cells[4])
        kept = (value - trial_value) / promised
        moved = kept > 0
        if moved:
            link, value = trial_link, trial_value
            for j in range(3):
                point[j] = trial[j]
        if kept > 0.7:
            radius = min(max(radius, 2 * length), 4.0)
        elif not kept > 0.3:
            radius = length / (2 if moved else 4)
    return value, False
