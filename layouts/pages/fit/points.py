"""Trials as points, coloured by group, covariate or number of predators, and spread apart."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from layouts.charts.chart import Mark
from layouts.pages.fit.arenas import Level, Rows, levels
from layouts.pages.fit.estimates import differing
from layouts.pages.fit.progress import Work
from layouts.text import brief
from model.arrays import Floats
from model.fitting.resumable import MOST_RESAMPLED_GROUPS, Analysis

MOST_POINTS = 1000
GROUP_COLOURS = ("oviposition", "satiation", "variance", "amber", "sky", "muted")
# The colours of levels, in order from few predators to many.
LEVEL_COLOURS = ("predation", "amber", "satiation", "sky", "oviposition", "variance", "muted")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "triangle-down")
# These are shares of the plot's height or width: the vertical distance within which points would
# overlap, the horizontal step between such points, and the lower and upper limit on how far a row
# of them may spread to either side.
OVERLAP, STEP, LEAST_SPREAD, MOST_SPREAD = 0.025, 0.013, 0.01, 0.05
EDGE = 0.012  # the share of the width to keep between a point and the end of the axis


class Series(NamedTuple):
    name: str
    rows: Rows
    colour: str
    symbol: str


def shows_groups(analysis: Analysis) -> bool:
    """Say whether there are groups, and few enough to be drawn in colours of their own."""
    return 0 < len(analysis.groups) <= MOST_RESAMPLED_GROUPS


def by_group(work: Work) -> bool:
    """Say whether points are coloured by group. A covariate takes priority unless groups differ."""
    return shows_groups(work.analysis) and (work.by is None or bool(differing(work.analysis)))


def level_colours(found: list[Level]) -> Iterator[str]:
    """Yield a colour for each level, as distinct as possible.

    The colours of a covariate's levels run from cool to warm.
    """
    colours = LEVEL_COLOURS[:6:2] if len(found) <= 3 else LEVEL_COLOURS
    is_covariate = bool(found and found[0].design.covariates)
    return cycle(colours[: len(found)][::-1] if is_covariate else colours)


def series(work: Work) -> list[Series]:
    """Divide the trials into series, by group or by level, as `by_group` decides."""
    analysis, trials = work.analysis, work.analysis.trials
    if by_group(work):
        names = np.array(trials.group, dtype=object)
        styles = zip(analysis.groups, GROUP_COLOURS, cycle(SYMBOLS), strict=False)
        return [Series(group, names == group, colour, symbol) for group, colour, symbol in styles]
    found = levels(trials, work.by)
    return [
        Series(each.name, each.rows, colour, symbol)
        for each, colour, symbol in zip(found, level_colours(found), cycle(SYMBOLS), strict=False)
    ] or [Series(work.source.name, np.ones(len(trials), dtype=bool), "ink", "circle")]


def side_by_side(x: Floats, y: Floats, width: float, least: Floats | float = 0.0) -> Floats:
    """Return `x`, with points that would overlap moved apart sideways.

    `width` is the length of the x axis. The spread is limited by the gap to the next density, so
    that a point does not seem to belong to that one. No point is moved below its `least`, where it
    would seem that more prey were eaten than offered.
    """
    lowest = np.minimum(least, x)
    known = np.isfinite(y)
    if not known.any():
        return x
    overlap = OVERLAP * (np.ptp(np.append(y[known], 0)) or 1)
    densities, moved = np.unique(x), x.copy()
    gaps = np.diff(densities, prepend=-np.inf, append=np.inf)
    spreads = (0.4 * np.minimum(gaps[:-1], gaps[1:])).clip(
        LEAST_SPREAD * width, MOST_SPREAD * width
    )
    spreads = np.minimum(spreads, np.maximum((1 - EDGE) * width - densities, LEAST_SPREAD * width))
    for density, spread in zip(densities.tolist(), spreads.tolist(), strict=True):
        column = np.flatnonzero((x == density) & known)
        column = column[np.argsort(y[column], kind="stable")]
        # The groups of points that overlap are tiny, so plain lists are quicker than arrays.
        rows, heights, floors = column.tolist(), y[column].tolist(), lowest[column].tolist()
        first = 0
        while first < len(rows):
            end = bisect_right(heights, heights[first] + overlap, first)
            gaps_within = end - first - 1
            half = min(spread, STEP * width * gaps_within / 2)
            left = min(half, density - max(floors[first:end]))
            step = (left + min(2 * half - left, spread)) / max(gaps_within, 1)
            for place, row in enumerate(sorted(rows[first:end])):
                moved[row] += place * step - left
            first = end
    return moved


def marks(
    parts: list[Series],
    x: Floats,
    y: Floats,
    width: float,
    error: Floats | None = None,
    least: Floats | None = None,
) -> list[Mark]:
    """Return a mark for each series, from an even sample of at most `MOST_POINTS` trials.

    Overlapping points are moved apart by `side_by_side`, but each one's label gives its true
    density.
    """
    sample = np.linspace(0, len(x) - 1, min(len(x), MOST_POINTS)).astype(np.int64)
    chosen = [sample[part.rows[sample]] for part in parts]
    order = np.concatenate(chosen)
    moved = x.copy()
    moved[order] = side_by_side(x[order], y[order], width, 0.0 if least is None else least[order])
    return [
        Mark(
            "points",
            part.name,
            moved[at],
            y[at],
            part.colour,
            symbol=part.symbol,
            size=(9 if len(order) <= 50 else 6) + 3 * part.symbol.startswith("triangle"),
            opacity=1 if error is not None else 0.75 if len(order) <= 300 else 0.5,
            ringed=len(order) <= 50 or part.symbol.endswith("-thin"),
            error=None if error is None else error[at],
            labels=[
                f"{part.name}: {brief(value)} at {brief(density)}"
                for value, density in zip(y[at].tolist(), x[at].tolist(), strict=True)
            ],
        )
        for part, at in zip(parts, chosen, strict=True)
    ]
