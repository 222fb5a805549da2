"""Previews: quick, rougher curves of many predators at once, for the frames of a drag."""

from functools import lru_cache

import numpy as np

from model.adaptive import Sampling, adaptive_curves
from model.arrays import Floats, Integers
from model.satiation.capture import Shape
from model.satiation.parameters import Batch
from model.satiation.steady.mesh import COARSE
from model.satiation.steady.solver import SteadyState, solve_all, unpacked

SAMPLING = Sampling(first_intervals=9, tolerance=5e-4, floor=1.0)


def preview_curves(batch: Batch, density: Floats, *, variance: bool = False) -> SteadyState:
    """Solve each predator along its row of densities, to about 0.3% of each curve's height.

    Most densities are not solved but interpolated. Unless `variance` is asked for, it is NaN.
    """
    results = _cached_curves(
        batch.cases.tobytes(), density.tobytes(), len(density), batch.shape, variance
    )
    return SteadyState.of(density, batch.omega, results)


@lru_cache(4)  # predation and oviposition are drawn one after the other
def _cached_curves(
    packed: bytes, densities: bytes, rows: int, shape: Shape | None, variance: bool
) -> Floats:
    cases, density, table = unpacked(packed, densities, rows, shape)
    density = np.broadcast_to(density, (max(len(cases), rows), density.shape[1]))
    rising = np.sort(density)

    def solve(rows: Integers, columns: Integers) -> Floats:
        chosen = rising[rows, columns].reshape(-1, 1)
        found = solve_all(cases[rows % len(cases)], chosen, table, COARSE, variance)[..., 0]
        return found if variance else found[:3]

    curves = adaptive_curves(solve, rising, density, SAMPLING)
    return curves if variance else np.concatenate([curves, np.full((1, *density.shape), np.nan)])
