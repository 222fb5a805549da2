"""The likelihood of a model on trials, in scaled units and with identical designs combined."""

from collections.abc import Mapping

import numpy as np
from scipy.special import gammaln

from model.arrays import Floats, Integers
from model.curves.classic import Q_RANGE, Model, other_predators
from model.curves.compiled import INTERFERENCE, LOG_RATE, MORTALITY, SHAPE, SLOTS, TIME
from model.curves.families import POWER
from model.fitting.covariates import Covariate, column_of, has_values
from model.fitting.likelihood import (
    BINOMIAL,
    LEAST_SQUARES,
    LOGNORMAL,
    NAMES,
    NORMAL,
    POISSON,
    SIZE,
    TOTAL,
    UNITLESS,
    links,
    moments,
)
from model.trials.record import SMALLEST, Trials

LARGEST_SLOPE = 10.0  # the largest slope, as the change in a logarithm for one SD of its term
LEAST_MORTALITY = 1e-6  # in scaled units; at 0 the link of a control would have no derivative
LEAST_SIGMA = 1e-9  # relative to the values, so that an exact fit has a finite likelihood


def check_counts(trials: Trials) -> None:
    """Raise ValueError if more prey were eaten than an arena without replacement held."""
    over = np.flatnonzero(trials.eaten > trials.offered)
    if over.size and not trials.replaced:
        row = over[0]
        raise ValueError(
            f"row {row + 1}: {trials.eaten[row]:g} prey were eaten of {trials.offered[row]:g} "
            "offered. If eaten prey were replaced, say so (replaced=True)"
        )


def errors_of_means(trials: Trials, n: Floats) -> Floats:
    """Return an SE above 0 for every mean.

    An SE of 0 becomes 1/n, the least that n whole counts can show without being all alike. An
    unknown SE becomes that of a Poisson or binomial count with the observed mean. Each SE depends
    on its own row alone, so that a row has the same weight in its group's fit as in the fit to all
    groups, and the two models stay nested.
    """
    variance = trials.eaten.copy()
    if not trials.replaced:
        variance *= 1 - trials.eaten / np.maximum(trials.offered, SMALLEST)
    assumed = np.maximum(np.sqrt(variance / n), 1 / n)
    given = assumed if trials.se is None else np.where(np.isnan(trials.se), assumed, trials.se)
    return np.where(given > 1e-9 * trials.eaten + 1e-12, given, 1 / n)


def usual_likelihood(trials: Trials) -> int:
    """Return the likelihood of counts, or of their means."""
    return LEAST_SQUARES if trials.n is not None else POISSON if trials.replaced else BINOMIAL


def numbered(*columns: Floats | Integers) -> Integers:
    """Number the distinct combinations of some columns' values from 0, in rising order."""
    table = np.array(columns)
    order = np.lexsort(table[::-1])
    numbers = np.empty(len(order), dtype=np.int64)
    numbers[order] = np.cumsum(np.append(False, np.diff(table[:, order]).any(axis=0)))
    return numbers


class Surface:
    """One likelihood to maximise. Rows with no prey on offer, or a blank covariate, are left out.

    A point has the slots of `compiled.shares`, with the change that `likelihood.outcome` describes.
    It is in scaled units, in which the geometric mean density, the mean feeding rate and each
    term's spread are 1, so the search is the same whatever the units of the trials. `point_at` and
    `values_at` convert between points and parameters in the trials' units.

    These attributes have an entry for each fitted row: `offered`, `eaten`, `predators`, `n`,
    `weight`, `size`, `total`, and `cell`, which is the row's column in `cells` (see `likelihood`).
    The first `trial_count` rows are trials. Where mortality is estimated, the controls follow them.
    `used` marks the rows of the original trials that are fitted, `free` lists the slots of a point
    that are estimated, and `limits` holds the lower and the upper bound of each slot.
    """

    def __init__(
        self,
        trials: Trials,
        model: Model,
        likelihood: str | None = None,
        held: Mapping[str, float] | None = None,
        covariates: Mapping[str, Covariate] | None = None,
    ) -> None:
        """`held` gives the values of extras and slopes that are not to be estimated.

        `covariates` gives the covariate of each term.
        """
        self.model, self.held, self.covariates = model, dict(held or {}), dict(covariates or {})
        self.free = sorted(place for name, place in model.places.items() if name not in self.held)
        self.likelihood = (
            NAMES.index(likelihood) if likelihood in UNITLESS else usual_likelihood(trials)
        )
        self.specification = (model.family, bool(trials.replaced), self.likelihood, model.owners)
        self.used = trials.has_prey & has_values(trials, self.covariates.values())
        if not self.used.any():
            raise ValueError("offered = 0 in every row: a fit needs a trial with prey")
        self.trial_count = int(self.used.sum())  # the rows before the controls
        self.parts = [(trials, self.used)]
        if (controls := trials.controls) and MORTALITY in self.free:
            needed = [term for owner, term in model.slopes.values() if owner == "mortality"]
            known = has_values(controls, map(self.covariates.__getitem__, needed))
            self.parts.append((controls, controls.has_prey & known))
        rows = np.hstack([self._columns(part, used) for part, used in self.parts])
        self.offered, self.eaten, area, self.predators, duration, self.n, self.weight = rows[:7]
        self.terms = rows[7:]
        self._set_units(area, duration)
        self.arena = np.array([self.offered, area, duration])

        design = np.array(
            [
                self.offered / area / self.density_unit,
                self.predators * duration / area * self.rate_unit / self.density_unit,
                other_predators(self.predators) * self.units[INTERFERENCE],
                duration * self.units[MORTALITY],
                *self.terms * self.units[SLOTS:, None],
                self.offered,
            ]
        )
        self.cell = numbered(*design)  # the cell of each row
        self.cells = np.zeros((len(design) + 2, self.cell.max() + 1))
        self.cells[:SIZE, self.cell] = design
        self.scale = float(self.eaten.mean() or 1) if self.likelihood == NORMAL else 1.0
        self.set_sigma(self.scale / 4 if self.likelihood >= NORMAL else 1.0)
        self.limits = self._limits()

    @property
    def count(self) -> int:
        """The number of parameters to estimate, not counting a variance."""
        return len(self.free)

    def individuals(self) -> Integers | None:
        """Number each row's predator from 0, or return None if no predator was used twice.

        Each control, and each trial whose predator has no name, gets a number of its own.
        """
        names = self.parts[0][0].individual
        if names is None:
            return None
        rows = np.flatnonzero(self.used).tolist()
        numbers: dict[str | int, int] = {}
        clusters = [numbers.setdefault(names[row] or row, len(numbers)) for row in rows]
        controls = len(numbers) + np.arange(len(self.eaten) - self.trial_count)
        return np.append(clusters, controls) if len(numbers) < len(rows) else None

    def _columns(self, part: Trials, used: np.typing.NDArray[np.bool_]) -> Floats:
        """Return the data of the used rows of some trials or controls, with a column for each.

        The result's rows are offered, eaten, area, predators, duration, n and weight, and then each
        slope's term. In a control, only a term that acts on mortality can differ from 0.
        """
        check_counts(part)
        n = np.ones(len(part)) if part.n is None else part.n
        weight = n
        if self.likelihood == LEAST_SQUARES:
            weight = errors_of_means(part, n) ** -2.0
        elif self.likelihood < LEAST_SQUARES:
            weight = part.offered if self.likelihood == BINOMIAL else np.ones(len(part))
        columns = [part.offered, part.eaten, part.area, part.predators, part.duration, n, weight]
        for owner, term in self.model.slopes.values():
            covariate = self.covariates[term]
            acts = used & ((part.predators > 0) | (owner == "mortality"))
            values = np.where(acts, column_of(part, covariate.column), covariate.typical)
            columns.append(np.where(acts, covariate.term(values), 0))
        return np.array(columns, dtype=np.float64)[:, used]

    def _set_units(self, area: Floats, duration: Floats) -> None:
        """Choose the scaled units of the search.

        `units` holds what 1 in each slot of a point is in the trials' units. The rate is converted
        separately, by `_log_rate_unit`. The unit is 0 for an extra that the model lacks, so that a
        difference which only that extra would notice does not split a cell.
        """
        trial_rows, controls = slice(self.trial_count), slice(self.trial_count, None)
        self.density_unit = float(np.exp(np.log((self.offered / area)[trial_rows]).mean()))
        rates = self.eaten[trial_rows] / (self.predators * duration)[trial_rows]
        self.rate_unit = max(float(rates.mean()), 1e-40)
        at_risk = self.offered * duration
        in_controls = self.eaten[controls].sum() / (at_risk[controls].sum() or 1)
        self.units = np.zeros(len(self.model.origin))
        self.units[[LOG_RATE, TIME, SHAPE]] = 1, 1 / self.rate_unit, 1
        if INTERFERENCE in self.model.places.values():
            self.units[INTERFERENCE] = 1 / (other_predators(self.predators[trial_rows]).mean() or 1)
        if MORTALITY in self.model.places.values():
            self.units[MORTALITY] = max(in_controls, self.eaten.sum() / at_risk.sum() / 100, 1e-40)
        for place, term in enumerate(self.terms[:, trial_rows], SLOTS):
            self.units[place] = 1 / (np.sqrt((term**2).mean()) or 1)

    def set_sigma(self, sigma: float) -> None:
        """Set the size and total of each row and cell, for a residual SD of `sigma`.

        `sigma` is 1 unless the likelihood is normal or lognormal.
        """
        self.sigma, self.size, self.total = sigma, self.weight / sigma**2, self.eaten
        if self.likelihood >= LEAST_SQUARES:
            values = np.log(self.eaten) if self.likelihood == LOGNORMAL else self.eaten
            self.total = self.size * values
        self.cells[SIZE], self.cells[TOTAL] = self.by_cell(self.size), self.by_cell(self.total)

    def _limits(self) -> Floats:
        """Return the lower and upper bounds of a point. They are equal in slots not estimated."""
        model = self.model
        ends = np.outer([-1, 1], np.full(len(self.units), LARGEST_SLOPE))
        ends[:, LOG_RATE], ends[:, TIME] = (-60, 40), (0, 1e6)
        ends[:, SHAPE] = Q_RANGE if model.family == POWER else (0, 1)
        ends[:, INTERFERENCE], ends[:, MORTALITY] = (0, 20), (LEAST_MORTALITY, 1e6)
        fixed = model.origin
        for name, value in self.held.items():
            fixed[model.places[name]] = value / self.units[model.places[name]]
        fixed[INTERFERENCE] = np.log1p(fixed[INTERFERENCE])
        limits = np.array([fixed, fixed])
        limits[:, self.free] = ends[:, self.free]
        return limits

    def by_cell(self, values: Floats) -> Floats:
        """Add up values, given one for each row, within each cell."""
        return np.asarray(np.bincount(self.cell, values), dtype=np.float64)

    def _log_rate_unit(self, points: Floats) -> Floats:
        """Return ln of the rate's scaled unit, which is feeding rate/density^(1 + q)."""
        q = points[..., SHAPE] if self.model.family == POWER else 0
        return np.asarray(np.log(self.rate_unit) - (1 + q) * np.log(self.density_unit))

    def values_at(self, points: Floats) -> Floats:
        """Turn rows of points into rows of parameters, in the trials' units."""
        points = points.copy()
        points[:, LOG_RATE] += self._log_rate_unit(points) + points[:, INTERFERENCE]
        points[:, INTERFERENCE] = np.expm1(points[:, INTERFERENCE])
        points[:, MORTALITY] *= points[:, MORTALITY] > LEAST_MORTALITY
        return self.model.to_values(points * self.units)

    def point_at(self, parameters: Mapping[str, float]) -> Floats:
        """Turn named parameters into a point."""
        point = self.model.to_points(self.model.checked(parameters))[0]
        point /= np.where(self.units > 0, self.units, 1)
        point[INTERFERENCE] = np.log1p(point[INTERFERENCE])
        point[LOG_RATE] -= self._log_rate_unit(point) + point[INTERFERENCE]
        return np.clip(point, self.limits[0], self.limits[1])

    def links(self, point: Floats) -> Floats:
        """Return the link of each cell."""
        return links(self.specification, point, self.cells)

    def residuals(self, link: Floats) -> Floats:
        """Return the Pearson residual of each row."""
        mean, variance = moments(self.likelihood, link)[:, self.cell]
        return (self.total - self.size * mean) / np.sqrt(self.size * variance)

    def squares(self, link: Floats) -> float:
        """Return the residual sum of squares, for a likelihood that estimates its variance."""
        least = len(self.eaten) * (LEAST_SIGMA * self.scale) ** 2
        return max(float((self.residuals(link) ** 2).sum()) * self.sigma**2, least)

    def log_likelihoods(self, link: Floats) -> Floats:
        """Return each row's log-likelihood, including its constants.

        Factorials are computed by the gamma function, so counts need not be whole numbers.
        """
        eaten, eta = self.eaten, link[self.cell]
        if self.likelihood == POISSON:
            return np.asarray(eaten * eta - np.exp(eta) - gammaln(eaten + 1))
        if self.likelihood == BINOMIAL:
            left = self.offered - eaten
            ways = gammaln(self.offered + 1) - gammaln(eaten + 1) - gammaln(left + 1)
            return np.asarray(ways - eaten * np.logaddexp(0, -eta) - left * np.logaddexp(0, eta))
        if self.likelihood == LEAST_SQUARES:
            return np.asarray(np.log(self.size / (2 * np.pi)) - self.residuals(link) ** 2) / 2
        variance = self.squares(link) / len(eaten)  # the maximum-likelihood estimate
        log_jacobian = np.log(eaten) if self.likelihood == LOGNORMAL else 0
        return np.asarray((np.log(self.weight / (2 * np.pi * variance)) - 1) / 2 - log_jacobian)

    def log_likelihood(self, link: Floats) -> float:
        return float(self.log_likelihoods(link).sum())
