"""The typical arenas for which curves are drawn, and the series into which trials are sorted."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from layouts.text import brief
from model import fitting
from model.arrays import Floats
from model.fitting import Fit
from model.fitting.options import predators_vary
from model.trials.record import Trials

# Up to this many different numbers of predators each get a curve. If there are more, curves are
# drawn at these quantiles.
MOST_PREDATOR_LEVELS = 12
_QUANTILES = (0, 0.25, 0.5, 0.75, 1)
# The same, for the different values of a covariate.
MOST_VALUES = 5
_COVARIATE_QUANTILES = (0.1, 0.5, 0.9)

Rows = NDArray[np.bool_]


class Design(NamedTuple):
    """The median arena of some trials."""

    exposure: float  # predators times duration; for controls, the duration
    area: float
    replaced: bool
    predators: float
    covariates: Mapping[str, float] = {}  # those that are not at their mean

    @classmethod
    def of(cls, trials: Trials) -> "Design":
        exposure, area, predators = (
            float(np.median(values))
            for values in (exposures(trials), trials.area, trials.predators)
        )
        return cls(exposure, area, trials.replaced, predators)

    def eaten(self, fit: Fit, density: Floats) -> Floats:
        """Return the number of prey that a fit predicts to die in this arena, at each density."""
        curve, offered, terms = fit.curve, density * self.area, fit.terms_at(self.covariates)
        return np.asarray(curve.eaten(curve.checked(fit.parameters), offered, *self[:4], terms)[0])

    def band(self, fit: Fit, draws: Floats, density: Floats) -> tuple[Floats, Floats]:
        return fitting.band(fit, draws, density * self.area, *self)


def exposures(trials: Trials) -> Floats:
    """Return each row's exposure: predators times duration, or the duration for a control."""
    return np.where(trials.predators > 0, trials.predators, 1) * trials.duration


def is_uniform(trials: Trials) -> bool:
    """Say whether all trials have the same exposure and area, so that their counts compare."""
    return bool(np.ptp(exposures(trials)) == 0 and np.ptp(trials.area) == 0)


def grid(trials: Trials) -> Floats:
    """Return the densities at which curves are drawn, which lie closer together near 0."""
    parts = filter(None, (trials, trials.controls))
    return max(float((t.offered / t.area).max()) for t in parts) * 1.04 * np.linspace(0, 1, 61) ** 2


class Level(NamedTuple):
    """The trials at, or nearest to, one number of predators or one value of a covariate."""

    name: str  # the label of its points
    rows: Rows
    design: Design
    value: str  # the label of its curve, which names the value at which it is drawn


def levels(trials: Trials, covariate: str | None = None, most: int = MOST_VALUES) -> list[Level]:
    """Return the levels of a covariate, or those of the number of predators if none is given."""
    return _of_covariate(trials, covariate, most) if covariate else _of_predators(trials)


def _of_covariate(trials: Trials, column: str, most: int) -> list[Level]:
    values = np.where(trials.has_prey, trials.covariates[column], np.nan)
    is_known = ~np.isnan(values)
    chosen = np.unique(values[is_known])
    if len(chosen) > most:
        ends = np.quantile(values[is_known], _COVARIATE_QUANTILES, method="nearest")
        chosen = np.unique(ends)
    nearest, found = np.abs(np.nan_to_num(values)[:, None] - chosen).argmin(axis=1), []
    for i, value in enumerate(chosen.tolist()):
        rows = is_known & (nearest == i)
        name = f"{column} {'near ' if np.ptp(values[rows]) else ''}{brief(value)}"
        design = Design.of(trials.where(rows))._replace(covariates={column: value})
        found.append(Level(name, rows, design, f"{column} {brief(value)}"))
    return found


def _of_predators(trials: Trials) -> list[Level]:
    """Return a level for each number of predators, or no levels if that does not vary."""
    if not predators_vary(trials):
        return []
    numbers = np.unique(trials.predators)
    if len(numbers) > MOST_PREDATOR_LEVELS:
        numbers = np.unique(np.quantile(numbers, _QUANTILES, method="nearest"))
    nearest = np.abs(np.log(trials.predators[:, None] / numbers)).argmin(axis=1)
    found = []
    for i, count in enumerate(numbers.tolist()):
        rows, exactly = nearest == i, trials.predators == count
        about = "About " if (rows != exactly).any() else ""
        name = f"{about}{brief(count)} predator{'' if count == 1 else 's'}"
        found.append(Level(name, rows, Design.of(trials.where(exactly)), name.removeprefix(about)))
    return found
