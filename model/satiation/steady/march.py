"""The steady state at one density, by marching the downward flux up the satiation axis.

Let p(s) be the probability density of satiation. Digestion carries predators down through the level
s with the flux Q = a·s·p(s), and the hazard λ = x·g/(a·s) is the expected number of captures per
unit of satiation lost. In the steady state the flow down through each level equals the flow up
across it:

    Q(s) = ∫ λ·Q du    over u from s − w_p to s

Q at one level depends only on lower levels, so the panels of the mesh are solved in turn from the
lowest (the method of steps for a delay equation). Each panel is solved at four Gauss–Legendre
nodes, with the integrating factor exp(∫λ). Predators that fall to the floor of the mesh are treated
as a single state, in which they wait for their next capture.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from model.arrays import Floats
from model.jit import inner_kernel, kernel
from model.satiation.capture import EXACT, Case, capture_rate
from model.satiation.steady.mesh import MeshAccuracy, build_mesh, hazard

ORDER = 4


def _gauss_rule() -> tuple[Floats, Floats, Floats]:
    """Return nodes and weights on [0, 1], and the matrix that integrates from 0 to each node."""
    nodes, weights = legendre.leggauss(ORDER)
    basis = np.linalg.inv(legendre.legvander(nodes, ORDER - 1))
    partial = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T
    return (nodes + 1) / 2, weights / 2, np.ascontiguousarray(partial / 2)


NODES, WEIGHTS, PARTIAL = _gauss_rule()

# What the work array holds for each panel and node:
# - LEVEL: the satiation s.
# - HAZARD: λ times the panel's width.
# - DWELL: the panel's width over a·s, which turns a flux into a probability.
# - FACTOR: the integrating factor exp(∫λ), from the start of the panel.
# - SOURCE and FLUX: the source term and the solution Y of the equation in `_march`.
# - CAUGHT: ∫λ·Y from the start of the panel.
# - FORCING: the change in SOURCE since the first node, less CAUGHT of the panel one meal lower.
# - INTEGRAND: HAZARD·FORCING/FACTOR.
# - TOTAL: ∫λ·Y over the whole panel, held at the first node only.
LEVEL, HAZARD, DWELL, FACTOR, SOURCE, FLUX, CAUGHT, FORCING, INTEGRAND, TOTAL = range(10)


@kernel
def _work_array(case: Case, table: Floats, floor: float, edges: Floats, panels: int) -> Floats:
    """Return the work array, by panel, quantity and node, with what depends only on the mesh."""
    a, w, x, period = case[0], case[4], case[7], len(edges) - 1
    work = np.empty((panels, 10, ORDER))
    meals, i = 0, -1
    for p in range(panels):
        meals, i = (meals + 1, 0) if i == period - 1 else (meals, i + 1)
        width = edges[i + 1] - edges[i]
        for q in range(ORDER):
            s = floor + meals * w + edges[i] + width * NODES[q]
            work[p, LEVEL, q], work[p, SOURCE, q] = s, 0.0
            work[p, DWELL, q] = dwell = width / (a * s)
            work[p, HAZARD, q] = dwell * x * capture_rate(s, case, table, EXACT)
        for q in range(ORDER):
            integral = 0.0
            for r in range(ORDER):
                integral += PARTIAL[q, r] * work[p, HAZARD, r]
            work[p, FACTOR, q] = math.exp(integral) if integral else 1.0
    return work


@inner_kernel
def _march(work: Floats, period: int, from_floor: float) -> tuple[float, float]:
    """Solve Y(s) = SOURCE(s) + ∫λ·Y du, over u from s − w_p to s, and store Y in FLUX.

    `period` is the number of panels in one meal, and `from_floor` is the flow of captures out of
    the floor. Return two totals over the whole mesh, neither normalised: the captures, which
    are that flow plus ∫λ·Y, and the probability, ∫Y/(a·s). `window` holds the captures within one
    meal below the start of the current panel.
    """
    window, captures, probability = from_floor, from_floor, 0.0
    for p in range(len(work)):
        if p == period:
            window -= from_floor
        base = window + work[p, SOURCE, 0]
        for q in range(ORDER):
            forcing = work[p, SOURCE, q] - work[p, SOURCE, 0]
            if p >= period:
                forcing -= work[p - period, CAUGHT, q]
            work[p, FORCING, q] = forcing
            work[p, INTEGRAND, q] = work[p, HAZARD, q] * forcing / work[p, FACTOR, q]
        total = 0.0
        for q in range(ORDER):
            carried = base
            for r in range(ORDER):
                carried += PARTIAL[q, r] * work[p, INTEGRAND, r]
            carried *= work[p, FACTOR, q]
            work[p, CAUGHT, q] = carried - base
            work[p, FLUX, q] = carried + work[p, FORCING, q]
            total += WEIGHTS[q] * work[p, HAZARD, q] * work[p, FLUX, q]
            probability += WEIGHTS[q] * work[p, DWELL, q] * work[p, FLUX, q]
        work[p, TOTAL, 0] = total
        captures += total
        window += total - (work[p - period, TOTAL, 0] if p >= period else 0.0)
    return captures, probability


@inner_kernel
def _covariance(work: Floats, period: int, from_floor: float, predation: float) -> float:
    """Return the unnormalised COV(N, x·g) of Metz's Eqs. 13 and 14, overwriting FLUX.

    Integrated once, Eq. 14 is the steady-state equation with the source F·P(s) − K(s − w_p),
    where F is the predation rate, and P and K sum the probability and the captures up to a level.
    """
    balance = predation - from_floor  # F·P(s) − K(s), and K(s − w_p) = K(s) − Q(s)
    for p in range(len(work)):
        for q in range(ORDER):
            work[p, SOURCE, q] = balance + work[p, FLUX, q] - work[p, CAUGHT, q]
            for r in range(ORDER):
                dwell = work[p, DWELL, r] * work[p, FLUX, r]
                work[p, SOURCE, q] += predation * PARTIAL[q, r] * dwell
        for q in range(ORDER):
            excess = predation * work[p, DWELL, q] - work[p, HAZARD, q]
            balance += WEIGHTS[q] * excess * work[p, FLUX, q]
    captures, total = _march(work, period, 0.0)
    return captures - predation * total


@kernel
def solve_case(
    case: Case, table: Floats, accuracy: MeshAccuracy, cuts: Floats, with_variance: bool
) -> tuple[Floats, Floats, float, float]:
    """Return satiation levels, their probabilities, predation and the variance rate of the catch.

    Both rates are per day, and both are 0 if nothing can be caught. Otherwise the variance is NaN
    unless it is asked for. No panel straddles any of the levels in `cuts`, so the probability
    between two of them is a plain sum.
    """
    x = case[7]
    if not x * capture_rate(0.0, case, table, EXACT) > 0:
        return np.zeros(1), np.ones(1), 0.0, 0.0
    floor, edges, panels = build_mesh(case, table, accuracy, cuts)
    work = _work_array(case, table, floor, edges, panels)

    # Below the floor p(s) is proportional to s^(k − 1), with k = x·g/a. That gives the mean level
    # of the predators there. Their probability is taken as 1 until the `total` is known.
    k = floor * hazard(floor, case, table, EXACT)
    lowest = floor * k / (k + 1)
    from_floor = x * capture_rate(lowest, case, table, EXACT)
    captures, total = _march(work, len(edges) - 1, from_floor)
    total += 1.0

    levels, shares = np.empty(panels * ORDER + 1), np.empty(panels * ORDER + 1)
    levels[0], shares[0] = lowest, 1 / total
    for p in range(panels):
        for q in range(ORDER):
            dwell = WEIGHTS[q] * work[p, DWELL, q] * work[p, FLUX, q]
            levels[1 + p * ORDER + q] = work[p, LEVEL, q]
            shares[1 + p * ORDER + q] = max(0.0, dwell * shares[0])
    predation = captures / total
    if not with_variance:
        return levels, shares, predation, math.nan
    covariance = _covariance(work, len(edges) - 1, from_floor, predation) / total
    return levels, shares, predation, max(0.0, predation + 2 * covariance)
