"""What halving and doubling each parameter does to a rate (van Rijn's Fig. 5)."""

from functools import cache
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.satiation.parameters import COLUMNS, LIMITS, Batch
from model.satiation.steady.solver import solve_cases

FACTORS = (0.5, 2.0)
VARIED = {
    "predation": ("a", "b", "c", "z", "w_p"),
    "oviposition": ("a", "b", "c", "z", "w_p", "psi", "omega"),
}
NEGLIGIBLE = 1e-6  # an E[max(0, s − ψ)] below this is within the solver's error of 0
_CENTRES = {"c": 1.0, "z": -1.0}  # it is 1 − c and 1 + z that are scaled


class Sensitivity(NamedTuple):
    names: tuple[str, ...]
    default: Floats  # the rate, by predator and density
    ratios: Floats  # by predator, parameter, factor and density; NaN where the default rate is 0


@cache
def _changes(response: str) -> tuple[Floats, Floats]:
    """Return slopes and offsets such that case·slopes + offsets gives the variants of a case.

    The first row leaves the case as it is. The others halve and double each parameter in turn.
    """
    variants = [(name, factor) for name in VARIED[response] for factor in FACTORS]
    slopes, offsets = np.ones((1 + len(variants), 8)), np.zeros((1 + len(variants), 8))
    for row, (name, factor) in enumerate(variants, 1):
        if name in COLUMNS:
            slopes[row, COLUMNS[name]] = factor
            offsets[row, COLUMNS[name]] = (1 - factor) * _CENTRES.get(name, 0)
    if response == "predation":  # psi does not affect it, so all its values share one result
        slopes[:, COLUMNS["psi"]] = 0
    return slopes, offsets


def sensitivity(
    batch: Batch, density: Floats, response: str, *, is_preview: bool = False
) -> Sensitivity:
    """Return `response` over its default value when each parameter is halved and doubled.

    `density` has one row, or one for each predator.
    """
    slopes, offsets = _changes(response)
    cases = batch.cases[:, None] * slopes + offsets
    c, w_p = cases[..., COLUMNS["c"]], cases[..., COLUMNS["w_p"]]
    c[c < LIMITS["c"][0]], w_p[w_p > 1] = 0, 1
    if len(cases) > 1 and (cases == cases[0]).all():
        cases = cases[:1]
    if len(density) > 1:
        cases = np.broadcast_to(cases, (len(density), *slopes.shape))
        density = density.repeat(len(slopes), axis=0)
    results = solve_cases(cases.reshape(-1, 8), density, batch.shape, is_preview, variance=False)
    rates, surplus = results[:2].reshape(2, len(cases), len(slopes), -1)
    if response == "oviposition":
        rates = batch.omega[:, None] * np.where(surplus > NEGLIGIBLE, surplus, 0)
        rates[:, -2:] *= np.array(FACTORS)[:, None]  # omega is not in a case, so it is scaled here
    ratios = rates[:, 1:] / np.where(rates[:, :1] > 0, rates[:, :1], np.nan)
    names = VARIED[response]
    return Sensitivity(names, rates[:, 0], ratios.reshape(len(rates), len(names), len(FACTORS), -1))
