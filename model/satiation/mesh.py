"""Where to cut the satiation axis into panels, for one predator at one density.

The mesh covers only the levels that the predator visits, from a floor to a ceiling, so its size
does not grow with density. It repeats with period w_p, so a capture moves a predator from a node
of one panel to the same node of another.
"""

import math

import numpy as np

from model.arrays import Floats
from model.jit import kernel
from model.satiation.capture import LOWER, UPPER, Case, capture_rate

# A grade of mesh: −ln of the probability that may lie beyond the floor or the ceiling, the most
# hazard in one panel, and the widest panel as a multiple of its distance from s = 0.
Grade = tuple[float, float, float]
FINE: Grade = (15.0, 1.5, 1.25)
DRAFT: Grade = (7.0, 4.0, 6.0)

THINNEST = 1e-14  # relative to s: below this a step would be lost to rounding
WIDEST_FOR_TABLE = 0.02  # relative to c: follows the hump of Metz's mite


@kernel
def hazard(s: float, case: Case, table: Floats, row: int) -> float:
    """Return x·g(s)/(a·s): captures per unit of satiation lost."""
    return case[7] * capture_rate(s, case, table, row) / (case[0] * s)


@kernel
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


@kernel
def _ceiling(case: Case, table: Floats, floor: float, depth: float) -> float:
    """Walk up by whole meals. Each scales the flux by at most hazard·w_p."""
    c, w = case[2], case[4]
    s, rarity = floor, 0.0
    while s < c and rarity < depth:
        rarity -= math.log(min(1.0, hazard(s, case, table, UPPER) * w))
        s += w
    return min(1.0, min(s, c) + w)


@kernel
def _corners(case: Case, ceiling: float, extra: Floats) -> list[float]:
    """List the levels that must be the edge of a panel."""
    _, b, c, z, _, psi, g_max, _ = case
    corners = [c, psi, ceiling]
    if b * c > g_max:
        corners.append((b * c - g_max) / (b + g_max * z))
    if z < 0:  # Eq. 2 has a pole just above c: close in on it
        distance = -1 / z - c
        while distance < c / 2:
            corners.append(c - distance)
            distance *= 2.5
    for level in extra:
        corners.append(level)
    return corners


@kernel
def build_mesh(case: Case, table: Floats, grade: Grade, extra: Floats) -> tuple[float, Floats, int]:
    """Return the floor, the panel edges of one period measured from it, and the panel count."""
    depth, most_hazard, widest = grade
    c, w = case[2], case[4]
    floor = _floor(case, table, depth)
    ceiling = _ceiling(case, table, floor, depth)
    corners = _corners(case, ceiling, extra)
    for i, corner in enumerate(corners):
        corners[i] = (corner - floor) % w if floor < corner <= ceiling else 0.0

    offsets = [0.0]
    last = min(w, ceiling - floor)
    while offsets[-1] < last:
        here = offsets[-1]
        s = floor + here
        step = min(widest * s, most_hazard / hazard(s, case, table, UPPER))
        if table.shape[1]:
            step = min(step, WIDEST_FOR_TABLE * c)
        edge = min(last, here + max(step, THINNEST * s))
        for corner in corners:
            if here < corner < edge:
                edge = corner
        offsets.append(edge)

    edges = np.empty(len(offsets))
    periods, rest = divmod(ceiling - floor, w)
    panels = round(periods) * (len(offsets) - 1)
    for i in range(len(offsets)):
        edges[i] = offsets[i]
        panels += offsets[i] < rest
    return floor, edges, panels
