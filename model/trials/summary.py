"""Mean rates at each prey density, to plot and to compare with a model."""

from dataclasses import dataclass

import numpy as np

from model.arrays import Floats, Integers, check_range
from model.trials.record import DAYS_PER_UNIT, MAX_ROWS, Trials


@dataclass(frozen=True, eq=False, kw_only=True)
class Means:
    """Mean rates, with one value for each prey density, in order of rising density.

    Predation is in prey, and oviposition in eggs, per predator per day. A mean or a standard error
    that the data cannot give is NaN. `n` and `oviposition_n` count the arenas behind each mean, and
    are 0 where there are none.
    """

    density: Floats  # prey offered per cm², or per arena if the trials have no area
    predation: Floats
    predation_se: Floats
    n: Floats
    oviposition: Floats
    oviposition_se: Floats
    oviposition_n: Floats
    binned: bool  # whether neighbouring densities had to be pooled
    days: Floats  # the mean length of the trials, in days
    area: Floats  # the mean area per predator, in cm²
    varied: bool  # whether any trial's length or area per predator is over 5% from its mean


def summarise(trials: Trials, *, most: int = 40) -> Means:
    """Return the mean rates of the trials at each prey density.

    If there are more than `most` densities, neighbouring ones are pooled into `most` bins.
    """
    check_range("most", most, 1, MAX_ROWS)
    density = trials.offered / trials.area
    levels, level = _levels(density)
    binned = len(levels) > most
    bins = level * int(most) // len(levels) if binned else level
    n = np.ones(len(trials)) if trials.n is None else trials.n
    predator_days = trials.predators * trials.duration * DAYS_PER_UNIT[trials.time_unit]
    unknown = np.full(len(trials), np.nan)
    se, eggs, eggs_se = (
        unknown if values is None else values / predator_days
        for values in (trials.se, trials.eggs, trials.eggs_se)
    )
    predation, predation_se, arenas = pool_means(bins, trials.eaten / predator_days, se, n)
    oviposition, oviposition_se, oviposition_n = pool_means(bins, eggs, eggs_se, n)
    design = np.array([predator_days / trials.predators, trials.area / trials.predators])
    typical = np.array([np.bincount(bins, n * values) / arenas for values in design])
    return Means(
        density=np.bincount(bins, n * density) / arenas if binned else levels,
        predation=predation,
        predation_se=predation_se,
        n=arenas,
        oviposition=oviposition,
        oviposition_se=oviposition_se,
        oviposition_n=oviposition_n,
        binned=bool(binned),
        days=typical[0],
        area=typical[1],
        varied=not np.allclose(design, typical[:, bins], 0.05, 0),
    )


def _levels(density: Floats) -> tuple[Floats, Integers]:
    """Return the distinct densities and each row's index among them, ignoring rounding error."""
    values, index = np.unique(density, return_inverse=True)
    is_new = np.append(True, np.diff(values) > 1e-12 * values[1:])
    return values[is_new], (np.cumsum(is_new) - 1)[index]


def pool_means(
    bins: Integers, rate: Floats, se: Floats, n: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return each bin's mean, its standard error and its number of arenas.

    Each row is the mean `rate` of `n` arenas, with standard error `se` in the same unit, and `bins`
    gives its bin, numbered from 0. Rows whose rate is NaN are ignored.

    The result is what the raw counts would give, because the sum of squares splits into parts
    within and between rows, as in a one-way analysis of variance. A row with mean m adds n·(n −
    1)·SE² + n·(m − mean)² to it. For a bin of N arenas, the standard error is then √(sum of
    squares/(N·(N − 1))). A bin with only one row keeps that row's standard error.
    """
    size = int(bins.max()) + 1
    known = ~np.isnan(rate)
    bins, rate, se, n = bins[known], rate[known], se[known], n[known]

    def total(values: Floats) -> Floats:
        return np.bincount(bins, values, size).astype(np.float64)

    arenas = total(n)
    mean = total(n * rate) / np.where(arenas > 0, arenas, np.nan)
    squares = total(np.where(n > 1, n * (n - 1) * se**2, 0) + n * (rate - mean[bins]) ** 2)
    pooled = np.sqrt(squares / np.where(arenas > 1, arenas * (arenas - 1), np.nan))
    is_alone = np.bincount(bins, minlength=size) == 1
    return mean, np.where(is_alone, total(se), pooled), arenas
