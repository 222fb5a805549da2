"""The solver's speed and accuracy.

It is compared with the reference values and with the papers' upwind scheme. It is also timed with
ever more densities, and at settings from all over the sliders.
"""

from functools import partial
from itertools import product

import numba
import numpy as np

from benchmarks import best_time
from layouts.pages.mites import CAPTURE
from model import Parameters, steady_state
from model.arrays import Floats
from model.data.van_rijn import PARAMETERS
from model.satiation.capture import NO_TABLE
from model.satiation.steady.mesh import FINE
from model.satiation.steady.solver import _cached, solve_all
from tests.reference import rows

MITE = PARAMETERS["cucumeris-1"]
DENSITY = np.linspace(0.02, 2, 100) ** 2
FINEST = (24.0, 0.4, 0.3)


@numba.njit
def upwind(a: float, b: float, c: float, w: float, density: Floats, cells: int) -> Floats:
    """Metz et al.'s scheme for z = 0: each cell drains into the one below it."""
    jump, rates, caught = round(w * cells), np.empty(len(density)), np.empty(cells)
    for j, x in enumerate(density):
        p, total, captures, flux = 1.0, 0.0, 0.0, 0.0
        for i in range(cells):
            caught[i] = x * b * max(0.0, c - i / cells) * p
            total, captures = total + p, captures + caught[i]
            flux += caught[i] - (caught[i - jump] if i >= jump else 0.0)
            p = flux / (a * (i + 1))
        rates[j] = captures / (total + p)
    return rates


def uncached(p: Parameters, density: Floats) -> Floats:
    return _cached.__wrapped__(
        np.array(p.case()).tobytes(), density.tobytes(), 1, None, FINE, True
    )[:, 0]


def against_upwind() -> None:
    exact = solve_all(np.array([MITE.case()]), DENSITY[None], NO_TABLE, FINEST, True)[0, 0]
    ours = best_time(partial(uncached, MITE, DENSITY), 50)
    error = abs(uncached(MITE, DENSITY)[0] / exact - 1).max()
    print(f"100 densities: {1e3 * ours:.2f} ms, error {error:.1e}")
    cells = 10_000
    while True:
        baseline = partial(upwind, MITE.a, MITE.b, MITE.c, MITE.w_p, DENSITY, cells)
        if abs(baseline() / exact - 1).max() < 1e-5:
            break
        cells += 10_000
    slow = best_time(baseline)
    print(f"upwind to 1e-5: {cells:,} cells, {1e3 * slow:.0f} ms, {slow / ours:.0f} times as long")


def across_the_sliders() -> None:
    density, rng = np.geomspace(0.001, 1000, 100), np.random.default_rng(1)
    slowest, errors = 0.0, np.zeros(4)
    for positions in (*product((0, 1), repeat=5), *rng.uniform(-0.1, 1.1, (1500, 5)).clip(0, 1)):
        p = Parameters(
            *(s.at(at) for s, at in zip(CAPTURE, positions, strict=True)), rng.random(), 1
        )
        slowest = max(slowest, best_time(partial(uncached, p, density), 1))
        exact = solve_all(np.array([p.case()]), density[None, ::4].copy(), NO_TABLE, FINEST, True)[
            :, 0
        ]
        allowed = (
            1e-4 * exact[0],
            1e-4 + 0 * exact[1],
            1e-4 * exact[2],
            1e-3 * exact[3] + 1e-4 * exact[0],
        )
        errors = np.maximum(errors, (abs(uncached(p, density[::4]) - exact) / allowed).max(axis=1))
    print(f"slowest of 1,532 settings, 100 densities: {1e3 * slowest:.1f} ms")
    print(f"share of the tolerance used (predation, eggs, satiation, variance): {errors.round(2)}")


def against_the_reference() -> None:
    errors: dict[bool, list[float]] = {True: [], False: []}
    for row in rows("steady_state"):
        values = [float(row[name] or "inf") for name in list(row)[1:9]]
        found = steady_state(Parameters(*values), float(row["density"])).predation[0]
        errors[row["case"] == "range"].append(abs(found / float(row["predation"]) - 1))
    print(
        f"predation against the reference: presets {max(errors[False]):.1e}, elsewhere "
        f"{max(errors[True]):.1e}"
    )


if __name__ == "__main__":
    against_the_reference()
    against_upwind()
    times = [best_time(partial(uncached, MITE, np.tile(DENSITY, n))) for n in (1, 10, 100)]
    print(
        f"10 and 100 times the densities: {times[1] / times[0]:.1f} and {times[2] / times[0]:.0f} "
        "times as long"
    )
    across_the_sliders()
