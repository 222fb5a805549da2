"""Covariates: columns of the trials that act on the logarithm of a parameter.

With a term x, ln θ = ln θ₀ + slope·(x − mean x), so θ₀ is the parameter's value at the mean of x. A
term is a column, its natural logarithm, or the square of either's distance from its mean. The
effect of a group is modelled in the same way, with an indicator (0 or 1) as x.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Floats
from model.curves.classic import MODELS, Model
from model.curves.parameters import EXTRAS, slope_name
from model.trials.messages import listed
from model.trials.record import Trials

MOST_SLOPES = 24
GROUP = "group"  # as a term, it stands for an indicator of each group but the first

Slopes = tuple[tuple[str, str], ...]  # the parameter and the term of each slope


class Covariate(NamedTuple):
    """One term: the column that it is made from, how it is transformed, and its centre."""

    column: str
    is_log: bool = False
    power: int = 1
    # The mean of the column, or of its logarithm, over the trials that were fitted.
    centre: float = 0.0

    @property
    def typical(self) -> float:
        """The column's value at which the term is 0: its mean, or its geometric mean."""
        return float(np.exp(self.centre)) if self.is_log else self.centre

    def term(self, values: ArrayLike) -> Floats:
        """Return the centred term for values of the column. A missing value (NaN) stays NaN."""
        x = np.asarray(values, dtype=np.float64)
        if self.is_log and (x <= 0).any():
            raise ValueError(
                f"{self.column} = {x[x <= 0].flat[0]:g} has no logarithm: use values above 0, or "
                "the column as it is"
            )
        return np.asarray(((np.log(x) if self.is_log else x) - self.centre) ** self.power)


def indicator_name(group: str) -> str:
    return f"{GROUP}[{group}]"


def column_of(trials: Trials, name: str) -> Floats:
    """Return a covariate's values or a group's indicator, with NaN where a row has none."""
    if name in trials.covariates:
        return trials.covariates[name]
    if trials.group and name.startswith(f"{GROUP}["):
        return np.array([indicator_name(group) == name for group in trials.group], np.float64)
    return np.full(len(trials), np.nan)


def checked_slopes(trials: Trials, covariates: object) -> Slopes:
    """Turn `fit_response`'s `covariates` into (parameter, term) pairs, or raise ValueError."""
    if covariates is None:
        return ()
    if not isinstance(covariates, Mapping):
        raise ValueError(
            f"covariates = {covariates!r:.60} is not allowed: give each parameter its terms, as "
            "in {'attack_rate': ['temperature'], 'handling_time': ['log(mass)']}"
        )
    known = [*dict.fromkeys(name for model in MODELS.values() for name in model.own), *EXTRAS]
    known.remove("q")
    slopes = []
    for parameter, given in covariates.items():
        if parameter not in known:
            why = " (it may be negative, so it has no logarithm)" if parameter == "q" else ""
            raise ValueError(
                f"covariates cannot act on {parameter!r:.40}{why}: use {', '.join(known)}"
            )
        for term in given if isinstance(given, list | tuple) else [given]:
            if term == GROUP and GROUP not in trials.covariates and len(trials.groups) > 1:
                slopes += [(parameter, indicator_name(group)) for group in trials.groups[1:]]
            else:
                _parsed(trials, term)
                slopes.append((parameter, term.strip()))
    if len(unique := dict.fromkeys(slopes)) > MOST_SLOPES:
        raise ValueError(f"covariates ask for {len(unique)} slopes: use up to {MOST_SLOPES}")
    return tuple(unique)


def _parsed(trials: Trials, term: object) -> Covariate:
    """Parse a term such as "mass", "log(mass)", "mass^2" or "log(mass)^2", without centring it.

    If a column has the whole text as its name, that column is taken as it is.
    """
    names = [*trials.covariates, *map(indicator_name, trials.groups)]
    columns = {name.casefold(): name for name in names} | {name: name for name in names}
    text = term.strip() if isinstance(term, str) else ""
    squared = re.fullmatch(r"(?:I\((.+?)|(.+?))\s*(?:(?:\^|\*\*)\s*2|²)(?(1)\))", text)
    for base, power in [(text, 1), *([(squared[1] or squared[2], 2)] if squared else [])]:
        logged = re.fullmatch(r"(?:log|ln)\((.+)\)", base)
        for name, is_log in [(base, False), *([(logged[1].strip(), True)] if logged else [])]:
            if column := columns.get(name) or columns.get(name.casefold()):
                return Covariate(column, is_log, power)
    if not trials.covariates:
        raise ValueError(
            f"the covariate {term!r:.60} is not in the trials, which have none: name its column, "
            "as in read_trials(..., columns={'covariates': ['temperature']})"
        )
    first = next(iter(trials.covariates))
    raise ValueError(
        f"the covariate {term!r:.60} is not in the trials: use "
        f"{listed([repr(name) for name in trials.covariates], 'or')}, as it is or as in "
        f"'log({first})' or '{first}^2'"
    )


def has_values(trials: Trials, covariates: Iterable[Covariate]) -> np.typing.NDArray[np.bool_]:
    """Tell which rows have a value for each of the covariates."""
    known = np.ones(len(trials), dtype=np.bool_)
    for covariate in covariates:
        known &= ~np.isnan(column_of(trials, covariate.column))
    return known


def centred(trials: Trials, slopes: Slopes) -> dict[str, Covariate]:
    """Return the covariate of each term, centred on the rows that will be fitted."""
    parsed = {term: _parsed(trials, term) for _, term in slopes}
    rows = trials.has_prey & has_values(trials, parsed.values())
    if parsed and not rows.any():
        raise ValueError(f"no trial with prey has a value for {listed(list(parsed))}")
    covariates = {}
    for term, covariate in parsed.items():
        values = covariate._replace(power=1).term(column_of(trials, covariate.column)[rows])
        if (count := len(np.unique(values))) <= covariate.power:
            raise ValueError(
                f"the covariate {term!r} needs {covariate.power + 1} different values of "
                f"{covariate.column}, and these trials have {count}"
            )
        covariates[term] = covariate._replace(centre=float(values.mean()))
    return covariates


def slope_names(model: Model, slopes: Slopes) -> list[str]:
    """Return the names of the slopes that a model can take, in terms of its own parameters.

    A slope on the attack rate goes to whichever coefficient takes its place in this model, and a
    slope on the handling time goes to the time that sets this model's plateau. A slope is dropped
    if the model has no such parameter.
    """
    owners = ((model.counterpart(parameter), term) for parameter, term in slopes)
    return list(dict.fromkeys(slope_name(owner, term) for owner, term in owners if owner))


def as_argument(slopes: Slopes) -> dict[str, Sequence[str]] | None:
    """Turn (parameter, term) pairs back into the `covariates` argument of `fit_response`."""
    parameters = dict.fromkeys(parameter for parameter, _ in slopes)
    return {name: [term for each, term in slopes if each == name] for name in parameters} or None
