"""Notes for the reader on the experimental design: what a fit allows for, and what it ignores."""

import numpy as np

from model.fitting.covariates import column_of
from model.fitting.likelihood import LEAST_SQUARES
from model.fitting.notes import in_words, rows
from model.fitting.options import has_controls, mortality_matters
from model.fitting.surface import Surface
from model.trials.measures import why_not_counts
from model.trials.messages import Caution, listed, named_columns
from model.trials.record import Trials

FEW_INDIVIDUALS = 6
MANY_LEFT_OUT = 0.1  # leaving out more than this share of the rows raises a caution


def about_values(trials: Trials, surface: Surface) -> list[str]:
    """Return a note if a likelihood for counts is used on values that are not whole counts."""
    if surface.likelihood >= LEAST_SQUARES:
        return []
    if not trials.are_counts and (reason := why_not_counts(trials)):
        text = (
            f"These look like rates or concentrations, not whole counts: {reason}. Fitted as "
            "counts, their SEs and the ranking of models change with their unit. Use the "
            "lognormal or the normal likelihood."
        )
        return [Caution(text)]
    counts = np.append(surface.eaten, surface.size)
    if np.abs(counts - counts.round()).max() > 1e-6:
        return [
            "Some values are not whole counts, so the likelihood, standard errors and AICc are "
            "approximate."
        ]
    return []


def about_interference(surface: Surface) -> list[str]:
    """Say that a fit with interference gives a lone predator's rate, or that it was held."""
    model, fewest = surface.model, surface.predators[: surface.trial_count].min()
    if "interference" not in model.parameters:
        return []
    if "interference" in surface.held:
        return [
            "The number of predators does not vary here, so interference is that of all groups."
        ]
    text = f"This fit gives {in_words(model, model.own[0])} of a lone predator"
    if fewest > 1:
        return [f"{text}, of which there was none."]
    return [f"{text}. Fewer than one predator counts as a lone one." if fewest < 1 else f"{text}."]


def about_covariates(trials: Trials, surface: Surface) -> list[str]:
    """Say which rows and which terms the fit leaves out, and which slopes it takes as given."""
    notes: list[str] = []
    columns = list(dict.fromkeys(each.column for each in surface.covariates.values()))
    for part, used in surface.parts:
        if count := int((part.has_prey & ~used).sum()):
            blank = [
                c for c in columns if np.isnan(column_of(part, c)[part.has_prey & ~used]).any()
            ]
            kind = "" if part is trials else " of controls"
            text = f"The fit leaves out {rows(count)}{kind} with a blank in {named_columns(blank)}."
            notes.append(Caution(text) if count > MANY_LEFT_OUT * len(part) else text)
    model = surface.model
    if unused := surface.covariates.keys() - {term for _, term in model.slopes.values()}:
        notes.append(f"This curve has no parameter for {listed(sorted(unused))} to act on.")
    if held := [in_words(model, name) for name in surface.held if name in model.slopes]:
        notes.append(f"This group cannot tell {listed(held, 'or')}, and takes that of all groups.")
    return notes


def about_individuals(surface: Surface, individuals: int) -> list[str]:
    """Say that the predator is the unit of replication, if predators were used repeatedly."""
    if not individuals:
        return []
    text = (
        f"These {surface.trial_count:,} trials are of {individuals:,} "
        f"predator{'s' if individuals > 1 else ''}, so SEs, intervals and tests take the predator "
        "as the unit."
    )
    if individuals >= FEW_INDIVIDUALS:
        return [text]
    return [Caution(f"{text} With so few, intervals are wide or missing.")]


def control_deaths(trials: Trials) -> str:
    """Say how many prey died in the controls."""
    controls = trials.controls
    assert controls is not None
    n = 1 if controls.n is None else controls.n
    dead, offered = (float((n * each).sum()) for each in (controls.eaten, controls.offered))
    if not dead:
        return f"None of {offered:,.6g} prey died in the controls"
    share = f"{100 * dead / offered:.{3 if dead > 0.99 * offered else 2}g}%"
    return f"{dead:,.6g} of {offered:,.6g} prey ({share}) died in the controls"


def about_controls(trials: Trials, surface: Surface) -> list[str]:
    """Say how many prey died in the controls, and whether the fit allows for such deaths."""
    if "mortality" in surface.held:
        return ["This group has no controls of its own, so mortality is that of all groups."]
    if trials.controls is None or not has_controls(trials):
        return []
    deaths = control_deaths(trials)
    if "mortality" in surface.model.places:
        return [f"{deaths}. This fit allows for such deaths, so its estimates are of kills alone."]
    if not trials.controls.eaten.any():
        return [f"{deaths}, so deaths are taken as kills."]
    if not mortality_matters(trials):
        return [f"{deaths}. That is too few to matter, so deaths are taken as kills."]
    advice = "This fit counts such deaths as kills. Fit with mortality."
    return [Caution(f"{deaths}, with no predator. {advice}")]
