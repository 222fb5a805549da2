"""1,000 days of prey and predators beside scipy's solve_ivp, and the cost of the long run."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from benchmarks import best_time
from layouts.pages.dynamics import stability
from model import Parameters, steady_state
from model.arrays import Floats
from model.data.van_rijn import PARAMETERS
from model.populations.cycles import long_run
from model.populations.response import mite
from model.populations.system import System
from model.populations.trajectory import solve_trajectory
from model.satiation.steady import solver

DAYS, START = np.arange(1001.0), (0.05, 0.002)
MITE = PARAMETERS["cucumeris-1"]
CASES = {  # the mite, growth, capacity, recruitment and mortality
    "settling": (MITE, 0.17, 0.1, 0.1, 0.1),
    "cycling": (MITE, 0.17, 0.2, 0.1, 0.1),
    "crashing": (MITE, 0.17, 4.0, 0.1, 0.1),
    "tiny prey": (replace(MITE, w_p=0.01, b=8000), 0.17, 0.2, 0.1, 0.1),
    "fast cycles": (MITE, 2.0, 0.2, 1.0, 1.0),
}


def solve_with_ours(p: Parameters, *rates: float) -> Floats:
    solver._cached.cache_clear()
    return np.array(
        solve_trajectory(System(mite.__wrapped__(p), *rates), START, DAYS[-1]).on(DAYS)[1:]
    )


def solve_with_scipy(
    p: Parameters, *rates: float, method: str, tolerance: float = 1e-9, spacing: float = 0.2
) -> Floats:
    """Solve the same equations in logarithms, with a spline through the same solver's values."""
    solver._cached.cache_clear()
    (growth, capacity, recruitment, mortality), log_densities = rates, np.arange(-24, 3, spacing)
    state = steady_state(p, np.exp(log_densities))
    table = CubicSpline(log_densities, np.c_[state.predation / state.density, state.oviposition])

    def derivatives(_: float, logs: Floats) -> tuple[float, float]:
        risk, eggs = table(min(max(logs[0], log_densities[0]), log_densities[-1]))
        prey, predators = math.exp(min(logs[0], 50)), math.exp(min(logs[1], 50))
        return growth * (1 - prey / capacity) - risk * predators, recruitment * eggs - mortality

    span = 0, DAYS[-1]
    return np.exp(
        solve_ivp(derivatives, span, np.log(START), method, DAYS, rtol=tolerance, atol=tolerance).y
    )


def milliseconds(work: Callable[[], object]) -> float:
    work()
    return 1000 * best_time(work)


def main() -> None:
    for name, case in CASES.items():
        truth = solve_with_scipy(*case, method="DOP853", tolerance=1e-13, spacing=0.02)
        runs = {"ours": partial(solve_with_ours, *case)}
        runs |= {
            method: partial(solve_with_scipy, *case, method=method)
            for method in ("LSODA", "DOP853")
        }
        results = [
            f"{label} {milliseconds(run):.2f} ms (error {abs(run() / truth - 1).max():.0e})"
            for label, run in runs.items()
        ]
        print(f"{name}: {', '.join(results)}")
    system = System(mite(MITE), *CASES["cycling"][1:])
    verdict = milliseconds(partial(long_run.__wrapped__, system, START))
    graph = milliseconds(partial(stability._exact_branches.__wrapped__, system))
    print(f"the verdict {verdict:.2f} ms; peaks and troughs at every capacity {graph:.2f} ms")


if __name__ == "__main__":
    main()
