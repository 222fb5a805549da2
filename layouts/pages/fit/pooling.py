"""Reduce trials to a few means that give the same fit, so that a link can hold them.

If means were weighted by their own SEs, their estimates could differ from those of the trials by
half or more, since a low mean of a few counts tends to have a low SE too. Each mean is therefore
given an SE from the variance that the fit predicts for its counts. The normal equations of weighted
least squares are then the score equations of the counts' likelihood, so the estimates are the same.
"""

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from model.arrays import Floats, Integers
from model.fitting import Fit
from model.fitting.likelihood import LEAST_SQUARES, moments
from model.trials.record import Controls, Trials
from model.trials.summary import pool_means

_DESIGN = ("predators", "duration", "area", "offered")  # in the order of sorting
WIDTHS = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5)  # the bin widths to try, in natural logarithms
# The least variance of a count. Without it, an arena that is certain to be emptied would outweigh
# all others.
LEAST_VARIANCE = 1e-3

Part = TypeVar("Part", bound=Trials)


class Pooled(NamedTuple):
    trials: Trials
    flags: list[str]  # the flags for `linked.write_trials`, which say how the rows were pooled


def pooled(trials: Trials, fit: Fit, most: int) -> Pooled | None:
    """Pool trials and controls into at most `most` rows, in the narrowest bins that suffice.

    Return None if the arenas are too varied even for the widest bins.
    """
    parts = [p.where(used) for p in (trials, trials.controls) if p and (used := p.has_prey).any()]
    for width in (0, *WIDTHS):
        cells = [_cells(part, width) for part in parts]
        if (count := sum(int(each.max()) + 1 for each in cells)) <= most:
            break
    else:
        return None
    rows, flags = sum(map(len, parts)), []
    if count < rows and (trials.n is None or rows > most):
        variance, is_geometric = _variance(trials, fit), fit.likelihood == "lognormal"
        parts = [_means(part, cell, is_geometric) for part, cell in zip(parts, cells, strict=True)]
        if variance.size:
            fitted = 1 + (variance.size > len(cells[0]))  # controls count only with mortality
            parts[:fitted] = _scaled(parts[:fitted], cells[:fitted], variance)
        holds = {"scaled": variance.size, "geometric": is_geometric, "binned": width}
        flags = [flag for flag, value in holds.items() if value]
    controls = next((part for part in parts if isinstance(part, Controls)), None)
    return Pooled(replace(parts[0], controls=controls), flags)


def _cells(part: Trials, width: float) -> Integers:
    """Give rows the same number if they have the same group and design.

    With a `width` above 0, designs count as the same if their logarithms fall in the same bins of
    that width.
    """
    places = {name: place for place, name in enumerate(part.groups)}
    cell = np.array([places[name] for name in part.group] if part.group else [0] * len(part))
    for name in _DESIGN:
        values = getattr(part, name)
        if np.ptp(values):
            binned = np.round(np.log(values) / width) if width else values
            level = np.unique(binned, return_inverse=True)[1]
            cell = np.unique(cell * len(part) + level, return_inverse=True)[1]
    return cell


def _variance(trials: Trials, fit: Fit) -> Floats:
    """Return the variance that the fit predicts for each count, or nothing if not of counts."""
    surface = fit.surface(trials)
    if surface.likelihood >= LEAST_SQUARES:
        return np.empty(0)
    each = np.ones(len(surface.size))
    if surface.eaten.any():
        link = surface.links(surface.point_at(fit.parameters))
        each = moments(surface.likelihood, link)[1, surface.cell]
    return np.fmax(surface.size * each, LEAST_VARIANCE)


def _scaled(means: list[Trials], cells: list[Integers], variance: Floats) -> list[Trials]:
    """Give each mean the SE that follows from the predicted `variance` of its counts.

    All variances are multiplied by one factor, so that their pooled value equals the observed
    variance within cells.
    """
    cell = np.concatenate([each + i * len(means[0]) for i, each in enumerate(cells)])
    n = np.bincount(cell)
    expected = np.bincount(cell, variance) / n
    own = np.concatenate([part.se for part in means if part.se is not None])
    squares = np.nansum(n * (n - 1) * own**2)
    factor = squares / ((n - 1) @ expected) if squares > 0 else 1
    errors = np.split(np.sqrt(factor * expected / n), [len(means[0])])
    return [replace(part, se=se) for part, se in zip(means, errors, strict=False)]


def _means(part: Part, cell: Integers, is_geometric: bool) -> Part:
    """Return one row for each cell, with its mean design, mean count, SE and number of arenas."""
    n = np.ones(len(part)) if part.n is None else part.n
    se = np.full(len(part), np.nan) if part.se is None else part.se
    eaten, se, arenas = pool_means(cell, part.eaten, se, n)

    def mean(values: Floats) -> Floats:
        return np.bincount(cell, n * values) / arenas

    if is_geometric and part.eaten.all():
        eaten = np.exp(mean(np.log(part.eaten)))
    design = {name: mean(getattr(part, name)) for name in _DESIGN}
    first = np.unique(cell, return_index=True)[1]
    return replace(
        part.where(np.isin(np.arange(len(part)), first)),
        **design,  # type: ignore[arg-type]
        eaten=eaten if part.replaced else np.minimum(eaten, design["offered"]),
        se=se,
        n=arenas,
        covariates={},
        individual=None,
        eggs=None,
        eggs_se=None,
        group=part.group and tuple(part.group[i] for i in first),
    )
