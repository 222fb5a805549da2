"""The trial in time: its error and speed, beside a simulation of equal accuracy."""

import csv
import time
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np

from layouts.pages.mites import PUBLISHED
from model import feeding_trial
from model.satiation.simulated.simulation import simulate
from model.satiation.transient import trial
from tests.harness import ROOT
from tests.model.test_feeding_trial import random_trial, trial_options

# The simulation has enough predators for two SEs of its variance to be this share of the variance.
TOLERANCE = 0.02
PREDATORS = round(2 * (2 / TOLERANCE) ** 2)


def seconds(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


def against_the_reference() -> None:
    times, ratios, errors = [], [], []
    with (ROOT / "tests" / "reference" / "arena.csv").open() as lines:
        rows = list(csv.DictReader(lines))
    for row in rows:
        mite, offered = PUBLISHED[row["preset"]], float(row["offered"])
        area, days, start = (float(row[name]) for name in ("area", "duration", "start"))
        protocol = trial.Protocol(area, days, start, row["replaced"] == "1")
        solving = partial(feeding_trial, mite, offered, **trial_options(protocol))
        effective_density = protocol.effective_density(offered, np.arange(offered + 1))
        simulating = partial(
            simulate,
            mite,
            effective_density[0],
            predators=PREDATORS,
            days=days,
            seed=1,
            start=start,
            density_after_kills=effective_density,
            most_captures=10**9,
        )
        found, _ = solving(), simulating()
        times.append(min(seconds(solving) for _ in range(5)))
        ratios.append(seconds(simulating) / times[-1])
        eaten, eggs, variance = (float(row[name]) for name in ("eaten", "eggs", "variance"))
        errors.append(
            (
                abs(found.eaten[0] - eaten) / (eaten or 1),
                abs(found.eggs[0] / eggs - 1),
                abs(found.variance[0] - variance) / max(variance, 1),
            )
        )
    print("largest errors in eaten, eggs and variance:", *(f"{e:.2%}" for e in np.max(errors, 0)))
    print(f"a row: median {1e3 * median(times):.2f} ms, most {1e3 * max(times):.2f} ms")
    print(f"simulating {PREDATORS:,} predators takes a median {median(ratios):.0f} times as long")


def across_the_sliders() -> None:
    times = [
        seconds(partial(feeding_trial, mite, offered, **trial_options(protocol)))
        for mite, offered, protocol in map(random_trial, range(2000))
        if feeding_trial(mite, offered, **trial_options(protocol))
    ]
    middle, high, most = 1e3 * np.quantile(times, [0.5, 0.99, 1])
    print(f"2,000 random settings: median {middle:.2f} ms, 99% {high:.0f} ms, most {most:.0f} ms")


if __name__ == "__main__":
    against_the_reference()
    across_the_sliders()
