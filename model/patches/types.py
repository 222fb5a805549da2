"""Holling's three types, fitted to mean catches by ordinary least squares as in the paper."""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize

from model.arrays import Floats
from model.curves.classic import MODELS


class TypeFit(NamedTuple):
    name: str
    scale: float  # the slope of type I, or the maximum of the others
    half_saturation: float  # NaN for type I
    aic: float

    def at(self, density: Floats) -> Floats:
        return self.scale * _shape(self.name, self.half_saturation, density)


def _shape(name: str, half: float, density: Floats) -> Floats:
    """Return the curve with a slope of 1, or else with a maximum of 1 and half of it at `half`."""
    rate = MODELS[name].rate
    return rate(density, 1) if name == "type1" else rate(density / half, 1, 1)


def fit_types(density: Floats, eaten: Floats) -> list[TypeFit]:
    """Return the fits of the three types, with the lowest AIC first.

    Given the half-saturation density, the best scale has a closed form (variable projection). Only
    the logarithm of that density is searched for, by Brent's bounded method.
    """

    def fit(name: str, half: float) -> TypeFit:
        shape = _shape(name, half, density)
        scale = float(shape @ eaten / (shape @ shape))
        variance = max(1e-300, float(np.mean((eaten - scale * shape) ** 2)))
        parameters = len(MODELS[name].parameters) + 1  # the variance counts as one
        aic = len(eaten) * (math.log(2 * math.pi * variance) + 1) + 2 * parameters
        return TypeFit(name, scale, half, aic)

    def best(name: str) -> TypeFit:
        found = optimize.minimize_scalar(lambda log: fit(name, math.exp(log)).aic, bounds=(-7, 7))
        return fit(name, math.exp(found.x))

    return sorted([fit("type1", math.nan), best("type2"), best("type3")], key=lambda f: f.aic)
