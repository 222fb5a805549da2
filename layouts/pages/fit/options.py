"""What the fit allows for: the options that the user set, or else those that the trials need."""

from typing import NamedTuple

import htpy as h

from layouts.pages.fit import covariates, sources
from layouts.settings.fields import Choice, Settings
from layouts.settings.form import Scene
from layouts.text import brief
from model.fitting.design_notes import control_deaths
from model.fitting.likelihood import NAMES, UNITLESS
from model.fitting.options import (
    NEEDS,
    Options,
    can_estimate,
    has_controls,
    mortality_matters,
    predators_vary,
    zeros,
)
from model.fitting.resumable import Analysis
from model.fitting.surface import usual_likelihood
from model.trials.measures import why_not_counts
from model.trials.record import Trials

_AUTO = "auto"
_STATES = {_AUTO: "Automatic", "0": "Off", "1": "On"}
_VALUES = {
    _AUTO: "Automatic",
    "counts": "Counts",
    "lognormal": "Rates: lognormal",
    "normal": "Rates: normal",
}
INTERFERENCE = Choice("interference", "Predators interfere", _AUTO, _STATES, view=True)
MORTALITY = Choice("mortality", "Prey also die on their own", _AUTO, _STATES, view=True)
LIKELIHOOD = Choice("likelihood", "The values are", _AUTO, _VALUES, menu=True, view=True)
FIELDS = (INTERFERENCE, MORTALITY, LIKELIHOOD)


class Decision(NamedTuple):
    options: Options
    may_interfere: bool  # whether the test of interference decides if that is turned on
    refusals: list[str]  # a message for each option that was asked for but cannot be used


def _are_rates(trials: Trials) -> bool:
    return bool(why_not_counts(trials)) if trials.are_counts is None else not trials.are_counts


def decide(settings: Settings, trials: Trials) -> Decision:
    """Return the options for these settings and trials.

    "Automatic" turns on interference, mortality or a likelihood for rates only if the trials have a
    record of how they were read. Other trials, such as those stored in format 1, thereby keep
    giving the same results.
    """
    has_reading, refusals, options = trials.reading is not None, [], Options()
    for name, (_, need) in NEEDS.items():
        if settings[name] == "1" and not can_estimate(trials, name):
            refusals.append(f"{name.title()} is left out: it needs {need}.")
        options = options.switched(name, settings[name] == "1" and can_estimate(trials, name))
    if settings[MORTALITY.key] == _AUTO and has_reading and has_controls(trials):
        options = options.switched(MORTALITY.key, mortality_matters(trials))

    likelihood, zero_rows = (
        settings[LIKELIHOOD.key],
        zeros(trials, MORTALITY.key in options.extras),
    )
    if likelihood == _AUTO and has_reading and _are_rates(trials):
        likelihood = "normal" if zero_rows else "lognormal"
    elif likelihood == "lognormal" and zero_rows:
        refusals.append(
            f"The likelihood is normal, not lognormal: {zero_rows:,} of the values are 0, which "
            "has no logarithm."
        )
        likelihood = "normal"
    slopes, reasons = covariates.decide(settings, trials, options.extras)
    options = Options(options.extras, likelihood if likelihood in UNITLESS else None, slopes)
    may_interfere = settings[INTERFERENCE.key] == _AUTO and has_reading and predators_vary(trials)
    return Decision(options, may_interfere, refusals + reasons)


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Return the settings that change with `key`. Choosing other trials resets every option."""
    changes = sources.dependent_changes(scene, key)
    is_other = key == sources.SOURCE.key or sources.SOURCE.key in changes
    fields = (*FIELDS, covariates.SLOPES, covariates.BY)
    return changes | {field.key: field.default for field in fields if is_other}


def _switch(field: Choice, is_on: bool, reason: str) -> h.Element:
    box = h.input(
        id=f"value-{field.key}",
        type="checkbox",
        role="switch",
        checked=is_on,
        autocomplete="off",
        data_change=field.key,
        value="0" if is_on else "1",
        aria_describedby=f"help-{field.key}",
    )
    return h.div(".field.switch")[
        h.label[box, h.span(".name")[field.name]], h.p(".help", id=f"help-{field.key}")[reason]
    ]


def _interference(analysis: Analysis) -> h.Element:
    predators, is_on = analysis.trials.predators, INTERFERENCE.key in analysis.options.extras
    reason = f"Arenas hold {brief(predators.min())} to {brief(predators.max())} predators."
    if analysis.may_interfere and analysis.test is not None:
        test = analysis.test.result
        if is_on:
            reason += f" Turned on, because each kills less among others ({test})."
        else:
            reason += f" Left off: their number has no clear effect ({test})."
    return _switch(INTERFERENCE, is_on, reason)


def _mortality(analysis: Analysis, settings: Settings) -> h.Element:
    deaths, is_on = control_deaths(analysis.trials), MORTALITY.key in analysis.options.extras
    is_automatic = settings[MORTALITY.key] == _AUTO and analysis.trials.reading is not None
    if is_automatic and is_on:
        deaths = f"Turned on, because {deaths}"
    elif is_automatic and deaths[0].isdigit():
        deaths = f"Left off: only {deaths}"
    return _switch(MORTALITY, is_on, f"{deaths}.")


def _likelihood(analysis: Analysis, settings: Settings) -> h.Element:
    trials, chosen = analysis.trials, settings[LIKELIHOOD.key]
    used, reason = analysis.options.likelihood, ""
    usual = f"Counts: {NAMES[usual_likelihood(trials)]}" if trials.n is None else "Means with SEs"
    labels = _VALUES | {"counts": usual}
    if chosen == _AUTO:
        labels[_AUTO] = f"{labels[used or 'counts']} (automatic)"
    if chosen == _AUTO and used:
        reason = f"Chosen because {why_not_counts(trials) or 'these were said not to be counts'}."
        if used == "normal":
            reason += " Some are 0, so logarithms cannot be used."
    return h.div(".field.choice", data_field=LIKELIHOOD.key)[
        h.label(for_="value-likelihood")[LIKELIHOOD.name],
        h.select("#value-likelihood")[
            [h.option(value=key, selected=key == chosen)[label] for key, label in labels.items()]
        ],
        reason and h.p(".help")[reason],
    ]


def switches(scene: Scene) -> h.Node:
    """Return a control for each option that these trials support, with the reason for its state."""
    analysis, settings = scene.work.analysis, scene.settings
    is_example = scene.work.source.kind in ("virtual", "published")
    return [
        covariates.menus(analysis.trials, analysis.options, scene.work.by),
        predators_vary(analysis.trials) and _interference(analysis),
        has_controls(analysis.trials) and _mortality(analysis, settings),
        (not is_example or settings[LIKELIHOOD.key] != _AUTO) and _likelihood(analysis, settings),
    ]
