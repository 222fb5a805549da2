"""One predator followed from day to day: her captures, her gut, what she leaves, and her eggs.

The captures are those of the exact simulation. All else follows from them: satiation decays as
exp(−a·t) in between, and eggs grow at ω·max(0, s − ψ). The model's eggs are a rate, so laying one
whenever the running total passes a whole number is our own device.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.draws import stream
from model.satiation.parameters import Parameters
from model.satiation.simulated.simulation import adapted, captures

DECAY_STEP = 0.04  # of a·t between samples of the gut, so that straight lines are within 0.02%


class Morning(NamedTuple):
    """Her state as a day begins."""

    satiation: float
    egg: float  # how much of her next egg is made


@dataclass(frozen=True, eq=False)
class Day:
    """Times are in days since its start."""

    captures: Floats
    eaten: Floats  # the share of each prey
    eggs: Floats  # when each was laid
    times: Floats  # of the samples of the gut; a capture has one before it and one after
    satiation: Floats
    next_morning: Morning


def first_morning(parameters: Parameters, density: float, *, seed: int, number: int) -> Morning:
    """Draw the state of a predator that has long lived at this density."""
    level, egg = np.random.default_rng([seed, number]).random(2)
    return Morning(float(adapted(parameters, density)[0](np.array([level]))[0]), float(egg))


def live_a_day(
    parameters: Parameters, density: float, morning: Morning, *, seed: int, number: int
) -> Day:
    """Simulate day `number`. Each number has its own luck."""
    a, w_p = parameters.a, min(parameters.w_p, 1)
    when, before = captures(parameters, density, morning.satiation, stream(seed, number))
    after = np.minimum(before + w_p, 1)
    starts, levels = np.append(0, when), np.append(morning.satiation, after)
    waits = np.diff(starts, append=1)

    counts = 2 + (a * waits / DECAY_STEP).astype(int)
    spell = np.repeat(np.arange(len(starts)), counts)
    along = (np.arange(counts.sum()) - (counts.cumsum() - counts)[spell]) / (counts[spell] - 1)
    since = waits[spell] * along
    times, satiation = starts[spell] + since, levels[spell] * np.exp(-a * since)

    surplus = _surplus(parameters, levels, waits)
    made = (surplus.cumsum() - surplus)[spell] + _surplus(parameters, levels[spell], since)
    made = morning.egg + parameters.omega * made
    eggs = np.interp(np.arange(1, int(made[-1]) + 1), made, times)
    tomorrow = Morning(float(satiation[-1]), float(made[-1] % 1))
    return Day(when, (after - before) / w_p, eggs, times, satiation, tomorrow)


def _surplus(parameters: Parameters, levels: Floats, waits: Floats) -> Floats:
    """Return ∫ max(0, s − ψ) dt while satiation decays from each of `levels`."""
    a, psi = parameters.a, parameters.psi
    above = (np.log(np.maximum(levels, psi)) - np.log(psi)) / a if psi > 0 else np.inf
    span = np.minimum(waits, above)
    return np.asarray(-levels * np.expm1(-a * span) / a - psi * span)
