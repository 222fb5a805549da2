"""Where to cut the satiation axis into panels, for one predator at one density.

The mesh covers only the levels that the predator visits, from a floor to a ceiling, so its size
does not grow with density. It repeats with period w_p, so a capture moves a predator from a node
of one panel to the same node of another.
"""

import math

import numpy as np

from model.arrays import Floats
from model.jit import inner_kernel, kernel
from model.satiation.capture import LOWER, UPPER, Case, capture_rate

# A grade of mesh: −ln of the probability that may lie beyond the floor or the ceiling, the most
# hazard in one panel, and the widest panel as a multiple of its distance from s = 0.
Grade = tuple[float, float, float]
FINE: Grade = (15.0, 1.5, 1.25)
DRAFT: Grade = (6.0, 5.0, 6.0)

MOST_CORNERS = 24  # the pole at z = −0.999999 takes 15
THINNEST = 1e-14  # relative to s: below this a step would be lost to rounding
WIDEST_FOR_TABLE = 0.02  # relative to c: follows the hump of Metz's mite


@inner_kernel
def hazard(s: float, case: Case, table: Floats, row: int) -> float:
    """Return x·g(s)/(a·s): captures per unit of satiation lost."""
    return case[7] * capture_rate(s, case, table, row) / (case[0] * s)


@inner_kernel
def _floor(case: Case, table: Floats, depth: float) -> float:
    """Walk down from c until the predator is all but never lower, or all but empty.

    Downward, the flux falls off at a rate of at least hazard − 1/w_p.
    """
    _, _, c, z, w, _, _, _ = case
    scale = min(w, c, 1 / (1 + abs(z)))
    s, step, rarity = c, c, 0.0
    while rarity + (math.log(scale / s) if s < scale else 0.0) < depth:
        step = min(2 * step, 0.6 * s)
        while step > THINNEST * s and (hazard(s - step, case, table, LOWER) - 1 / w) * step > 3:
            step /= 2
        rarity += step * max(0.0, hazard(s - step / 2, case, table, LOWER) - 1 / w)
        s -= step
    return s


@inner_kernel
def _ceiling(case: Case, table: Floats, floor: float, depth: float) -> float:
    """Walk up by whole meals. Each scales the flux by at most hazard·w_p."""
    c, w = case[2], case[4]
    s, rarity = floor, 0.0
    while s < c and rarity < depth:
        rarity -= math.log(min(1.0, hazard(s, case, table, UPPER) * w))
        s += w
    return min(1.0, min(s, c) + w)


@inner_kernel
def _corners(case: Case, ceiling: float, extra: Floats, corners: Floats) -> int:
    """Put in `corners` the levels that must be the edge of a panel, and return how many."""
    _, b, c, z, _, psi, g_max, _ = case
    corners[0], corners[1], corners[2], count = c, psi, ceiling, 3
    if b * c > g_max:
        corners[count], count = (b * c - g_max) / (b + g_max * z), count + 1
    if z < 0:  # Eq. 2 has a pole just above c: close in on it
        distance = -1 / z - c
        while distance < c / 2 and count < MOST_CORNERS:
            corners[count], count = c - distance, count + 1
            distance *= 2.5
    for i in range(len(extra)):
        corners[count + i] = extra[i]
    return count + len(extra)


@kernel
def build_mesh(case: Case, table: Floats, grade: Grade, extra: Floats) -> tuple[float, Floats, int]:
    """Return the floor, the panel edges of one period measured from it, and the panel count."""
    depth, most_hazard, widest = grade
    c, w = case[2], case[4]
    floor = _floor(case, table, depth)
    ceiling = _ceiling(case, table, floor, depth)
    # One array holds the corners and then the edges, since allocating costs as much as meshing.
    levels = np.empty(2 * MOST_CORNERS + 2 * len(extra))
    first = _corners(case, ceiling, extra, levels)
    for i in range(first):
        levels[i] = (levels[i] - floor) % w if floor < levels[i] <= ceiling else 0.0

    periods, rest = divmod(ceiling - floor, w)
    here, end, panels = 0.0, first, 0
    last = min(w, ceiling - floor)
    while True:
        if end == len(levels):
            levels = np.concatenate((levels, levels))
        levels[end], end = here, end + 1
        panels += here < rest
        if here >= last:
            return floor, levels[first:end], panels + round(periods) * (end - first - 1)
        s = floor + here
        step = min(widest * s, most_hazard / hazard(s, case, table, UPPER))
        if table.shape[1]:
            step = min(step, WIDEST_FOR_TABLE * c)
        edge = min(last, here + max(step, THINNEST * s))
        for i in range(first):
            if here < levels[i] < edge:
                edge = levels[i]
        here = edge
