"""Bootstrap resamples, in chunks that add up however they are cut, and their 95% intervals."""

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
from model.fitting.likelihood import LEAST_SQUARES, NAMES, SIZE, TOTAL, Setting, moments
from model.fitting.scoring import bounded_step, fisher_scoring
from model.fitting.surface import Surface
from model.jit import kernel
from model.tabular import Columns, Tabular, columns_of
from model.trials.record import Trials

FEWEST_DRAWS, MOST_RESAMPLES = 99, 100_000
STEPS, TOLERANCE = 24, 1e-5
# Past this many cells, and with a relative SE below TIGHT, a refit is all but linear in the data.
ONE_STEP_CELLS, TIGHT = 1000, 0.2

# Work is counted in values of a curve without depletion.
CALL_WORK = 30_000_000
DEPLETED_WORK = {POWER: 6, IVLEV: 3, SSS: 9}
DYING_WORK = 30
RESAMPLE_WORK = 2500
BLOCK = 2**16  # rows that are drawn and summed at once, over several resamples

Counts = tuple[Floats, Floats]  # the size and the total of each cell, with a row for each resample


class Intervals(Tabular, dict[str, tuple[float, float]]):
    """The low and the high end of a 95% interval, by the name of a parameter or derived value."""

    standard_errors: dict[str, float]  # that go with the intervals, as the page shows them

    def to_dict(self) -> Columns:
        """Return a row for each interval."""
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
    """Return how many resamples take about half a second, by a count of their work."""
    surface = fit.surface(trials)
    work = RESAMPLE_WORK + len(surface.eaten) * (4 if surface.likelihood == LEAST_SQUARES else 1)
    if not _is_linear(surface, fit):
        each = 2 if trials.replaced else DEPLETED_WORK[surface.model.family]
        if "mortality" in fit.parameters and not trials.replaced:
            each = DYING_WORK
        work += STEPS // 2 * (surface.count + 1) * surface.cells.shape[1] * each
    return max(1, CALL_WORK // work)


def check_whole(name: str, value: object, most: int, least: int = 0) -> None:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) <= most):
        raise ValueError(
            f"{name} = {value!r:.60} is not allowed: use a whole number, {least} to {most}"
        )


def _are_means_drawn(fit: Fit) -> bool:
    return fit.likelihood == NAMES[LEAST_SQUARES] and not fit.individuals


def _is_linear(surface: Surface, fit: Fit) -> bool:
    """Say whether one step may stand for a refit. For SSS it may not: its ridge is curved."""
    rate, errors = surface.model.own[0], fit.standard_errors
    is_tight = errors["q"] < TIGHT if "q" in errors else errors[rate] < TIGHT * fit.parameters[rate]
    is_regular = fit.smooth and not fit.unfixed and surface.model.family != SSS
    return surface.cells.shape[1] > ONE_STEP_CELLS and is_regular and is_tight


def _drawn_rows(surface: Surface, seed: int, which: range) -> Iterator[Counts]:
    """Draw rows with replacement, or whole predators where rows share one."""
    rows, cells, units = len(surface.eaten), surface.cells.shape[1], surface.individuals()
    units = np.arange(rows) if units is None else units
    hunted, count = int(units[: surface.hunted].max()) + 1, int(units.max()) + 1
    at_once = max(1, BLOCK // rows)
    for first in range(0, len(which), at_once):
        times = _times_drawn(seed, which[first : first + at_once], hunted, count)[:, units]
        bins = (cells * np.arange(len(times))[:, None] + surface.cell).ravel()
        sizes, totals = (
            np.bincount(bins, (times * values).ravel(), len(times) * cells).reshape(-1, cells)
            for values in (surface.size, surface.total)
        )
        yield np.asarray(sizes, np.float64), np.asarray(totals, np.float64)


@lru_cache(4)
def _times_drawn(seed: int, which: range, hunted: int, rows: int) -> Integers:
    """Return how often each resample draws each unit, the controls among themselves.

    That does not depend on what the rows hold, so a class with one design shares the result.
    """
    drawn = np.empty((len(which), rows), dtype=np.int64)
    for row, i in zip(drawn, which, strict=True):
        random = np.random.default_rng([seed, i])
        row[:hunted] = random.integers(hunted, size=hunted)
        if rows > hunted:
            row[hunted:] = random.integers(hunted, rows, size=rows - hunted)
    drawn += rows * np.arange(len(which))[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)


def _drawn_means(surface: Surface, seed: int, which: range, fit: Fit) -> Iterator[Counts]:
    """Draw each mean around the curve, as its SE times Student's t on ν = n − 1 degrees of freedom.

    A dispersion above 1 widens the draws.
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
        yield from _refit_each(surface.setting, point, surface.limits, surface.cells, sizes, totals)


@kernel
def _refit_each(
    setting: Setting, point: Floats, limits: Floats, cells: Floats, sizes: Floats, totals: Floats
) -> Floats:
    """Return the maximum of the likelihood for each row of counts, searching from `point`."""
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
        fisher_scoring(setting, points[n], limits, drawn, STEPS, TOLERANCE)
    return points


def _single_steps(surface: Surface, point: Floats, blocks: Iterator[Counts]) -> Iterator[Floats]:
    """Take one Newton step from the fit, which needs no new values of the curve."""
    curvature, free, n = curvature_at(surface, point), surface.free, len(point)
    information, slopes = np.zeros((n, n)), curvature.slopes
    information[np.ix_(free, free)] = curvature.information
    mean = moments(surface.likelihood, surface.links(point))[0]
    for size, total in (counts for block in blocks for counts in zip(*block, strict=True)):
        score, step = np.zeros(n), np.zeros(n)
        score[free] = np.einsum("ic,c->i", slopes, total - size * mean)
        bounded_step(information, score, surface.limits - point, step)
        yield np.clip(point + step, surface.limits[0], surface.limits[1])


def intervals(trials: Trials, fit: Fit, draws: ArrayLike) -> Intervals:
    """Return an interval for each parameter and derived value of a fit to `trials`.

    An end is infinite where resamples show no plateau. Both are NaN where the data cannot fix the
    value, where rows are too few, and where the resamples do not differ. The SE that goes with an
    interval is its width over twice Student's t.
    """
    if fit.observations > len(trials) + len(trials.controls or ()):
        raise ValueError(f"fit rests on {fit.observations} rows: use the trials it was fitted to")
    model = fit.curve
    values = model.checked_rows(draws)
    columns = dict(zip(model.parameters, values.T, strict=True)) | model.derive(values)
    lows, highs = _ends(fit, np.column_stack(list(columns.values())))
    found = Intervals(
        (name, (low, high) if low < high and name not in fit.unknown else (np.nan, np.nan))
        for name, low, high in zip(columns, lows.tolist(), highs.tolist(), strict=True)
    )
    # The SD of the resamples would be at the mercy of the few that show no plateau or no rise.
    t = stdtrit(np.inf if _are_means_drawn(fit) else max(_sample(fit)[1], 1), 0.975)
    found.standard_errors = {
        name: float((high - low) / (2 * t)) if high < np.inf else np.nan
        for name, (low, high) in found.items()
    }
    return found


def parameter_band(
    fit: Fit, draws: ArrayLike | None, name: str, covariates: Mapping[str, ArrayLike]
) -> tuple[Floats, Floats, Floats]:
    """Return a parameter at some values of its covariates, and the ends of its interval there."""
    model, terms = fit.curve, fit.terms_at(covariates)
    rows = model.checked(fit.parameters)
    rows = rows if draws is None else np.vstack([rows, model.checked_rows(draws)])
    named = dict(zip(model.parameters, rows.T[:, :, None], strict=True))
    effect = np.zeros((len(rows), max(map(len, terms.values()))))
    for slope, (owner, term) in model.slopes.items():
        if owner == name and term in terms:
            effect += named[slope] * terms[term]
    values = named[name] * np.exp(effect.clip(-LARGEST_EFFECT, LARGEST_EFFECT))
    return values[0], *(np.nan * values[[0, 0]] if draws is None else _ends(fit, values[1:]))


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
    """Return the ends of an interval for the expected number eaten, at each of `offered`.

    They are NaN where rows are too few.
    """
    rows, terms = fit.curve.checked_rows(draws), fit.terms_at(covariates)
    return _ends(fit, fit.curve.eaten(rows, offered, exposure, area, replaced, predators, terms))


def _sample(fit: Fit) -> tuple[int, int]:
    """Return the number of units that are resampled, and the degrees of freedom that they leave."""
    if not fit.individuals:
        return fit.observations, fit.degrees_of_freedom
    return fit.individuals, min(fit.individuals - 1 - len(fit.covariates), fit.degrees_of_freedom)


def _ends(fit: Fit, columns: Floats) -> tuple[Floats, Floats]:
    """Return the expanded percentiles of each column.

    Resampled rows or predators spread too little, as a z interval does beside a t interval, so the
    tails are moved out to match. Draws of means allow for that already.
    """
    size, freedom = _sample(fit)
    if freedom < 2:
        return np.full(columns.shape[1], np.nan), np.full(columns.shape[1], np.nan)
    tail = 0.025
    if not _are_means_drawn(fit):
        tail = ndtr(np.sqrt(size / freedom) * stdtrit(freedom, tail))
    outside = max(round(tail * (len(columns) + 1)) - 1, 0)
    ordered = np.sort(columns, axis=0)
    return ordered[outside], ordered[-1 - outside]
