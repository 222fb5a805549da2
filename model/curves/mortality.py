"""Depletion by predation and background mortality: dN/dt = −P·F(N)/area − mortality·N.

Let u = −ln(share of prey left), and let the trial's length be the unit of time. Then
du/dt = predation(u) + background, where predation(u) is the risk of being eaten and `background`
is mortality·duration. The trial ends at the u where ∫du/(du/dt) reaches 1. `families` defines the
other arguments.

The integrand is smooth over steps of 1/(1 + q) in u, so four-point Gauss–Legendre quadrature on
each such step gives about nine digits.
"""

from math import exp

import numpy as np

from model.curves.families import POWER, replaced_share
from model.jit import kernel

# The largest u that is computed. Fewer than 1e-8 prey are then left, whatever the number offered.
MOST_DEPLETION = 48.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
NODES, WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2

# The family, encounters, handling ratio, shape and background mortality of one trial.
Arena = tuple[int, float, float, float, float]


@kernel
def _loss_rate(arena: Arena, depletion: float) -> float:
    """Return du/dt at u = `depletion`, with the trial's length as the unit of time."""
    family, encounters, handling_ratio, shape, background = arena
    attack = exp(-shape * depletion) if family == POWER and shape != 0 else 1.0
    return background + replaced_share(
        family, encounters * attack, handling_ratio * attack * exp(-depletion), shape
    )


@kernel
def _time_between(arena: Arena, start: float, end: float) -> float:
    """Return the time that u takes to go from `start` to `end`, by Gauss–Legendre quadrature."""
    total = 0.0
    for i in range(4):
        total += WEIGHTS[i] / _loss_rate(arena, start + NODES[i] * (end - start))
    return total * (end - start)


@kernel
def depletion_with_mortality(arena: Arena) -> float:
    """Return u at the end of the trial.

    The integral is taken one step of u at a time, until a step needs more time than remains. The
    end of the trial is then found within that step by Newton's method, with bisection as a
    safeguard.
    """
    narrowing = 1 + max(arena[3], 0.0) if arena[0] == POWER else 1.0
    start, time_left = 0.0, 1.0
    while start < MOST_DEPLETION:
        end = start + max(1 / narrowing, start / 6)
        low, high, depletion = start, end, min(start + time_left * _loss_rate(arena, start), end)
        is_inside = False
        for _ in range(60):
            excess = _time_between(arena, start, depletion) - time_left
            if depletion == end and excess < 0:
                break
            step = excess * _loss_rate(arena, depletion)
            if abs(step) <= 1e-6 * depletion:
                return depletion - step
            if excess > 0:
                high, is_inside = depletion, True
            else:
                low = depletion
            depletion -= step
            if not low <= depletion <= high:
                depletion = (low + high) / 2 if is_inside else end
        else:
            return depletion
        start, time_left = end, -excess
    return MOST_DEPLETION
