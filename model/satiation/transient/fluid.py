"""A trial of very many kills, in which the gut fills and empties smoothly.

At each satiation the predator hunts, wastes and lays as she does in the steady state that has that
mean satiation. This is exact in the long run and for small prey, and else off by about one kill.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import kernel
from model.sampling import join
from model.satiation.parameters import Parameters
from model.satiation.steady.solver import solve
from model.satiation.transient.kills import Arena

NODES_A_DECADE, DRAFT_NODES = 16, 4
ROWS, DRAFT_ROWS = 2000, 400
TIMES, DRAFT_TIMES = (np.linspace(0, 1, steps) ** 2 for steps in (4000, 200))  # of the whole trial


class Path(NamedTuple):
    times: Floats
    eaten: Floats
    satiation: Floats
    surplus: Floats  # ∫max(0, s − ψ)dt


@lru_cache(16)
def _closure_table(parameters: Parameters, decade: int, draft: bool) -> Floats:
    """Return rising satiations, and at each the food gained, the area cleared, and the surplus."""
    a, w_p, psi = parameters.a, min(parameters.w_p, 1), parameters.psi
    keenest = float(parameters.capture(np.zeros(1))[0])
    scarce = 1e-3 * a * min(parameters.c, 1 / (1 + abs(parameters.z))) / (w_p * keenest)
    ends = min(math.log10(scarce), decade - 4), decade + 1
    logs = np.linspace(
        *ends, math.ceil((DRAFT_NODES if draft else NODES_A_DECADE) * (ends[1] - ends[0]))
    )
    state = solve(parameters, 10**logs, draft=draft, variance=False)
    fine = np.linspace(*ends, DRAFT_ROWS if draft else ROWS)
    level, kills = np.exp(join(logs, np.log([state.satiation, state.predation]), fine))
    level = np.maximum.accumulate(level)
    # What the swings of her gut add to the eggs.
    swings = state.oviposition / (parameters.omega or 1) - np.maximum(state.satiation - psi, 0)
    extra = np.interp(fine, logs, swings)
    table = np.array([level, a * level / 10**fine, kills / 10**fine, extra])
    empty = np.array([[0], [w_p * keenest], [keenest], [0]])
    sated = np.array([[level[-1] + 1e-9, 2], [0, 0], [0, 0], [extra[-1], 0]])
    return np.hstack([empty, table, sated])


def flow(parameters: Parameters, design: Arena, *, draft: bool) -> Path:
    """Return the course of a trial whose first satiation is known."""
    offered, area, days, start, replaced, eta0, q = map(float, design)
    density = offered / area
    arena = density, 0.0 if replaced else 1 / area, eta0, q
    decade = max(3, math.ceil(math.log10(density * eta0 / (1 + q * density))))
    times = days * (DRAFT_TIMES if draft else TIMES)
    closure, a, psi = (
        _closure_table(parameters, decade, draft),
        float(parameters.a),
        float(parameters.psi),
    )
    return Path(times, *_flow(closure, a, psi, arena, times, start))


@kernel
def _flow(
    closure: Floats,
    a: float,
    psi: float,
    arena: tuple[float, float, float, float],
    times: Floats,
    start: float,
) -> Floats:
    """Take backward Euler steps, since the gut may fill in an instant.

    `arena` is the first density, its fall with each kill, and the efficiency factor's η0 and q.
    """
    first, fall, eta0, q = arena
    path = np.zeros((3, len(times)))
    path[1, 0] = s = start
    eaten = surplus = 0.0
    for i in range(1, len(times)):
        step, left = times[i] - times[i - 1], max(first - fall * eaten, 0.0)
        met, keep = step * left * eta0 / (1 + q * left), 1 + a * step
        low, high = 0, closure.shape[1] - 1
        while high - low > 1:
            middle = (low + high) // 2
            if keep * closure[0, middle] - met * closure[1, middle] > s:
                high = middle
            else:
                low = middle
        under = s - keep * closure[0, low] + met * closure[1, low]
        along = under / (under - s + keep * closure[0, high] - met * closure[1, high])
        food = met * (closure[1, low] + along * (closure[1, high] - closure[1, low]))
        kills = met * (closure[2, low] + along * (closure[2, high] - closure[2, low]))
        there = min(1.0, left / (fall * kills)) if fall * kills > 0 else 1.0
        s, eaten = (s + there * food) / keep, eaten + there * kills
        extra = closure[3, low] + along * (closure[3, high] - closure[3, low])
        surplus += step * (max(s - psi, 0.0) + extra)
        path[0, i], path[1, i], path[2, i] = eaten, s, surplus
    return path
