"""A fit's estimates with their SEs and intervals, as every table and text gives them."""

import math
from typing import NamedTuple

from layouts.text import number
from model import fitting
from model.fitting import DERIVED, Fit, Quantity
from model.fitting.resampling import Intervals
from model.fitting.resumable import Analysis

# An interval whose upper end is over this many times the estimate is shown as having no upper end.
UNBOUNDED_RATIO = 1000


class Estimate(NamedTuple):
    """A parameter or a derived value, with its 95% interval. An unknown number is NaN."""

    name: str
    quantity: Quantity
    value: float
    se: float  # the SE that goes with the interval, or the robust SE if there are no resamples
    low: float
    high: float

    @property
    def interval(self) -> str:
        if not self.low < self.high:
            return "–"
        if _is_unbounded(self.value, self.low, self.high):
            return f"{number(self.low)} or more"
        return f"{number(self.low)} to {number(self.high)}"

    @property
    def shown(self) -> str | float:
        """The value for a table."""
        if math.isnan(self.value):
            return "not fixed by the data"
        return "no plateau" if self.value == math.inf else self.value


def _is_unbounded(value: float, low: float, high: float) -> bool:
    return math.isinf(high) or (low > 0 and high > UNBOUNDED_RATIO * value)


def intervals(analysis: Analysis, fit: Fit) -> Intervals:
    """Return a fit's bootstrap intervals, which are empty until there are enough resamples."""
    draws = analysis.draws_of(fit)
    return Intervals() if draws is None else fitting.intervals(analysis.trials, fit, draws)


def estimates(analysis: Analysis, fit: Fit) -> list[Estimate]:
    """Return each parameter and each derived value."""
    ends, quantities = intervals(analysis, fit), DERIVED | fit.curve.quantities
    found = []
    for name, value in (fit.parameters | fit.derived).items():
        low, high = ends.get(name, (math.nan, math.nan))
        se = fit.robust_standard_errors.get(name, math.nan)
        is_on_boundary = name in fit.parameters and math.isnan(se)
        if ends and not is_on_boundary:
            se = math.nan if _is_unbounded(value, low, high) else ends.standard_errors[name]
        value = math.nan if name in fit.unidentified else value
        found.append(Estimate(name, quantities[name], value, se, low, high))
    return found


def differing(analysis: Analysis) -> dict[str, Fit]:
    """Return each group's own fit if the groups differ, and otherwise nothing."""
    test = analysis.comparison
    return test.fits if test and test.differ else {}
