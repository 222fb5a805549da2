"""The bootstrap: resampled fits, and the 95% intervals and bands that come from them.

Resamples can be computed in chunks, and the result does not depend on where the chunks are cut. A
"draw" is the row of parameters that was fitted to one resample.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtrit

from model.arrays import Floats, Integers
from model.curves.compiled import LARGEST_EFFECT
from model.curves.families import IVLEV, POWER, SSS
from model.fitting.curvature import curvature_at, mean_freedom
from model.fitting.fitted import Fit
from model.fitting.likelihood import LEAST_SQUARES, NAMES, SIZE, TOTAL, Specification, moments
from model.fitting.scoring import bounded_step, fisher_scoring
from model.fitting.surface import Surface
from model.jit import kernel
from model.tabular import Columns, Tabular, columns_of
from model.trials.record import Trials

FEWEST_DRAWS, MOST_RESAMPLES = 99, 100_000
STEPS, TOLERANCE = 24, 1e-5  # the most steps of a refit, and its tolerance in log-likelihood
# With more than ONE_STEP_CELLS cells and a small relative SE, the estimates are almost linear in
# the data, so that one Newton step can replace a refit.
ONE_STEP_CELLS, SMALL_RELATIVE_SE = 1000, 0.2

# The cost of resampling is estimated in units of one evaluation of a curve without depletion.
CALL_WORK = 30_000_000  # the budget of one call, which is about half a second
DEPLETED_WORK = {POWER: 6, IVLEV: 3, SSS: 9}  # one evaluation with depletion, by family
MORTALITY_WORK = 30  # one evaluation with depletion and background mortality
RESAMPLE_WORK = 2500  # the fixed cost of each resample
BLOCK = 2**16  # rows that are drawn and summed at once, over several resamples

Counts = tuple[Floats, Floats]  # the size and the total of each cell, with a row for each resample


class Intervals(Tabular, dict[str, tuple[float, float]]):
    """95% bootstrap intervals. This is the result of `bootstrap_intervals`.

    It is a dict from the name of each parameter and derived value to its interval, (low, high), in
    the same unit as the estimate. An end is infinite where resamples show no plateau. Both ends are
    NaN where the value is unidentified, the rows are too few, or the resamples do not differ.

    Attributes
    ----------
    standard_errors : dict of str to float
        Each interval's width divided by twice Student's t, in the unit of the estimate. These are
        the SEs that the fit page shows. An SE is NaN if its interval is missing or unbounded.

    Examples
    --------
    >>> from model import bootstrap_intervals, fit_response, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 5, 10, 10, 20, 20, 40, 40, 80, 80],
    ...     "eaten": [3, 4, 6, 7, 10, 12, 14, 16, 17, 19],
    ... }
    >>> trials = read_trials(columns, replaced=False, duration=1)
    >>> intervals = bootstrap_intervals(trials, fit_response(trials))
    >>> [round(end) for end in intervals["maximum_rate"]]  # prey per day
    [18, 30]
    >>> round(intervals.standard_errors["handling_time"], 3)  # days
    0.005
    """

    standard_errors: dict[str, float]

    def to_dict(self) -> Columns:
        """Return the intervals as a table.

        Returns
        -------
        dict of str to list
            The columns "parameter", "low", "high" and "se" for `pandas.DataFrame`, with a row for
            each interval.

        Examples
        --------
        >>> from model import bootstrap_intervals, fit_response, read_trials
        >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
        >>> trials = read_trials(columns, replaced=False, duration=1)
        >>> table = bootstrap_intervals(trials, fit_response(trials)).to_dict()
        >>> table["parameter"][0], round(table["low"][0], 1), round(table["high"][0], 1)
        ('attack_rate', 0.9, 1.3)
        """
        return columns_of(
            {"parameter": name, "low": low, "high": high, "se": self.standard_errors[name]}
            for name, (low, high) in self.items()
        )

    def _heading(self) -> str:
        return "95% bootstrap intervals"


def bootstrap(trials: Trials, fit: Fit, *, seed: int, start: int, count: int) -> Floats:
    """Return the parameters of resamples `start` to `start + count − 1`, one a row.

    Resample i depends only on `seed` and i. Columns follow `fit.curve.parameters`.
    """
    check_whole("seed", seed, 2**64 - 1)
    check_whole("start", start, MOST_RESAMPLES)
    check_whole("count", count, MOST_RESAMPLES)
    surface = fit.surface(trials)
    if not surface.eaten.any():
        return np.repeat(surface.model.checked(fit.parameters), count, axis=0)
    which = range(start, start + count)
    if _are_means_drawn(fit):
        drawn = _drawn_means(surface, seed, which, fit)
    else:
        drawn = _drawn_rows(surface, seed, which)
    refits = _single_steps if _is_linear(surface, fit) else _full_refits
    points = list(refits(surface, surface.point_at(fit.parameters), drawn))
    return surface.values_at(np.reshape(points, (count, surface.limits.shape[1])))


def resamples_per_call(trials: Trials, fit: Fit) -> int:
    """Return how many resamples take about half a second, estimated from their cost."""
    surface = fit.surface(trials)
    work = RESAMPLE_WORK + len(surface.eaten) * (4 if surface.likelihood == LEAST_SQUARES else 1)
    if not _is_linear(surface, fit):
        each = 2 if trials.replaced else DEPLETED_WORK[surface.model.family]
        if "mortality" in fit.parameters and not trials.replaced:
            each = MORTALITY_WORK
        work += STEPS // 2 * (surface.count + 1) * surface.cells.shape[1] * each
    return max(1, CALL_WORK // work)


def check_whole(name: str, value: object, most: int, least: int = 0) -> None:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) <= most):
        raise ValueError(
            f"{name} = {value!r:.60} is not allowed: use a whole number, {least} to {most}"
        )


def _are_means_drawn(fit: Fit) -> bool:
    """Say whether the bootstrap is parametric, as for means with SEs, instead of drawing rows."""
    return fit.likelihood == NAMES[LEAST_SQUARES] and not fit.individuals


def _is_linear(surface: Surface, fit: Fit) -> bool:
    """Say whether one Newton step may replace each refit.

    For SSS it never may, because the ridge of its likelihood is curved.
    """
    rate, errors = surface.model.own[0], fit.standard_errors
    is_precise = (
        errors["q"] < SMALL_RELATIVE_SE
        if "q" in errors
        else errors[rate] < SMALL_RELATIVE_SE * fit.parameters[rate]
    )
    is_regular = fit.smooth and not fit.unidentified and surface.model.family != SSS
    return surface.cells.shape[1] > ONE_STEP_CELLS and is_regular and is_precise


def _drawn_rows(surface: Surface, seed: int, which: range) -> Iterator[Counts]:
    """Yield the cells' sizes and totals for the resamples numbered `which`, in blocks.

    Rows are drawn with replacement. Where rows share a predator, whole predators are drawn instead
    (a cluster bootstrap).
    """
    rows, cells, clusters = len(surface.eaten), surface.cells.shape[1], surface.individuals()
    clusters = np.arange(rows) if clusters is None else clusters
    trial_clusters, count = int(clusters[: surface.trial_count].max()) + 1, int(clusters.max()) + 1
    at_once = max(1, BLOCK // rows)
    for first in range(0, len(which), at_once):
        times = _times_drawn(seed, which[first : first + at_once], trial_clusters, count)[
            :, clusters
        ]
        bins = (cells * np.arange(len(times))[:, None] + surface.cell).ravel()
        sizes, totals = (
            np.bincount(bins, (times * values).ravel(), len(times) * cells).reshape(-1, cells)
            for values in (surface.size, surface.total)
        )
        yield np.asarray(sizes, np.float64), np.asarray(totals, np.float64)


@lru_cache(4)
def _times_drawn(seed: int, which: range, trial_clusters: int, clusters: int) -> Integers:
    """Return how often each resample (rows) draws each cluster (columns).

    The first `trial_clusters` clusters are trials and the rest are controls. Each kind is drawn
    among itself. The result does not depend on the counts, so it is cached: the students of a class
    who use one design all share it.
    """
    drawn = np.empty((len(which), clusters), dtype=np.int64)
    for row, i in zip(drawn, which, strict=True):
        random = np.random.default_rng([seed, i])
        row[:trial_clusters] = random.integers(trial_clusters, size=trial_clusters)
        if clusters > trial_clusters:
            row[trial_clusters:] = random.integers(
                trial_clusters, clusters, size=clusters - trial_clusters
            )
    drawn += clusters * np.arange(len(which))[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)


def _drawn_means(surface: Surface, seed: int, which: range, fit: Fit) -> Iterator[Counts]:
    """Yield the cells' sizes and totals for a parametric bootstrap of means.

    Each mean is drawn as the fitted value plus its SE times Student's t on n − 1 degrees of freedom
    (see `mean_freedom`). A dispersion above 1 widens the draws by its square root.
    """
    freedom = mean_freedom(surface)
    spread = np.sqrt(np.fmax(fit.dispersion, 1) * surface.size)
    centre = surface.size * surface.links(surface.point_at(fit.parameters))[surface.cell]
    for i in which:
        random = np.random.default_rng([seed, i])
        totals = surface.by_cell(centre + spread * random.standard_t(freedom))
        yield surface.cells[[SIZE]], totals[None]


def _full_refits(surface: Surface, point: Floats, blocks: Iterator[Counts]) -> Iterator[Floats]:
    for sizes, totals in blocks:
        yield from _refit_each(
            surface.specification, point, surface.limits, surface.cells, sizes, totals
        )


@kernel
def _refit_each(
    specification: Specification,
    point: Floats,
    limits: Floats,
    cells: Floats,
    sizes: Floats,
    totals: Floats,
) -> Floats:
    """Return the maximum of the likelihood for each resample, by Fisher scoring from `point`.

    `sizes` and `totals` have a row for each resample. Cells that were not drawn are left out.
    """
    points = np.empty((len(sizes), len(point)))
    for n in range(len(sizes)):
        kept = np.flatnonzero(sizes[n] > 0)
        drawn = np.empty((len(cells), len(kept)))
        for i, cell in enumerate(kept):
            for row in range(len(cells) + SIZE):
                drawn[row, i] = cells[row, cell]
            drawn[SIZE, i], drawn[TOTAL, i] = sizes[n, cell], totals[n, cell]
        for j in range(len(point)):
            points[n, j] = point[j]
        fisher_scoring(specification, points[n], limits, drawn, STEPS, TOLERANCE)
    return points


def _single_steps(surface: Surface, point: Floats, blocks: Iterator[Counts]) -> Iterator[Floats]:
    """Yield each resample's estimates after one Newton step from the fit (one-step bootstrap).

    The derivatives at the fit serve for every resample, so the curve is not evaluated again.
    """
    jacobian, free_information, _ = curvature_at(surface, point)
    free, n = surface.free, len(point)
    information = np.zeros((n, n))
    information[np.ix_(free, free)] = free_information
    mean = moments(surface.likelihood, surface.links(point))[0]
    for size, total in (counts for block in blocks for counts in zip(*block, strict=True)):
        score, step = np.zeros(n), np.zeros(n)
        score[free] = np.einsum("ic,c->i", jacobian, total - size * mean)
        bounded_step(information, score, surface.limits - point, step)
        yield np.clip(point + step, surface.limits[0], surface.limits[1])


def intervals(trials: Trials, fit: Fit, draws: ArrayLike) -> Intervals:
    """Return a 95% interval for each parameter and derived value, from the bootstrap's `draws`.

    An end is infinite where resamples show no plateau. Both ends are NaN where the value is
    unidentified, where the rows are too few, and where the resamples do not differ. The SE that
    goes with an interval is its width over twice Student's t.
    """
    if fit.observations > len(trials) + len(trials.controls or ()):
        raise ValueError(f"fit rests on {fit.observations} rows: use the trials it was fitted to")
    model = fit.curve
    values = model.checked_rows(draws)
    columns = dict(zip(model.parameters, values.T, strict=True)) | model.derive(values)
    lows, highs = _percentile_interval(fit, np.column_stack(list(columns.values())))
    found = Intervals(
        (name, (low, high) if low < high and name not in fit.unknown else (np.nan, np.nan))
        for name, low, high in zip(columns, lows.tolist(), highs.tolist(), strict=True)
    )
    # The SD of the resamples is not used as the SE, because it would be dominated by the few
    # resamples that show no plateau or no initial rise.
    t = stdtrit(np.inf if _are_means_drawn(fit) else max(_sample_size(fit)[1], 1), 0.975)
    found.standard_errors = {
        name: float((high - low) / (2 * t)) if high < np.inf else np.nan
        for name, (low, high) in found.items()
    }
    return found


def parameter_band(
    fit: Fit, draws: ArrayLike | None, name: str, covariates: Mapping[str, ArrayLike]
) -> tuple[Floats, Floats, Floats]:
    """Return a parameter at some values of its covariates, with its 95% interval at each.

    The result is (estimate, low, high). The ends are NaN if `draws` is None.
    """
    model, terms = fit.curve, fit.terms_at(covariates)
    rows = model.checked(fit.parameters)
    rows = rows if draws is None else np.vstack([rows, model.checked_rows(draws)])
    named = dict(zip(model.parameters, rows.T[:, :, None], strict=True))
    effect = np.zeros((len(rows), max(map(len, terms.values()))))
    for slope, (owner, term) in model.slopes.items():
        if owner == name and term in terms:
            effect += named[slope] * terms[term]
    values = named[name] * np.exp(effect.clip(-LARGEST_EFFECT, LARGEST_EFFECT))
    return values[0], *(
        np.nan * values[[0, 0]] if draws is None else _percentile_interval(fit, values[1:])
    )


def band(
    fit: Fit,
    draws: ArrayLike,
    offered: ArrayLike,
    exposure: ArrayLike,
    area: ArrayLike,
    replaced: bool,
    predators: ArrayLike = 1,
    covariates: Mapping[str, ArrayLike] | None = None,
) -> tuple[Floats, Floats]:
    """Return the low and high ends of a 95% interval for the expected number eaten.

    The interval holds at each of `offered` separately. The arguments that describe the arena are
    those of `fitted.predict`. The ends are NaN where the fit has too few rows.
    """
    rows, terms = fit.curve.checked_rows(draws), fit.terms_at(covariates)
    return _percentile_interval(
        fit, fit.curve.eaten(rows, offered, exposure, area, replaced, predators, terms)
    )


def _sample_size(fit: Fit) -> tuple[int, int]:
    """Return the number of rows or predators that are resampled, and their degrees of freedom."""
    if not fit.individuals:
        return fit.observations, fit.degrees_of_freedom
    return fit.individuals, min(fit.individuals - 1 - len(fit.covariates), fit.degrees_of_freedom)


def _percentile_interval(fit: Fit, columns: Floats) -> tuple[Floats, Floats]:
    """Return the low and high ends of each column's 95% expanded percentile interval.

    With n rows or predators and ν degrees of freedom, plain percentiles are too narrow, just as a z
    interval is narrower than a t interval. Each tail is therefore Φ(√(n/ν)·t) in place of 2.5%,
    where t is the 2.5% point of Student's t. Means are drawn from Student's t already, so their
    tails stay at 2.5%.
    """
    size, freedom = _sample_size(fit)
    if freedom < 2:
        return np.full(columns.shape[1], np.nan), np.full(columns.shape[1], np.nan)
    tail = 0.025
    if not _are_means_drawn(fit):
        tail = ndtr(np.sqrt(size / freedom) * stdtrit(freedom, tail))
    outside = max(round(tail * (len(columns) + 1)) - 1, 0)
    ordered = np.sort(columns, axis=0)
    return ordered[outside], ordered[-1 - outside]
