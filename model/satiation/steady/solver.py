"""Predation, oviposition, satiation and variance in the steady state."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import MAX_DENSITY, Floats, as_numbers
from model.jit import brief_kernel, kernel
from model.satiation.capture import Shape, table_of
from model.satiation.parameters import Batch, Parameters
from model.satiation.steady.march import solve_case
from model.satiation.steady.mesh import DRAFT, FINE, Grade
from model.tabular import Tabular

# At most about 10 MB of results.
CACHED_RESULTS = 512
CACHED_DENSITIES = 500
FEW_SOLVES = 500  # about 1 ms


@dataclass(frozen=True, eq=False, repr=False)
class SteadyState(Tabular):
    """Long-run means for one predator, with one value for each density."""

    density: Floats  # prey per cm²
    predation: Floats  # prey per day (Eq. 6)
    oviposition: Floats  # eggs per day (Eq. 8b)
    satiation: Floats  # share of the gut that is full
    variance: Floats  # growth of the catch's variance, per day (Metz's Eq. 11)

    @classmethod
    def of(cls, density: Floats, omega: Floats | float, results: Floats) -> "SteadyState":
        """Name what `solve_cases` returns."""
        return cls(density, results[0], omega * results[1], results[2], results[3])

    def row(self, i: int) -> "SteadyState":
        """Return one predator's part of a batch's result."""
        return SteadyState(*[rows[i % len(rows)] for rows in vars(self).values()])


def steady_state(parameters: Parameters, density: ArrayLike) -> SteadyState:
    """Solve the satiation model (van Rijn et al. 2005, Eqs. 5, 6 and 8) at each prey density."""
    return solve(parameters, as_numbers("density", density, 0, MAX_DENSITY))


def solve(
    parameters: Parameters, density: Floats, *, draft: bool = False, variance: bool = True
) -> SteadyState:
    """As `steady_state`, for densities known to be valid.

    A draft is good to about 0.2%. Without `variance`, which takes a third of the time, it is NaN.
    """
    cases = np.array([parameters.case()])
    results = solve_cases(cases, density[None], parameters.shape, draft, variance)
    return SteadyState.of(density, parameters.omega, results[:, 0])


def solve_batch(batch: Batch, density: Floats, *, draft: bool) -> SteadyState:
    """As `solve` without the variance, with a row for each predator or row of `density`."""
    results = solve_cases(batch.cases, density, batch.shape, draft, variance=False)
    return SteadyState.of(density, batch.omega, results)


def solve_cases(
    cases: Floats, density: Floats, shape: Shape | None, draft: bool, variance: bool
) -> Floats:
    """Return predation, E[max(0, s − ψ)], satiation and variance, by row and density.

    Either `cases` or `density` may have a single row, which then serves for all. A case leaves out
    omega, which only scales the result, so a new omega needs no new solve.
    """
    rows, points = max(len(cases), len(density)), density.shape[1]
    cached = _cached if rows * points <= CACHED_DENSITIES else _cached.__wrapped__
    grade = DRAFT if draft else FINE
    return cached(cases.tobytes(), density.tobytes(), len(density), shape, grade, variance).copy()


@lru_cache(CACHED_RESULTS)
def _cached(
    packed: bytes, densities: bytes, rows: int, shape: Shape | None, grade: Grade, variance: bool
) -> Floats:
    cases, density, table = unpacked(packed, densities, rows, shape)
    results = solve_all(cases, density, table, grade, variance)
    if shape is not None and not np.isfinite(results[:3]).all():
        raise ValueError("this shape rises too steeply with satiation for the solver")
    return results


def unpacked(
    cases: bytes, density: bytes, rows: int, shape: Shape | None
) -> tuple[Floats, Floats, Floats]:
    """Return the arrays that kernels take, from the keys of a cache."""
    return (
        np.frombuffer(cases).reshape(-1, 8).copy(),
        np.frombuffer(density).reshape(rows, -1).copy(),
        table_of(shape),
    )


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


def solve_all(
    cases: Floats, density: Floats, table: Floats, grade: Grade, variance: bool
) -> Floats:
    """As `solve_cases`, with no cache. Only a long call gives up the GIL, which has a cost."""
    is_few = max(len(cases), len(density)) * density.shape[1] <= FEW_SOLVES
    return (_solve_few if is_few else _solve_many)(cases, density, table, grade, variance)


@kernel
def _solve_many(
    cases: Floats, density: Floats, table: Floats, grade: Grade, variance: bool
) -> Floats:
    results = np.zeros((4, max(len(cases), len(density)), density.shape[1]))
    no_cuts = np.empty(0)
    for i in range(results.shape[1]):
        a, b, c, z, w, psi, g_max, _ = cases[i % len(cases)]
        for j in range(density.shape[1]):
            case = (a, b, c, z, w, psi, g_max, density[i % len(density), j])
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
    return _solve_many(cases, density, table, grade, variance)
