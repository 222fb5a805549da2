"""The options of a fit, and whether a set of trials supports them or calls for them."""

from typing import Any, NamedTuple

import numpy as np

from model.curves.classic import Model, model_named, other_predators
from model.curves.parameters import EXTRAS
from model.fitting.covariates import Slopes, as_argument, checked_slopes, slope_names
from model.fitting.likelihood import NAMES, UNITLESS
from model.fitting.surface import usual_likelihood
from model.trials.record import Trials

# Mortality matters if the death rate in the controls exceeds this share of that with predators.
NOTABLE_DEATHS = 0.05


class Options(NamedTuple):
    """What a fit adds to a curve, and its likelihood if that is not the usual one."""

    extras: tuple[str, ...] = ()  # in the order of `EXTRAS`
    likelihood: str | None = None
    slopes: Slopes = ()

    def curve(self, model: str) -> Model:
        """Return a model with these extras, and with those of the slopes that it can take."""
        curve = model_named(model).having(self.extras)
        return curve.having([*self.extras, *slope_names(curve, self.slopes)])

    def switched(self, extra: str, is_on: bool) -> "Options":
        """Return these options with one extra turned on or off."""
        wanted = {*self.extras, extra} if is_on else set(self.extras) - {extra}
        return self._replace(extras=tuple(name for name in EXTRAS if name in wanted))

    def keywords(self) -> dict[str, Any]:
        """Return the keyword arguments of `fit_response` that differ from their defaults."""
        others = {"likelihood": self.likelihood, "covariates": as_argument(self.slopes)}
        return dict.fromkeys(self.extras, True) | {k: v for k, v in others.items() if v}


def predators_vary(trials: Trials) -> bool:
    others = other_predators(trials.predators[trials.has_prey])
    return bool(others.size and np.ptp(others) > 0)


def has_controls(trials: Trials) -> bool:
    return bool(trials.controls and trials.controls.has_prey.any())


# For each extra: a function that says whether trials can estimate it, and what they need in words.
NEEDS = {
    "interference": (predators_vary, "arenas with different numbers of predators"),
    "mortality": (has_controls, "controls, which are rows with 0 predators"),
}


def can_estimate(trials: Trials, extra: str) -> bool:
    return NEEDS[extra][0](trials)


def mortality_matters(trials: Trials) -> bool:
    """Say whether prey died in the controls at a notable share of their rate with predators."""

    def death_rate(part: Trials) -> float:
        n = 1 if part.n is None else part.n
        at_risk = (n * part.offered * part.duration).sum()
        return float((n * part.eaten).sum() / max(at_risk, 1e-300))

    controls = trials.controls
    return bool(controls and death_rate(controls) > NOTABLE_DEATHS * death_rate(trials))


def zeros(trials: Trials, mortality: bool) -> int:
    """Count the rows of a fit in which no prey died, which a lognormal likelihood cannot take."""
    parts = [trials, trials.controls] if mortality else [trials]
    return sum(int(((part.eaten == 0) & part.has_prey).sum()) for part in parts if part)


def check_trials(trials: object) -> None:
    if not isinstance(trials, Trials):
        raise ValueError(f"trials = {trials!r:.60} is not allowed: use the result of read_trials")


def checked_options(
    trials: Trials, likelihood: str | None, covariates: object, **extras: object
) -> Options:
    """Return the options, or raise ValueError if one is invalid or the trials cannot support it."""
    check_trials(trials)
    for name, value in extras.items():
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"{name} = {value!r:.60} is not allowed: use True or False")
    usual = NAMES[usual_likelihood(trials)]
    if likelihood not in (None, usual, *UNITLESS):
        raise ValueError(
            f"likelihood = {likelihood!r:.60} is not allowed: use 'lognormal', 'normal', "
            f"or None for that of counts, which is {usual} for these trials"
        )
    asked = tuple(name for name in EXTRAS if extras.get(name))
    for name in asked:
        if not can_estimate(trials, name):
            raise ValueError(f"{name} = True needs {NEEDS[name][1]}, and these trials have none")
    if likelihood == "lognormal" and (count := zeros(trials, "mortality" in asked)):
        raise ValueError(
            f"likelihood = 'lognormal' needs values above 0, and no prey died in {count:,} of the "
            "rows: use 'normal'"
        )
    slopes = checked_slopes(trials, covariates)
    for name in (name for name, _ in slopes if name in EXTRAS and name not in asked):
        raise ValueError(f"covariates act on {name}, which is not fitted: add {name}=True")
    return Options(asked, likelihood, slopes)
