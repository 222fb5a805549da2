"""The steady state at one density, by marching the downward flux up the satiation axis.

With Q = a·s·p(s) and the hazard λ = x·g/(a·s), the flow down through each level equals the flow
up across it:

    Q(s) = ∫ λ·Q du    over u from s − w_p to s

Each panel is solved at four Gauss nodes with the integrating factor exp(∫λ). Whatever sinks to
the floor of the mesh waits there for its next capture.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from model.arrays import Floats
from model.jit import inner_kernel, kernel
from model.satiation.capture import EXACT, Case, capture_rate
from model.satiation.steady.mesh import Grade, build_mesh, hazard

ORDER = 4


def _gauss_rule() -> tuple[Floats, Floats, Floats]:
    """Return nodes and weights on [0, 1], and the matrix that integrates from 0 to each node."""
    nodes, weights = legendre.leggauss(ORDER)
    basis = np.linalg.inv(legendre.legvander(nodes, ORDER - 1))
    partial = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T
    return (nodes + 1) / 2, weights / 2, np.ascontiguousarray(partial / 2)


NODES, WEIGHTS, PARTIAL = _gauss_rule()

# What the work array holds for each panel and node. A panel's width is folded into RISK and STAY.
LEVEL, RISK, STAY, GROWTH, SOURCE, FLUX, CAUGHT, CHANGE, PULL, TOTAL = range(10)


@kernel
def _lay_out(case: Case, table: Floats, floor: float, edges: Floats, panels: int) -> Floats:
    a, w, x, period = case[0], case[4], case[7], len(edges) - 1
    work = np.empty((panels, 10, ORDER))
    meals, i = 0, -1
    for p in range(panels):
        meals, i = (meals + 1, 0) if i == period - 1 else (meals, i + 1)
        width = edges[i + 1] - edges[i]
        for q in range(ORDER):
            s = floor + meals * w + edges[i] + width * NODES[q]
            work[p, LEVEL, q], work[p, SOURCE, q] = s, 0.0
            work[p, STAY, q] = stay = width / (a * s)
            work[p, RISK, q] = stay * x * capture_rate(s, case, table, EXACT)
        for q in range(ORDER):
            risk = 0.0
            for r in range(ORDER):
                risk += PARTIAL[q, r] * work[p, RISK, r]
            work[p, GROWTH, q] = math.exp(risk) if risk else 1.0
    return work


@inner_kernel
def _march(work: Floats, period: int, from_floor: float) -> tuple[float, float]:
    """Solve Y(s) = SOURCE(s) + ∫ λ·Y du into FLUX. Return the sums of λ·Y and of Y/(a·s).

    CAUGHT holds ∫ λ·Y from the start of a panel to each node, for the panel one meal higher.
    """
    window, captures, time = from_floor, from_floor, 0.0
    for p in range(len(work)):
        if p == period:
            window -= from_floor
        base = window + work[p, SOURCE, 0]
        for q in range(ORDER):
            change = work[p, SOURCE, q] - work[p, SOURCE, 0]
            if p >= period:
                change -= work[p - period, CAUGHT, q]
            work[p, CHANGE, q] = change
            work[p, PULL, q] = work[p, RISK, q] * change / work[p, GROWTH, q]
        total = 0.0
        for q in range(ORDER):
            carried = base
            for r in range(ORDER):
                carried += PARTIAL[q, r] * work[p, PULL, r]
            carried *= work[p, GROWTH, q]
            work[p, CAUGHT, q] = carried - base
            work[p, FLUX, q] = carried + work[p, CHANGE, q]
            total += WEIGHTS[q] * work[p, RISK, q] * work[p, FLUX, q]
            time += WEIGHTS[q] * work[p, STAY, q] * work[p, FLUX, q]
        work[p, TOTAL, 0] = total
        captures += total
        window += total - (work[p - period, TOTAL, 0] if p >= period else 0.0)
    return captures, time


@inner_kernel
def _variance(work: Floats, period: int, from_floor: float, predation: float) -> float:
    """Return the unnormalised COV(N, x·g) of Metz's Eqs. 13 and 14, overwriting FLUX.

    Integrated once, Eq. 14 is the steady-state equation with the source F·P(s) − K(s − w_p),
    where P and K sum the probability and the captures up to a level.
    """
    balance = predation - from_floor  # F·P(s) − K(s), and K(s − w_p) = K(s) − Q(s)
    for p in range(len(work)):
        for q in range(ORDER):
            work[p, SOURCE, q] = balance + work[p, FLUX, q] - work[p, CAUGHT, q]
            for r in range(ORDER):
                stay = work[p, STAY, r] * work[p, FLUX, r]
                work[p, SOURCE, q] += predation * PARTIAL[q, r] * stay
        for q in range(ORDER):
            excess = predation * work[p, STAY, q] - work[p, RISK, q]
            balance += WEIGHTS[q] * excess * work[p, FLUX, q]
    captures, time = _march(work, period, 0.0)
    return captures - predation * time


@kernel
def solve_case(
    case: Case, table: Floats, grade: Grade, cuts: Floats, with_variance: bool
) -> tuple[Floats, Floats, float, float]:
    """Return satiation levels, their probabilities, predation and its variance rate.

    No panel straddles any of `cuts`, so the probability between two cuts is a plain sum.
    """
    x = case[7]
    if not x * capture_rate(0.0, case, table, EXACT) > 0:
        return np.zeros(1), np.ones(1), 0.0, 0.0
    floor, edges, panels = build_mesh(case, table, grade, cuts)
    work = _lay_out(case, table, floor, edges, panels)

    # Below the floor p(s) goes as s^(k − 1), which gives the mean level of those who wait there.
    k = floor * hazard(floor, case, table, EXACT)
    lowest = floor * k / (k + 1)
    from_floor = x * capture_rate(lowest, case, table, EXACT)
    captures, time = _march(work, len(edges) - 1, from_floor)
    time += 1.0

    levels, shares = np.empty(panels * ORDER + 1), np.empty(panels * ORDER + 1)
    levels[0], shares[0] = lowest, 1 / time
    for p in range(panels):
        for q in range(ORDER):
            stay = WEIGHTS[q] * work[p, STAY, q] * work[p, FLUX, q]
            levels[1 + p * ORDER + q] = work[p, LEVEL, q]
            shares[1 + p * ORDER + q] = max(0.0, stay * shares[0])
    predation = captures / time
    if not with_variance:
        return levels, shares, predation, math.nan
    covariance = _variance(work, len(edges) - 1, from_floor, predation) / time
    return levels, shares, predation, max(0.0, predation + 2 * covariance)
