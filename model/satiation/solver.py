"""Predation, oviposition, satiation and variance in the steady state."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Floats, as_densities
from model.jit import brief_kernel, kernel
from model.satiation.capture import NO_TABLE, Case, Shape
from model.satiation.march import solve_case
from model.satiation.mesh import DRAFT, FINE, Grade
from model.satiation.parameters import Parameters

# At most about 10 MB of results.
CACHED_RESULTS = 512
CACHED_DENSITIES = 500
FEW_SOLVES = 64  # about 0.2 ms; a sweep makes sixty such calls


@dataclass(frozen=True, eq=False)
class SteadyState:
    """Long-run means for one predator, with one value for each density."""

    density: Floats  # prey per cm²
    predation: Floats  # prey per day (Eq. 6)
    oviposition: Floats  # eggs per day (Eq. 8b)
    satiation: Floats  # share of the gut that is full
    variance: Floats  # growth of the catch's variance, per day (Metz's Eq. 11)


def steady_state(parameters: Parameters, density: ArrayLike) -> SteadyState:
    """Solve the satiation model (van Rijn et al. 2005, Eqs. 5, 6 and 8) at each prey density."""
    return solve(parameters, as_densities(density))


def solve(
    parameters: Parameters, density: Floats, *, draft: bool = False, variance: bool = True
) -> SteadyState:
    """As `steady_state`, for densities known to be valid.

    A draft is good to about 0.2%. Without `variance`, which takes a third of the time, it is NaN.
    """
    results = solve_cases((parameters.case(),), density, parameters.shape, draft, variance)
    predation, surplus, satiation, spread = results[:, 0]
    return SteadyState(density, predation, parameters.omega * surplus, satiation, spread)


def solve_cases(
    cases: tuple[Case, ...], density: Floats, shape: Shape | None, draft: bool, variance: bool
) -> Floats:
    """Return predation, E[max(0, s − ψ)], satiation and variance, by case and density.

    A case leaves out omega, which only scales the result, so a new omega needs no new solve.
    """
    is_small = len(cases) * len(density) <= CACHED_DENSITIES
    cached = _cached if is_small else _cached.__wrapped__
    return cached(cases, density.tobytes(), shape, DRAFT if draft else FINE, variance).copy()


@lru_cache(CACHED_RESULTS)
def _cached(
    cases: tuple[Case, ...], density: bytes, shape: Shape | None, grade: Grade, variance: bool
) -> Floats:
    table = NO_TABLE if shape is None else shape.table
    run = _solve_few if len(cases) * len(np.frombuffer(density)) <= FEW_SOLVES else _solve_all
    results = run(np.array(cases), np.frombuffer(density).copy(), table, grade, variance)
    if shape is not None and not np.isfinite(results[:3]).all():
        raise ValueError("this shape rises too steeply with satiation for the solver")
    return results


def distribution(parameters: Parameters, density: float, edges: Floats) -> Floats:
    """Return the share of predators between each two of `edges`, which run from 0 to 1."""
    case = parameters.case(density)
    levels, shares, _, _ = solve_case(case, parameters.table, FINE, edges, False)
    return np.histogram(np.minimum(levels, 1), edges, weights=shares)[0]


def wasted_share(parameters: Parameters, state: SteadyState) -> Floats:
    """Return the share of each prey's food that is left uneaten.

    What is eaten equals what the gut clears, a·E[s]. With no captures the share is 0, its limit.
    """
    killed = state.predation * min(parameters.w_p, 1)
    eaten = np.divide(
        parameters.a * state.satiation, killed, np.ones_like(killed), where=killed > 0
    )
    return np.clip(1 - eaten, 0, 1)


@kernel
def _solve_all(
    cases: Floats, density: Floats, table: Floats, grade: Grade, variance: bool
) -> Floats:
    results = np.zeros((4, len(cases), len(density)))
    no_cuts = np.empty(0)
    for i in range(len(cases)):
        a, b, c, z, w, psi, g_max, _ = cases[i]
        for j in range(len(density)):
            case = (a, b, c, z, w, psi, g_max, density[j])
            levels, shares, results[0, i, j], results[3, i, j] = solve_case(
                case, table, grade, no_cuts, variance
            )
            for n in range(len(levels)):
                results[1, i, j] += shares[n] * max(0.0, levels[n] - psi)
                results[2, i, j] += shares[n] * levels[n]
    return results


@brief_kernel
def _solve_few(
    cases: Floats, density: Floats, table: Floats, grade: Grade, variance: bool
) -> Floats:
    return _solve_all(cases, density, table, grade, variance)
