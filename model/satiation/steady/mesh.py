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

# The fineness of a mesh, as three numbers: −ln of the probability that may lie below the floor or
# above the ceiling; the greatest integral of the hazard over one panel; and the greatest width of a
# panel, as a multiple of its distance from s = 0.
MeshAccuracy = tuple[float, float, float]
FINE: MeshAccuracy = (15.0, 1.5, 1.25)
COARSE: MeshAccuracy = (6.0, 5.0, 6.0)

MOST_BREAKPOINTS = 24  # approaching the pole of Eq. 2 at z = −0.999999 takes 15
THINNEST = 1e-14  # the least step, relative to s; a smaller one would be lost to rounding
WIDEST_FOR_TABLE = 0.02  # the widest panel, relative to c, that resolves the hump of Metz's mite


@inner_kernel
def hazard(s: float, case: Case, table: Floats, row: int) -> float:
    """Return x·g(s)/(a·s), the expected captures per unit of satiation lost by digestion."""
    return case[7] * capture_rate(s, case, table, row) / (case[0] * s)


@inner_kernel
def _floor(case: Case, table: Floats, log_cutoff: float) -> float:
    """Return the lowest satiation of the mesh.

    The search steps down from c until the predator is almost never lower, or its gut is almost
    empty. On the way down, the logarithm of the flux falls by at least hazard − 1/w_p per unit of
    satiation. `log_decline` adds up that fall, and the search ends when it reaches `log_cutoff`.
    Near an empty gut, the logarithm of how small s has become counts towards the cutoff too.
    """
    _, _, c, z, w, _, _, _ = case
    scale = min(w, c, 1 / (1 + abs(z)))
    s, step, log_decline = c, c, 0.0
    while log_decline + (math.log(scale / s) if s < scale else 0.0) < log_cutoff:
        step = min(2 * step, 0.6 * s)
        while step > THINNEST * s and (hazard(s - step, case, table, LOWER) - 1 / w) * step > 3:
            step /= 2
        log_decline += step * max(0.0, hazard(s - step / 2, case, table, LOWER) - 1 / w)
        s -= step
    return s


@inner_kernel
def _ceiling(case: Case, table: Floats, floor: float, log_cutoff: float) -> float:
    """Return the highest satiation of the mesh.

    The search steps up from the floor by whole meals. Each meal multiplies the flux by at most
    hazard·w_p, and the search ends at c, or once the flux has fallen by exp(−`log_cutoff`).
    """
    c, w = case[2], case[4]
    s, log_decline = floor, 0.0
    while s < c and log_decline < log_cutoff:
        log_decline -= math.log(min(1.0, hazard(s, case, table, UPPER) * w))
        s += w
    return min(1.0, min(s, c) + w)


@inner_kernel
def _breakpoints(case: Case, ceiling: float, extra: Floats, breakpoints: Floats) -> int:
    """Fill `breakpoints` with the levels that must be the edge of a panel, and return how many.

    These are c, ψ, the ceiling, the level at which g reaches its cap, and any in `extra`.
    """
    _, b, c, z, _, psi, g_max, _ = case
    breakpoints[0], breakpoints[1], breakpoints[2], count = c, psi, ceiling, 3
    if b * c > g_max:
        breakpoints[count], count = (b * c - g_max) / (b + g_max * z), count + 1
    if z < 0:  # Eq. 2 has a pole above c, so the panels shrink geometrically towards it
        distance = -1 / z - c
        while distance < c / 2 and count < MOST_BREAKPOINTS:
            breakpoints[count], count = c - distance, count + 1
            distance *= 2.5
    for i in range(len(extra)):
        breakpoints[count + i] = extra[i]
    return count + len(extra)


@kernel
def build_mesh(
    case: Case, table: Floats, accuracy: MeshAccuracy, extra: Floats
) -> tuple[float, Floats, int]:
    """Return the floor, the panel edges of one period, and the number of panels in all periods.

    The edges are measured from the floor. `extra` holds further levels that must be edges.
    """
    log_cutoff, most_hazard, widest = accuracy
    c, w = case[2], case[4]
    floor = _floor(case, table, log_cutoff)
    ceiling = _ceiling(case, table, floor, log_cutoff)
    # One array holds the breakpoints and then the edges, since allocating an array takes as long as
    # building the mesh.
    levels = np.empty(2 * MOST_BREAKPOINTS + 2 * len(extra))
    first = _breakpoints(case, ceiling, extra, levels)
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
