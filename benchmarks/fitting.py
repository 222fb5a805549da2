"""The speed of fitting, in CPU seconds on one core: `python -m benchmarks.fitting`.

It exits with status 1 if a limit is exceeded. The baseline is what one would write with scipy
alone: Rogers's equation and Nelder-Mead, started from the best fit.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import wrightomega, xlogy

from benchmarks import best_time
from model import fitting, read_trials
from model.arrays import Floats
from model.trials.record import MAX_ROWS, Trials

GAMMARUS = Path(__file__).parents[2] / "shared" / "trials" / "gammarus.csv"
TRUTH = ("type2", {"attack_rate": 1.4, "handling_time": 0.18})
RESAMPLES, BASELINE_RESAMPLES = 999, 100


def simulate(offered: Floats, area: Floats, replaced: bool = False) -> Trials:
    """Draw type II trials of 40 hours, with predators that differ."""
    rng, ones = np.random.default_rng(1), np.ones(len(offered))
    relative_effort = rng.gamma(4, 1 / 4, len(offered))
    mean = fitting.predict(TRUTH, offered, relative_effort * 5 / 3, area, replaced)
    eaten = rng.poisson(mean) if replaced else rng.binomial(offered.astype(int), mean / offered)
    return Trials(
        offered=offered,
        eaten=eaten.astype(float),
        duration=ones * 5 / 3,
        predators=ones,
        area=area,
        replaced=replaced,
    )


def baseline(trials: Trials, start: Floats) -> None:
    """Bootstrap type II with scipy alone."""

    def loss(logs: Floats, rows: np.ndarray) -> float:
        (rate, handling), offered, eaten = np.exp(logs), trials.offered[rows], trials.eaten[rows]
        load = rate * handling * offered
        left = wrightomega(np.log(load) + load - rate * trials.duration[rows]) / load
        return float(-(xlogy(eaten, 1 - left) + xlogy(offered - eaten, left)).sum())

    rng = np.random.default_rng(1)
    for rows in rng.integers(len(trials), size=(BASELINE_RESAMPLES, len(trials))):
        minimize(loss, np.log(start), args=(rows,), method="Nelder-Mead")


def report(name: str, taken: float, limit: float) -> bool:
    """Print one figure, and say whether it is within its limit."""
    print(f"  {name:52}{taken:7.3f} s  (limit {limit:g}){'' if taken <= limit else '  TOO SLOW'}")
    return taken <= limit


def time_typical(title: str, trials: Trials) -> bool:
    """Time a set of the size that a study yields."""
    print(f"{title}, {len(trials)} rows")
    fit = fitting.fit_response(trials)
    resample = partial(fitting.bootstrap, trials, fit, seed=1, start=0, count=RESAMPLES)
    band = partial(fitting.band, fit, resample(), np.linspace(0, 30, 60), 5 / 3, 1, False)
    fits = best_time(lambda: [fitting.fit_response(trials, name) for name in fitting.MODELS], 5)
    resamples = best_time(resample, 5)
    within_limits = [
        report("all seven models", fits, 0.5),
        report(f"{RESAMPLES} resamples of type II with depletion", resamples, 0.2),
        report("their band at 60 densities", best_time(band, 5), 0.05),
    ]
    baseline_seconds = best_time(
        partial(baseline, trials, np.array(list(fit.parameters.values()))), 1
    )
    baseline_seconds *= RESAMPLES / BASELINE_RESAMPLES
    print(
        f"  scipy baseline, scaled from {BASELINE_RESAMPLES} resamples: {baseline_seconds:.2f} s, ",
        end="",
    )
    print(f"{baseline_seconds / resamples:.0f} times as long")
    return all(within_limits)


def time_largest(rows: int, replaced: bool) -> bool:
    """Time every call on rows that all differ in density."""
    rng = np.random.default_rng(2)
    offered = rng.integers(2, 200, rows).astype(float)
    trials = simulate(offered, rng.uniform(1, 4, rows), replaced)
    times = {"type_test": best_time(partial(fitting.type_test, trials), 1)}
    counts = {}
    for name in fitting.MODELS:
        times[f"fit_response, {name}"] = best_time(partial(fitting.fit_response, trials, name), 1)
        fit = fitting.fit_response(trials, name)
        counts[name] = count = fitting.resamples_per_call(trials, fit)
        resample = partial(fitting.bootstrap, trials, fit, seed=1, start=0, count=count)
        times[f"bootstrap, {name}"] = best_time(resample, 1)
        times[f"residuals, {name}"] = best_time(partial(fitting.residuals, trials, fit))
    print(f"{rows:,} distinct densities, prey {'replaced' if replaced else 'not replaced'}")
    print("  resamples a call:", ", ".join(f"{name} {count}" for name, count in counts.items()))
    within_limits = []
    for call in ("fit_response", "bootstrap", "residuals", "type_test"):
        slowest = max((name for name in times if name.startswith(call)), key=times.__getitem__)
        within_limits.append(report(f"slowest {slowest}", times[slowest], 2))
    return all(within_limits)


def main() -> bool:
    """Run everything, and say whether every limit held."""
    offered = np.repeat([2.0, 4, 6, 8, 10, 16, 20, 30], 28)
    fitting.fit_response(simulate(offered, np.ones(len(offered))))  # compiles the kernels
    within_limits = [time_typical("Simulated", simulate(offered, np.ones(len(offered))))]
    if GAMMARUS.exists():
        within_limits.append(
            time_typical(GAMMARUS.name, read_trials(GAMMARUS, replaced=False, duration=5 / 3))
        )
    within_limits += [
        time_largest(1000, False),
        time_largest(MAX_ROWS, False),
        time_largest(MAX_ROWS, True),
    ]
    return all(within_limits)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
