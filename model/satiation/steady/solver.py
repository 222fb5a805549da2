"""Predation, oviposition, satiation and variance in the steady state."""

from __future__ import annotations  # so that help() shows ArrayLike by its name

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import MAX_DENSITY, Floats, as_numbers
from model.jit import brief_kernel, kernel
from model.satiation.capture import Shape, table_of
from model.satiation.parameters import Batch, Parameters
from model.satiation.steady.march import solve_case
from model.satiation.steady.mesh import COARSE, FINE, MeshAccuracy
from model.tabular import Tabular

# The cache keeps this many results, each of up to this many densities: at most about 10 MB.
CACHED_RESULTS = 512
CACHED_DENSITIES = 500
FEW_SOLVES = 500  # this many take about 1 ms, which is too short to be worth releasing the GIL


@dataclass(frozen=True, eq=False, repr=False)
class SteadyState(Tabular):
    """The result of `steady_state`: long-run means for one predator.

    Each attribute is an array with one value for each density. The result prints as a table, and
    `to_dict` gives columns that `pandas.DataFrame` accepts.

    Attributes
    ----------
    density : numpy.ndarray
        The density of prey, per cm².
    predation : numpy.ndarray
        The prey killed per day (van Rijn et al. 2005, Eq. 6).
    oviposition : numpy.ndarray
        The eggs laid per day (Eq. 8b).
    satiation : numpy.ndarray
        The mean share of the gut that is full, from 0 to 1.
    variance : numpy.ndarray
        The long-run growth in the variance of the number killed, per day (Metz et al. 1988,
        Eq. 11). The catch of a single day can vary more than this; `feeding_trial` gives that.

    Examples
    --------
    >>> from model import Parameters, steady_state
    >>> mite = Parameters(a=2.4, b=80.3, c=0.76, z=0, w_p=0.77, psi=0.263, omega=5.51)
    >>> result = steady_state(mite, 4)
    >>> list(result.to_dict())
    ['density', 'predation', 'oviposition', 'satiation', 'variance']
    >>> result.variance.round(3).tolist()
    [0.172]
    """

    density: Floats
    predation: Floats
    oviposition: Floats
    satiation: Floats
    variance: Floats

    @classmethod
    def of(cls, density: Floats, omega: Floats | float, results: Floats) -> SteadyState:
        """Build a result from the array that `solve_cases` returns, scaling the eggs by `omega`."""
        return cls(density, results[0], omega * results[1], results[2], results[3])

    def row(self, i: int) -> SteadyState:
        """Return one predator's part of a batch's result."""
        return SteadyState(*[rows[i % len(rows)] for rows in vars(self).values()])


def steady_state(parameters: Parameters, density: ArrayLike) -> SteadyState:
    """Predict a predator's long-run predation and oviposition at constant prey densities.

    This solves the satiation model (van Rijn et al. 2005, Eqs. 5, 6 and 8) for a predator that has
    adapted to each density, with prey replaced as they are killed. For a short trial, or one in
    which prey run out, use `feeding_trial`.

    Parameters
    ----------
    parameters : Parameters
        The predator.
    density : float or sequence of float
        The densities of prey, per cm², each from 0 to 1e6.

    Returns
    -------
    SteadyState
        The arrays `density`, `predation` (prey per day), `oviposition` (eggs per day), `satiation`
        (from 0 to 1) and `variance` (per day), with one value for each density.

    Raises
    ------
    ValueError
        If `density` is not a number, or a flat list of numbers, in that range.

    Examples
    --------
    >>> from model import Parameters, steady_state
    >>> mite = Parameters(a=2.4, b=80.3, c=0.76, z=0, w_p=0.77, psi=0.263, omega=5.51)
    >>> result = steady_state(mite, [0.1, 1, 4])
    >>> result.predation.round(2).tolist()
    [2.0, 4.47, 5.97]
    >>> result.oviposition.round(2).tolist()
    [1.56, 2.75, 3.07]
    """
    return solve(parameters, as_numbers("density", density, 0, MAX_DENSITY))


def solve(
    parameters: Parameters, density: Floats, *, is_preview: bool = False, variance: bool = True
) -> SteadyState:
    """As `steady_state`, for densities that are known to be valid.

    With `is_preview` the result is a preview, good to about 0.2%. The variance takes a third of the
    time, and is NaN unless `variance` is true.
    """
    cases = np.array([parameters.case()])
    results = solve_cases(cases, density[None], parameters.shape, is_preview, variance)
    return SteadyState.of(density, parameters.omega, results[:, 0])


def solve_batch(batch: Batch, density: Floats, *, is_preview: bool) -> SteadyState:
    """As `solve` without the variance, with a row for each predator or row of `density`."""
    results = solve_cases(batch.cases, density, batch.shape, is_preview, variance=False)
    return SteadyState.of(density, batch.omega, results)


def solve_cases(
    cases: Floats, density: Floats, shape: Shape | None, is_preview: bool, variance: bool
) -> Floats:
    """Return predation, E[max(0, s − ψ)], satiation and variance, by row and density.

    Either `cases` or `density` may have a single row, which then serves for all. A case leaves out
    omega, which only scales the result, so a new omega needs no new solve.
    """
    rows, points = max(len(cases), len(density)), density.shape[1]
    cached = _cached if rows * points <= CACHED_DENSITIES else _cached.__wrapped__
    accuracy = COARSE if is_preview else FINE
    return cached(
        cases.tobytes(), density.tobytes(), len(density), shape, accuracy, variance
    ).copy()


@lru_cache(CACHED_RESULTS)
def _cached(
    packed: bytes,
    densities: bytes,
    rows: int,
    shape: Shape | None,
    accuracy: MeshAccuracy,
    variance: bool,
) -> Floats:
    """Solve for `solve_cases`. The arrays come as bytes, since the keys of a cache must hash."""
    cases, density, table = unpacked(packed, densities, rows, shape)
    results = solve_all(cases, density, table, accuracy, variance)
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
    """Return the share of predators in each bin of satiation. The bins' `edges` run from 0 to 1."""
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
    cases: Floats, density: Floats, table: Floats, accuracy: MeshAccuracy, variance: bool
) -> Floats:
    """As `solve_cases`, with no cache. Only a long call releases the GIL, as that takes time."""
    is_few = max(len(cases), len(density)) * density.shape[1] <= FEW_SOLVES
    return (_solve_few if is_few else _solve_many)(cases, density, table, accuracy, variance)


@kernel
def _solve_many(
    cases: Floats, density: Floats, table: Floats, accuracy: MeshAccuracy, variance: bool
) -> Floats:
    results = np.zeros((4, max(len(cases), len(density)), density.shape[1]))
    no_cuts = np.empty(0)
    for i in range(results.shape[1]):
        a, b, c, z, w, psi, g_max, _ = cases[i % len(cases)]
        for j in range(density.shape[1]):
            case = (a, b, c, z, w, psi, g_max, density[i % len(density), j])
            levels, shares, results[0, i, j], results[3, i, j] = solve_case(
                case, table, accuracy, no_cuts, variance
            )
            for n in range(len(levels)):
                results[1, i, j] += shares[n] * max(0.0, levels[n] - psi)
                results[2, i, j] += shares[n] * levels[n]
    return results


@brief_kernel
def _solve_few(
    cases: Floats, density: Floats, table: Floats, accuracy: MeshAccuracy, variance: bool
) -> Floats:
    return _solve_many(cases, density, table, accuracy, variance)
