"""A fitted model: its estimates, its predictions, and its conversion to and from JSON."""

from __future__ import annotations  # so that help() shows ArrayLike by its name

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Floats, as_numbers, check_range
from model.curves.classic import Model, model_named
from model.fitting.covariates import GROUP, Covariate, has_values, indicator_name
from model.fitting.likelihood import LEAST_SQUARES, NAMES, UNITLESS
from model.fitting.surface import Surface
from model.tabular import Columns, Tabular, columns_of
from model.trials.messages import listed
from model.trials.record import MAX_ROWS, Trials

LARGEST = 1e300
_BY_PARAMETER = ("standard_errors", "robust_standard_errors", "error_freedom")
_LISTS = ("unfixed", "held", "groups", "notes", "cautions")


class Arena(NamedTuple):
    """The median duration, area and number of predators of the trials that were fitted."""

    duration: float
    area: float
    predators: float
    replaced: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Tabular):
    """A functional response fitted by maximum likelihood. This is the result of `fit_response`.

    All values are in the trials' own units of time and area. With days and cm², an attack rate is
    in cm² per day and a handling time in days. Where the trials give no area, the unit of area is
    one arena. A standard error (SE) is NaN if its parameter is on a boundary, unidentified or held.

    Attributes
    ----------
    model : str
        The model's key in `MODELS`.
    parameters : dict of str to float
        The estimates, by name. They are always finite, even those that are unidentified.
    derived : dict of str to float
        The maximum rate, the half-saturation density and the like.
    standard_errors : dict of str to float
        The SEs from the information matrix, which assume a dispersion of 1. If predators were used
        in several trials, these are the robust SEs.
    robust_standard_errors : dict of str to float
        The sandwich SEs, which allow for the scatter that the data show.
    error_freedom : dict of str to float
        The degrees of freedom of each robust SE.
    unidentified : tuple of str
        The parameters for which very different values fit about equally well.
    unfixed : tuple of str
        The same as `unidentified`. This is its name in the constructor and in JSON.
    held : tuple of str
        Any of interference, mortality and the slopes whose values were given and not estimated, as
        when one group takes a value from the fit to all groups.
    notes : tuple of str
        What to know before trusting the numbers.
    cautions : tuple of str
        Those of the notes that could change a conclusion.
    smooth : bool
        False if the search did not converge, or if prey were left in an arena that the curve
        predicts to be emptied.
    likelihood : str
        "binomial", "Poisson", "weighted least squares", "normal" or "lognormal".
    log_likelihood : float
        The maximised log-likelihood, including its constants.
    aicc : float
        Akaike's information criterion, corrected for small samples.
    chi_square : float
        The sum of the squared Pearson residuals.
    dispersion : float
        `chi_square` divided by `degrees_of_freedom`.
    degrees_of_freedom : int
        `observations` less the estimated parameters of the curve.
    sigma : float
        The residual SD: in the unit of the values under a normal likelihood, and of their natural
        logarithms under a lognormal one. Otherwise it is 1.
    observations : int
        The number of rows that were fitted. Controls count if mortality is estimated.
    arenas : int
        The number of arenas with a predator, which exceeds the number of rows if those are means.
    individuals : int
        The number of predators if any was used in several trials, and otherwise 0.
    covariates : dict of str to Covariate
        For each term, its column and the mean on which it is centred.
    groups : tuple of str
        The groups of the trials if "group" is among the terms, and otherwise empty.
    arena : Arena
        The median `duration`, `area` and `predators` of the trials, and whether prey were
        `replaced`. These are the defaults of `predict`.
    interference_p_value : float or None
        The P value of the test for interference, or None unless the number of predators varies.

    Examples
    --------
    >>> from model import fit_response, read_trials
    >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
    >>> fit = fit_response(read_trials(columns, replaced=False, duration=1))
    >>> fit.model, fit.likelihood, fit.observations
    ('type2', 'binomial', 5)
    >>> round(fit.parameters["handling_time"], 3)  # days
    0.047
    >>> round(fit.derived["maximum_rate"], 1)  # prey per day
    21.5
    """

    model: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    robust_standard_errors: dict[str, float]
    error_freedom: dict[str, float]
    log_likelihood: float
    likelihood: str
    observations: int
    arenas: int
    individuals: int = 0
    chi_square: float
    unfixed: tuple[str, ...] = ()
    smooth: bool = True
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    sigma: float = 1.0
    held: tuple[str, ...] = ()
    covariates: dict[str, Covariate] = field(default_factory=dict)
    groups: tuple[str, ...] = ()
    arena: Arena
    interference_p_value: float | None = None

    def __post_init__(self) -> None:
        names = self.curve.parameters
        self.curve.checked(self.parameters)
        if not set(self.held) <= set(names) - set(self.curve.own):
            raise ValueError("held may only name extras and slopes")
        if not {term for _, term in self.curve.slopes.values()} <= self.covariates.keys():
            raise ValueError("a slope may only name one of the covariates")
        check_range("sigma", self.sigma, 1e-100, 1e100)
        check_range("interference_p_value", self.interference_p_value or 0, 0, 1)
        if not set(self.unfixed) <= set(names):
            raise ValueError(f"unfixed may only name {', '.join(names)}")
        for kind in _BY_PARAMETER:
            for name in names:
                value = getattr(self, kind)[name]
                check_range(f"{kind} of {name}", 0 if isnan(value) else value, 0, LARGEST)
        if self.likelihood not in NAMES:
            raise ValueError(f"likelihood = {self.likelihood!r:.60}: use {', '.join(NAMES)}")
        check_range("log_likelihood", self.log_likelihood, -LARGEST, LARGEST)
        check_range("chi_square", self.chi_square, 0, LARGEST)
        check_range("observations", self.observations, 1, 2 * MAX_ROWS)
        for name in ("duration", "area", "predators"):
            check_range(f"the arena's {name}", getattr(self.arena, name), 1 / LARGEST, LARGEST)

    @cached_property
    def curve(self) -> Model:
        """The model, with any interference, mortality and slopes that this fit has."""
        return model_named(self.model).having(self.parameters)

    @property
    def unidentified(self) -> tuple[str, ...]:
        """The parameters for which very different values fit about equally well.

        The value of each in `parameters` is only one of many, and it has no SE or interval.

        Examples
        --------
        One density cannot separate the attack rate from the handling time.

        >>> from model import fit_response, read_trials
        >>> columns = {"offered": [20, 20, 20, 20], "eaten": [9, 10, 11, 12]}  # made up
        >>> fit_response(read_trials(columns, replaced=False, duration=1)).unidentified
        ('attack_rate', 'handling_time')
        """
        return self.unfixed

    @property
    def estimated(self) -> int:
        """How many parameters were estimated, a variance included."""
        return len(self.parameters) - len(self.held) + (self.likelihood in UNITLESS)

    def surface(self, trials: Trials) -> Surface:
        """Return the likelihood that this fit maximises, given the trials it was fitted to."""
        held = {name: self.parameters[name] for name in self.held}
        surface = Surface(trials, self.curve, self.likelihood, held, self.covariates)
        if self.likelihood in UNITLESS:
            surface.set_sigma(self.sigma)
        return surface

    def has_columns_in(self, trials: Trials) -> bool:
        """Say whether any of these trials has a value for each covariate of this fit."""
        return bool(has_values(trials, self.covariates.values()).any())

    @property
    def degrees_of_freedom(self) -> int:
        """The number of observations less the estimated parameters of the curve."""
        return self.observations - len(self.parameters) + len(self.held)

    @property
    def aicc(self) -> float:
        """Akaike's information criterion, corrected for small samples; NaN with too few rows."""
        return self.criterion()

    def criterion(self, dispersion: float | None = None) -> float:
        """Return AICc, or QAICc for a given dispersion.

        The value is −2·log_likelihood/dispersion + 2·k·n/(n − k − 1), for k estimated parameters
        and n rows. For means with SEs, n is the number of arenas, on which their variances rest.

        Parameters
        ----------
        dispersion : float, optional
            The dispersion for QAICc, which then counts as one more parameter.

        Returns
        -------
        float
            The criterion, of which lower is better. It is NaN with fewer than k + 2 rows.

        Examples
        --------
        >>> from model import fit_response, read_trials
        >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
        >>> fit = fit_response(read_trials(columns, replaced=False, duration=1))
        >>> round(fit.criterion(), 1), round(fit.criterion(dispersion=2), 1)
        (26.9, 38.5)
        """
        count = self.estimated + (dispersion is not None)
        if self.observations < count + 2:
            return nan
        size = self.arenas if self.likelihood == NAMES[LEAST_SQUARES] else self.observations
        size = max(size, self.observations)
        return 2 * count * size / (size - count - 1) - 2 * self.log_likelihood / (dispersion or 1)

    @property
    def dispersion(self) -> float:
        """Pearson's χ² per degree of freedom; NaN with too few rows."""
        return self.chi_square / self.degrees_of_freedom if self.degrees_of_freedom > 0 else nan

    @property
    def unknown(self) -> set[str]:
        """The unidentified parameters, and the derived values that depend on them."""
        roles, names = self.curve.own, set(self.unidentified)
        if names & set(roles[:2]):
            names |= {"half_saturation", "response_ratio"}
        if names & set(roles[1:2]):
            names.add("maximum_rate")
        return names

    @property
    def derived(self) -> dict[str, float]:
        """The values that follow from the parameters, by name, as far as the model has them.

        They are "attack_rate" (area/time), "handling_time" (time), "maximum_rate" (prey per
        predator and unit of time), "half_saturation" (prey/area) and "response_ratio" (the attack
        rate over the handling time, in area/time²). The last three are infinite if the fit has no
        plateau. A value is NaN if it depends on an unidentified parameter.
        """
        model = self.curve
        values = model.derive(model.checked(self.parameters))
        return {name: nan if name in self.unknown else float(values[name][0]) for name in values}

    def terms_at(self, covariates: Mapping[str, ArrayLike] | None) -> dict[str, Floats]:
        """Return the centred value of each term, given values of covariates by their columns."""
        columns = {each.column: each for each in self.covariates.values()}
        covariates = dict(covariates or {})
        if GROUP in covariates and GROUP not in columns:
            covariates |= self._indicators(covariates.pop(GROUP))
        for name in (name for name in covariates if name not in columns):
            known = f"use {listed(list(map(repr, columns)), 'or')}" if columns else "it has none"
            raise ValueError(f"{name!r:.60} is no covariate of this fit: {known}")
        values = {k: as_numbers(k, v, -1e24, 1e24) for k, v in covariates.items()}
        return {
            term: each.term(values[each.column])
            for term, each in self.covariates.items()
            if each.column in values
        }

    def _indicators(self, group: object) -> dict[str, float]:
        """Return each group's indicator, for one group's name."""
        names = [indicator_name(name) for name in self.groups]
        if not (used := set(names) & self.covariates.keys()) or group not in self.groups:
            known = listed(list(map(repr, self.groups)), "or") if used else "a fit with that term"
            raise ValueError(f"group = {group!r:.60} is not allowed: use {known}")
        return {name: float(name == indicator_name(str(group))) for name in used}

    def predict(
        self,
        offered: ArrayLike,
        *,
        duration: ArrayLike | None = None,
        area: ArrayLike | None = None,
        predators: ArrayLike | None = None,
        replaced: bool | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
    ) -> Floats:
        """Return the expected number of prey eaten in one arena.

        By default the arena is the median of those that were fitted, with each covariate at its
        mean. Each numerical argument is one value, or one for each of `offered`.

        Parameters
        ----------
        offered : array_like
            The number of prey in the arena at the start.
        duration : array_like, optional
            The length of the trial, in the trials' unit of time.
        area : array_like, optional
            The area of the arena, in the trials' unit of area.
        predators : array_like, optional
            The number of predators in the arena. With 0, the result is that for a control.
        replaced : bool, optional
            Whether prey are replaced as they are eaten.
        covariates : mapping, optional
            Values of covariates by their columns, as in ``{"mass": 8, "group": "B"}``.

        Returns
        -------
        numpy.ndarray
            The number eaten by all the predators over the whole trial, for each of `offered`. If
            the fit has mortality, this includes prey that die of other causes.

        Raises
        ------
        ValueError
            If a value is out of range, or a covariate is not one of this fit's.

        Examples
        --------
        >>> from model import fit_response, read_trials
        >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
        >>> fit = fit_response(read_trials(columns, replaced=False, duration=1))
        >>> fit.predict([10, 50]).round(1).tolist()
        [5.9, 15.1]
        >>> fit.predict(50, duration=[1, 2]).round(1).tolist()  # in one day and in two
        [15.1, 28.3]
        """
        usual = self.arena
        count = as_numbers(
            "predators", usual.predators if predators is None else predators, 0, 1e12
        )
        length = as_numbers("duration", usual.duration if duration is None else duration, 0, 1e12)
        if replaced is not None and not isinstance(replaced, bool | np.bool_):
            raise ValueError(f"replaced = {replaced!r:.60} is not allowed: use True or False")
        return self.curve.eaten(
            self.curve.checked(self.parameters),
            offered,
            np.where(count > 0, count, 1) * length,
            usual.area if area is None else area,
            usual.replaced if replaced is None else replaced,
            count,
            self.terms_at(covariates),
        )[0]

    def to_dict(self) -> Columns:
        """Return the estimates as a table.

        Returns
        -------
        dict of str to list
            The columns "parameter", "estimate", "se" and "robust_se" for `pandas.DataFrame`, with a
            row for each parameter. Each SE is in the unit of its estimate.

        Examples
        --------
        >>> from model import fit_response, read_trials
        >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
        >>> table = fit_response(read_trials(columns, replaced=False, duration=1)).to_dict()
        >>> table["parameter"], [round(value, 2) for value in table["estimate"]]
        (['attack_rate', 'handling_time'], [1.22, 0.05])
        """
        return columns_of(
            {
                "parameter": name,
                "estimate": value,
                "se": self.standard_errors[name],
                "robust_se": self.robust_standard_errors[name],
            }
            for name, value in self.parameters.items()
        )

    def _heading(self) -> str:
        return (
            f"{self.curve.title} ({self.model}), {self.likelihood}, {self.observations:,} rows: "
            f"log-likelihood {self.log_likelihood:.2f}, AICc {self.aicc:.2f}"
        )

    def _remarks(self) -> Iterable[str]:
        return self.notes

    def to_json(self) -> dict[str, Any]:
        """Return the fit as plain values, such as a browser can keep.

        Returns
        -------
        dict
            Values that `json.dumps` accepts, by attribute. An SE of NaN becomes None.

        Examples
        --------
        >>> from model import fit_response, read_trials
        >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
        >>> saved = fit_response(read_trials(columns, replaced=False, duration=1)).to_json()
        >>> saved["model"], round(saved["log_likelihood"], 1)
        ('type2', -8.5)
        """
        plain = {each.name: getattr(self, each.name) for each in fields(self)}
        for kind in _BY_PARAMETER:
            plain[kind] = {name: None if isnan(x) else x for name, x in plain[kind].items()}
        plain["covariates"] = {term: list(each) for term, each in self.covariates.items()}
        return plain | {name: list(plain[name]) for name in (*_LISTS, "arena")}

    @classmethod
    def from_json(cls, plain: dict[str, Any]) -> Fit:
        """Rebuild a fit from the result of `to_json`, checking its values again.

        Parameters
        ----------
        plain : dict
            The result of `to_json`.

        Returns
        -------
        Fit
            The fit that was saved.

        Raises
        ------
        ValueError
            If a value is missing or invalid.

        Examples
        --------
        >>> from model import Fit, fit_response, read_trials
        >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
        >>> fit = fit_response(read_trials(columns, replaced=False, duration=1))
        >>> Fit.from_json(fit.to_json()).parameters == fit.parameters
        True
        """
        try:
            names = model_named(plain["model"]).having(plain["parameters"]).parameters
            values = dict(plain)
            for kind in ("parameters", *_BY_PARAMETER):
                given = (plain[kind][name] for name in names)
                numbers = (nan if value is None else float(value) for value in given)
                values[kind] = dict(zip(names, numbers, strict=True))
            values |= {name: tuple(map(str, plain[name])) for name in _LISTS}
            values |= {name: int(plain[name]) for name in ("observations", "arenas", "individuals")}
            values["covariates"] = {
                str(term): Covariate(str(column), bool(is_log), 1 + (power == 2), float(centre))
                for term, (column, is_log, power, centre) in plain["covariates"].items()
            }
            values["arena"] = Arena(*plain["arena"])
            return cls(**values)
        except (KeyError, TypeError, IndexError, OverflowError, AttributeError) as error:
            raise ValueError(f"this is not a saved fit ({error!r:.80}): fit again") from error


def predict(
    fit: Fit | tuple[str, Mapping[str, float]],
    offered: ArrayLike,
    exposure: ArrayLike,
    area: ArrayLike,
    replaced: bool,
    predators: ArrayLike = 1,
) -> Floats:
    """Return the expected number dead, for a fit or for a model's name and parameters.

    `exposure` is predators·duration, or the duration of a control. It, `area` and `predators` are
    one number, or one for each of `offered`.
    """
    name, parameters = (fit.model, fit.parameters) if isinstance(fit, Fit) else fit
    model = model_named(name).having(parameters)
    return model.eaten(model.checked(parameters), offered, exposure, area, replaced, predators)[0]


def residuals(trials: Trials, fit: Fit) -> Floats:
    """Return the Pearson residual of each row of `trials`; NaN for a row that is not fitted."""
    surface, result = fit.surface(trials), np.full(len(trials), np.nan)
    link = surface.links(surface.point_at(fit.parameters))
    result[surface.used] = surface.residuals(link)[: surface.trial_count]
    return result
