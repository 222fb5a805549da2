"""One predator from day to day: its captures, its gut, the food that it leaves, and its eggs.

The captures are those of the exact simulation, and all else follows from them. Between captures
satiation decays as exp(−a·t), and eggs are made at the rate ω·max(0, s − ψ). The model has only
that rate, so laying an egg whenever the running total passes a whole number is our own addition.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.draws import stream
from model.satiation.parameters import Parameters
from model.satiation.simulated.simulation import captures, steady_quantiles

# The step in a·t between samples of satiation. Straight lines between them are within 0.02%.
DECAY_STEP = 0.04


class Morning(NamedTuple):
    """The predator's state at the start of a day."""

    satiation: float
    egg: float  # the share of its next egg that has been made


@dataclass(frozen=True, eq=False)
class Day:
    """One simulated day. Times are in days since its start."""

    captures: Floats  # the time of each
    eaten: Floats  # the share of each prey that was eaten
    eggs: Floats  # when each was laid
    times: Floats  # when `satiation` is sampled, which includes just before and after each capture
    satiation: Floats
    next_morning: Morning


def first_morning(parameters: Parameters, density: float, *, seed: int, number: int) -> Morning:
    """Draw the state of a predator that has long lived at this density."""
    level, egg = np.random.default_rng([seed, number]).random(2)
    return Morning(
        float(steady_quantiles(parameters, density)[0](np.array([level]))[0]), float(egg)
    )


def live_a_day(
    parameters: Parameters, density: float, morning: Morning, *, seed: int, number: int
) -> Day:
    """Simulate day `number`, from the state `morning`. Each day has its own random stream."""
    a, w_p = parameters.a, min(parameters.w_p, 1)
    when, before = captures(parameters, density, morning.satiation, stream(seed, number))
    after = np.minimum(before + w_p, 1)
    starts, levels = np.append(0, when), np.append(morning.satiation, after)
    waits = np.diff(starts, append=1)

    # Sample each interval between captures evenly, including both of its ends.
    counts = 2 + (a * waits / DECAY_STEP).astype(int)
    interval = np.repeat(np.arange(len(starts)), counts)
    fraction = (np.arange(counts.sum()) - (counts.cumsum() - counts)[interval]) / (
        counts[interval] - 1
    )
    since = waits[interval] * fraction
    times, satiation = starts[interval] + since, levels[interval] * np.exp(-a * since)

    surplus = _surplus(parameters, levels, waits)
    made = (surplus.cumsum() - surplus)[interval] + _surplus(parameters, levels[interval], since)
    made = morning.egg + parameters.omega * made
    eggs = np.interp(np.arange(1, int(made[-1]) + 1), made, times)
    tomorrow = Morning(float(satiation[-1]), float(made[-1] % 1))
    return Day(when, (after - before) / w_p, eggs, times, satiation, tomorrow)


def _surplus(parameters: Parameters, levels: Floats, waits: Floats) -> Floats:
    """Return ∫max(0, s − ψ)dt while satiation decays from each of `levels` for `waits` days."""
    a, psi = parameters.a, parameters.psi
    above = (np.log(np.maximum(levels, psi)) - np.log(psi)) / a if psi > 0 else np.inf
    span = np.minimum(waits, above)
    return np.asarray(-levels * np.expm1(-a * span) / a - psi * span)
