"""What halving and doubling each parameter does to a rate (van Rijn's Fig. 5)."""

from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.satiation.capture import Case
from model.satiation.parameters import LIMITS, Parameters
from model.satiation.solver import solve_cases

FACTORS = (0.5, 2.0)
VARIED = {
    "predation": ("a", "b", "c", "z", "w_p"),
    "oviposition": ("a", "b", "c", "z", "w_p", "psi", "omega"),
}
NEGLIGIBLE = 1e-6  # E[s − ψ] below this is within the solver's error of 0


class Sensitivity(NamedTuple):
    names: tuple[str, ...]
    default: Floats  # the rate, by density
    ratios: Floats  # by parameter, factor and density; NaN where the default rate is 0


def _scaled(case: Case, name: str, factor: float) -> Case:
    """Scale one parameter. For c it is 1 − c that is scaled, and for z it is 1 + z."""
    a, b, c, z, w_p, psi, g_max, x = case
    match name:
        case "a":
            a *= factor
        case "b":
            b *= factor
        case "c":
            c = 1 - (1 - c) * factor
            c = c if c >= LIMITS["c"][0] else 0.0
        case "z":
            z = (1 + z) * factor - 1
        case "w_p":
            w_p = min(1.0, w_p * factor)
        case "psi":
            psi *= factor
    return a, b, c, z, w_p, psi, g_max, x


def sensitivity(
    parameters: Parameters, density: Floats, response: str, *, draft: bool = False
) -> Sensitivity:
    """Return `response` over its default value when each parameter is halved and doubled."""
    names, case = VARIED[response], parameters.case()
    if response == "predation":  # psi does not affect it, so all its values share a cached result
        case = _scaled(case, "psi", 0)
    cases = (case, *(_scaled(case, name, factor) for name in names for factor in FACTORS))
    predation, surplus, _, _ = solve_cases(cases, density, parameters.shape, draft, variance=False)
    rates = predation
    if response == "oviposition":
        rates = parameters.omega * np.where(surplus > NEGLIGIBLE, surplus, 0)
        rates[-2:] *= np.array(FACTORS)[:, None]  # omega, which no case holds
    ratios = rates[1:] / np.where(rates[0] > 0, rates[0], np.nan)
    return Sensitivity(names, rates[0], ratios.reshape(len(names), len(FACTORS), -1))
