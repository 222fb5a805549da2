"""One bug's day as a series of leaves. Times are in seconds.

On arrival and after each meal the bug draws a giving-up time and a time to the next prey, and the
shorter one happens. Each leaf of each day has its own random stream, so the random numbers stay the
same when the parameters change (common random numbers).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from model.arrays import Floats
from model.data.hemerik_yano import CROWDING
from model.draws import exponential, stream, uniform
from model.jit import inner_kernel, kernel


class Bug(NamedTuple):
    """Table 1, with each rate given as the mean time that it implies."""

    leaving_time: float = 875.0  # 1/h0: the stay on an empty leaf
    encounter_time: float = 709.0
    handling_time: float = 200.0
    travel_time: float = 100.0
    beta_presence: float = -1.30
    beta_time: float = 0.012  # per minute on the leaf
    day_length: float = 50400.0


def prey_per_leaf(mean: float, clumping: str) -> Floats:
    """Return P(a leaf holds at most i prey): negative binomial (Eq. 2), or Poisson for `none`."""
    if mean < 1e-12:
        return np.ones(1)
    if clumping == "none":
        return special.pdtr(np.arange(int(mean + 12 * math.sqrt(mean) + 20)), mean)
    alpha, beta = CROWDING[clumping]
    k = mean / (alpha + (beta - 1) * mean)
    counts = np.arange(int(mean + 25 * (1 + mean / k)))
    return special.betainc(k, counts + 1, k / (k + mean))


@inner_kernel
def _count_prey(key: int, cumulative: Floats) -> int:
    """Draw the number of prey on a leaf, by inverting its `cumulative` distribution."""
    chance, prey = uniform(key, 0), 0
    while prey < len(cumulative) - 1 and cumulative[prey] < chance:
        prey += 1
    return prey


@kernel
def _visit(key: int, prey: int, bug: Bug, time_left: float) -> tuple[int, float]:
    """Return the prey eaten on one leaf and the time spent there."""
    if prey == 0:
        return 0, bug.leaving_time * exponential(key, 2)
    eaten, stay = 0, 0.0
    while True:
        draw = 2 + 3 * eaten
        hazard = math.exp(bug.beta_presence + bug.beta_time * stay / 60)  # Eq. 1, over h0
        giving_up = bug.leaving_time / hazard * exponential(key, draw)
        meeting = bug.encounter_time * exponential(key, draw + 1) if eaten < prey else math.inf
        if giving_up <= meeting or stay + meeting >= time_left:
            return eaten, stay + giving_up
        eaten += 1
        stay += meeting + bug.handling_time * exponential(key, draw + 2)


@kernel
def forage(bug: Bug, cumulative: Floats, days: int, seed: int, record: Floats) -> Floats:
    """Simulate `days` days. Return two rows: the prey eaten, and the prey on the visited leaves.

    `cumulative` comes from `prey_per_leaf`. The rows of `record` receive the first day's leaves:
    the times of arrival and departure, the prey on the leaf and the prey eaten.
    """
    totals = np.zeros((2, days))
    for day in range(days):
        day_key, now, leaf, all_eaten, all_prey = stream(seed, day), 0.0, 0, 0, 0
        while now < bug.day_length:
            key = stream(day_key, leaf)
            prey = _count_prey(key, cumulative)
            eaten, stay = _visit(key, prey, bug, bug.day_length - now)
            if day == 0 and leaf < len(record):
                record[leaf, 0], record[leaf, 1] = now, min(now + stay, bug.day_length)
                record[leaf, 2], record[leaf, 3] = prey, eaten
            all_eaten += eaten
            all_prey += prey
            now += stay + bug.travel_time * exponential(key, 1)
            leaf += 1
        totals[0, day], totals[1, day] = all_eaten, all_prey
    return totals


@kernel
def visit_leaves(bug: Bug, prey: int, visits: int, seed: int) -> Floats:
    """Return the prey eaten and the time spent, for each visit to a leaf that holds `prey`."""
    results = np.empty((2, visits))
    for i in range(visits):
        results[0, i], results[1, i] = _visit(stream(seed, i), prey, bug, math.inf)
    return results
