"""Notes for the reader on a fit's data, estimates and search, in plain sentences."""

import numpy as np

from model.curves.classic import Model
from model.curves.compiled import DENSITY
from model.curves.families import SSS
from model.curves.parameters import EXTRAS
from model.fitting.likelihood import LEAST_SQUARES, NORMAL
from model.fitting.surface import Surface
from model.trials.messages import Caution
from model.trials.record import Trials


def in_words(model: Model, name: str) -> str:
    """Name a parameter or a slope within a sentence."""
    if name not in model.slopes:
        return f"the {model.quantities[name].label.lower()}"
    owner, term = model.slopes[name]
    return f"the slope of {in_words(model, owner)} on {term}"


def _listed(model: Model, names: list[str]) -> str:
    labels = [in_words(model, name) for name in names]
    return " or ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))


def rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def about_data(trials: Trials, surface: Surface) -> list[str]:
    """Say how unusual rows were treated."""
    notes, used = [], surface.used
    if empty := int((~trials.has_prey).sum()):
        notes.append(f"The fit leaves out {rows(empty)} with no prey on offer.")
    if surface.likelihood == LEAST_SQUARES:
        errors = np.full(used.sum(), np.nan) if trials.se is None else trials.se[used]
        if zero := int((errors == 0).sum()):
            notes.append(
                f"An SE of 0 in {rows(zero)} is taken as 1/n, as if one arena had differed by "
                "one prey."
            )
        if unknown := int(np.isnan(errors).sum()):
            kind = "Poisson" if trials.replaced else "binomial"
            notes.append(f"The unknown SE in {rows(unknown)} is taken as that of {kind} counts.")
    elif surface.likelihood >= NORMAL and trials.se is not None:
        notes.append("This likelihood weighs each mean by its number of arenas, and not by its SE.")
    if len(surface.eaten) < (needed := surface.count + 2):
        text = f"There are too few rows for AICc or intervals: this model needs {needed}."
        notes.append(Caution(text))
    elif len(surface.eaten) == needed and surface.likelihood >= NORMAL:
        notes.append(f"There are too few rows for AICc: this model needs {needed + 1}.")
    return notes


def about_unidentified(surface: Surface, unidentified: list[str], all_eaten: bool) -> list[str]:
    """Return a caution that says which parameters are unidentified, and why."""
    return list(map(Caution, _why_unidentified(surface, unidentified, all_eaten)))


def _why_unidentified(surface: Surface, unidentified: list[str], all_eaten: bool) -> list[str]:
    model = surface.model
    rate = _listed(model, [model.own[0]])
    if not surface.eaten.any():
        rest = f", and cannot fix {_listed(model, unidentified)}" if unidentified else ""
        return [f"No prey were eaten: the data put {rate} at its boundary of 0{rest}."]
    if not unidentified:
        return []
    claim = f"cannot fix {_listed(model, unidentified)}: very different values fit about as well."
    if all_eaten:
        return [f"Every prey was eaten, so the data {claim} Offer more prey, or for less time."]
    if len(np.unique(surface.cells[DENSITY])) < len(model.own):
        return [f"With so few different densities the data {claim}"]
    if set(unidentified) == {model.own[0], "interference"}:
        return [f"The data {claim} Trials with one predator, with some prey left, would help."]
    if unidentified == [model.own[0]]:
        return [f"The data {claim} Trials at low densities, with some prey left, would help."]
    return [f"The data {claim}"]


def about_parameters(
    model: Model, parameters: dict[str, float], at_boundary: list[str]
) -> list[str]:
    """Say which parameters are at an end of their range, and that SSS's times are exchangeable."""
    notes: list[str] = []
    time = model.own[1:2]
    if time and time[0] in at_boundary and parameters[time[0]] == 0:
        notes.append(
            Caution(
                f"The {model.quantities[time[0]].label.lower()} is at its boundary of 0: the data "
                "show no plateau, so there is no maximum rate or half-saturation density."
            )
        )
    elif "shorter_time" in at_boundary and parameters["shorter_time"] == 0:
        notes.append("The shorter time is at its boundary of 0, where this curve is type II.")
    elif "shorter_time" in at_boundary:
        notes.append("The two times are equal, a boundary: this curve can bend no more gently.")
    if "q" in at_boundary:
        notes.append(
            Caution(
                f"The attack exponent is at the boundary of its range, {parameters['q']:g}: "
                "the data ask for a more extreme shape than this model allows."
            )
        )
    if steep := [name for name in at_boundary if name in model.slopes]:
        notes.append(Caution(f"The search stopped at its limit for {_listed(model, steep)}."))
    for name in EXTRAS:
        if name in at_boundary and parameters[name] == 0:
            notes.append(f"{name.title()} is at its boundary of 0: the fit is as it is without.")
    if model.family == SSS:
        notes.append(
            "This curve is symmetric in handling time and digestion time, so a fit cannot say "
            "which of its two times is which."
        )
    return notes


def about_search(contradicted: int, converged: bool) -> list[str]:
    """Warn if the search did not converge, or if some rows contradict the curve.

    `contradicted` counts the rows in which prey were left although the curve leaves none.
    """
    notes = []
    if contradicted:
        notes.append(
            f"This curve predicts an emptied arena in {rows(contradicted)} where prey were left. "
            "The likelihood is kept finite, but the model does not describe those trials."
        )
    if not converged:
        notes.append("The search reached its limit of steps: a slightly better fit may exist.")
    return list(map(Caution, notes))
