"""Closed forms that approximate the satiation model. All of them ignore the cap g_max."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.satiation.capture import EXACT
from model.satiation.parameters import Parameters


class Approximation(NamedTuple):
    """Values at each density. Predation and the variance of the catch are per day."""

    predation: Floats
    satiation: Floats
    variance: Floats | None = None


def oviposition(p: Parameters, satiation: Floats) -> Floats:
    """Return the eggs per day of a predator that stays at `satiation` (Eqs. 8a and 8c)."""
    return p.omega * np.maximum(0, satiation - p.psi)


def zero_satiation(p: Parameters, x: Floats) -> Approximation:
    """Assume an empty gut, so kills are a Poisson process (Eq. 11; Metz's Eqs. 6 and 15)."""
    rate = x * p.b * (p.c if p.shape is None else p.shape.table[EXACT, 0])
    return Approximation(rate, np.zeros_like(x), rate)


def small_prey(p: Parameters, x: Floats) -> Approximation:
    """Assume that intake x·w_p·g(s) equals gut clearing a·s (Eq. 13; Metz's Eqs. 8 and 16)."""
    w = min(p.w_p, 1)
    k = x * w * p.b
    if p.shape is None:
        s = 2 * k * p.c / (p.a + k + np.sqrt((p.a + k) ** 2 + 4 * p.a * p.z * k * p.c))
        slope = -(1 + p.z * p.c) / (1 + p.z * s) ** 2
    else:
        success = p.shape.table[EXACT]
        levels = np.linspace(0, p.c, len(success))
        # Solve s/shape(s) = k/a by interpolation, rearranged so that both sides run from 0 to 1.
        s = np.interp(k / (p.a + k), levels / (levels + success), levels)
        slope = np.interp(s, levels, np.gradient(success, levels[1]))
    rate = p.a * s / w
    return Approximation(rate, s, rate * (p.a / (p.a - k * slope)) ** 2)


def large_prey(p: Parameters, x: Floats) -> Approximation:
    """Assume that every prey fills the gut, and that s stays at its mean (Eqs. A10 and A12a)."""
    linear, constant = p.a + p.b * x * (1 - p.c), p.a * p.b * p.c * x
    rate = 2 * constant / (linear + np.sqrt(linear**2 + 4 * (1 + p.z) * constant))
    return Approximation(rate, rate / (p.a + rate))


def square_root(p: Parameters, x: Floats) -> Approximation:
    """As `metz`, without the wait for satiation to fall to c (Metz's Eqs. 10 and 18)."""
    rate = np.sqrt(2 * p.a * p.slope * p.c * x / math.pi)
    return Approximation(rate, _mean_after_full_meals(p, rate), (4 / math.pi - 1) * rate)


def metz(p: Parameters, x: Floats) -> Approximation:
    """Assume that every prey fills the gut, and is caught just below c.

    These are van Rijn's Eqs. 15 and 19, and Metz's Eqs. 9 and 17.
    """
    rate_without_wait = square_root(p, x).predation
    searching = 1 / (1 - math.log(p.c) * rate_without_wait / p.a)  # the share of the time below c
    rate = rate_without_wait * searching
    variance = (4 / math.pi - 1) * rate * searching**2
    return Approximation(rate, _mean_after_full_meals(p, rate), variance)


def _mean_after_full_meals(p: Parameters, rate: Floats) -> Floats:
    """Return the mean satiation of a gut that is filled at even intervals, `rate` times a day."""
    return rate / p.a * -np.expm1(-p.a / np.maximum(rate, 1e-300))


FORMS: dict[str, Callable[[Parameters, Floats], Approximation]] = {
    "zero": zero_satiation,
    "small": small_prey,
    "large": large_prey,
    "metz": metz,
    "root": square_root,
}
