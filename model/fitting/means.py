"""Compare any model with observed means: test its lack of fit, and fit it by least squares.

A "position" is an array of parameters, each mapped to the range 0 to 1 on whatever scale the caller
chooses. A `Predict` function takes a position and returns the predicted means of each response.
Each mean is weighted by its number of replicates over the pooled variance of its response.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from model.arrays import Floats

Predict = Callable[[Floats], Sequence[Floats]]

STEP = 5e-4  # the step of finite differences, which is far above the solver's error
MOST_STEPS = 25  # evaluations from each start, which keeps the slowest fit under 2 s
SCANNED = 32  # positions that are tried, in search of good starts
SIGN_LEVEL = 0.01  # the sign test's level of significance, low as it is made besides the F test
# With fewer degrees of freedom of pure error than this, an F test misses even a gross misfit.
FEWEST_ERROR_DF = 5
# Two estimates that are more correlated than this are collinear: only a combination of them is
# known.
MOST_CORRELATION = 0.98


class Exhausted(Exception):
    """A costly `predict` may raise this, to end the search at the best position so far."""


@dataclass(frozen=True, eq=False)
class Observed:
    """One response, as a mean rate per day at each density. An unknown SE is NaN."""

    density: Floats
    mean: Floats
    se: Floats
    n: Floats

    @property
    def margin(self) -> Floats:
        """Half the width of each mean's 95% interval; NaN where it has none."""
        return self.se * special.stdtrit(np.where(self.n > 1, self.n - 1, np.nan), 0.975)

    def pure_error(self) -> tuple[float, float]:
        """Return the pooled variance between replicates, and its degrees of freedom."""
        known = (self.n > 1) & np.isfinite(self.se)
        n = self.n[known]
        df = float((n - 1).sum())
        return (float(((n - 1) * n * self.se[known] ** 2).sum()) / df if df else 0.0), df


class LackOfFit(NamedTuple):
    """The F ratio, its degrees of freedom (lack of fit, pure error), and its P value."""

    f: float
    df: tuple[int, int]
    p: float

    @property
    def is_weak(self) -> bool:
        return self.df[1] < FEWEST_ERROR_DF


def lack_of_fit(observed: Observed, predicted: Floats, fitted: int = 0) -> LackOfFit | None:
    """Make the lack-of-fit F test: do the means miss the predictions by more than chance?

    F is Σ n·(mean − predicted)² per degree of freedom, over the pooled variance between replicates.
    `fitted` counts the parameters that were fitted to these same data. The result is None if the
    replicates do not vary, or if there are no more densities than fitted parameters.
    """
    pure, df_pure = observed.pure_error()
    df_lack = len(observed.mean) - fitted
    if not (pure > 0 and df_lack > 0):
        return None
    f = float((observed.n * (observed.mean - predicted) ** 2).sum()) / df_lack / pure
    return LackOfFit(f, (df_lack, round(df_pure)), float(special.fdtrc(df_lack, df_pure, f)))


class SystematicBias(NamedTuple):
    """A curve that lies systematically below or above the means."""

    is_low: bool  # whether the curve is below most of the means
    majority: int  # the number of means that the curve misses in that direction
    means: int  # the number of means that are not exactly on the curve
    ratio: float  # of the curve's total to that of the means


def systematic_bias(observed: Observed, predicted: Floats) -> SystematicBias | None:
    """Return the curve's bias if a two-sided sign test finds one. This needs no replicates."""
    gaps = observed.mean - predicted
    above, count = int((gaps > 0).sum()), int((gaps != 0).sum())
    majority = max(above, count - above)
    if not count or 2 * special.bdtr(count - majority, count, 0.5) >= SIGN_LEVEL:
        return None
    ratio = float(observed.n @ predicted) / (float(observed.n @ observed.mean) or np.nan)
    return SystematicBias(above == majority, majority, count, ratio)


class Precision(NamedTuple):
    """How well the data determine the parameters at a position."""

    # Half the width of each 95% interval, on the scale of positions. It is infinite if it would
    # span the whole range.
    margin: Floats
    collinear: list[tuple[int, int]]  # the pairs of parameters that the data cannot tell apart
    has_converged: bool  # False if one more step of the search would clearly fit better


class Problem(NamedTuple):
    """A model, the responses that it is fitted to, and the step for its finite differences."""

    predict: Predict
    observed: Sequence[Observed]
    step: float = STEP


def _residuals(problem: Problem) -> Callable[[Floats], Floats]:
    """Return the function that gives the weighted residuals of all responses at a position."""
    predict, observed, _ = problem
    # A response with no replicates has no pooled variance, so its mean square is used instead.
    variances = [o.pure_error()[0] or float(np.mean(o.mean**2)) or 1.0 for o in observed]
    weights = np.concatenate([np.sqrt(o.n / s) for o, s in zip(observed, variances, strict=True)])
    means = np.concatenate([o.mean for o in observed])
    return lambda position: weights * (np.concatenate(predict(position)) - means)


def _jacobian(residuals: Callable[[Floats], Floats], position: Floats, size: float) -> Floats:
    """Return the Jacobian of the residuals, by one-sided differences towards the middle."""
    here = residuals(position)
    steps = np.diag(np.where(position > 0.5, -size, size))
    return np.column_stack([(residuals(position + step) - here) / step.sum() for step in steps])


def latin_hypercube_starts(problem: Problem, size: int) -> Iterator[Floats]:
    """Yield the two best-fitting positions of a Latin hypercube sample, for `size` parameters."""
    random, residuals = np.random.default_rng(0), _residuals(problem)
    places = np.array([random.permutation(SCANNED) + 0.5 for _ in range(size)]).T / SCANNED
    yield from sorted(places, key=lambda position: (residuals(position) ** 2).sum())[:2]


def best_position(problem: Problem, start: Floats, hints: Iterable[Floats] = ()) -> Floats:
    """Return the position with the least weighted sum of squares.

    SciPy's trust-region reflective method is run from `start`, from each of the `hints`, and from
    two fixed positions. Give hints where the sum of squares has many local minima. Where fits tie,
    the result is the one reached from `start`.
    """
    residuals, best, least = _residuals(problem), start, np.inf
    tried: list[tuple[float, Floats]] = []

    def recorded(position: Floats) -> Floats:
        misfit = residuals(position)
        tried.append((float(misfit @ misfit) / 2, position.copy()))
        return misfit

    with suppress(Exhausted):
        for origin in chain([start], hints, np.outer([0.35, 0.7], np.ones(len(start)))):
            found = optimize.least_squares(
                recorded,
                np.clip(origin, 1e-3, 1 - 1e-3),
                lambda position: _jacobian(residuals, position, problem.step),
                bounds=(0, 1),
                ftol=1e-7,
                max_nfev=MOST_STEPS,
            )
            if found.cost < least - 1e-4 * (1 + found.cost):
                best, least = found.x, found.cost
    cost, position = min(tried, key=lambda each: each[0], default=(least, best))
    return position if cost < least - 1e-3 * (1 + cost) else best


def precision(problem: Problem, position: Floats) -> Precision:
    """Return Wald intervals at `position`, the collinear pairs, and whether the search converged.

    The covariance is (JᵀJ)⁻¹, with J the Jacobian of the weighted residuals. It is multiplied by
    the residual mean square if that is above 1, or if any response lacks replicates. Convergence is
    checked by trying one more Gauss–Newton step.
    """
    residuals, observed = _residuals(problem), problem.observed
    misfit, jacobian = residuals(position), _jacobian(residuals, position, problem.step)
    df_lack = len(misfit) - len(position)
    scatter = float(misfit @ misfit) / df_lack if df_lack > 0 else np.nan
    if all(o.pure_error()[0] for o in observed):
        scatter, df = np.fmax(1, scatter), sum(o.pure_error()[1] for o in observed)
    else:
        df = df_lack
    information = jacobian.T @ jacobian
    ridge = 1e-12 * (1 + np.trace(information))
    covariance = np.linalg.inv(information + ridge * np.eye(len(position)))
    spread = np.sqrt(np.diag(covariance))
    margin = spread * np.sqrt(scatter) * special.stdtrit(df, 0.975)
    correlation = np.triu(np.abs(covariance) / np.outer(spread, spread), 1)
    pairs = [(int(i), int(j)) for i, j in np.argwhere(correlation > MOST_CORRELATION)]
    next_position = (position - covariance @ jacobian.T @ misfit).clip(
        position - 0.05, position + 0.05
    )
    next_misfit = residuals(next_position.clip(0, 1))
    has_converged = bool(next_misfit @ next_misfit > 0.98 * (misfit @ misfit) - 0.5)
    return Precision(np.where(margin < 1, margin, np.inf), pairs, has_converged)
