"""Predation on a mixture of prey stages: the finite Markov chain of Sabelis (1990).

The gut holds 0 to N units of food. It loses one at a time, and gains a prey's content at each
capture, up to N.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from model.arrays import Floats, Integers, check_range
from model.data.sabelis import FULLNESS, PREDATORS, RECROSSING, STAGES, THRESHOLD_TEMPERATURE
from model.jit import kernel


@dataclass(frozen=True)
class Forager:
    predator: str
    temperature: float  # °C
    unit: float  # µg of food
    handling: bool = True  # whether capture rates are corrected for handling time

    def __post_init__(self) -> None:
        check_range("temperature", self.temperature, THRESHOLD_TEMPERATURE + 0.1, 50)
        check_range("unit", self.unit, 0.01, 2)

    @classmethod
    def calibrated(cls, predator: str) -> "Forager":
        """Return the settings that reproduce the paper's predictions."""
        return cls(predator, PREDATORS[predator].temperature, PREDATORS[predator].unit)


@dataclass(frozen=True, eq=False)
class Diet:
    """The steady state, with one row for each mixture."""

    predation: Floats  # prey per day, with a column for each of STAGES
    shares: Floats  # of predators, with a column for each gut content from empty to full

    @property
    def levels(self) -> Floats:
        return np.linspace(0, 1, self.shares.shape[1])

    @property
    def fullness(self) -> Floats:
        return self.shares @ self.levels


def offered_stages(predator: str) -> list[str]:
    """Return the stages whose food content is known for `predator`."""
    return [name for name, stage in PREDATORS[predator].stages.items() if stage.food]


def success_ratio(predator: str, stage: str, fullness: Floats) -> Floats:
    """Interpolate Table 4. A full gut captures nothing."""
    percent = np.interp(100 * fullness, FULLNESS, PREDATORS[predator].stages[stage].success)
    return np.where(fullness < 1, percent / 100, 0)


def diet(forager: Forager, densities: Floats) -> Diet:
    """Solve the chain. `densities` is per cm², with a row for each mixture of STAGES."""
    densities = np.array(densities, dtype=np.float64, ndmin=2)
    if densities.shape[1] != len(STAGES) or not ((densities >= 0) & (densities <= 1e6)).all():
        raise ValueError(f"densities must be {len(STAGES)} numbers from 0 to 1e6, one a stage")
    capture, handling, meals, emptying = _rates(forager)
    for i in np.flatnonzero(densities.any(axis=0) & (meals == 0)):
        raise ValueError(f"{STAGES[i]} has no known food content for {forager.predator}: use 0")
    return Diet(*_solve_chains(densities, capture, handling, meals, emptying))


def preference(eaten: Floats, offered: Floats) -> Floats:
    """Return Manly's index for each column: its kills per prey offered, as a share of their sum.

    With no preference, each column's index is 1 over the number of columns.
    """
    risk = eaten / offered
    return risk / risk.sum(axis=-1, keepdims=True)


@lru_cache(256)
def _rates(forager: Forager) -> tuple[Floats, Floats, Integers, Floats]:
    """Return the four arrays that define the chain. A state is the number of units in the gut.

    1. The area cleared of prey, in cm²/day, by stage and state.
    2. The handling time, in days, by stage and state.
    3. The units of food in one prey of each stage.
    4. The rate per day at which the gut falls from n + 1 units to n, for each n.
    """
    predator = PREDATORS[forager.predator]
    states = math.floor(predator.gut_capacity / forager.unit + 1e-9)
    fullness = np.linspace(0, 1, states + 1)
    capture, handling, meals = [], [], []
    for name, stage in predator.stages.items():
        encounter = stage.encounter * (RECROSSING if name == "egg" else 1)
        capture.append(encounter * success_ratio(forager.predator, name, fullness))
        handling.append(np.linspace(*stage.handling, states + 1) / 1440 * forager.handling)
        meals.append(math.floor((stage.food or 0) / forager.unit + 0.5 + 1e-9))
    temperature_factor = (forager.temperature - THRESHOLD_TEMPERATURE) / (
        predator.temperature - THRESHOLD_TEMPERATURE
    )
    # Falling from n units to n − 1 takes as long as it would by exponential decay. That would never
    # reach 0, so the last unit counts as gone once it has decayed to 1/101.
    content = np.arange(2.0, states + 1)
    decay_times = np.log(np.concatenate([[101.0], content / (content - 1)]))
    emptying = predator.gut_emptying * temperature_factor / decay_times
    return np.array(capture), np.array(handling), np.array(meals), emptying


@kernel
def _solve_chains(
    densities: Floats, capture: Floats, handling: Floats, meals: Integers, emptying: Floats
) -> tuple[Floats, Floats]:
    """Return predation per day by mixture and stage, and the stationary distribution by mixture.

    The arguments after `densities` come from `_rates`. In the steady state, the flow down from
    state n + 1 equals the flow up past n from n and below. Each probability thus follows from the
    lower ones, and they are normalised after each step, which prevents overflow.
    """
    stages, states = capture.shape
    predation, shares = np.zeros(densities.shape), np.zeros((len(densities), states))
    rate = np.empty((stages, states))
    for row in range(len(densities)):
        p = shares[row]
        p[0] = 1.0
        for n in range(states - 1):
            flow = 0.0
            for i in range(stages):
                searching = densities[row, i] * capture[i, n]
                rate[i, n] = searching / (1 + searching * handling[i, n])
                for below in range(max(0, n + 1 - meals[i]), n + 1 if densities[row, i] else 0):
                    flow += rate[i, below] * p[below]
            p[n + 1] = flow / emptying[n]
            total = 1 + p[n + 1]
            for below in range(n + 2):
                p[below] /= total
        for i in range(stages):
            for n in range(states - 1):
                predation[row, i] += rate[i, n] * p[n]
    return predation, shares
