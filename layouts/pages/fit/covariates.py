"""Covariates on the fit page: which parameters they act on, their menus, and their meaning."""

import math
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple
from urllib.parse import unquote

import htpy as h
import numpy as np

from layouts.settings.fields import Settings, Text
from layouts.text import brief, number
from model.arrays import Floats
from model.curves.parameters import DERIVED, EXTRAS, split_slope
from model.fitting import Fit
from model.fitting.covariates import (
    Covariate,
    Slopes,
    as_argument,
    centred,
    checked_slopes,
    column_of,
)
from model.fitting.options import Options, predators_vary
from model.trials.record import Trials
from model.trials.roles.names import names_a_size, names_a_temperature

AUTO = "auto"
PREDATORS = "(predators)"  # the value of `BY` that draws a curve for each number of predators
PARAMETERS = {name: DERIVED[name].label for name in ("attack_rate", "handling_time")}
PARAMETERS["mortality"] = "Mortality"
_PAST = {"has": "had", "is": "was", "scales": "scaled"}


def _check_length(text: str) -> None:
    if len(text) > 3000:
        raise ValueError("use up to 3,000 characters")


SLOPES = Text("covariates", "Covariates", AUTO, _check_length, view=True)
BY = Text("by", "Draw curves by", "", _check_length, view=True)


def _write(slopes: Slopes) -> str:
    """Write slopes as the value of `SLOPES` in a link: "parameter:term", separated by commas."""
    terms = (term.replace("%", "%25").replace(",", "%2C") for _, term in slopes)
    pairs = zip(slopes, terms, strict=True)
    return ",".join(f"{parameter}:{term}" for (parameter, _), term in pairs) or "none"


def _read(text: str) -> Slopes:
    entries = [] if text in ("", "none") else map(split_slope, text.split(","))
    return tuple((parameter, unquote(term)) for parameter, term in entries)


def _forms(trials: Trials, column: str) -> dict[str, list[str]]:
    """Return each form of effect that a column's values support, by name, with its terms."""
    values = trials.covariates[column][trials.has_prey]
    values = np.unique(values[~np.isnan(values)])
    forms = {"No effect": [], "Exponential": [column]} if len(values) > 1 else {}
    if len(values) > 1 and values[0] > 0:
        forms["Power"] = [f"log({column})"]
    if len(values) > 2:
        forms["Optimum"] = [column, f"{column}^2"]
    return forms


def _parameters(trials: Trials, extras: tuple[str, ...], column: str) -> list[str]:
    """Return the parameters that a column may act on.

    They include mortality if that is fitted and the column varies among the controls.
    """
    values = column_of(trials.controls, column) if trials.controls else np.empty(0)
    can_tell = "mortality" in extras and len(np.unique(values[~np.isnan(values)])) > 1
    return [name for name in PARAMETERS if name not in EXTRAS or can_tell]


def _automatic(trials: Trials, extras: tuple[str, ...]) -> Slopes:
    """Return the default slopes, by which every covariate acts on every parameter.

    A size acts as a power, and any other covariate exponentially.
    """
    slopes = []
    for column in trials.covariates:
        if forms := _forms(trials, column):
            [term] = forms["Power" if names_a_size(column) and "Power" in forms else "Exponential"]
            slopes += [(name, term) for name in _parameters(trials, extras, column)]
    return _in_order(trials, slopes)


def _in_order(trials: Trials, slopes: Iterable[tuple[str, str]]) -> Slopes:
    """Sort slopes in a fixed order, so that changing one leaves the others in their places."""
    terms = [t for c in trials.covariates for t in (c, f"log({c})", f"{c}^2")]
    places = {slope: i for i, slope in enumerate(product(PARAMETERS, terms))}
    return tuple(sorted(slopes, key=lambda slope: places.get(slope, len(places))))


def decide(settings: Settings, trials: Trials, extras: tuple[str, ...]) -> tuple[Slopes, list[str]]:
    """Return the slopes to fit, or no slopes and the reason why those asked for cannot be."""
    text = settings[SLOPES.key]
    asked = _automatic(trials, extras) if text == AUTO else _read(text)
    asked = tuple(slope for slope in asked if slope[0] not in EXTRAS or slope[0] in extras)
    try:
        slopes = checked_slopes(trials, as_argument(asked))
        centred(trials, slopes)
    except ValueError as problem:
        return (), [f"Covariates are left out: {problem}."]
    return slopes, []


def columns_in(trials: Trials, options: Options) -> list[str]:
    """Return the columns of numbers that these options use."""
    used = {each.column for each in centred(trials, options.slopes).values()}
    return [column for column in trials.covariates if column in used]


def drawn_by(settings: Settings, trials: Trials, options: Options) -> str | None:
    """Return the covariate whose levels each get a curve, or None if there is none."""
    columns, chosen = columns_in(trials, options), settings[BY.key]
    if not columns or (chosen == PREDATORS and predators_vary(trials)):
        return None
    return str(chosen) if chosen in columns else columns[0]


def menus(trials: Trials, options: Options, by: str | None) -> h.Node:
    """Return a menu of effects for each covariate and parameter, and the menu for `BY`.

    The value of each option is the whole of `SLOPES` as it would be with that choice.
    """

    def menu(number: int, column: str, parameter: str) -> h.Element:
        forms = _forms(trials, column)
        own = {(parameter, term) for terms in forms.values() for term in terms}
        others = tuple(slope for slope in options.slopes if slope not in own)
        now, key = {term for _, term in own & set(options.slopes)}, f"slope-{number}-{parameter}"
        choices = [
            h.option(
                value=_write(_in_order(trials, (*others, *((parameter, term) for term in terms)))),
                selected=now == set(terms),
            )[name]
            for name, terms in forms.items()
        ]
        label = h.label(for_=key)[PARAMETERS[parameter]]
        return h.div[label, h.select(id=key, data_sets=SLOPES.key)[choices]]

    effects = [
        h.fieldset(".effects")[
            h.legend["Effect of ", column],
            [menu(i, column, name) for name in _parameters(trials, options.extras, column)],
        ]
        for i, column in enumerate(trials.covariates)
        if _forms(trials, column)
    ]
    choices = {column: column for column in columns_in(trials, options)}
    if choices and predators_vary(trials):
        choices[PREDATORS] = "Number of predators"
    items = [h.option(value=k, selected=k == (by or PREDATORS))[v] for k, v in choices.items()]
    chooser = h.div(".field.choice")[
        h.label(for_="value-by")[BY.name], h.select("#value-by", data_sets=BY.key)[items]
    ]
    return [effects, len(choices) > 1 and chooser]


def at_typical(fit: Fit) -> list[str]:
    """Return the covariates' values at which the other estimates hold, as in "mass 7.9"."""
    values = {each.column: each.typical for each in fit.covariates.values()}
    return [f"{column} {brief(float(f'{value:.3g}'))}" for column, value in values.items()]


class Meaning(NamedTuple):
    """The effect of a covariate's column on a parameter, in words."""

    parameter: str
    column: str
    text: str  # what the parameter does, as in "has a Q₁₀ of 2.4"

    @property
    def in_the_past(self) -> str:
        verb, _, rest = self.text.partition(" ")
        return f"{_PAST[verb]} {rest}"


def meanings(trials: Trials, fit: Fit, ends: dict[str, tuple[float, float]]) -> list[Meaning]:
    """Say what each slope means, with its 95% interval if `ends` holds one under its name."""
    slopes = {
        (owner, fit.covariates[term]): name for name, (owner, term) in fit.curve.slopes.items()
    }
    found = []
    for (owner, covariate), name in slopes.items():
        column, slope = covariate.column, fit.parameters[name]
        low, high = ends.get(name, (math.nan, math.nan))
        has_square = covariate.power == 1 and (owner, covariate._replace(power=2)) in slopes
        if has_square or name in fit.held:
            continue
        if name in fit.unidentified:
            text = f"has a slope on {column} that the data do not fix"
        elif covariate.power == 2:
            linear = fit.parameters.get(slopes.get((owner, covariate._replace(power=1)), ""), 0.0)
            turn = covariate._replace(centre=covariate.centre - linear / (2 * slope or math.nan))
            text = _turning_point(column_of(trials, column), column, turn, slope)
        elif covariate.is_log:
            text = f"scales as {column} to the power {_with_interval(slope, low, high)}"
        else:
            step = 10 if names_a_temperature(column) else 1
            factor = _with_interval(*np.exp(np.clip(step * np.array([slope, low, high]), -99, 99)))
            text = f"is multiplied by {factor} for each unit of {column}"
            if step == 10:
                text = f"has a Q₁₀ of {factor} for a rise of 10 °C in {column}"
        if low < 0 < high:
            text += ", with no clear bend" if covariate.power == 2 else ": no clear effect"
        found.append(Meaning(owner, column, text))
    return found


def _turning_point(values: Floats, column: str, turn: Covariate, quadratic: float) -> str:
    """Say where a parameter with a quadratic term is greatest or least.

    `turn` is the covariate, centred on the turning point, and `quadratic` is the slope of the
    squared term.
    """
    distances = turn._replace(power=1).term(values[values > 0] if turn.is_log else values)
    extreme = "greatest" if quadratic < 0 else "least"
    if not (distances < 0).any() or not (distances > 0).any():
        return f"has no {extreme} value within the range of {column}"
    return f"is {extreme} at {column} {number(turn.typical)}"


def _with_interval(value: float, low: float, high: float) -> str:
    return f"{number(value)} ({number(low)} to {number(high)})" if low < high else number(value)
